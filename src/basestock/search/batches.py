"""Many policies simulated on the same draws, on several threads. Their number changes no result."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from basestock.compiled.threads import workers_for
from basestock.methods.simulation import estimate
from basestock.methods.simulation.draws import CHUNK
from basestock.methods.simulation.runs import Runs, steps_per_demand
from basestock.model.line import Line
from basestock.model.policy import Policy

Reading = TypeVar("Reading")

_BATCH = 32
_MOST_STEPS = 2e11
_STEPS_PER_STATE = 10  # of a sweep, for the size at which threads pay
_JOBS_PER_SLICE = 2**16  # over all machines; between slices a thread can be told to stop


def batched_runs(
    line: Line, policies: Sequence[Policy], seed: np.random.SeedSequence
) -> Iterator[Runs]:
    """A few policies at a time, which bounds the memory. Every batch meets the same draws."""
    for first in range(0, len(policies), _BATCH):
        yield Runs(line, policies[first : first + _BATCH], seed)


def simulate(
    line: Line,
    policies: Sequence[Policy],
    seed: np.random.SeedSequence,
    warm_up: float,
    demands: float,
    read: Callable[[Runs], Sequence[Reading]],
) -> list[Reading]:
    """What `read` finds for each policy, after a warm-up and a run of these lengths."""
    if not policies:
        return []
    steps = (warm_up + demands) * steps_per_demand(line, policies[:1])
    estimate.check_settles(steps, _MOST_STEPS)
    workers = min(len(policies), workers_for(int(steps * len(policies) / _STEPS_PER_STATE)))
    size = min(_BATCH, -(-len(policies) // workers))
    is_stopped, length = threading.Event(), CHUNK * -(-_JOBS_PER_SLICE // (CHUNK * line.machines))

    def run(first: int) -> Sequence[Reading]:
        runs = Runs(line, policies[first : first + size], seed)
        for total in (warm_up, demands):
            runs.warm_up(0)
            while runs.demands < total and not is_stopped.is_set():
                runs.advance(min(length, total - runs.demands))
        return [] if is_stopped.is_set() else read(runs)

    with ThreadPoolExecutor(workers) as pool:
        try:
            parts = (pool.map if workers > 1 else map)(run, range(0, len(policies), size))
            return [reading for part in parts for reading in part]
        finally:
            is_stopped.set()
