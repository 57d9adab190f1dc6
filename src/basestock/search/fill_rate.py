r"""The least holding cost that meets a fill rate.

Raising a level never delays a job, so for given inner levels there is a least first level that
meets the rate. The cost there is a sawtooth in the inner levels, with many false minima. So the
search descends on the smooth cost at a *fractional* first level, interpolated to meet the rate
exactly, and then visits every nearby point whose fractional cost is below the best whole one.
"""

import math
from collections.abc import Generator, Sequence

from basestock.model.errors import TooLargeError
from basestock.model.policy import MAX_LEVEL
from basestock.model.results import Result
from basestock.search.descent import TIE
from basestock.search.pricing import Prices
from basestock.search.space import Levels

_MOST_VISITS = 40
_CLEAR_GAIN = 0.03  # a share of the unfilled demand


class FillRateSearch:
    """A saving below `tolerance`, relative, is not pursued."""

    def __init__(self, prices: Prices, fill_rate: float, tolerance: float = TIE) -> None:
        self.prices, self.space = prices, prices.space
        self._fill_rate, self._tolerance = fill_rate, tolerance
        self._moving = 2 if self.space.first_is_idle else 1
        self._fractional: dict[Levels, float] = {}
        self._best: tuple[float, Levels] = (math.inf, ())

    def surplus(self, result: Result | None) -> float:
        """By how much a result surely exceeds the fill rate."""
        lowest = result.fill_rate - (result.fill_rate_half_width or 0) if result else 0.0
        return lowest - self._fill_rate

    def next_safer(self, levels: Levels) -> Levels:
        """The cheapest levels, among those seen or one step away, with a higher fill rate."""
        reached = self.prices.stable(levels).fill_rate
        self.prices.of(self.space.neighbours(levels, few=True))
        safer = [
            (result.holding_cost, other)
            for other, result in self.prices.results.items()
            if result and result.fill_rate > reached + (1 - reached) * _CLEAR_GAIN
        ]
        return min(safer)[1] if safer else self._raised(levels)

    def _raised(self, levels: Levels, share: float = 0.0) -> Levels:
        if levels[0] >= MAX_LEVEL:
            raise TooLargeError(f"fill rate: no level up to {MAX_LEVEL} meets it; ask for less")
        return self.space.nearest((1 + share) * level + 1 for level in levels)

    def run(self, start: Levels, step: int = 1) -> Levels:
        while self.surplus(*self.prices.of([start])) < 0:
            start = self._raised(start, 0.15)
        self._best = (self.prices.stable(start).holding_cost, start)
        centre = start[self._moving :]
        self._explore([centre])
        while step > 1:
            self._explore(self._around(centre, step))
            lowest = min(self._fractional, key=self._fractional.__getitem__)
            centre, step = lowest, step if lowest != centre else step // 2
        self._visit_promising()
        return self._best[1]

    def _visit_promising(self) -> None:
        visited: set[Levels] = set()
        detours = 0
        while waiting := self._fractional.keys() - visited:
            centre = min(waiting, key=lambda inner: (self._fractional[inner], inner))
            if self._fractional[centre] > min(self._fractional.values()):
                detours += len(self._around(centre, 1)) > 2
                promising = self._fractional[centre] < self._best[0] * (1 - self._tolerance)
                if not promising or detours > _MOST_VISITS:
                    return
            visited.add(centre)
            self._explore(self._around(centre, 1))

    def _around(self, inner: Levels, step: int) -> list[Levels]:
        nearby = self.space.neighbours(self._with_first(inner, self._best[1][0]), step)
        return sorted({levels[self._moving :] for levels in nearby} - {inner})

    def _with_first(self, inner: Levels, first: int) -> Levels:
        return self.space.nearest((first,) * self._moving + inner)

    def _explore(self, points: Sequence[Levels]) -> None:
        """Run the points' line searches in step, so that a simulation can share its draws."""
        searches = [self._least_first(inner) for inner in points if inner not in self._fractional]
        wanted = {search: next(search) for search in searches}
        while wanted:
            self.prices.of(list(wanted.values()))
            wanted = {search: levels for search in wanted if (levels := next(search, None))}

    def _least_first(self, inner: Levels) -> Generator[Levels, None, None]:
        """Bracket and bisect on the first level, yielding each policy before it is needed."""
        lowest = self._with_first(inner, 0)[0]
        short, enough = lowest - 1, MAX_LEVEL + 1
        first, stride = max(lowest, self._best[1][0]), 1
        while enough - short > 1:
            yield (levels := self._with_first(inner, first))
            result = self.prices.results[levels]
            if self.surplus(result) >= 0:
                enough = first
            elif result and result.holding_cost > self._best[0]:
                break  # a higher first level only adds stock
            else:
                short = first
            if enough > MAX_LEVEL:
                first = min(short + stride, MAX_LEVEL)
            else:
                first = max(enough - stride, (short + enough) // 2)
            stride *= 2
        self._fractional[inner] = math.inf
        if enough - short == 1 and enough <= MAX_LEVEL:
            self._record(inner, enough, has_lower=short >= lowest)

    def _record(self, inner: Levels, first: int, has_lower: bool) -> None:
        levels = self._with_first(inner, first)
        above = self.prices.stable(levels)
        below = self.prices.results[self._with_first(inner, first - 1)] if has_lower else None
        self._best = min(self._best, (above.holding_cost, levels))
        self._fractional[inner] = above.holding_cost
        if below:
            spare = self.surplus(above) / (self.surplus(above) - self.surplus(below))
            self._fractional[inner] -= spare * max(0.0, above.holding_cost - below.holding_cost)
