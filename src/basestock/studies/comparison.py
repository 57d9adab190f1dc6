"""Every policy at its best on one line, beside the optimum."""

import numbers
from dataclasses import dataclass
from typing import Any

from basestock import progress
from basestock.methods.evaluation import check_options
from basestock.methods.mdp import growth
from basestock.methods.mdp.optimum import Optimum
from basestock.methods.mdp.solver import solve_mdp
from basestock.model.errors import InputError, TooLargeError
from basestock.model.events import has_phases
from basestock.model.kinds import KINDS
from basestock.model.line import Line, extensions, layout_of
from basestock.model.options import DEFAULT_PRECISION, DEFAULT_SEED, DEFAULT_TIME_LIMIT
from basestock.model.quoting import shown
from basestock.model.results import Result, SearchResult
from basestock.search.goal import check_goal
from basestock.search.ladder import sample_gates
from basestock.search.optimization import estimated_seconds, optimize

OPTIMUM = "optimum"
_TIE_DIGITS = 6


@dataclass(frozen=True)
class Comparison:
    """Every policy at its best on one line. `compare` returns it.

    Attributes:
        line: The line.
        results: The best of each policy, cheapest first; with a fill rate, by holding cost. Of two
            that tie, the one with fewer numbers comes first.
        optimum: The optimal policy; None if it was skipped.
        skipped: For each policy left out, and for `optimum`, the reason.
        fill_rate: The fill rate that was asked for, if any.
    """

    line: Line
    results: tuple[SearchResult, ...]
    optimum: Optimum | None
    skipped: dict[str, str]
    fill_rate: float | None = None

    @property
    def best(self) -> SearchResult:
        """The first of the results."""
        return self.results[0]

    def gap(self, result: Result) -> float | None:
        """How far a result's cost is above the optimum, as a share of it; None without one."""
        return result.cost / self.optimum.cost - 1 if self.optimum and self.optimum.cost else None

    def numbers(self, result: Result) -> int:
        """Its levels, its weights other than 0, and the upstream weights that differ from those."""
        return _numbers(self.line, result)

    def to_dict(self) -> dict[str, Any]:
        """The comparison as the command line's JSON object."""
        return {
            "policies": [
                found.to_dict() | {"numbers": self.numbers(found), "gap": self.gap(found)}
                for found in self.results
            ],
            "optimum": self.optimum.to_dict() if self.optimum else None,
            "skipped": dict(self.skipped),
            "fill_rate": self.fill_rate,
        }


def compare(
    line: Line,
    *,
    fill_rate: float | None = None,
    seed: int = DEFAULT_SEED,
    precision: float = DEFAULT_PRECISION,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Comparison:
    """Optimise every policy that has a meaning on this line, and solve for the optimum.

    Args:
        line: The line.
        fill_rate: As for `optimize`. There is then no optimum to compare with.
        seed: As for `optimize`.
        precision: As for `optimize`.
        time_limit: Skip a policy, or the optimum, that should take more than this many seconds.
            The time is reckoned from the size of the problem, so every machine skips the same.

    Raises:
        InputError: An argument is malformed, or the goal is one that `optimize` refuses.
        TooLargeError: Every policy would be skipped.
    """
    check_options("auto", seed, precision, None)
    if isinstance(time_limit, bool) or not (
        isinstance(time_limit, numbers.Real) and time_limit > 0
    ):
        raise InputError(f"time limit: {shown(time_limit)} is not above 0; give it in seconds")
    results, skipped, optimum = list[SearchResult](), _needless(line, fill_rate), None
    kinds = [kind for kind in KINDS if kind not in skipped]

    def rank(found: Result) -> tuple[float, int]:
        cost = found.holding_cost if fill_rate else found.cost
        return float(f"{cost:.{_TIE_DIGITS}g}"), _numbers(line, found)

    with progress.task("Comparing") as task:
        for count, kind in enumerate(kinds, start=1):
            task.detail = f"{count} of {len(kinds)}"
            try:
                seconds = estimated_seconds(line, kind, fill_rate=fill_rate, precision=precision)
                _check_time(seconds, time_limit, "raise --time-limit or --precision")
                found = optimize(line, kind, fill_rate=fill_rate, seed=seed, precision=precision)
            except TooLargeError as error:
                skipped[kind] = str(error).removeprefix("policy: ")
            else:
                results = sorted([*results, found], key=rank)
                task.best = results[0].policy
        if not results:
            raise TooLargeError(
                f"every policy is skipped; conwip, the simplest: {skipped['conwip']}"
            )
        if OPTIMUM not in skipped:
            task.detail = "the optimum"
            try:
                _check_time(growth.estimated_seconds(line), time_limit, "raise --time-limit")
                optimum = solve_mdp(line)
            except TooLargeError as error:
                skipped[OPTIMUM] = _without_advice_to_optimize(str(error))
    return Comparison(line, tuple(results), optimum, skipped, fill_rate)


def _without_advice_to_optimize(refusal: str) -> str:
    return refusal.partition(";")[0] if "`optimize`" in refusal else refusal


def _needless(line: Line, fill_rate: float | None) -> dict[str, str]:
    """What has no meaning here, or repeats another row, and why."""
    check_goal(line, fill_rate)
    skipped, by_gates = {}, dict[object, str]()
    for kind in KINDS:
        if keys := [key for key in KINDS[kind].refuses if key in extensions(line)]:
            skipped[kind] = f"it has no plain meaning on a line with {keys[0]}"
        elif KINDS[kind].is_nested:
            first = by_gates.setdefault(sample_gates(line, kind), kind)
            if first != kind:
                skipped[kind] = f"on this line it is the same as {first}"
    if fill_rate:
        skipped[OPTIMUM] = "it minimises the total cost, and takes no fill rate"
    elif not has_phases(line):
        skipped[OPTIMUM] = "constant or nearly constant times have no Markov chain"
    return skipped


def _check_time(seconds: float, limit: float, cure: str) -> None:
    if seconds > limit:
        raise TooLargeError(f"it would take about {progress.duration(seconds)}; {cure}")


def _numbers(line: Line, result: Result) -> int:
    assert result.policy
    own, upstream = result.policy.weights, result.policy.upstream_weights
    # No machine stands before one that takes raw material, so its upstream weight has no use.
    differing = [j for j in range(len(own)) if layout_of(line).feeders[j] and upstream[j] != own[j]]
    return len(result.targets) + sum(map(bool, own)) + len(differing)
