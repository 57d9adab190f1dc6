"""The event simulator's compiled loop: start what may start, then go to the earliest clock.

Each server has a clock, and demand has the last. A machine's nth job takes the same time under
every rule, and under the job recursion. Only a rule that pauses jobs has them timed phase by phase.
"""

import math
from typing import NamedTuple

import numpy as np

from basestock.compiled import lanes
from basestock.compiled.bits import bits_if_less, least, lowest_bit
from basestock.compiled.kernels import branching_kernel, branching_step
from basestock.compiled.lanes import WIDTH, load
from basestock.methods.engine import steps
from basestock.methods.engine.asking import PAUSES, Oracle, ask
from basestock.methods.engine.tables import Gates, Plant
from basestock.methods.simulation import draws
from basestock.methods.simulation.draws import CHUNK, REPLICATIONS, Sources
from basestock.model.events import FINISHED
from basestock.model.layout import SCRAP

FREE = -1


class Clocks(NamedTuple):
    first: np.ndarray  # [machine, then demand]
    owner: np.ndarray  # [clock]


class Replications(NamedTuple):
    """Arrays with a row for each replication."""

    state: np.ndarray
    slack: np.ndarray
    able: np.ndarray
    now: np.ndarray
    due: np.ndarray  # [clock]
    phase: np.ndarray  # [clock]: that of the server's job, or FREE
    times: np.ndarray  # [source, job modulo CHUNK]: drawn ahead; a last row is scratch
    drawn: np.ndarray  # [source]: times used so far
    chosen: np.ndarray  # [machine]: choices made so far
    since: np.ndarray  # [buffer]: when its stock was last added to the totals
    totals: np.ndarray  # [stock × time after each machine, backlog × time, filled, lost, made]


@branching_kernel
def run(
    plant: Plant,
    gates: Gates,
    oracle: Oracle,
    streams: Sources,
    clocks: Clocks,
    runs: Replications,
    demands: int,
    is_saturated: bool,
    most_events: int,
    trace: np.ndarray,
) -> int:
    """Take each replication to this many demands in all, unless the events run out first.

    Returns the events left. When saturated, net inventory stays where it is. If `trace` has rows,
    they take the time and the state: at the start, and after each event.
    """
    machines, left = len(plant.servers), most_events
    last = machines - 1
    for r in range(len(runs.now)):
        state, slack, able = runs.state[r], runs.slack[r], runs.able[r]
        due, phase, times, drawn = runs.due[r], runs.phase[r], runs.times[r], runs.drawn[r]
        chosen, since, totals, now = runs.chosen[r], runs.since[r], runs.totals[r], runs.now[r]
        steps.derive(plant, gates, state, slack, able)
        while True:
            # The demand stream starts its next interval as a machine would start its next job.
            i = steps.next_start(plant, gates, oracle, state, slack, able)
            if i >= 0 or phase[clocks.first[machines]] == FREE:
                if i >= 0:
                    steps.start(plant, state, able, i)
                else:
                    i = machines
                clock = clocks.first[i]
                while phase[clock] != FREE:
                    clock += 1
                phase[clock] = plant.first_phase[i]
                if oracle.decides != PAUSES or i == machines:
                    job = drawn[i] & (CHUNK - 1)
                    if job == 0:
                        draws.fill_some(
                            times[i],
                            times[-1],
                            streams,
                            i,
                            drawn[i] // CHUNK,
                            r,
                            np.int64(REPLICATIONS),
                        )
                    due[clock] = now + times[i, job]
                    drawn[i] += 1
                continue
            if oracle.decides == PAUSES:
                _pause_and_resume(plant, oracle, streams, clocks, state, due, phase, chosen, r, now)
            if len(trace):
                trace[most_events - left, 0] = now
                for k in range(2 * machines):
                    trace[most_events - left, 1 + k] = state[k]
            if drawn[machines] > demands or left == 0 or oracle.has_failed[0]:
                break
            left -= 1
            clock = _earliest(due)
            i, now, was = clocks.owner[clock], due[clock], phase[clock]
            due[clock], phase[clock] = np.inf, FREE
            if i == machines:
                totals[machines + 1] += state[last] > 0
                if state[last] <= plant.lowest_net or is_saturated:
                    totals[machines + 2] += 1
                else:
                    _accrue(state, since, totals, last, now)
                    steps.add_stock(gates, state, slack, last, -1)
                continue
            if oracle.decides == PAUSES:
                chosen[i] += 1
                target = _move(plant, was, draws.choice(streams, i, chosen[i], r))
                if target != FINISHED:
                    phase[clock] = target
                    state[2 * machines + was] -= 1
                    state[2 * machines + target] += 1
                    continue
            route = plant.first_route[i]
            if plant.first_route[i + 1] > route + 1:
                chosen[i] += 1
                route = _route(plant, i, draws.choice(streams, i, chosen[i], r))
            destination = plant.route_buffer[route]
            totals[machines + 3] += destination == last
            if is_saturated and destination == last:
                destination = SCRAP
            for k in range(plant.first_feeder[i], plant.first_feeder[i + 1]):
                _accrue(state, since, totals, plant.feeder[k], now)
            if destination > SCRAP:
                _accrue(state, since, totals, destination, now)
            steps.finish(plant, gates, state, slack, able, i, was, destination)
        for buffer in range(machines):
            _accrue(state, since, totals, buffer, now)
        runs.now[r] = now
    return left


