"""How long a simulation takes to forget its empty start."""

import math

from basestock.methods.simulation.events import Events
from basestock.methods.simulation.runs import Runs, half_width
from basestock.model.errors import UnstablePolicyError
from basestock.model.line import Line, completion_times
from basestock.model.policy import Rule, gates, has_gates

_RELAXATION_TIMES = 10
_UNKNOWN_STOCK = 20
_MOST_DOUBLINGS = 5


def relaxation_demands(line: Line, load: float) -> float:
    """The demands over which a queue at this load, below 1, forgets its state."""
    repair = max(line.mean_time_to_repair or [0]) * line.demand_rate
    return max((1 + max(completion_times(line)[1])) / 2 / (1 - math.sqrt(load)) ** 2, repair)


def settling_load(line: Line, rule: Rule, load: float) -> float:
    """With lost sales the line has two ends, so it settles at any load: as fast as at this one."""
    if line.max_backorders is None:
        return load
    span = _stock(line, rule) + line.max_backorders + line.machines
    return max(0.25, min(load, 1 / load, span / (span + 6)))


def warm_up_demands(line: Line, rule: Rule, load: float) -> float:
    """Time to build the stock, plus ten relaxation times of a queue at this load."""
    slack = settling_load(line, rule, load)
    to_move = _stock(line, rule) + line.machines
    if load > 1 and line.max_backorders:
        to_move += line.max_backorders
    return _RELAXATION_TIMES * relaxation_demands(line, slack) + 3 * to_move / (1 - slack)


def _stock(line: Line, rule: Rule) -> int:
    return max((gate.limit for gate in gates(line, rule)), default=_UNKNOWN_STOCK)


def settle(runs: Runs, warm_up: float) -> Runs:
    """Warm up. A function's targets are unknown, so its run goes on while its stock still grows."""
    runs.warm_up(warm_up)
    if all(map(has_gates, runs.policies)) or not isinstance(runs.simulator, Events):
        return runs
    for doubling in range(_MOST_DOUBLINGS + 1):
        before = runs.simulator.stocks()
        runs.warm_up(warm_up * 2**doubling)
        growth = runs.simulator.stocks() - before
        if all(row.mean() <= 2 * half_width(row) for row in growth):
            return runs
    raise UnstablePolicyError(
        f"rule: stock still grows after {warm_up * 2 ** (_MOST_DOUBLINGS + 1):.0f} demands; "
        "let the first machine stop when there is enough"
    )
