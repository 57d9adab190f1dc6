"""Everything that the explorer shows of one example."""

import bisect
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from basestock.methods.simulation.path import SamplePath, sample_path
from basestock.model.line import Line
from basestock.model.policy import Policy, stage_targets
from basestock.paper import published
from basestock.paper.long_studies import optimal_costs, store
from basestock.paper.recomputed import Priced, Recomputed
from basestock.paper.rows import percent_above
from basestock.presentation.explorer import costs, grid, paths
from basestock.presentation.explorer.costs import Estimate
from basestock.presentation.explorer.weighted import WeightedRule, stored_rule
from basestock.search.space import Levels
from basestock.studies import workers

MARK_NAMES = {
    "best": "True best",
    "paper": "Paper’s best",
    "approximation": "Paper’s approximation",
    "conwip": "Paper’s CONWIP",
}
# The surface changes colour at these percentages above the true best.
BAND_EDGES = (1, 2, 5, 10, 20, 50)


class Bounds(NamedTuple):
    """The optimal cost, as in `Optimum`."""

    cost: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Exploration:
    number: int
    line: Line
    marks: dict[str, Levels]  # by the keys of MARK_NAMES
    optimum: Bounds | None  # None until the long study has stored it
    loads: dict[Levels, float]  # of every policy on offer
    estimates: dict[Levels, Estimate]  # of the stable ones
    seed: int
    start: int  # the demand at which the animation begins
    # The marks again, were the middle target to stop its whole stage. Empty with one stage.
    whole_stage: dict[str, Priced]
    weighted: WeightedRule | None  # None until the long study has stored it

    @property
    def ranges(self) -> list[range]:
        """The values on offer for each target."""
        return [range(min(values), max(values) + 1) for values in zip(*self.loads, strict=True)]

    @property
    def optimum_name(self) -> str:
        """With Erlang times the solver's controller sees the phases, which no real one can."""
        return "Lower bound" if self.number in published.ERLANG else "Optimum"

    def cost(self, levels: Levels) -> float:
        return self.estimates[levels].value.cost

    def above_best(self, cost: float) -> float:
        return percent_above(cost, self.cost(self.marks["best"]))

    def band(self, levels: Levels) -> int:
        return bisect.bisect(BAND_EDGES, self.above_best(self.cost(levels)))

    def path(self, levels: Levels) -> SamplePath:
        """Every policy meets the same demands and the same processing times."""
        return sample_path(self.line, Policy(levels), paths.DEMANDS, self.seed, self.start)


def explore(recomputed: Recomputed, seed: int, precision: float) -> Exploration:
    line, best = published.example(recomputed.number), recomputed.best
    marks = {
        "best": best.targets,
        "paper": recomputed.paper_best.levels,
        "approximation": recomputed.paper_approximation.levels,
        "conwip": stage_targets(line, Policy(recomputed.paper_conwip.levels, "conwip")),
    }
    loads = grid.offered_loads(line, marks.values())
    stable = {levels: load for levels, load in loads.items() if grid.is_stable(load)}
    return Exploration(
        recomputed.number,
        line,
        marks,
        _optimum(recomputed),
        loads,
        costs.estimates(line, stable, best, marks.values(), seed, precision),
        seed,
        paths.typical_start(line, best, seed),
        _whole_stage(recomputed.whole_stage) if recomputed.whole_stage else {},
        stored_rule(recomputed.number),
    )


def explore_all(rows: Iterable[Recomputed], seed: int, precision: float) -> dict[int, Exploration]:
    return {found.number: found for found in workers.afresh(explore, rows, seed, precision)}


def _whole_stage(literal: Recomputed) -> dict[str, Priced]:
    """CONWIP has no middle target, so it is the same under both readings."""
    return {
        "best": Priced(literal.best.targets, literal.best.cost),
        "paper": literal.paper_best,
        "approximation": literal.paper_approximation,
    }


def _optimum(recomputed: Recomputed) -> Bounds | None:
    row = recomputed.optimum or store.stored_rows(optimal_costs.STUDY).get(recomputed.number)
    return Bounds(*(float(row[name]) for name in Bounds._fields)) if row else None
