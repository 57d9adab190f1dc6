"""The compiled events: how each changes a state, and which machine may then start a job.

`slack` and `able` follow from the state, and are kept up to date with it. `able` has a bit for
each machine with a job and a free server, eight machines to an entry.
"""

import numpy as np

from basestock.compiled import lanes
from basestock.compiled.bits import bits_if_less, lowest_bit
from basestock.compiled.kernels import branching_step
from basestock.compiled.lanes import WIDTH, load, store
from basestock.methods.engine.asking import STARTS, Oracle, ask
from basestock.methods.engine.tables import Gates, Plant
from basestock.model.layout import SCRAP


@branching_step
def derive(
    plant: Plant, gates: Gates, state: np.ndarray, slack: np.ndarray, able: np.ndarray
) -> None:
    """Work out `slack` and `able` from nothing."""
    for k in range(len(slack)):
        slack[k] = gates.limit[k]
    for machine in range(len(plant.servers)):
        _count(gates, slack, machine, 0, state[machine])
        _review(plant, state, able, machine)


@branching_step
def _count(gates: Gates, slack: np.ndarray, buffer: int, old: int, new: int) -> None:
    last = len(gates.linear) - 2
    step, squared = float(new - old), float(new * new - old * old)
    on_hand = float(max(new, 0) - max(old, 0)) if buffer == last else 0.0
    for k in range(0, len(slack), WIDTH):
        change = step * load(gates.linear, (buffer, k)) + squared * load(gates.square, (buffer, k))
        store(slack, (k,), load(slack, (k,)) - change - on_hand * load(gates.linear, (last + 1, k)))


@branching_step
def _review(plant: Plant, state: np.ndarray, able: np.ndarray, machine: int) -> None:
    most = plant.servers[machine]
    for k in range(plant.first_feeder[machine], plant.first_feeder[machine + 1]):
        most = min(most, state[plant.feeder[k]])
    is_able = np.int64(state[len(plant.servers) + machine] < most)
    able[machine >> 3] = (able[machine >> 3] & ~(1 << (machine & 7))) | (is_able << (machine & 7))


@branching_step
def add_stock(gates: Gates, state: np.ndarray, slack: np.ndarray, buffer: int, jobs: int) -> None:
    """A demand adds -1 to the last buffer."""
    _count(gates, slack, buffer, state[buffer], state[buffer] + jobs)
    state[buffer] += jobs


@branching_step
def start(plant: Plant, state: np.ndarray, able: np.ndarray, machine: int) -> None:
    machines = len(plant.servers)
    state[machines + machine] += 1
    state[2 * machines + plant.first_phase[machine]] += 1
    _review(plant, state, able, machine)


@branching_step
def finish(
    plant: Plant,
    gates: Gates,
    state: np.ndarray,
    slack: np.ndarray,
    able: np.ndarray,
    machine: int,
    phase: int,
    destination: int,
) -> None:
    machines = len(plant.servers)
    state[machines + machine] -= 1
    state[2 * machines + phase] -= 1
    for k in range(plant.first_feeder[machine], plant.first_feeder[machine + 1]):
        add_stock(gates, state, slack, plant.feeder[k], -1)
    if destination > SCRAP:
        add_stock(gates, state, slack, destination, 1)
        _review(plant, state, able, plant.fed[destination])
    _review(plant, state, able, machine)


@branching_step
def next_start(
    plant: Plant,
    gates: Gates,
    oracle: Oracle,
    state: np.ndarray,
    slack: np.ndarray,
    able: np.ndarray,
) -> int:
    """The first machine that can start a job and may; -1 if there is none."""
    layer, found, block = len(able) * WIDTH, -1, 0
    while found < 0 and block < len(able):
        bits = able[block]
        for k in range(block * WIDTH, len(slack), layer):
            bits &= bits_if_less(lanes.full(0.0), load(slack, (k,)))
        while found < 0 and bits:
            found = block * WIDTH + lowest_bit(bits)
            bits &= bits - 1
            may, in_process = True, state[len(plant.servers) + found]
            if in_process:
                for k in range(found, len(slack), layer):
                    may &= slack[k] > in_process * gates.own[k]
            if may and oracle.decides == STARTS:
                may = ask(oracle, state, found)
            if not may:
                found = -1
        block += 1
    return found
