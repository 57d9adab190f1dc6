"""What a search sees of a method: results for any levels, each computed once."""

import contextlib
import operator
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from basestock.methods.evaluation import Evaluator
from basestock.methods.simulation import estimate
from basestock.methods.simulation.runs import Runs
from basestock.methods.simulation.settling import warm_up_demands
from basestock.methods.stability import policy_load
from basestock.model.errors import UnstablePolicyError
from basestock.model.line import Line
from basestock.model.policy import MAX_LEVEL, Policy, Rule
from basestock.model.results import Result
from basestock.search.space import Levels, Space

# A policy that uses this much of the line's spare capacity has a backlog many times the best's.
_HOPELESS_SHARE = 0.9
_ROOMY_SHARE = 0.55
_MOST_STEPS = 2e11
_BATCH = 32


class Prices:
    """`results` holds None for the levels that cannot keep up with demand."""

    def __init__(
        self, space: Space, evaluate: Callable[[Sequence[Policy]], Sequence[Result | None]]
    ) -> None:
        self.space, self._evaluate = space, evaluate
        self.results: dict[Levels, Result | None] = {}

    def of(self, candidates: Sequence[Levels]) -> list[Result | None]:
        if new := [levels for levels in dict.fromkeys(candidates) if levels not in self.results]:
            results = self._evaluate([self.space.policy(levels) for levels in new])
            self.results.update(zip(new, results, strict=True))
        return [self.results[levels] for levels in candidates]

    def stable(self, levels: Levels) -> Result:
        (result,) = self.of([levels])
        assert result is not None
        return result


class Stability:
    """Which policies of one kind keep up with demand. Higher levels never slow a line."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._stable: list[Levels] = []

    def keeps_up(self, policy: Policy) -> bool:
        if any(all(map(operator.ge, policy.targets, known)) for known in self._stable):
            return True
        try:
            policy_load(self._line, policy)
        except UnstablePolicyError:
            return False
        self._stable.append(policy.targets)
        return True


def computed_prices(space: Space, evaluate: Evaluator) -> Prices:
    def one(policy: Policy) -> Result | None:
        try:
            return evaluate(space.line, policy)
        except UnstablePolicyError:
            return None

    return Prices(space, lambda policies: [one(policy) for policy in policies])


def simulated_prices(
    space: Space, stability: Stability, seed: np.random.SeedSequence, warm_up: float, demands: float
) -> Prices:
    """Every policy meets the same draws for the same time, so its cost is a plain function."""

    def evaluate(policies: Sequence[Policy]) -> list[Result | None]:
        stable = [policy for policy in policies if stability.keeps_up(policy)]
        results: dict[Rule, Result] = {}
        for runs in batched_runs(space.line, stable, seed):
            estimate.check_settles((warm_up + demands) * runs.steps_per_demand, _MOST_STEPS)
            runs.warm_up(warm_up).advance(demands)
            results.update(zip(runs.policies, runs.results(), strict=True))
        return [results.get(policy) for policy in policies]

    return Prices(space, evaluate)


def batched_runs(
    line: Line, policies: Sequence[Policy], seed: np.random.SeedSequence
) -> Iterator[Runs]:
    """A few policies at a time, which bounds the memory. Every batch meets the same draws."""
    for first in range(0, len(policies), _BATCH):
        yield Runs(line, policies[first : first + _BATCH], seed)


def with_room(space: Space, levels: Levels) -> Levels:
    """These levels or higher ones, which leave the line about half its spare capacity.

    A search sets its warm-up from its start, and a barely stable one would need ages.
    """
    line = space.line
    while levels[0] < MAX_LEVEL:
        with contextlib.suppress(UnstablePolicyError):
            if policy_load(line, space.policy(levels)) <= line.load + _ROOMY_SHARE * (
                1 - line.load
            ):
                break
        levels = space.nearest(1.1 * level + 1 for level in levels)
    return levels


def settling_time(space: Space, levels: Levels) -> float:
    """A warm-up for the policies around these levels, in demands."""
    line, policy = space.line, space.policy(levels)
    highest = line.load + _HOPELESS_SHARE * (1 - line.load)
    try:
        load = min(policy_load(line, policy), highest)
    except UnstablePolicyError:
        load = line.load
    return warm_up_demands(line, policy, load)
