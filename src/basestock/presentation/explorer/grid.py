"""Which levels the explorer offers, and how hard each makes the line work."""

import itertools
import math
from collections.abc import Collection, Iterator

from basestock.methods.markov.chain import STABILITY_MARGIN
from basestock.methods.markov.solver import closed_loop
from basestock.model.events import working_times
from basestock.model.line import Line
from basestock.model.policy import Policy, gates
from basestock.search.space import Levels

_MARGIN = 2
# Up to this load a simulation settles quickly, so a bound is as useful as the value.
_EASY_LOAD = 0.9


def is_stable(load: float) -> bool:
    return load * (1 + STABILITY_MARGIN) < 1


def offered_loads(line: Line, marked: Collection[Levels]) -> dict[Levels, float]:
    """Demand over the most that each offered policy lets the line make; a bound where it is low.

    The targets run to a little above the marked ones, and each WIP limit down to one at which
    nothing is stable.
    """
    *highest, most_stock = (max(levels) + _MARGIN for levels in zip(*marked, strict=True))
    loads = _loads(line, highest)
    in_view = [limits for limits, load in loads.items() if is_stable(load)]
    in_view += [levels[:-1] for levels in marked]
    lowest = [max(1, min(limits) - 1) for limits in zip(*in_view, strict=True)]
    return {
        (*limits, stock): load
        for limits, load in loads.items()
        if all(limit >= low for limit, low in zip(limits, lowest, strict=True))
        for stock in range(min(limits[-1], most_stock) + 1)
    }


def _loads(line: Line, highest: list[int]) -> dict[Levels, float]:
    """By WIP limits: under a backlog, the finished-goods target plays no part."""
    loads: dict[Levels, float] = {}
    for limits in itertools.product(*(range(1, high + 1) for high in highest)):
        if all(outer >= inner for outer, inner in itertools.pairwise(limits)):
            # Raising a limit never slows the line.
            bound = min(loads.get(lower, math.inf) for lower in _one_lower(limits))
            loads[limits] = bound if bound <= _EASY_LOAD else _load(line, limits)
    return loads


def _one_lower(limits: Levels) -> Iterator[Levels]:
    for place, limit in enumerate(limits):
        yield (*limits[:place], limit - 1, *limits[place + 1 :])


def _load(line: Line, limits: Levels) -> float:
    throughput, _ = closed_loop(working_times(line), gates(line, Policy((*limits, 0))))
    return line.demand_rate / throughput