@branching_step
def _earliest(due: np.ndarray) -> int:
    soonest = load(due, (0,))
    for k in range(WIDTH, len(due), WIDTH):
        soonest = lanes.minimum(soonest, load(due, (k,)))
    soonest, clock = least(soonest), 0
    for k in range(len(due) - WIDTH, -1, -WIDTH):
        ties = bits_if_less(soonest, load(due, (k,))) ^ ((1 << WIDTH) - 1)
        clock = k + lowest_bit(ties | (1 << WIDTH)) if ties else clock
    return clock


@branching_step
def _accrue(
    state: np.ndarray, since: np.ndarray, totals: np.ndarray, buffer: int, now: float
) -> None:
    # Only net inventory can be negative, and the backlog's total follows that of finished goods.
    totals[buffer + (state[buffer] < 0)] += abs(state[buffer]) * (now - since[buffer])
    since[buffer] = now


@branching_step
def _route(plant: Plant, machine: int, draw: float) -> int:
    route = plant.first_route[machine]
    while route < plant.first_route[machine + 1] - 1 and draw >= plant.route_chance[route]:
        draw -= plant.route_chance[route]
        route += 1
    return int(route)


@branching_step
def _leaving(plant: Plant, phase: int) -> float:
    return float(plant.move_rate[phase, 0] + plant.move_rate[phase, 1] + plant.move_rate[phase, 2])


@branching_step
def _move(plant: Plant, phase: int, draw: float) -> int:
    draw *= _leaving(plant, phase)
    first, second = plant.move_rate[phase, 0], plant.move_rate[phase, 1]
    return int(plant.move_target[phase, np.int64(draw >= first) + (draw >= first + second)])


@branching_step
def _pause_and_resume(
    plant: Plant,
    oracle: Oracle,
    streams: Sources,
    clocks: Clocks,
    state: np.ndarray,
    due: np.ndarray,
    phase: np.ndarray,
    chosen: np.ndarray,
    replication: int,
    now: float,
) -> None:
    """A phase is exponential, so a paused one needs no memory of the time that it had left."""
    for clock in range(clocks.first[len(plant.servers)]):
        i, own = clocks.owner[clock], phase[clock]
        if own == FREE or not (plant.is_repair[own] or ask(oracle, state, own)):
            due[clock] = np.inf
        elif due[clock] == np.inf:
            chosen[i] += 1
            draw = draws.choice(streams, i, chosen[i], replication)
            due[clock] = now - math.log(draw) / _leaving(plant, own)
