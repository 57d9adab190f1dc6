"""Anderson acceleration: a fixed-point iteration that extrapolates from its last few steps."""

import math
from collections.abc import Callable, Iterator

import numpy as np

_SETBACK = 3.0


def accelerated(
    step: Callable[[np.ndarray], None], point: np.ndarray, memory: int
) -> Iterator[float]:
    """Drive `point` towards a fixed point of `step`, which updates it in place.

    Yields each step's length while `point` holds that step's own, unextrapolated, output.
    """
    flat = point.reshape(-1)
    outputs = np.empty((memory, flat.size))
    # The moves only choose the weights, so half the digits and half the traffic will do.
    moves = np.empty((memory, flat.size), np.float32)
    gram = np.zeros((memory, memory))
    count, last_length, unit = 0, np.inf, 0.0
    while True:
        slot, used = count % memory, min(count + 1, memory)
        outputs[slot] = flat
        step(point)
        np.subtract(flat, outputs[slot], out=moves[slot], casting="same_kind")
        # In the point's own units the squares could leave single precision's range.
        unit = unit or _power_of_two_near(flat)
        moves[slot] *= 1 / unit
        gram[slot, :used] = gram[:used, slot] = moves[:used] @ moves[slot]
        length = unit * float(np.sqrt(gram[slot, slot]))
        if count > 1 and not length < _SETBACK * last_length:
            # The extrapolation misled: go back to the last plain output and forget the rest.
            flat[:] = outputs[(count - 1) % memory]
            count = 0
            continue
        outputs[slot], last_length = flat, length
        yield length
        np.dot(_shortest_mixture(gram[:used, :used]), outputs[:used], out=flat)
        count += 1


def _power_of_two_near(values: np.ndarray) -> float:
    """Dividing by it rounds nothing."""
    return math.ldexp(1.0, math.frexp(max(values.max(), -values.min()))[1])


def _shortest_mixture(gram: np.ndarray) -> np.ndarray:
    """Weights that sum to 1 and make the weighted sum of the moves shortest."""
    scale = 1 / np.sqrt(np.maximum(gram.diagonal(), 1e-60))
    normalised = gram * np.outer(scale, scale) + 1e-6 * np.eye(len(gram))
    weights = scale * np.linalg.solve(normalised, scale)
    return weights / weights.sum()
