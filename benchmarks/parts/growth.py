"""How each method's time and memory grow with the number of machines, and with the load."""

import functools
import itertools
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

from basestock import Line, TooLargeError, evaluate, optimize, solve_mdp
from benchmarks import isolation
from benchmarks.report import Figure, Report, check_agreement, duration, rounded, table
from benchmarks.timing import timed
from benchmarks.warm_up import warm_up

_METHODS = {"mdp": "MDP", "exact": "Exact", "refined": "Refined", "simulation": "Simul."}
_MACHINES = (3, 5, 7, 15, 30, 70)
_LOADS = (0.8, 0.9, 0.95, 0.98)
_CPU_SECONDS = {"mdp": 6, "exact": 15, "refined": 15, "simulation": 15}
_PRECISION = 0.01
_HALF_WIDTHS = 2.5
_REFINED_ERROR = 0.1


class Solve(NamedTuple):
    cost: float
    half_width: float
    seconds: float
    megabytes: float = 0.0


# Text says why a method has no answer.
Outcomes = dict[str, Solve | str]


def with_machines() -> Report:
    return _report("Machines", {count: _line(count, 0.8) for count in _MACHINES})


def with_load() -> Report:
    return _report("Load", {load: _line(4, load) for load in _LOADS})


def _line(machines: int, load: float) -> Line:
    """Example 1, with its machines repeated."""
    mean_times = list(itertools.islice(itertools.cycle((2, 3, 4, 3)), machines))
    return Line(mean_times, [1] * (machines - 1) + [3], 5, max(mean_times) / load)


def _report(axis: str, lines: Mapping[float, Line]) -> Report:
    for method in _METHODS:
        warm_up(method)
    outcomes = {size: _outcomes(line) for size, line in lines.items()}
    error = max(map(_check, outcomes.values()))

    def rows(cell: Callable[[Solve | str], str]) -> str:
        body = ([f"{size:g}", *map(cell, row.values())] for size, row in outcomes.items())
        return table([axis, *_METHODS.values()], *body)

    blocks = [
        "CPU time:",
        rows(lambda solve: solve if isinstance(solve, str) else duration(solve.seconds)),
        "Peak memory, in MB:",
        rows(lambda solve: "–" if isinstance(solve, str) else rounded(solve.megabytes)),
        f"The refined cost is off by at most {error:.1%}, where there is an exact or a simulated "
        "cost to judge it by.",
    ]
    return Report(blocks, [Figure(f"refined-error-by-{axis.lower()}", 100 * error, "%")])


def _outcomes(line: Line) -> Outcomes:
    targets = optimize(line, method="refined").targets
    return {method: _isolated(method, line, targets) for method in _METHODS}


def _isolated(method: str, line: Line, targets: tuple[int, ...]) -> Solve | str:
    try:
        call = functools.partial(_solve, method, line, targets)
        solve, peak = isolation.in_child(call, isolation.ONE_CORE)
    except isolation.OutOfTimeError:
        return f"> {_CPU_SECONDS[method]} s"
    except isolation.OutOfMemoryError:
        return f"> {isolation.MEMORY_LIMIT / 1e9:g} GB"
    return solve._replace(megabytes=peak / 1e6) if solve else "refused"


def _solve(method: str, line: Line, targets: tuple[int, ...]) -> Solve | None:
    def answer() -> tuple[float, float]:
        if method == "mdp":
            return solve_mdp(line).cost, 0.0
        result = evaluate(line, targets, method=method, precision=_PRECISION)
        return result.cost, result.half_width or 0.0

    warm_up(method)
    try:
        with isolation.time_limit(_CPU_SECONDS[method]):
            # Under a timer, Linux advances the process's clock only in ticks of milliseconds.
            (cost, half_width), seconds, _ = timed(answer, time.thread_time)
    except TooLargeError:
        return None
    return Solve(cost, half_width, seconds)


def _check(outcomes: Outcomes) -> float:
    """Compare the methods that answered, and return the refined method's relative error."""
    solved = {method: solve for method, solve in outcomes.items() if isinstance(solve, Solve)}
    truth = solved.get("exact") or solved.get("simulation")
    if truth is None:
        return 0.0
    for method, solve in solved.items():
        allowed = _HALF_WIDTHS * max(solve.half_width, truth.half_width)
        allowed += _REFINED_ERROR * truth.cost * (method == "refined")
        # The optimal policy may cost any amount less.
        cost = max(solve.cost, truth.cost) if method == "mdp" else solve.cost
        check_agreement(f"{method} and the policy's true cost", cost, truth.cost, allowed)
    return abs(solved.get("refined", truth).cost / truth.cost - 1)
