"""Compiled passes over the relative values V[floor state, net inventory], eight levels at once.

A completion reads one level up, so the array of values must be followed by one spare number.
"""

from typing import Any

import numba
import numpy as np

from basestock.compiled import lanes
from basestock.compiled.kernels import inlined, kernel, parallel_kernel
from basestock.compiled.lanes import WIDTH, if_less, load, store
from basestock.methods.mdp.problem import Tables

_MAX_PASSES = 8


@inlined
def _after_move(values: np.ndarray, tables: Tables, state: int, i: int, level: int) -> Any:
    """The expected value once machine i ends its phase; huge where the grid forbids that."""
    finish = tables.finishes[state, i]
    after = load(values, (tables.advanced[state, i], level))
    if finish == 0:
        return after
    if i < tables.rates.shape[1] - 1:
        return after + finish * (load(values, (tables.finished[state, i], level)) - after)
    done = load(values, (tables.finished[state, i], level + 1))
    return after + finish * (done - after) + load(tables.top_penalty, (level,))


@kernel
def improve_rows(start: int, stop: int, values: np.ndarray, tables: Tables, gain: float) -> None:
    """One Gauss-Seidel sweep of (2.1), from the most work done to the least.

    Each state solves its own equation outright, without the self-loops of uniformization, which
    would only slow it down. It solves it again if its value moved far enough to change an action;
    without that the sweep overshoots and diverges.
    """
    for state in range(stop - 1, start - 1, -1):
        below = lanes.full(values[state, 0])
        for level in range(0, values.shape[1], WIDTH):
            cost = load(tables.level_cost, (level,)) + (tables.floor_cost[state] - gain)
            value, best = load(values, (state, level)), lanes.full(1e300)
            for _ in range(_MAX_PASSES):
                total, leaving, slack = cost, lanes.full(tables.demand), lanes.full(1e300)
                for i in range(tables.rates.shape[1]):
                    rate = tables.rates[state, i]
                    if rate > 0:
                        after = _after_move(values, tables, state, i, level)
                        speed = if_less(after, value, rate, 0.0)
                        total, leaving = total + speed * after, leaving + speed
                        slack = lanes.minimum(slack, (after - value) * (after - value))
                stay, before = 1.0 / leaving, value
                value = lanes.solve_upwards(total * stay, tables.demand * stay, below)
                # A pass can only improve on the last, unless rounding flips a near tie.
                value = best = lanes.minimum(best, value)
                if not lanes.any_less(slack, (value - before) * (value - before)):
                    break
            store(values, (state, level), value)
            below = lanes.repeat(value, 7)


@parallel_kernel
def improve_fronts(
    fronts: np.ndarray, workers: int, values: np.ndarray, tables: Tables, gain: float
) -> None:
    """`improve_rows` on every core; the result does not depend on their number."""
    for front in range(len(fronts) - 2, -1, -1):
        start, size = fronts[front], fronts[front + 1] - fronts[front]
        for worker in numba.prange(workers):
            first, last = start + size * worker // workers, start + size * (worker + 1) // workers
            improve_rows(np.int64(first), np.int64(last), values, tables, gain)


@kernel
def cost_bounds(values: np.ndarray, tables: Tables, toll: float) -> tuple[float, float]:
    """The least average cost that any state's equation implies when every move costs `toll`,
    and the greatest when every move earns it.
    """
    lowest, highest = lanes.full(1e300), lanes.full(-1e300)
    for state in range(len(values)):
        lower_block = lanes.full(values[state, 0])
        for level in range(0, values.shape[1], WIDTH):
            value = load(values, (state, level))
            gain = load(tables.level_cost, (level,)) + tables.floor_cost[state]
            gain += tables.demand * (lanes.window(lower_block, value, 7) - value)
            paying = earning = gain
            for i in range(tables.rates.shape[1]):
                if tables.rates[state, i] > 0:
                    change = _after_move(values, tables, state, i, level) - value
                    paying += tables.rates[state, i] * lanes.minimum(change + toll, 0.0)
                    earning += tables.rates[state, i] * lanes.minimum(change - toll, 0.0)
            lowest, highest = lanes.minimum(lowest, paying), lanes.maximum(highest, earning)
            lower_block = value
    extremes = np.empty((2, WIDTH))
    store(extremes, (0, 0), lowest)
    store(extremes, (1, 0), highest)
    return extremes[0].min(), extremes[1].max()


@kernel
def best_actions(values: np.ndarray, tables: Tables, toll: float) -> np.ndarray:
    """Whether each machine works, if every move earns `toll`: [floor state, machine, level]."""
    (states, levels), machines = values.shape, tables.rates.shape[1]
    works, after = np.zeros((states, machines, levels), np.bool_), np.empty(levels)
    for state in range(states):
        for i in range(machines):
            if tables.rates[state, i] > 0:
                for level in range(0, levels, WIDTH):
                    store(after, (level,), _after_move(values, tables, state, i, level))
                for level in range(levels):
                    works[state, i, level] = after[level] - toll < values[state, level]
    return works
