"""The best levels of a policy, by any method."""

import contextlib
import numbers

from basestock.methods import evaluation, exact
from basestock.methods.approximation.reading import Reading
from basestock.methods.approximation.scope import APPROXIMATED_KINDS
from basestock.model.cost_checks import check_costs, check_holding_costs
from basestock.model.errors import InputError, TooLargeError
from basestock.model.line import Line
from basestock.model.options import DEFAULT_PRECISION, DEFAULT_SEED
from basestock.model.policy import check_kind
from basestock.model.quoting import shown
from basestock.model.results import Result, SearchResult
from basestock.search import simulated
from basestock.search.descent import descend, first_step
from basestock.search.fill_rate import FillRateSearch
from basestock.search.pricing import computed_prices
from basestock.search.space import Levels, Space

MAX_FILL_RATE = 0.9999
MAX_SEARCHED_LEVELS = 21
# Floor states summed over one neighbourhood: about ten seconds of exact work.
_AUTO_EXACT_STATES = 200_000
# A smaller floor is solved as quickly as its approximation; a larger one is about to be refused.
_REFINED_START_STATES = (60, 5e6)


def optimize(
    line: Line,
    policy: str = "base-stock",
    *,
    method: str = "auto",
    fill_rate: float | None = None,
    seed: int = DEFAULT_SEED,
    precision: float = DEFAULT_PRECISION,
    reading: Reading | None = None,
) -> SearchResult:
    """The levels with the least cost. No box limits them; `proof` says what is established.

    Args:
        line: The line.
        policy: `base-stock`, `conwip`, `kanban`, `classical-base-stock` or `net-conwip`.
        method: As for `evaluate`. With an approximation, the cost too is approximate.
        fill_rate: Find instead the least holding cost that meets this share of the demands from
            stock. The backorder cost then plays no part in the choice.
        seed: For simulation.
        precision: For simulation: the indifference zone and the 95% half-width, as a share of
            the cost.
        reading: For the paper's approximation: its backlog cut-off, pricing and rates.

    Raises:
        InputError: An argument is malformed, or the costs leave no finite level best.
        TooLargeError: The method cannot solve a problem of this size.
    """
    check_kind(policy)
    evaluation.check_options(method, seed, precision, reading)
    _check_goal(line, fill_rate)
    space = Space(line, policy, thorough=method not in ("approximation", "refined"))
    if space.size > MAX_SEARCHED_LEVELS:
        raise TooLargeError(
            f"policy: {policy} has {space.size} levels on this line, and a search takes at most "
            f"{MAX_SEARCHED_LEVELS}; use base-stock, with machines of similar cost in one stage"
        )
    guess = _guess(space, fill_rate)
    chosen = _automatic_method(space, guess, fill_rate) if method == "auto" else method
    start, step = guess, first_step(guess)
    if chosen == "exact":
        start, step = _start_of_exact_search(space, guess, fill_rate)
        chosen = _automatic_method(space, start, fill_rate) if method == "auto" else method
    try:
        found = _search(space, start, step, chosen, fill_rate, seed, precision, reading)
    except TooLargeError:
        if method == "auto" and chosen == "refined":
            raise TooLargeError(
                f"mean_demand_interval: at a load of {line.load:.6g} this line's levels are too "
                "high for any method; lower the load"
            ) from None
        if method != "auto" or chosen != "exact":
            raise
        found = _search(space, start, step, "simulation", fill_rate, seed, precision, None)
    result, proof, evaluations = found
    return SearchResult(**vars(result), proof=proof, evaluations=evaluations)


def _check_goal(line: Line, fill_rate: float | None) -> None:
    if fill_rate is None:
        check_costs(line)
    elif not isinstance(fill_rate, numbers.Real) or not 0 < fill_rate <= MAX_FILL_RATE:
        raise InputError(
            f"fill rate: {shown(fill_rate)} is not above 0 and at most {MAX_FILL_RATE}; "
            "write 95% as 0.95"
        )
    check_holding_costs(line)


def _guess(space: Space, fill_rate: float | None) -> Levels:
    line = space.line
    if fill_rate is None:
        return space.first_guess(line.backorder_cost)
    # A newsvendor meets the fill rate at this backorder cost.
    return space.first_guess(line.holding_costs[-1] * fill_rate / (1 - fill_rate))


def _start_of_exact_search(
    space: Space, guess: Levels, fill_rate: float | None
) -> tuple[Levels, int]:
    """Where to begin, and with what stride: at the refined best, where that saves work."""
    fewest, most = _REFINED_START_STATES
    is_worth_it = space.kind in APPROXIMATED_KINDS and (
        fewest < exact.floor_states(space.line, space.policy(guess)) < most
    )
    if is_worth_it:
        with contextlib.suppress(TooLargeError):
            return _computed(space, guess, first_step(guess), "refined", fill_rate, None)[0], 1
    return guess, first_step(guess)


def _automatic_method(space: Space, start: Levels, fill_rate: float | None) -> str:
    largest = space.policy(space.nearest(level + 1 for level in start))
    evaluations = max(8, len(space.neighbours(start))) * (3 if fill_rate else 1)
    if space.kind == "kanban":
        evaluations *= 3  # its start is only a guess
    return evaluation.automatic_method(space.line, largest, _AUTO_EXACT_STATES / evaluations)


def _search(
    space: Space,
    start: Levels,
    step: int,
    method: str,
    fill_rate: float | None,
    seed: int,
    precision: float,
    reading: Reading | None,
) -> tuple[Result, str, int]:
    if method == "simulation" and fill_rate:
        return simulated.least_holding_cost(space, start, step, seed, precision, fill_rate)
    if method == "simulation":
        return simulated.least_cost(space, start, step, seed, precision)
    _, result, evaluations = _computed(space, start, step, method, fill_rate, reading)
    judge = "exactly" if method == "exact" else "by this approximation"
    if fill_rate:
        claim = (
            f"The least holding cost that meets a fill rate of {fill_rate:g}, of {evaluations} "
            f"policies priced {judge}. Lowering the first level alone would miss the rate."
        )
    else:
        claim = (
            f"The least cost of {evaluations} policies priced {judge}, among them every policy "
            f"{space.describe_neighbours()}."
        )
    proof = f"{claim} Levels further away are not ruled out."
    return result, proof, evaluations


def _computed(
    space: Space,
    start: Levels,
    step: int,
    method: str,
    fill_rate: float | None,
    reading: Reading | None,
) -> tuple[Levels, Result, int]:
    prices = computed_prices(space, evaluation.evaluator(method, reading))
    if fill_rate:
        best = FillRateSearch(prices, fill_rate).run(start, step)
    else:
        best = descend(prices, start, step)
    return best, prices.stable(best), len(prices.results)
