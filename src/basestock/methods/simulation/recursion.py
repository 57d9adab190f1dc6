"""The simulation itself: when each job passes each milestone.

Job k starts on a machine once it has left the one before, job k-1 has left this one, and the
machine's gates are open. It ships at the later of its completion and demand k. Four sets of
lanes run 32 independent replications side by side.
"""

from typing import Any, NamedTuple

import numpy as np

from basestock.compiled.kernels import inlined, kernel
from basestock.compiled.lanes import WIDTH, if_less, load, maximum, store
from basestock.methods.simulation import draws

REPLICATIONS = 4 * WIDTH
CHUNK = 32


class Wiring(NamedTuple):
    """The gates, sorted by machine. Policies of one kind differ only in their limits."""

    first_gate: np.ndarray  # [machine]
    gate_slot: np.ndarray  # [gate]: the history that it watches
    limits: np.ndarray  # [policy, gate]
    slot: np.ndarray  # [milestone]: its history, or -1 when no gate watches it


class State(NamedTuple):
    """Arrays whose first axis is the policy and whose last is the replication."""

    latest: np.ndarray  # [milestone]: when the last job passed
    history: np.ndarray  # [slot, job modulo a power of two]
    totals: np.ndarray  # [stay after each machine, wait of demands, demands filled]


@kernel
def advance(first: int, chunks: int, streams: draws.Sources, wiring: Wiring, state: State) -> None:
    """Run every policy through these chunks of jobs, on the same draws."""
    times = np.empty((len(streams.key), CHUNK * REPLICATIONS))
    scratch = np.empty(times.shape[1])
    for chunk in range(first, first + chunks):
        for i in range(len(times)):
            draws.fill(times[i], scratch, streams, i, chunk)
        for policy in range(len(wiring.limits)):
            _run_chunk(
                chunk * CHUNK,
                times,
                wiring,
                wiring.limits[policy],
                state.latest[policy],
                state.history[policy],
                state.totals[policy],
            )


@kernel
def _run_chunk(
    first_job: int,
    times: np.ndarray,
    wiring: Wiring,
    limits: np.ndarray,
    latest: np.ndarray,
    history: np.ndarray,
    totals: np.ndarray,
) -> None:
    machines, mask = len(times) - 1, history.shape[1] - 1
    for offset in range(CHUNK):
        job, column = first_job + offset, offset * REPLICATIONS
        demanded = _plus(_get(latest, machines + 1, 0), _get(times, machines, column))
        _put(latest, machines + 1, demanded)
        _remember(history, wiring.slot[machines + 1], job & mask, demanded)
        left = _get(latest, 0, 0)
        for i in range(machines):
            start = _later(left, _get(latest, i, 0))
            for gate in range(wiring.first_gate[i], wiring.first_gate[i + 1]):
                opened = _recall(history, wiring.gate_slot[gate], (job - limits[gate]) & mask)
                start = _later(start, opened)
            done = _plus(start, _get(times, i, column))
            if i > 0:
                _add_stay(totals, i - 1, left, done)
            left = done
            _put(latest, i, done)
            _remember(history, wiring.slot[i], job & mask, done)
        shipped = _later(left, demanded)
        _remember(history, wiring.slot[machines], job & mask, shipped)
        _add_stay(totals, machines - 1, left, shipped)
        _add_stay(totals, machines, demanded, shipped)
        _put(totals, machines + 1, _plus(_get(totals, machines + 1, 0), _is_before(left, demanded)))


# Each of these acts on all replications: a tuple of four sets of lanes, which stays in registers.


@inlined
def _get(array: np.ndarray, row: int, at: int) -> Any:
    a, b = load(array, (row, at)), load(array, (row, at + WIDTH))
    return a, b, load(array, (row, at + 2 * WIDTH)), load(array, (row, at + 3 * WIDTH))


@inlined
def _put(array: np.ndarray, row: int, x: Any) -> None:
    store(array, (row, 0), x[0])
    store(array, (row, WIDTH), x[1])
    store(array, (row, 2 * WIDTH), x[2])
    store(array, (row, 3 * WIDTH), x[3])


@inlined
def _recall(history: np.ndarray, slot: int, place: int) -> Any:
    a, b = load(history, (slot, place, 0)), load(history, (slot, place, WIDTH))
    return a, b, load(history, (slot, place, 2 * WIDTH)), load(history, (slot, place, 3 * WIDTH))


@inlined
def _remember(history: np.ndarray, slot: int, place: int, x: Any) -> None:
    if slot >= 0:
        store(history, (slot, place, 0), x[0])
        store(history, (slot, place, WIDTH), x[1])
        store(history, (slot, place, 2 * WIDTH), x[2])
        store(history, (slot, place, 3 * WIDTH), x[3])


@inlined
def _plus(x: Any, y: Any) -> Any:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]


@inlined
def _later(x: Any, y: Any) -> Any:
    return maximum(x[0], y[0]), maximum(x[1], y[1]), maximum(x[2], y[2]), maximum(x[3], y[3])


@inlined
def _is_before(x: Any, y: Any) -> Any:
    a, b = if_less(x[0], y[0], 1.0, 0.0), if_less(x[1], y[1], 1.0, 0.0)
    return a, b, if_less(x[2], y[2], 1.0, 0.0), if_less(x[3], y[3], 1.0, 0.0)


@inlined
def _add_stay(totals: np.ndarray, row: int, start: Any, end: Any) -> None:
    stay = end[0] - start[0], end[1] - start[1], end[2] - start[2], end[3] - start[3]
    _put(totals, row, _plus(_get(totals, row, 0), stay))
