"""Which reading of the approximation gives the levels that the paper prints?"""

import itertools

from basestock.methods.approximation.reading import Reading
from basestock.model.errors import TooLargeError
from basestock.paper import published
from basestock.paper.recomputed import approximate_levels
from basestock.paper.rows import Row

CUTOFFS = (5, 8, 10, 12, 15, 20, 30, None)


def matches(number: int) -> list[Row]:
    printed = published.levels(published.policy_row(number)["approx_targets"])
    stages = len(published.example(number).stages)
    # With one stage the two readings of the rates are the same.
    readings_of_rates = ("gated", "printed") if stages > 1 else ("gated",)
    rows = []
    for pricing, rates, cutoff in itertools.product(("all", "printed"), readings_of_rates, CUTOFFS):
        try:
            levels = approximate_levels(number, Reading(cutoff, pricing, rates))
        except TooLargeError:  # where the first stage's jobs are free, more can always be better
            levels = ()
        rows.append(
            {
                "example": number,
                "stages": stages,
                "wip_pricing": pricing,
                "rates": rates,
                "cutoff": str(cutoff).lower(),
                "levels": levels,
                "match": levels == printed,
            }
        )
    return rows
