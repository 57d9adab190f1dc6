"""The decision process as a linear programme over the share of time in each state and action."""

import itertools

import numpy as np
from scipy import optimize, sparse

from .chains import machine_moves, phases, state_cost


def least_cost(line, grid):
    index = {state: row for row, state in enumerate(_states(line, grid))}
    costs, entries = [], []
    for state, row in index.items():
        for action in _actions(line, grid, state):
            column = len(costs)
            costs.append(state_cost(line, state))
            entries.append((1.0, len(index), column))
            for following, rate in _moves(line, grid, state, action):
                entries += [(rate, index[following], column), (-rate, row, column)]
    values, rows, columns = zip(*entries, strict=True)
    balance = sparse.csr_array((values, (rows, columns)))
    solved = optimize.linprog(costs, A_eq=balance, b_eq=np.eye(1, len(index) + 1, len(index))[0])
    assert solved.success
    return solved.fun


def _states(line, grid):
    counts = itertools.product(range(grid.max_wip + 1), repeat=line.machines - 1)
    times = map(phases, line.mean_times, line.scv)
    return itertools.product(
        [buffers for buffers in counts if sum(buffers) <= grid.max_wip],
        range(-grid.max_backlog, grid.max_stock + 1),
        itertools.product(*(range(len(time)) for time in times)),
    )


def _actions(line, grid, state):
    """Every set of the machines that have a job and room for it."""
    buffers, net, phase = state
    able = [sum(buffers) < grid.max_wip, *(jobs > 0 for jobs in buffers)]
    _, goes_on = phases(line.mean_times[-1], line.scv[-1])[phase[-1]]
    able[-1] &= net < grid.max_stock or goes_on == 1
    return itertools.product(*({False, may} for may in able))


def _moves(line, grid, state, action):
    buffers, net, phase = state
    if net > -grid.max_backlog:
        yield (buffers, net - 1, phase), line.demand_rate
    for machine in np.flatnonzero(action):
        yield from machine_moves(line, state, machine)
