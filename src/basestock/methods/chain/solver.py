"""The long-run distribution of a sparse chain whose level moves by one at a time.

Gauss-Seidel sweeps settle each level's shape. The slow drift between levels is solved outright:
lumped by level, the chain is a birth-death process. Anderson acceleration does the rest.
"""

import itertools
from typing import NamedTuple

import numpy as np

from basestock.compiled.acceleration import accelerated
from basestock.compiled.kernels import kernel
from basestock.compiled.threads import single_threaded_blas
from basestock.methods.chain.builder import RISING, STAYING
from basestock.model.errors import TooLargeError

SLOWEST_DECAY = 1 - 1e-6
_SWEEPS_PER_STEP = 6
_MEMORY = 8
_MAX_STEPS = 2_000


class Solution(NamedTuple):
    mass: np.ndarray
    decay: float  # of the levels that the lowest stands for; 0 if it stands for itself


def stationary(
    level: np.ndarray,
    progress: np.ndarray,
    source: np.ndarray,
    target: np.ndarray,
    rate: np.ndarray,
    *,
    kind: np.ndarray | None = None,
    demand_rate: float = 0.0,
    start: np.ndarray | None = None,
    tolerance: float = 1e-9,
) -> Solution:
    """Every state needs a move out of it, if only a loop.

    Args:
        level: Each state's net inventory.
        progress: A whole number that most moves within a level raise. It orders the sweeps.
        source: Of each move.
        target: Of each move.
        rate: Of each move.
        kind: Of each move, as the builder gives it.
        demand_rate: Needed if any move is RISING.
        start: A guess.
        tolerance: The relative length of a step at which to stop.
    """
    level = level.astype(np.int64) - level.min()
    order = np.argsort((level.max() - level) * (progress.max() + 1) + progress, kind="stable")
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    level = level[order]
    kind = np.zeros(len(rate), np.int8) if kind is None else kind
    first, origin, inflow, kinds, rates = _inflows(
        place[source], place[target], rate.astype(float), kind, level
    )
    stay, up, down = 1 / rates[0], rates[1], rates[2]
    rising, staying = np.flatnonzero(kinds == RISING), np.flatnonzero(kinds == STAYING)
    rising_rate, staying_rate = inflow[rising], inflow[staying]
    if not len(rising):
        stay = 1 / (rates[0] + rates[3])
    bounds = np.searchsorted(-level, np.arange(-level[0], 2))
    decay = 0.0

    def step(mass: np.ndarray) -> None:
        nonlocal decay
        np.abs(mass, out=mass)
        for _ in range(_SWEEPS_PER_STEP):
            _sweep(mass, first, origin, inflow, stay)
        decay = _balance_levels(mass, bounds, up, down, demand_rate if len(rising) else 0.0)
        if len(rising):
            inflow[rising], inflow[staying] = rising_rate * (1 - decay), staying_rate * decay

    mass = np.ones(len(order)) if start is None else start[order] + 1e-30
    if len(rising):
        decay = _balance_levels(mass, bounds, up, down, demand_rate)
        inflow[rising], inflow[staying] = rising_rate * (1 - decay), staying_rate * decay
    mass /= mass.sum()
    with single_threaded_blas():
        for length in itertools.islice(accelerated(step, mass, _MEMORY), _MAX_STEPS):
            # The slower the decay, the more a small error in it changes the backlog.
            if length <= tolerance * np.clip(5 * (1 - decay), 0.003, 1) * np.linalg.norm(mass):
                return Solution(mass[place], decay)
    raise TooLargeError("the chain mixes too slowly to solve; use --method simulation")


@kernel
def _inflows(
    source: np.ndarray, target: np.ndarray, rate: np.ndarray, kind: np.ndarray, level: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The moves by their target, and each state's rates: out, up, down, and of STAYING moves."""
    first, rates = np.zeros(len(level) + 2, np.int64), np.zeros((4, len(level)))
    for move in range(len(rate)):
        first[target[move] + 2] += 1
        rates[3 if kind[move] == STAYING else 0, source[move]] += rate[move]
        if level[target[move]] != level[source[move]]:
            rates[1 + (level[target[move]] < level[source[move]]), source[move]] += rate[move]
    first = np.cumsum(first)
    origin, inflow, kinds = np.empty(len(rate), np.uint32), np.empty(len(rate)), np.empty_like(kind)
    for move in range(len(rate)):
        at = first[target[move] + 1]
        first[target[move] + 1] += 1
        origin[at], inflow[at], kinds[at] = source[move], rate[move], kind[move]
    return first.astype(np.uint32), origin, inflow, kinds, rates


@kernel
def _sweep(
    mass: np.ndarray, first: np.ndarray, origin: np.ndarray, inflow: np.ndarray, stay: np.ndarray
) -> None:
    for state in range(len(mass)):
        total = 0.0
        for move in range(first[state], first[state + 1]):
            total += inflow[move] * mass[origin[move]]
        mass[state] = total * stay[state]


@kernel
def _balance_levels(
    mass: np.ndarray, bounds: np.ndarray, up: np.ndarray, down: np.ndarray, demand_rate: float
) -> float:
    """Rescale the levels, highest first, until the flows across each cut balance.

    With a `demand_rate`, the lowest is a geometric tail. Returns its decay.
    """
    sums = np.full((len(bounds) - 1, 3), 1e-290)
    for k in range(len(sums)):
        held = rising = falling = 0.0
        for state in range(np.uint64(bounds[k]), np.uint64(bounds[k + 1])):
            held += mass[state]
            rising += mass[state] * up[state]
            falling += mass[state] * down[state]
        sums[k, 0], sums[k, 1], sums[k, 2] = held + 1e-280, rising + 1e-300, falling + 1e-300
    decay = min(demand_rate * sums[-1, 0] / sums[-1, 1], SLOWEST_DECAY)
    sums[-1, 1] *= 1 - decay
    scale = np.zeros(len(sums))  # logarithms, since a deep level's share can underflow
    for k in range(1, len(sums)):
        scale[k] = scale[k - 1] + np.log(sums[k - 1, 2]) - np.log(sums[k, 1])
    for k in range(len(sums)):
        scale[k] += np.log(sums[k, 0])
    highest, total = scale.max(), 0.0
    for k in range(len(sums)):
        total += np.exp(scale[k] - highest)
    for k in range(len(sums)):
        factor = np.exp(scale[k] - highest) / total / sums[k, 0]
        for state in range(np.uint64(bounds[k]), np.uint64(bounds[k + 1])):
            mass[state] *= factor
    return float(decay)
