"""A one-stage base-stock line in SimPy, written for speed.

Stock is plain counters and machines are callbacks, so the only events are completions and demands.
"""

from collections.abc import Generator, Sequence
from typing import Any

import simpy

from basestock import Line


class CallbackModel:
    """Starts empty. `times` lists each machine's processing times, then the demand intervals."""

    def __init__(self, line: Line, targets: Sequence[int], times: Sequence[list[float]]) -> None:
        self._env, self._last = simpy.Environment(), line.machines - 1
        cards, self._target = targets
        # What each machine may start on, then net inventory.
        self._ready = [cards] + [0] * line.machines
        self._is_idle = [True] * line.machines
        self._times = [machine[::-1] for machine in times[:-1]]
        self._stays = [0.0] * (line.machines + 1)
        self._env.process(self._demand(times[-1]))
        self._try_start(0)

    def run(self) -> list[float]:
        """Ship every job. Returns the total stay after each machine, then the demands' wait."""
        self._env.run()
        return self._stays

    def _try_start(self, i: int) -> None:
        ready = self._ready
        if self._is_idle[i] and ready[i] and self._times[i]:
            if i == self._last and ready[-1] >= self._target:
                return
            self._is_idle[i] = False
            ready[i] -= 1
            simpy.Timeout(self._env, self._times[i].pop(), i).callbacks.append(self._complete)

    def _complete(self, event: Any) -> None:
        i, now = event.value, self._env.now
        self._is_idle[i] = True
        self._ready[i + 1] += 1
        if i > 0:
            self._stays[i - 1] += now
        self._stays[i] -= now
        if i < self._last:
            self._try_start(i + 1)
        elif self._ready[-1] <= 0:
            self._ship(now)
        self._try_start(i)

    def _demand(self, intervals: list[float]) -> Generator[simpy.Event, None, None]:
        env, ready = self._env, self._ready
        for interval in intervals:
            yield env.timeout(interval)
            now = env.now
            self._stays[-1] -= now
            ready[-1] -= 1
            if ready[-1] >= 0:
                self._ship(now)
            self._try_start(self._last)

    def _ship(self, now: float) -> None:
        self._stays[-2] += now
        self._stays[-1] += now
        self._ready[0] += 1
        self._try_start(0)
