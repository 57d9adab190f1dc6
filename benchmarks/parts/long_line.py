"""`optimize`, with its defaults, on lines of 30 machines in four stages at 85% load."""

import functools
import itertools

from basestock import Line, SearchResult, evaluate, optimize
from benchmarks import isolation
from benchmarks.report import Figure, Report, check_agreement, duration, rounded, table, verdict
from benchmarks.timing import Timed, timed
from benchmarks.warm_up import warm_up

_PATTERNS = {"Mixed": (2, 3, 4, 3), "Balanced": (4,)}
_STAGES, _LOAD = (8, 7, 8, 7), 0.85
_TARGET_SECONDS, _TARGET_BYTES = 60, 2e9
_HALF_WIDTHS = 2.5


def measure() -> Report:
    warm_up("refined")
    warm_up("simulation")
    columns, figures = [], []
    for name, pattern in _PATTERNS.items():
        line = _line(pattern)
        (found, cpu, wall), peak = isolation.in_child(functools.partial(_search, line), {})
        _check(line, found)
        is_met = wall <= _TARGET_SECONDS and peak <= _TARGET_BYTES
        columns.append(
            [
                name,
                found.method,
                f"{found.evaluations:,}",
                ", ".join(map(str, found.targets)),
                f"{found.cost:.1f} ± {found.half_width or 0:.1f}",
                duration(cpu),
                f"**{duration(wall)}**",
                f"**{rounded(peak / 1e6)} MB**",
                verdict(f"{_TARGET_SECONDS} s and {_TARGET_BYTES / 1e9:g} GB", is_met),
            ]
        )
        figures += [
            Figure(f"long-line-{name.lower()}", wall, "s"),
            Figure(f"long-line-{name.lower()}-memory", peak / 1e6, "MB"),
        ]
    labels = ["", "Method", "Policies", "Levels", "Cost", "CPU", "Elapsed", "Memory", "Target"]
    return Report([table(*zip(labels, *columns, strict=True))], figures)


def _line(pattern: tuple[int, ...]) -> Line:
    """A job costs 1 in the first stage and 1 more in each later one; finished goods cost 5."""
    mean_times = list(itertools.islice(itertools.cycle(pattern), sum(_STAGES)))
    at_machine = [stage for stage, size in enumerate(_STAGES, start=1) for _ in range(size)]
    return Line(mean_times, [*at_machine[1:], 5], 20, max(pattern) / _LOAD, stages=_STAGES)


def _search(line: Line) -> Timed[SearchResult]:
    warm_up("refined")
    warm_up("simulation")
    with isolation.time_limit(5 * _TARGET_SECONDS):
        return timed(lambda: optimize(line))


def _check(line: Line, found: SearchResult) -> None:
    again = evaluate(line, found.targets, method="simulation", seed=1, precision=0.01)
    allowed = _HALF_WIDTHS * ((found.half_width or 0) + (again.half_width or 0))
    check_agreement("the search and a new simulation", found.cost, again.cost, allowed)
