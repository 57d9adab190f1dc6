"""The search by simulation: descend on one set of draws, select on others, estimate on a third."""

import itertools

import numpy as np

from basestock.methods.simulation import estimate
from basestock.model.results import Result
from basestock.search import selection
from basestock.search.descent import descend
from basestock.search.fill_rate import FillRateSearch
from basestock.search.pricing import (
    Prices,
    Stability,
    batched_runs,
    settling_time,
    simulated_prices,
    with_room,
)
from basestock.search.space import Levels, Space

_DESCENT, _SELECTION, _ESTIMATE = 1, 2, 3
_WARM_UPS_PER_RUN = 4
_MOST_DESCENTS, _WARM_UP_SLACK = 3, 4
# A run length, in demands, at which the precision is typically ±1%.
_ONE_PERCENT_RUN = 1_500


def least_cost(
    space: Space, start: Levels, step: int, seed: int, precision: float
) -> tuple[Result, str, int]:
    """The winner on fresh draws, what is proven of it, and the number of policies compared."""
    stability = Stability(space.line)
    centre, compared = with_room(space, start), set[Levels]()
    for _ in range(_MOST_DESCENTS):
        prices = _prices(space, stability, centre, seed, _ONE_PERCENT_RUN * 0.01 / precision)
        start, centre = centre, descend(prices, centre, step)
        compared.update(prices.results)
        # Too short a warm-up flatters the policies that are slow to settle.
        if settling_time(space, centre) <= _WARM_UP_SLACK * settling_time(space, start):
            break
    scale = prices.stable(centre).cost
    for attempt in itertools.count():
        nearby = sorted([centre, *space.neighbours(centre)])
        rivals = [levels for levels in nearby if stability.keeps_up(space.policy(levels))]
        compared.update(rivals)
        winner, saving = _select(space, centre, rivals, (seed, _SELECTION, attempt), precision)
        if saving <= precision * scale:
            break
        centre = winner  # a clear saving suggests more beyond it
    draws = estimate.stream(seed, _ESTIMATE)
    result = estimate.evaluate(space.line, space.policy(winner), draws, precision)
    proof = (
        f"Selected from {len(rivals)} neighbouring policies with {selection.CONFIDENCE:.0%} "
        f"confidence and an indifference zone of {100 * precision:g}% of the cost, then estimated "
        "on fresh draws. Levels further away are not ruled out."
    )
    return result, proof, len(compared)


def least_holding_cost(
    space: Space, start: Levels, step: int, seed: int, precision: float, fill_rate: float
) -> tuple[Result, str, int]:
    """As `least_cost`, among the policies whose fill rate's interval lies above `fill_rate`."""
    half_width = min(precision, (1 - fill_rate) / 10)
    run = _ONE_PERCENT_RUN * 0.01 / precision * max(1.0, 0.05 / (1 - fill_rate)) * 4
    start = with_room(space, start)
    prices = _prices(space, Stability(space.line), start, seed, run)
    search = FillRateSearch(prices, fill_rate, tolerance=precision)
    levels = search.run(start, step)
    for attempt in itertools.count():
        draws = estimate.stream(seed, _ESTIMATE, attempt)
        result = estimate.evaluate(space.line, space.policy(levels), draws, precision, half_width)
        if search.surplus(result) >= 0:
            break
        levels = search.next_safer(levels)
    proof = (
        "The least holding cost found on common random numbers. On fresh draws the fill rate's "
        f"95% interval lies above {fill_rate:g}. Cheaper levels that only just meet the rate "
        "are not ruled out."
    )
    return result, proof, len(search.prices.results)


def _prices(
    space: Space, stability: Stability, start: Levels, seed: int, shortest_run: float
) -> Prices:
    warm_up = settling_time(space, start)
    demands = max(_WARM_UPS_PER_RUN * warm_up, shortest_run)
    return simulated_prices(space, stability, estimate.stream(seed, _DESCENT), warm_up, demands)


def _select(
    space: Space, centre: Levels, rivals: list[Levels], purpose: tuple[int, ...], precision: float
) -> tuple[Levels, float]:
    """The winner, and its estimated saving on the centre."""
    warm_up, batches = settling_time(space, centre), itertools.count()
    demands = max(_WARM_UPS_PER_RUN * warm_up, estimate.SHORTEST_RUN)

    def sample(alive: np.ndarray) -> np.ndarray:
        policies = [space.policy(rivals[index]) for index in alive]
        parts = batched_runs(space.line, policies, estimate.stream(*purpose, next(batches)))
        return np.vstack([runs.warm_up(warm_up).advance(demands).costs() for runs in parts])

    winner, excess = selection.select(sample, len(rivals), precision)
    return rivals[winner], float(excess[rivals.index(centre)])
