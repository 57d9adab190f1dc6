"""The refined approximation's virtual machines: which machines each holds, and its phases.

The choice depends on the line alone, so that all the policies in a search meet one model.
"""

import functools
import itertools
import math

from basestock.methods.approximation.aggregation import Machine, clock
from basestock.model import phase_type
from basestock.model.line import Line, stage_ends
from basestock.model.phase_type import Coxian

_MOST_STATES = 2_500
_FEWEST_PHASES = 2


@functools.lru_cache(maxsize=256)
def partition(line: Line) -> tuple[tuple[range, ...], tuple[Coxian, ...]]:
    """The runs of machines, and the shape of each run's time, with mean 1.

    Where the chain would be large, the least loaded runs give up phases. If that is not enough,
    the gate with the smallest step in holding cost is folded into the run before it.
    """
    gated = [machine for machine in stage_ends(line)[:-1] if machine > 0]
    gated.sort(key=lambda i: line.holding_costs[i] - line.holding_costs[i - 1], reverse=True)
    while True:
        starts = sorted({0, *gated, line.machines - 1})
        runs = tuple(itertools.starmap(range, itertools.pairwise([*starts, line.machines])))
        times = [
            clock(tuple(Machine(line.mean_times[i], line.scv[i]) for i in run)) for run in runs
        ]
        if not gated:
            return runs, tuple(times)
        if _coarsen(line, runs, times):
            return runs, tuple(times)
        gated.pop()


def _coarsen(line: Line, runs: tuple[range, ...], times: list[Coxian]) -> bool:
    """Cut phases from `times` until the chain is small enough, and say whether it is."""
    slowest = [max(line.mean_times[i] for i in run) for run in runs]
    while _typical_states(line, runs) * math.prod(t.phases for t in times) > _MOST_STATES:
        reducible = [k for k, time in enumerate(times) if time.phases > _FEWEST_PHASES]
        if not reducible:
            return False
        k = min(reducible, key=lambda k: slowest[k] ** 2 / times[k].phases)
        times[k] = phase_type.fit(1.0, 1 / (times[k].phases - 1))
    return True


def _typical_states(line: Line, runs: tuple[range, ...]) -> float:
    """The ways to place jobs in the runs, if each gate admitted the mean queues behind it."""
    loads = [time * line.demand_rate for time in line.mean_times]
    queues = [
        load * (1 + (1 + scv) / 2 * load / (1 - load))
        for load, scv in zip(loads, line.scv, strict=True)
    ]
    limits = [2 + sum(queues[run.start :]) for run in runs[:-1]]
    return math.prod(limits) / math.sqrt(math.factorial(len(limits)))
