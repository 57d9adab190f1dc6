"""Markov chains listed state by state, cut off at a deep backlog and solved by elimination."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse
from scipy.sparse.linalg import spsolve

from .rules import after_completion, running_machines


class Measures(NamedTuple):
    cost: float
    mean_inventory: tuple[float, ...]
    mean_backorders: float
    fill_rate: float


def stationary(start, moves):
    """{state: probability}, where `moves(state)` yields each next state with its rate."""
    states, index, entries = [start], {start: 0}, []
    for source, state in enumerate(states):
        for following, rate in moves(state):
            if following not in index:
                index[following] = len(states)
                states.append(following)
            entries += [(rate, index[following], source), (-rate, source, source)]
    # With the first state's mass fixed, the balance equations have one solution.
    rates, rows, columns = zip(*entries, (1.0, 0, 0), strict=True)
    mass = spsolve(sparse.csc_array((rates, (rows, columns))), np.eye(1, len(states))[0])
    return dict(zip(states, mass / mass.sum(), strict=True))


@functools.cache
def phases(mean, scv):
    """Each phase's rate, and the chance that another follows it."""
    if scv > 1:
        return [(2 / mean, 1 / (2 * scv)), (1 / (mean * scv), 0)]
    count = math.ceil(1 / scv)
    if count == 1 / scv:
        return [(count / mean, phase < count - 1) for phase in range(count)]
    sure = count - 1
    last = optimize.brentq(lambda p: (sure + p * (2 - p)) / (sure + p) ** 2 - scv, 0, 1)
    return [((sure + last) / mean, chance) for chance in [1] * (sure - 1) + [last, 0]]


def machine_moves(line, state, machine):
    buffers, net, phase = state
    rate, goes_on = phases(line.mean_times[machine], line.scv[machine])[phase[machine]]
    before, after = phase[:machine], phase[machine + 1 :]
    if goes_on > 0:
        yield (buffers, net, (*before, phase[machine] + 1, *after)), rate * goes_on
    if goes_on < 1:
        moved = after_completion(buffers, net, machine)
        yield (*moved, (*before, 0, *after)), rate * (1 - goes_on)


def empty(line):
    return (0,) * (line.machines - 1), 0, (0,) * line.machines


def state_cost(line, state):
    buffers, net, _ = state
    return np.dot(line.holding_costs, [*buffers, max(net, 0)]) + line.backorder_cost * max(-net, 0)


@functools.cache
def brute_force(line, kind, targets, depth=60):
    def moves(state):
        buffers, net, phase = state
        if net > -depth:
            yield (buffers, net - 1, phase), line.demand_rate
        for machine in np.flatnonzero(running_machines(line, kind, targets, buffers, net)):
            yield from machine_moves(line, state, machine)

    chances = stationary(empty(line), moves)
    mass = np.array(list(chances.values()))
    buffers = np.array([state[0] for state in chances])
    net = np.array([state[1] for state in chances])
    assert mass[net == -depth].sum() < 1e-7, "the cut-off is too shallow for a reference"
    inventory = (*(mass @ buffers), mass @ np.maximum(net, 0))
    backorders = mass @ np.maximum(-net, 0)
    cost = np.dot(line.holding_costs, inventory) + line.backorder_cost * backorders
    return Measures(cost, inventory, backorders, mass[net > 0].sum())


def saturated(line, kind, targets):
    """Under an endless backlog: the throughput, and the mean of each buffer."""

    def moves(state):
        for machine in np.flatnonzero(running_machines(line, kind, targets, state[0], -1)):
            for (buffers, _, phase), rate in machine_moves(line, state, machine):
                yield (buffers, 0, phase), rate

    chances = stationary(empty(line), moves)
    throughput = sum(
        chance * rate
        for state, chance in chances.items()
        if running_machines(line, kind, targets, state[0], -1)[-1]
        for (_, net, _), rate in machine_moves(line, state, line.machines - 1)
        if net == 1
    )
    return throughput, sum(chance * np.array(state[0]) for state, chance in chances.items())
