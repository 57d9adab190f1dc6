"""Replications of several policies on common random numbers, which can be run on and on."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from basestock.compiled.limits import check_memory
from basestock.methods.simulation import draws, recursion
from basestock.methods.simulation.recursion import CHUNK, REPLICATIONS
from basestock.model.line import Line
from basestock.model.policy import Policy, gates
from basestock.model.results import Result, price

# Compiled code cannot be interrupted, so it returns to Python after about this much work.
_STEPS_PER_CALL = 2e8
_CACHE_LINE = 64


class Runs:
    """Every replication starts with an empty line. The policies must be of one kind.

    With `keep`, the times of that many jobs at every milestone stay available.
    """

    def __init__(
        self,
        line: Line,
        policies: Sequence[Policy],
        seed: np.random.SeedSequence,
        saturated: bool = False,
        keep: int = 0,
    ) -> None:
        self.line, self.policies = line, policies
        self._streams = draws.sources(line, seed, saturated)
        self._wiring = wiring = _wire(line, policies, watch_all=keep > 0)
        depth = 1 << int(wiring.limits.max() + keep + CHUNK * (keep > 0)).bit_length()
        history = (len(policies), wiring.slot.max() + 1, depth, REPLICATIONS)
        check_memory(np.prod(history, dtype=float), 8, "lower the levels")
        latest, totals = _aligned_zeros((2, len(policies), line.machines + 2, REPLICATIONS))
        self._state = recursion.State(latest, _aligned_zeros(history), totals)
        self._chunks = 0
        self.demands = 0  # per replication, since the warm-up

    @property
    def steps_per_demand(self) -> int:
        """A measure of the work that one more demand in every replication takes."""
        per_policy = self.line.machines + self._wiring.limits.shape[1]
        return REPLICATIONS * int(len(self.policies) * per_policy + self._streams.phases.sum())

    def advance(self, demands: float) -> "Runs":
        """Run at least this many more demands in each replication."""
        remaining = int(-(-demands // CHUNK))
        self.demands += remaining * CHUNK
        while remaining > 0:
            chunks = min(remaining, 1 + int(_STEPS_PER_CALL / (self.steps_per_demand * CHUNK)))
            recursion.advance(self._chunks, chunks, self._streams, self._wiring, self._state)
            self._chunks, remaining = self._chunks + chunks, remaining - chunks
        return self

    def warm_up(self, demands: float) -> "Runs":
        """Run on, then forget the statistics so far."""
        self.advance(demands)
        self._state.totals[:] = 0
        self.demands = 0
        return self

    def costs(self) -> np.ndarray:
        """[policy, replication]. By Little's law, mean stock is demand rate times mean stay."""
        rates = [*self.line.holding_costs, self.line.backorder_cost]
        return np.einsum("i,pir->pr", rates, self.means()[:, :-1]) * self.line.demand_rate

    def last_completions(self) -> np.ndarray:
        """[policy, replication]: when the latest job left the last machine."""
        return self._state.latest[:, self.line.machines - 1].copy()

    def last_demands(self) -> np.ndarray:
        """[replication]: when the latest demand arrived."""
        return self._state.latest[0, self.line.machines + 1].copy()

    def milestones(self) -> np.ndarray:
        """[milestone, job] in the first replication of the first policy; needs `keep`."""
        return self._state.history[0, :, : self._chunks * CHUNK, 0]

    def results(self) -> list[Result]:
        results = []
        for policy, means, costs in zip(self.policies, self.means(), self.costs(), strict=True):
            *inventory, backorders = means[:-1].mean(axis=1) * self.line.demand_rate
            result = price(self.line, policy, "simulation", inventory, backorders, means[-1].mean())
            results.append(
                dataclasses.replace(
                    result, half_width=half_width(costs), fill_rate_half_width=half_width(means[-1])
                )
            )
        return results

    def means(self) -> np.ndarray:
        """[policy, quantity, replication]: the stay after each machine, the wait, the fill rate."""
        return self._state.totals / self.demands


def half_width(samples: np.ndarray) -> float:
    """Of the 95% Student interval for the mean of independent samples."""
    return float(stdtrit(len(samples) - 1, 0.975) * samples.std(ddof=1) / np.sqrt(len(samples)))


def _aligned_zeros(shape: tuple[int, ...]) -> np.ndarray:
    """Lanes that straddle two cache lines cost a quarter of the speed."""
    size = math.prod(shape)
    spare = np.zeros(size + _CACHE_LINE // 8)
    skip = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[skip : skip + size].reshape(shape)


def _wire(line: Line, policies: Sequence[Policy], watch_all: bool) -> recursion.Wiring:
    table = np.array([[gate[:3] for gate in gates(line, policy)] for policy in policies])
    machine, milestone = table[0, :, 0], table[0, :, 1]
    watched = np.arange(line.machines + 2) if watch_all else np.unique(milestone)
    slot = np.full(line.machines + 2, -1)
    slot[watched] = np.arange(len(watched))
    first_gate = np.searchsorted(machine, np.arange(line.machines + 1))
    return recursion.Wiring(first_gate, slot[milestone], table[:, :, 2].copy(), slot)
