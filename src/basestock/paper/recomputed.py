"""Everything in one row of the paper's tables, computed again.

The searches see only the line. The published levels are priced afterwards, as data.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from basestock.methods.approximation.reading import Reading
from basestock.methods.evaluation import evaluate
from basestock.model.errors import UnstablePolicyError
from basestock.model.line import Line
from basestock.model.results import Result
from basestock.paper import published
from basestock.paper.long_studies.optimal_costs import optimal_cost
from basestock.paper.rows import Row
from basestock.search.optimization import optimize
from basestock.studies import workers


def reconstruction(number: int) -> Reading:
    """The reading that was fitted to the published levels; the paper does not state its own."""
    return Reading(backlog_cutoff=10 if number in published.MULTI_STAGE else 15)


def printed_reading(number: int) -> Reading:
    """The equations as printed. The paper prescribes a cut-off but gives no value: take ours."""
    return replace(reconstruction(number), wip_pricing="printed", rates="printed")


@dataclass(frozen=True)
class Priced:
    """Base-stock levels, and their exact cost on the real line."""

    levels: tuple[int, ...]
    cost: float


@dataclass(frozen=True)
class Recomputed:
    """One example. `best` and every cost are those of the policy `best.policy.kind`.

    That is `base-stock`, whose middle target stops only the last machine of its stage. `literal`
    is the same record under `stage-base-stock`, whose middle target stops the whole stage, as the
    paper's text has it. Judge the paper by `literal`.
    """

    number: int
    optimum: Row | None  # only where the paper has one
    best: Result
    conwip: Result
    as_printed: Priced  # the approximation's choice under three readings
    reconstructed: Priced
    uncut: Priced
    refined: Priced
    paper_best: Priced
    paper_approximation: Priced
    paper_conwip: Priced
    whole_stage: "Recomputed | None" = None  # only with a middle target

    @property
    def literal(self) -> "Recomputed":
        """With one stage the two policies are the same."""
        return self.whole_stage or self

    @property
    def optimal_cost(self) -> float:
        return self.optimum["cost"] if self.optimum else math.nan


def recompute(number: int) -> Recomputed:
    line, row = published.example(number), published.policy_row(number)

    best, conwip = optimize(line, method="exact"), optimize(line, "conwip", method="exact")
    costs = {found.targets: found.cost for found in (best, conwip)}

    def priced(levels: tuple[int, ...]) -> Priced:
        if levels not in costs:
            costs[levels] = _exact_cost(line, levels)
        return Priced(levels, costs[levels])

    return Recomputed(
        number,
        optimum=optimal_cost(number) if number in published.SOLVED_IN_PAPER else None,
        best=best,
        conwip=conwip,
        as_printed=priced(approximate_levels(number, printed_reading(number))),
        reconstructed=priced(approximate_levels(number, reconstruction(number))),
        uncut=priced(approximate_levels(number, Reading())),
        refined=priced(optimize(line, method="refined").targets),
        paper_best=priced(published.levels(row["best_targets"])),
        paper_approximation=priced(published.levels(row["approx_targets"])),
        paper_conwip=priced(published.levels(row["conwip_level"])),
    )


def _exact_cost(line: Line, levels: tuple[int, ...]) -> float:
    kind = "conwip" if len(levels) == 1 else "base-stock"
    try:
        return evaluate(line, levels, kind, method="exact").cost
    except UnstablePolicyError:
        return math.inf


def approximate_levels(number: int, reading: Reading) -> tuple[int, ...]:
    return optimize(published.example(number), method="approximation", reading=reading).targets


def recompute_all(examples: Iterable[int]) -> list[Recomputed]:
    return workers.each(recompute, examples)
