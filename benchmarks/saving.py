"""Write measurements to the performance page and to the book's stored results."""

import csv
from collections.abc import Sequence
from pathlib import Path

from basestock.paper.rows import csv_text
from basestock.paper.storage import STORED, write_atomically
from benchmarks.report import BenchmarkError, Figure

_ROOT = Path(__file__).resolve().parents[1]
PAGE = _ROOT / "docs" / "performance.md"
FIGURES = _ROOT / STORED / "benchmarks.csv"


def save_block(name: str, markdown: str, page: Path = PAGE) -> None:
    """Replace what stands between the two markers of this name."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, _, rest = page.read_text("utf-8").partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise BenchmarkError(f"{page.name} has no place for {name}; add {begin} and {end}")
    write_atomically(page, f"{before}{begin}\n\n{markdown}\n\n{end}{after}")


def save_figures(figures: Sequence[Figure], path: Path = FIGURES) -> None:
    """Replace the rows of these benchmarks, and keep the others."""
    stored = csv.DictReader(path.read_text("utf-8").splitlines() if path.exists() else [])
    rows = {row["benchmark"]: row for row in (*stored, *(f._asdict() for f in figures))}
    write_atomically(path, csv_text([rows[name] for name in sorted(rows)]))
