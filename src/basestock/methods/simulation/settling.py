"""Whether a policy keeps up with demand, and how long a simulation of it takes to settle."""

import functools
import math

import numpy as np

from basestock.methods.markov.chain import check_keeps_up
from basestock.methods.simulation.runs import Runs, half_width
from basestock.model.errors import UnstablePolicyError
from basestock.model.line import Line
from basestock.model.policy import NET_KINDS, Policy, gates

_RELAXATION_TIMES = 10
_MAX_STEPS = 1e9
# Within this of 1 the finite run's edge effects could hide an unstable policy.
_CLOSEST_LOAD = 1e-4


@functools.lru_cache(maxsize=4096)
def policy_load(line: Line, policy: Policy) -> float:
    """Demand over what the line can make under this policy, found by running it saturated.

    Raises:
        UnstablePolicyError: That is not clearly below 1.
    """
    limits = [gate.limit for gate in gates(line, policy) if gate.milestone <= line.machines]
    if policy.kind in NET_KINDS:
        return line.load
    if min(limits) == 0:
        check_keeps_up(0.0, line.demand_rate)
    runs = Runs(line, [policy], np.random.SeedSequence(0), saturated=True)
    length = warm_up = 256 + 8 * min(max(limits), 50 * line.machines)
    start = runs.warm_up(length).last_completions()[0]
    while True:
        loads = (runs.advance(length).last_completions()[0] - start) / runs.demands
        load, error = loads.mean() * line.demand_rate, half_width(loads) * line.demand_rate
        if 1 - load > 4 * error + _CLOSEST_LOAD:
            return max(float(load), line.load)
        if (bound := _load_bound(line, min(limits))) < 1:
            return bound
        if load - 1 > 4 * error + _CLOSEST_LOAD + _lag(line, max(limits), warm_up, runs.demands):
            check_keeps_up(line.demand_rate / load, line.demand_rate)
        length = runs.demands
        if length * runs.steps_per_demand > _MAX_STEPS or 4 * error < _CLOSEST_LOAD:
            raise UnstablePolicyError(
                "targets: the policy is unstable, or too nearly so to simulate: it lets the line "
                f"make {line.demand_rate / load:.4g} jobs per unit time, and demand is "
                f"{line.demand_rate:.4g}; raise the WIP limits"
            )


def _load_bound(line: Line, jobs: int) -> float:
    """The load of a loop of this many jobs, were all machines exponential and the slowest."""
    return line.load * (jobs + line.machines - 1) / jobs if max(line.scv) <= 1 else math.inf


def _lag(line: Line, most_jobs: int, warm_up: int, jobs: int) -> float:
    """The share by which a line that is still filling can seem slower than it is.

    On equal machines the first n jobs finish about 2·√(n·machines·scv) jobs late.
    """
    late = 2 * math.sqrt(line.machines * max(line.scv)) * ((warm_up + jobs) ** 0.5 - warm_up**0.5)
    return float(min(late, most_jobs) / jobs)


def relaxation_demands(line: Line, load: float) -> float:
    """The demands over which a queue at this load forgets its state."""
    return (1 + max(line.scv)) / 2 / (1 - math.sqrt(load)) ** 2


def warm_up_demands(line: Line, policy: Policy, load: float) -> float:
    """Time to build the stock, plus ten relaxation times of a queue at this load."""
    stock = sum(policy.targets) if policy.kind == "kanban" else policy.targets[0]
    return _RELAXATION_TIMES * relaxation_demands(line, load) + 3 * (stock + line.machines) / (
        1 - load
    )
