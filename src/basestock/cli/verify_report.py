"""What `verify` prints, for a person and as JSON."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from basestock.paper import scorecard
from basestock.paper.verification import Verification

_PAGE_WIDTH = 88
_CHECKS = {
    "recomputed": "Recomputed",
    "recounted": "Counted again from scorecard.csv",
    "repriced": "Stored levels priced again, with no new search",
    "digest": "Compared with the digests that the study wrote, with no computation",
}


def as_text(run: Verification) -> str:
    tally = scorecard.tally(scorecard.literally(run.cells))
    lines = ["The paper against this run:", *_counts(tally)]
    if tally != (other := scorecard.tally(run.cells)):
        changed = {question: n for question, n in other.items() if n != tally[question]}
        lines += ["If a middle target stops only its stage's last machine:", *_counts(changed)]
    lines += ["", "Files in book/results, with the number of rows compared:"]
    for check, title in _CHECKS.items():
        lines += _listed(title, [f"{c.file}\0({c.rows})" for c in run.compared if c.check == check])
    lines += _listed("Not compared", run.not_compared)
    if run.drift:
        return "\n".join([*lines, "", "The book's stored results have drifted:", *run.drift])
    ending = f"All {len(run.cells)} cells match the results stored with the book, as do the rows"
    return "\n".join([*lines, "", f"{ending} above."])


def as_json(run: Verification, examples: Sequence[int]) -> dict[str, Any]:
    return {
        "ok": not run.drift,
        "examples": examples,
        "drift": run.drift,
        "summary": scorecard.tally(run.cells),
        "stage_summary": scorecard.tally(scorecard.literally(run.cells)),
        "compared": [asdict(check) for check in run.compared],
        "not_compared": run.not_compared,
        "cells": [{key: _finite(value) for key, value in asdict(c).items()} for c in run.cells],
    }


def _counts(tally: dict[str, dict[str, int]]) -> list[str]:
    width = max(map(len, scorecard.QUESTIONS))
    return [
        f"  {question:<{width}}{''.join(f'{n:5} {v:<11}' for v, n in counts.items())}".rstrip()
        for question, counts in tally.items()
    ]


def _listed(title: str, files: Sequence[str]) -> list[str]:
    """A null in a name is a space at which no line breaks."""
    wrapped = textwrap.wrap(", ".join(files), _PAGE_WIDTH - 4, break_on_hyphens=False)
    lines = ["    " + line.replace("\0", " ") for line in wrapped]
    return [f"  {title}:", *lines] if files else []


def _finite(value: object) -> object:
    """JSON has no infinity, which is the cost of unstable levels."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
