"""Pattern search: move to a cheaper neighbour until there is none. No box limits the levels."""

import math
from collections.abc import Callable, Sequence

from basestock.model.errors import TooLargeError
from basestock.model.policy import MAX_LEVEL
from basestock.search.space import Levels, Space

# Costs this close count as a tie, which the smallest levels win.
TIE = 1e-6


class Descent:
    """`cost_of` prices several levels at once, with infinity for those that are ruled out."""

    def __init__(
        self, space: Space, cost_of: Callable[[Sequence[Levels]], Sequence[float]]
    ) -> None:
        self.space, self._cost_of = space, cost_of
        self.costs: dict[Levels, float] = {}

    def run(self, start: Levels, step: int = 1) -> Levels:
        """Strides halve when they find nothing. Only the last look takes in every neighbour."""
        centre = self._first_finite(start)
        while True:
            self._price(self.space.neighbours(centre, step, few=True))
            if step == 1 and self._best() == centre:
                self._price(self.space.neighbours(centre))
                if self._best() == centre:
                    return centre
            if self._best() == centre:
                step //= 2
            else:
                centre = self._press_on(centre)

    def _press_on(self, origin: Levels) -> Levels:
        """Double the move from `origin` to the best levels, for as long as that helps."""
        while True:
            best = self._best()
            further = (2 * new - old for new, old in zip(best, origin, strict=True))
            self._price([self.space.nearest(further)])
            if self._best() == best:
                return best

    def _first_finite(self, levels: Levels) -> Levels:
        self._price([levels])
        while math.isinf(self.costs[levels]):
            if levels[0] >= MAX_LEVEL:
                raise TooLargeError(f"no level up to {MAX_LEVEL} will do; lower the line's load")
            levels = self.space.nearest(1.25 * level + 1 for level in levels)
            self._price([levels])
        return levels

    def _price(self, candidates: Sequence[Levels]) -> None:
        if new := [levels for levels in candidates if levels not in self.costs]:
            self.costs.update(zip(new, self._cost_of(new), strict=True))

    def _best(self) -> Levels:
        limit = min(self.costs.values()) * (1 + TIE)
        return min(levels for levels, cost in self.costs.items() if cost <= limit)


def first_step(start: Levels) -> int:
    """Long strides at first, when the start is only a guess."""
    return 1 << max(0, (start[0] // 8).bit_length() - 1)
