"""Random times, made many at once.

Draw n of a stream is SplitMix64's hash of the stream's key and n. No state passes from one draw
to the next, so the loops vectorise, and every policy sees the same job take the same time.
NumPy's generators take several times longer than the whole of the rest of the simulation.
"""

import math
from typing import NamedTuple

import numpy as np

from basestock.compiled.kernels import inlined, kernel
from basestock.compiled.lanes import WIDTH
from basestock.model import phase_type
from basestock.model.line import Line, failures_of

REPLICATIONS = 4 * WIDTH
CHUNK = 32  # jobs

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_2 = math.log(2)
# A product of this many uniforms cannot underflow.
_UNIFORMS_PER_LOG = 16


class Sources(NamedTuple):
    """One entry per machine, then one for demand.

    A time is `constant`, plus `phases` exponential phases, plus one more with `extra_chance`.
    Both branches of the two-moment fit have this form. Then come the repairs, if `life` is not 0.
    """

    key: np.ndarray
    constant: np.ndarray
    phases: np.ndarray
    phase_mean: np.ndarray
    extra_chance: np.ndarray
    extra_mean: np.ndarray
    life: np.ndarray
    repair: np.ndarray


def sources(line: Line, seed: np.random.SeedSequence, saturated: bool = False) -> Sources:
    """The line's random times; when `saturated`, all demands arrive at time 0."""
    demand = (0.0, 0.0) if saturated else (line.mean_demand_interval, 1.0)
    shapes = [_shape(*time) for time in (*zip(line.mean_times, line.scv, strict=True), demand)]
    failures = [*failures_of(line), (0.0, 0.0)]
    keys = seed.generate_state(len(shapes), np.uint64)
    columns = *zip(*shapes, strict=True), *zip(*failures, strict=True)
    return Sources(keys, *map(np.array, columns))


def _shape(mean: float, scv: float) -> tuple[float, int, float, float, float]:
    if scv == 0:
        return mean, 0, 0.0, 0.0, 0.0
    time = phase_type.fit(mean, scv)
    last_sure = next(phase for phase, rate in enumerate(time.finish) if rate > 0)
    rate = time.advance[last_sure] + time.finish[last_sure]
    return 0.0, last_sure + 1, 1 / rate, time.advance[last_sure] / rate, 1 / time.finish[-1]


@inlined
def _hash(start: np.uint64, n: int) -> np.uint64:
    bits = start + np.uint64(n) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return bits ^ (bits >> np.uint64(31))


@inlined
def _uniform(start: np.uint64, n: int) -> float:
    return (np.int64(_hash(start, n) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def choice(streams: Sources, i: int, count: int, replication: int) -> float:
    """A uniform number for machine i's next route or phase, apart from all its times."""
    return _uniform(_hash(~streams.key[i], 0), count * REPLICATIONS + replication)


@inlined
def _log(x: float) -> float:
    """The logarithm, to 1e-12, in operations that vectorise; the C library's does not."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    near_one = np.int64(bits - (exponent << 52)).view(np.float64)
    z = (near_one - 1) / (near_one + 1)
    w = z * z
    series = 2 + w * (2 / 3 + w * (2 / 5 + w * (2 / 7 + w * (2 / 9 + w * (2 / 11 + w * (2 / 13))))))
    return float(exponent * _LOG_2 + z * series)


@kernel
def fill(times: np.ndarray, product: np.ndarray, streams: Sources, i: int, chunk: int) -> None:
    """Write source i's draws for this chunk into `times`: each job in every replication.

    `product` is scratch of equal size.
    """
    _fill(times, product, streams, i, chunk, 0, 1)


@kernel
def fill_replication(
    times: np.ndarray, product: np.ndarray, streams: Sources, i: int, chunk: int, replication: int
) -> None:
    """One replication's part of what `fill` gives."""
    _fill(times, product, streams, i, chunk, replication, REPLICATIONS)


@inlined
def _fill(
    times: np.ndarray,
    product: np.ndarray,
    streams: Sources,
    i: int,
    chunk: int,
    offset: int,
    step: int,
) -> None:
    size, phases, mean = len(times), streams.phases[i], streams.phase_mean[i]
    stride = np.uint64(size * step) * _GOLDEN
    start = streams.key[i] + np.uint64(chunk * (phases + 2)) * stride + np.uint64(offset) * _GOLDEN
    if phases == 1:
        for n in range(size):
            times[n] = -mean * _log(_uniform(start, n * step))
    else:
        times[:] = streams.constant[i]
        for first in range(0, phases, _UNIFORMS_PER_LOG):
            product[:] = 1.0
            for phase in range(first, min(phases, first + _UNIFORMS_PER_LOG)):
                for n in range(size):
                    product[n] *= _uniform(start + np.uint64(phase) * stride, n * step)
            for n in range(size):
                times[n] -= mean * _log(product[n])
    start += np.uint64(phases) * stride
    chance, extra_mean = streams.extra_chance[i], streams.extra_mean[i]
    if chance > 0:
        # Given u < chance, u/chance is uniform again: one draw decides and times the phase.
        for n in range(size):
            times[n] -= extra_mean * _log(min(1.0, _uniform(start, n * step) / chance))
    life, repair = streams.life[i], streams.repair[i]
    if life > 0:
        for n in range(size):
            own, used = _hash(start + stride, n * step), 0
            work_left = times[n] + life * _log(_uniform(own, used))
            while work_left > 0:
                times[n] -= repair * _log(_uniform(own, used + 1))
                used += 2
                work_left += life * _log(_uniform(own, used))
