"""The claims in the paper's text, each with a computed test."""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from basestock.paper import published
from basestock.paper.experiments.merging import merging_loss
from basestock.paper.published import ERLANG, MERGED_STAGES, MULTI_STAGE, SOLVED_IN_PAPER
from basestock.paper.recomputed import Recomputed
from basestock.paper.rows import percent_above
from basestock.paper.scorecard import PERCENTAGE_LIMITS, grade
from basestock.paper.storage import stored_path
from basestock.studies import workers

TABLE_4 = (*MULTI_STAGE, *ERLANG)
COUPLE_OF_SECONDS = 2
_HOLDS = {"agrees": "holds", "close": "nearly holds", "differs": "does not hold"}


@dataclass(frozen=True)
class Claim:
    claim: str
    finding: str
    verdict: str


@dataclass(frozen=True)
class _Average:
    claim: str
    stated: float
    examples: Sequence[int]
    column: str
    ratio: Callable[[Recomputed], tuple[float, float]]


_AVERAGES = (
    _Average(
        "The best base stock is about 5% above optimal",
        5,
        SOLVED_IN_PAPER,
        "best_over_optimal_pct",
        lambda r: (r.best.cost, r.optimal_cost),
    ),
    _Average(
        "The approximation's levels are 7.3% above optimal",
        7.3,
        SOLVED_IN_PAPER,
        "approx_over_optimal_pct",
        lambda r: (r.paper_approximation.cost, r.optimal_cost),
    ),
    _Average(
        "They are 2.2% above the best in Table 2",
        2.2,
        SOLVED_IN_PAPER,
        "approx_over_best_pct",
        lambda r: (r.paper_approximation.cost, r.best.cost),
    ),
    _Average(
        "They are about 5% above the best in Table 4",
        5,
        TABLE_4,
        "approx_over_best_pct",
        lambda r: (r.paper_approximation.cost, r.best.cost),
    ),
    _Average(
        "CONWIP is nearly 17% above the best in Table 4",
        17,
        TABLE_4,
        "conwip_over_best_pct",
        lambda r: (r.conwip.cost, r.best.cost),
    ),
)


def claims(records: Sequence[Recomputed]) -> list[Claim]:
    """The claims that these examples bear on."""
    merged = [record for record in records if record.number in MERGED_STAGES]
    erlang = [record for record in records if record.number in ERLANG]
    return [
        *_averages(records),
        *([_merging(merged)] if merged else []),
        *([_overestimates(erlang), _upper_bound(erlang)] if erlang else []),
        _speed(),
    ]


def column_mean(column: str, examples: Sequence[int]) -> float:
    return fmean(float(published.policy_row(number)[column]) for number in examples)


def _averages(records: Sequence[Recomputed]) -> Iterator[Claim]:
    for average in _AVERAGES:
        if covered := [record for record in records if record.number in average.examples]:
            ours = fmean(percent_above(*average.ratio(record)) for record in covered)
            theirs = column_mean(average.column, [record.number for record in covered])
            finding = f"{ours:.1f}% on average; the paper's own column averages {theirs:.1f}%"
            verdict = _HOLDS[grade(ours - average.stated, PERCENTAGE_LIMITS)]
            yield Claim(average.claim, finding, verdict)


def _merging(records: Sequence[Recomputed]) -> Claim:
    losses = [row["loss_pct"] for row in workers.each(merging_loss, [r.number for r in records])]
    return Claim(
        "Merging stages of similar cost loses little",
        f"{fmean(losses):.1f}% on average, at most {max(losses):.1f}%, against a target for "
        "every machine",
        _HOLDS[grade(fmean(losses), PERCENTAGE_LIMITS)],
    )


def _overestimates(records: Sequence[Recomputed]) -> Claim:
    excess = [r.paper_approximation.levels[0] - r.best.targets[0] for r in records]
    higher = sum(units > 0 for units in excess)
    return Claim(
        "On Erlang lines the approximation tends to overestimate the levels",
        f"Its T1 is above the true best on {higher} of {len(records)} lines; the mean difference "
        f"is {fmean(excess):+.1f}",
        "holds" if higher > len(records) / 2 else "does not hold",
    )


def _upper_bound(records: Sequence[Recomputed]) -> Claim:
    shortfalls = [
        max(b - a for a, b in zip(r.paper_approximation.levels, r.best.targets, strict=True))
        for r in records
    ]
    bounded = sum(units <= 0 for units in shortfalls)
    worst = max(0, *shortfalls)
    return Claim(
        "Its levels can serve there as approximate upper bounds",
        f"Both are at or above the true best on {bounded} of {len(records)} lines; the largest "
        f"shortfall is {worst}",
        ("holds", "nearly holds", "does not hold")[min(worst, 2)],
    )


def _speed() -> Claim:
    """A time cannot be reproduced digit for digit, so this reads the stored benchmark."""
    rows = csv.DictReader(stored_path("benchmarks.csv").read_text("utf-8").splitlines())
    slowest = max(
        float(row["value"]) for row in rows if row["benchmark"].startswith("approximation-search")
    )
    is_quick = slowest <= COUPLE_OF_SECONDS
    return Claim(
        "The approximation's search takes a couple of seconds",
        f"{'Under' if is_quick else 'Over'} {COUPLE_OF_SECONDS} s in the benchmark, with one stage "
        "or two; a Pentium of 1995 cannot be tested",
        "holds" if is_quick else "does not hold",
    )
