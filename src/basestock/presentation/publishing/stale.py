"""Compare regenerated results with the committed ones, allowing for another processor."""

import csv
import json
import math
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from basestock.paper.storage import RESULTS
from basestock.presentation.publishing.staging import is_regenerated, read_tree
from basestock.presentation.publishing.tools import PublishingError

# Ten times the loosest solver's tolerance; the absolute part is for differences of two costs.
RELATIVE_TOLERANCE = 1e-3
ABSOLUTE_TOLERANCE = 1e-3

_NUMBER = re.compile(r"([-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)")
_SHOWN_PER_FILE = 5


def stale_results(root: Path) -> list[str]:
    """A line for each way in which `book/results` differs from the last commit."""
    listed = _git(root, "ls-tree", "-r", "-z", "--name-only", "HEAD", RESULTS.as_posix())
    committed = {Path(name) for name in listed.decode().split("\0") if name}
    current = read_tree(root, RESULTS)
    findings = []
    for path in sorted(filter(is_regenerated, committed | current.keys())):
        name = path.as_posix()
        if path not in committed:
            findings.append(f"{name}: not committed")
        elif path not in current:
            findings.append(f"{name}: committed, but no chapter writes it")
        elif path.suffix in (".csv", ".json"):
            drift = differences(path.suffix, _git(root, "show", f"HEAD:./{name}"), current[path])
            findings += [f"{name}: {line}" for line in drift[:_SHOWN_PER_FILE]]
            if len(drift) > _SHOWN_PER_FILE:
                findings.append(f"{name}: and {len(drift) - _SHOWN_PER_FILE} more")
    return findings


def differences(suffix: str, committed: bytes, current: bytes) -> list[str]:
    """The cells of a CSV file, or the leaves of a JSON file, that differ beyond the tolerance."""
    old, new = (
        dict(_cells(data) if suffix == ".csv" else _leaves(json.loads(data), "$"))
        for data in (committed, current)
    )
    return [
        f"{place} was {old.get(place, 'absent')!r:.60}, is {new.get(place, 'absent')!r:.60}"
        for place in old | new
        if place not in old or place not in new or not _agree(old[place], new[place])
    ]


def _cells(data: bytes) -> Iterator[tuple[str, str]]:
    rows = list(csv.reader(data.decode("utf-8-sig").splitlines(keepends=True)))
    for number, row in enumerate(rows, start=1):
        for index, cell in enumerate(row):
            heading = "".join(rows[0][index : index + 1])
            yield f"row {number}, column {index + 1} ({heading})", cell


def _leaves(node: object, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(node, dict | list) and node:
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(value, f"{place}[{key}]")
    else:
        yield place, str(node)


def _agree(old: str, new: str) -> bool:
    """Words must be equal and numbers close, also where one cell holds both."""
    old_parts, new_parts = _NUMBER.split(old), _NUMBER.split(new)
    return old_parts[::2] == new_parts[::2] and all(
        math.isclose(float(a), float(b), rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
        for a, b in zip(old_parts[1::2], new_parts[1::2], strict=True)
    )


def _git(root: Path, *arguments: str) -> bytes:
    try:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise PublishingError("cannot read the committed results; run this in a clone") from None
