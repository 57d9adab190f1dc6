"""Pattern search: move to a cheaper neighbour until there is none. No box limits the levels."""

from collections.abc import Sequence

from basestock.model.errors import TooLargeError
from basestock.model.policy import MAX_LEVEL
from basestock.search.pricing import Prices
from basestock.search.space import Levels

# Costs this close count as a tie, which the smallest levels win.
TIE = 1e-6


def descend(prices: Prices, start: Levels, step: int) -> Levels:
    """Strides halve when they find nothing. Only the last look takes in every neighbour."""
    space, centre = prices.space, _first_stable(prices, start)
    while True:
        best = _best_after(prices, space.neighbours(centre, step, few=True))
        if best == centre and step == 1:
            best = _best_after(prices, space.neighbours(centre))
        if best != centre:
            centre = _press_on(prices, centre, best)
        elif step > 1:
            step //= 2
        else:
            return centre


def _press_on(prices: Prices, origin: Levels, best: Levels) -> Levels:
    """Double the move from `origin` to the best levels, for as long as that helps."""
    while True:
        further = (2 * new - old for new, old in zip(best, origin, strict=True))
        before, best = best, _best_after(prices, [prices.space.nearest(further)])
        if best == before:
            return best


def _first_stable(prices: Prices, levels: Levels) -> Levels:
    while prices.of([levels]) == [None]:
        if levels[0] >= MAX_LEVEL:
            raise TooLargeError(f"no level up to {MAX_LEVEL} will do; lower the line's load")
        levels = prices.space.nearest(1.25 * level + 1 for level in levels)
    return levels


def _best_after(prices: Prices, candidates: Sequence[Levels]) -> Levels:
    """Price these too, and return the cheapest levels of all so far."""
    prices.of(candidates)
    costs = {levels: result.cost for levels, result in prices.results.items() if result}
    limit = min(costs.values()) * (1 + TIE)
    return min(levels for levels, cost in costs.items() if cost <= limit)


def first_step(start: Levels) -> int:
    """Long strides at first, when the start is only a guess."""
    return 1 << max(0, (start[0] // 8).bit_length() - 1)
