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
        """Steps double while they keep one direction, and halve when they find nothing."""
        centre, last_move = self._first_finite(start), None
        while True:
            self._price(self.space.neighbours(centre, step))
            best = self._best()
            move = tuple(new - old for new, old in zip(best, centre, strict=True))
            if any(move):
                step *= 2 if move == last_move else 1
            elif step == 1:
                return best
            else:
                step //= 2
            centre, last_move = best, move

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
