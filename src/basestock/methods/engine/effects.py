"""What each start and finish adds to the *counts*, which say what may start next.

Each machine has a column of counts: the stock after it, its idle servers, the jobs that wait in
each buffer before it, and each gate's limit less its count. It may start a job when all but the
first are above 0. Columns lie in blocks of eight, so an event is a few vector additions.

Demand is one more machine, whose job is the wait for a customer and whose stock is the backlog.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from basestock.compiled.bits import aligned_zeros
from basestock.compiled.lanes import WIDTH, padded
from basestock.methods.engine import tables
from basestock.model.layout import SCRAP
from basestock.model.line import Line, layout_of, servers_of
from basestock.model.rules import Gate

# A good or a demand joins its own kind, is matched with one of the other, or leaves no trace.
JOINS, MATCHED, DROPPED = range(3)
OUTCOMES = 3


class Effects(NamedTuple):
    """An *event* is a start on each machine, demand last, then each outcome of each route.

    Routes are the plant's, then demand's one. The lists lie end to end, as the plant's do.
    """

    first_route: np.ndarray  # [machine]
    net_change: np.ndarray  # [route]: 1 for a finished good, -1 for a demand, else 0
    first_block: np.ndarray  # [event]
    block: np.ndarray  # one that the event changes
    change: np.ndarray  # what it adds there
    first_squared: np.ndarray  # [event]
    squared: np.ndarray  # a buffer that the event changes, and whose square a gate counts
    squared_change: np.ndarray
    square: np.ndarray  # [buffer, count]: what its square adds; no rows if no gate has weights
    empty: np.ndarray  # [count]: in an empty line
    per_job: np.ndarray  # [stock after each machine, then a job in process on each; count]
    stock_at: np.ndarray  # [machine]: where its column begins; its idle servers come WIDTH later


def effects_of(line: Line, gates: Sequence[Gate]) -> Effects:
    empty, per_job, square = _columns(line, gates)
    columns, span = line.machines + 1, len(empty) * WIDTH // padded(line.machines + 1)
    feeders = [*layout_of(line).feeders, ()]
    routes = [*([buffer for buffer, _ in own] for own in layout_of(line).destinations)]
    routes.append([line.machines])
    jobs = _jobs_added(feeders, routes)
    changes = np.array([sum(n * per_job[k] for k, n in event) for event in jobs])
    is_squared = np.asarray(square.any(axis=1))
    squared = [[(k, n) for k, n in event if k < columns and is_squared[k]] for event in jobs]
    is_changed = changes != 0
    is_changed[list(map(bool, squared))] |= square.any(axis=0)
    event, block = np.nonzero(is_changed.reshape(len(jobs), -1, span).any(axis=2))
    change = aligned_zeros((len(block), span))
    change[:] = changes.reshape(len(jobs), -1, span)[event, block]
    net_changes = {line.machines - 1: 1.0, line.machines: -1.0}
    return Effects(
        first_route=tables.starts(routes),
        net_change=np.array([net_changes.get(buffer, 0.0) for own in routes for buffer in own]),
        first_block=np.searchsorted(event, np.arange(len(jobs) + 1)).astype(np.uint32),
        block=block.astype(np.uint32),
        change=change,
        first_squared=tables.starts(squared),
        squared=np.array([k for own in squared for k, _ in own], np.uint32),
        squared_change=np.array([n for own in squared for _, n in own], float),
        square=square if is_squared.any() else square[:0],
        empty=empty,
        per_job=per_job,
        stock_at=np.array([i // WIDTH * span + i % WIDTH for i in range(columns)], np.uint32),
    )


def at_rest(effects: Effects, backlog: int) -> tuple[np.ndarray, np.ndarray]:
    """The counts of an empty line with this backlog, and which machines are ready in it."""
    counts = effects.empty + backlog * effects.per_job[len(effects.stock_at) - 1]
    rows = counts.reshape(-1, effects.change.shape[1] // WIDTH, WIDTH)
    ready = np.packbits((rows[:, 1:] > 0).all(axis=1), bitorder="little")
    return counts, np.pad(ready, (0, -len(ready) % 8)).view("<i8")


def _jobs_added(
    feeders: Sequence[Sequence[int]], routes: Sequence[Sequence[int]]
) -> list[list[tuple[int, int]]]:
    """For each event, the rows of `per_job` that it changes, and by how much."""
    columns = len(routes)
    other_kind = {columns - 2: columns - 1, columns - 1: columns - 2}
    events = [[(columns + machine, 1)] for machine in range(columns)]
    for machine, buffers in enumerate(routes):
        leaves = [(columns + machine, -1), *((buffer, -1) for buffer in feeders[machine])]
        for buffer in buffers:
            joins = leaves if buffer == SCRAP else [*leaves, (buffer, 1)]
            if buffer in feeders[machine]:
                joins = [part for part in leaves if part[0] != buffer]
            matched = [*leaves, (other_kind[buffer], -1)] if buffer in other_kind else joins
            events += joins, matched, leaves
    return events


def _columns(line: Line, gates: Sequence[Gate]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """`empty`, `per_job` and `square`."""
    machines, feeders = line.machines, layout_of(line).feeders
    table, columns = tables.gate_tables(line, gates), machines + 1
    limit, own, linear, weights = (
        part.reshape(*part.shape[:-1], -1, padded(machines))[..., :machines] for part in table
    )
    first_gate = 2 + max(map(len, feeders))
    sheets = np.zeros((1 + 3 * columns, first_gate + len(limit), padded(columns)))
    empty, (stock, job, square) = sheets[0], sheets[1:].reshape(3, columns, *sheets.shape[1:])
    each, of_gates = np.arange(columns), np.s_[..., first_gate:, :machines]
    stock[each, 0, each] = 1
    empty[1, :columns], empty[2:] = [*servers_of(line), 1], np.inf
    job[each, 1:first_gate, each] = -1
    for machine, buffers in enumerate(feeders):
        for row, buffer in enumerate(buffers, start=2):
            empty[row, machine], stock[buffer, row, machine] = 0, 1
    *in_buffers, net, on_hand = linear
    empty[of_gates], square[of_gates] = limit, -weights
    stock[of_gates] = -np.array([*in_buffers, net + on_hand, -net])
    job[each[:-1], first_gate:, each[:-1]] = -own.T
    flat = sheets.reshape(*sheets.shape[:2], -1, WIDTH).swapaxes(1, 2).reshape(len(sheets), -1)
    return flat[0], flat[1:-columns], flat[-columns:]
