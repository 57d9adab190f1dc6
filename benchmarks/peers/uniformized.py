"""The decision process (2.1) in discrete time, for exponential lines of two or more machines.

A state is the stock after each machine; its last entry is net inventory. An action is the set of
machines that run. Only machines that can work are offered, so no two actions are alike. A step
costs the state's cost rate, which makes the mean cost of a step the cost per unit time.
"""

import itertools
from collections.abc import Iterator

from basestock import Grid, Line

State = tuple[int, ...]


def step_chances(line: Line) -> tuple[list[float], float]:
    """The chance that a step is each machine's completion, and that it is a demand."""
    rates = [1 / time for time in line.mean_times]
    total = sum(rates) + line.demand_rate
    return [rate / total for rate in rates], line.demand_rate / total


def subsets(machines: list[int]) -> Iterator[tuple[int, ...]]:
    for size in range(len(machines), -1, -1):
        yield from itertools.combinations(machines, size)


def states(line: Line, grid: Grid) -> list[State]:
    floors = itertools.product(range(grid.max_wip + 1), repeat=line.machines - 1)
    levels = range(-grid.max_backlog, grid.max_stock + 1)
    return [(*floor, net) for floor in floors if sum(floor) <= grid.max_wip for net in levels]


def cost_rate(line: Line, state: State) -> float:
    holding = sum(h * max(stock, 0) for h, stock in zip(line.holding_costs, state, strict=True))
    return holding + line.backorder_cost * max(-state[-1], 0)


def actions(line: Line, grid: Grid, state: State) -> Iterator[dict[State, float]]:
    """For each action, the chance of each next state."""
    completions, demand = step_chances(line)
    able = [i for i in range(line.machines) if _can_work(grid, state, i)]
    after_demand = (*state[:-1], max(state[-1] - 1, -grid.max_backlog))
    for running in subsets(able):
        chances = {_completed(state, i): completions[i] for i in running}
        chances[after_demand] = demand
        if idle := sum(chance for i, chance in enumerate(completions) if i not in running):
            chances[state] = chances.get(state, 0.0) + idle
        yield chances


def _can_work(grid: Grid, state: State, machine: int) -> bool:
    if machine == 0:
        return sum(state[:-1]) < grid.max_wip
    return state[machine - 1] > 0 and (machine < len(state) - 1 or state[-1] < grid.max_stock)


def _completed(state: State, machine: int) -> State:
    return tuple(stock + (i == machine) - (i == machine - 1) for i, stock in enumerate(state))
