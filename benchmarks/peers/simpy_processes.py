"""A one-stage base-stock line as SimPy is usually written: processes that share containers."""

from collections.abc import Generator, Sequence

import simpy

from basestock import Line


class ProcessModel:
    """Starts empty. `times` lists each machine's processing times, then the demand intervals."""

    def __init__(self, line: Line, targets: Sequence[int], times: Sequence[list[float]]) -> None:
        self._env = env = simpy.Environment()
        self._cards, self._orders = (simpy.Container(env, init=level) for level in targets)
        self._stock = [simpy.Container(env) for _ in range(line.machines)]
        self._stays = [0.0] * (line.machines + 1)
        for i in range(line.machines):
            env.process(self._machine(i, times[i]))
        env.process(self._demand(times[-1]))

    def run(self) -> list[float]:
        """Ship every job. Returns the total stay after each machine, then the demands' wait."""
        self._env.run()
        return self._stays

    def _machine(self, i: int, times: list[float]) -> Generator[simpy.Event, None, None]:
        env, stays, is_last = self._env, self._stays, i == len(self._stock) - 1
        source = self._stock[i - 1] if i > 0 else self._cards
        for time in times:
            yield source.get(1)
            if is_last:
                yield self._orders.get(1)
            yield env.timeout(time)
            if i > 0:
                stays[i - 1] += env.now
            stays[i] -= env.now
            self._stock[i].put(1)

    def _demand(self, intervals: list[float]) -> Generator[simpy.Event, None, None]:
        for interval in intervals:
            yield self._env.timeout(interval)
            self._stays[-1] -= self._env.now
            self._orders.put(1)
            self._stock[-1].get(1).callbacks.append(self._ship)

    def _ship(self, _: simpy.Event) -> None:
        self._stays[-2] += self._env.now
        self._stays[-1] += self._env.now
        self._cards.put(1)
