"""Which machines does a target stop? Each answer is a rule, whose best levels can be sought."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import SeedSequence

from basestock.methods.markov import solver
from basestock.methods.markov.policies import policy_chain
from basestock.methods.simulation import estimate
from basestock.methods.simulation.runs import Runs
from basestock.model.line import Line
from basestock.model.options import DEFAULT_SEED
from basestock.model.policy import Policy, Rule, gates
from basestock.model.results import Result, price
from basestock.model.rules import Gate, GateRule, demanded, shipped
from basestock.search.descent import descend
from basestock.search.pricing import Prices, settling_time
from basestock.search.space import Levels, Space

SEARCH_DEMANDS = 10_000  # in each replication
_SEARCH = 1
_INSTANT = 1e-6

RuleOf = Callable[[Line, Levels], Rule]


def last_machine(line: Line, levels: Levels) -> Rule:
    return Policy(levels)


def whole_stage(line: Line, levels: Levels) -> Rule:
    return Policy(levels, "stage-base-stock")


def first_machine(line: Line, levels: Levels) -> Rule:
    """Of two stages: the middle target stops the releases, and the jobs in stage 1 flow on."""
    release, _, goods = gates(line, Policy(levels))
    return GateRule([release, Gate(0, shipped(line), levels[1], first=line.stages[0] - 1), goods])


def goods_stop_the_stage(line: Line, levels: Levels) -> Rule:
    """Of one stage: no machine starts a job while finished goods are at their target."""
    last = line.machines - 1
    upstream = (Gate(i, demanded(line), levels[-1], first=last) for i in range(last))
    return GateRule([*gates(line, Policy(levels)), *upstream])


def with_store(line: Line) -> Line:
    """Stage 1 ends in a machine that takes no time, so its output waits at that stage's cost."""
    first, second = line.stages
    return dataclasses.replace(
        line,
        mean_times=(*line.mean_times[:first], _INSTANT, *line.mean_times[first:]),
        holding_costs=(line.holding_costs[0], *line.holding_costs),
        scv=(*line.scv[:first], 1.0, *line.scv[first:]),
        stages=(first + 1, second),
    )


def pausing(line: Line, policy: Rule) -> Result:
    """Exact, of two stages: at the middle target all of stage 1 stops at once, jobs in hand."""
    assert isinstance(policy, Policy)
    chain, first = policy_chain(line, policy), line.stages[0]
    on_hand = np.maximum(chain.base + np.arange(chain.levels), 0)
    downstream = chain.floor.stock[:, first - 1 :].sum(axis=1)[:, None] + on_hand
    chain.speed[:, :first] &= (downstream < policy.targets[1])[:, None]
    solved = solver.solve(chain, dense_states=0)
    inventory = solved.inventory(chain.floor)
    return price(line, None, "exact", inventory, solved.backorders, solved.fill_rate)


def simulated(
    line: Line,
    rule: RuleOf,
    levels: Sequence[Levels],
    demands: int,
    seed: SeedSequence,
    warm_up: float,
) -> Runs:
    """These levels on common random numbers."""
    runs = Runs(line, [rule(line, t) for t in levels], seed)
    return runs.warm_up(warm_up).advance(demands)


def simulated_best(line: Line, rule: RuleOf, start: Levels) -> Levels:
    """A local search on one set of draws. Unstable levels lose it by their growing backlog."""
    space = Space(line, "base-stock")
    warm_up, seed = settling_time(space, start), estimate.stream(DEFAULT_SEED, _SEARCH)

    def results(policies: Sequence[Policy]) -> list[Result]:
        levels = [policy.targets for policy in policies]
        return simulated(line, rule, levels, SEARCH_DEMANDS, seed, warm_up).results()

    return descend(Prices(space, results), start, step=1)
