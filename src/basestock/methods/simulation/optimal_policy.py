"""Simulate the optimal policy event by event, as a check that shares nothing with its solver.

The backlog is not cut off: below the grid the policy acts as it does at the grid's edge.
"""

import numpy as np

from basestock.compiled.kernels import kernel
from basestock.methods.markov.floor import processing_times
from basestock.methods.mdp.optimum import Optimum, optimal_chain
from basestock.methods.simulation.estimate import stream
from basestock.methods.simulation.runs import half_width
from basestock.model.errors import InputError
from basestock.model.line import Line, whole_number

_REPLICATIONS = 20
_MAX_DEMANDS = 10**9


def simulate_optimum(line: Line, optimum: Optimum, demands: int, seed: int) -> tuple[float, float]:
    """The mean cost over 20 replications of this many demands, and its 95% half-width."""
    chain = optimal_chain(optimum)
    if chain.times != processing_times(line):
        raise InputError("optimum: it was solved for other machines; call solve_mdp on this line")
    demands = whole_number("demands", demands, 1, _MAX_DEMANDS)
    floor = chain.floor
    moves = np.hstack([floor.advanced, floor.finished])
    rates = np.hstack(floor.rates(chain.times))
    floor_cost = floor.stock @ np.array(line.holding_costs)
    prices = (line.holding_costs[-1], line.backorder_cost)
    policy = (moves, rates, np.ascontiguousarray(chain.speed), chain.base)
    costs = np.array(
        [
            _replicate(
                np.random.default_rng(draws), demands, line.demand_rate, floor_cost, prices, *policy
            )
            for draws in stream(seed).spawn(_REPLICATIONS)
        ]
    )
    return float(costs.mean()), half_width(costs)


@kernel
def _replicate(
    random: np.random.Generator,
    demands: int,
    demand_rate: float,
    floor_cost: np.ndarray,
    prices: tuple[float, float],
    moves: np.ndarray,
    rates: np.ndarray,
    works: np.ndarray,
    base: int,
) -> float:
    """The first tenth is warm-up. Each stay counts at its mean, which only removes noise."""
    machines = works.shape[1]
    state, net, arrived = 0, 0, -demands // 10
    cost = time = 0.0
    running = np.empty(2 * machines)
    while arrived < demands:
        total, level = 0.0, max(net - base, 0)
        for i in range(machines):
            for move in (i, machines + i):
                total += rates[state, move] * works[state, i, level]
                running[2 * i + (move > i)] = total
        total += demand_rate
        if arrived >= 0:
            time += 1 / total
            cost += (floor_cost[state] + max(prices[0] * net, -prices[1] * net)) / total
        draw, event = random.random() * total, 0
        for threshold in running:
            event += draw >= threshold
        if event == 2 * machines:
            net, arrived = net - 1, arrived + 1
        else:
            state = moves[state, event // 2 + machines * (event % 2)]
            net += event == 2 * machines - 1
    return cost / time
