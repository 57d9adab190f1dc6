"""Recompute the scorecard, and compare it with the one that ships with the book."""

import csv
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from basestock.model.errors import InputError
from basestock.paper import scorecard
from basestock.paper.recomputed import recompute
from basestock.paper.rows import csv_cell
from basestock.paper.scorecard import Cell
from basestock.paper.storage import RESULTS, is_book, project_root, shipped_root
from basestock.studies import workers

# Rounding on another processor can stop the MDP one grid earlier or later. Exact costs are
# stored to six digits.
_BOUNDED_TOLERANCE = 5e-4
_EXACT_TOLERANCE = 2e-5

_Key = tuple[str, str, str]
_KEY = ("example", "column", "question")


@dataclass(frozen=True)
class Verification:
    cells: list[Cell]
    drift: list[str]  # a line for each stored value that the run did not reproduce


def verify(examples: Sequence[int]) -> Verification:
    """Compare with the book at or above the working directory; failing that, the installed one."""
    root = project_root() if is_book(project_root()) else shipped_root()
    stored = _read(root / RESULTS / "scorecard.csv")
    cells = scorecard.score(workers.afresh(recompute, examples))
    drift = [line for cell in cells for line in _drift(cell, stored.pop(_key(cell), None))]
    drift += [
        f"{_name(key)}: stored, but not computed" for key in stored if int(key[0]) in examples
    ]
    return Verification(cells, drift)


def _read(path: Path) -> dict[_Key, dict[str, str]]:
    try:
        rows = csv.DictReader(path.read_text("utf-8-sig").splitlines(), restval="")
        return {(str(int(row["example"])), row["column"], row["question"]): row for row in rows}
    except (OSError, ValueError, KeyError, csv.Error):
        raise InputError(
            "book/results/scorecard.csv: missing or damaged; restore it, or run basestock reproduce"
        ) from None


def _key(cell: Cell) -> _Key:
    return str(cell.example), cell.column, cell.question


def _name(key: _Key) -> str:
    return "example {}, {} ({})".format(*key)


def _drift(cell: Cell, stored: dict[str, str] | None) -> Iterator[str]:
    name = f"Table {cell.table}, {_name(_key(cell))}"
    if stored is None:
        yield f"{name}: computed, but not stored"
        return
    for field, value in asdict(cell).items():
        if field not in _KEY and not _agrees(cell, field, stored.get(field, "")):
            yield f"{name}: {field} is {csv_cell(value)}, stored {stored.get(field)!r:.40}"


def _agrees(cell: Cell, field: str, stored: str) -> bool:
    value = getattr(cell, field)
    if not isinstance(value, float):
        return csv_cell(value) == stored
    tolerance = _BOUNDED_TOLERANCE if "bounded" in cell.method else _EXACT_TOLERANCE
    is_percentage = field == "difference" or cell.unit == "points"
    # A percentage is a ratio of costs, so the tolerance applies to that ratio.
    offset = 100 if is_percentage else 0
    try:
        relative = 0 if field == "published" else tolerance
        return math.isclose(offset + value, offset + float(stored), rel_tol=relative)
    except ValueError:
        return False
