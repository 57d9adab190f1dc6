"""What a separate cap on WIP saves classical base stock, on each example."""

from basestock.methods.evaluation import evaluate
from basestock.methods.simulation.runs import half_width
from basestock.model.options import DEFAULT_SEED
from basestock.paper.long_studies.store import Study
from basestock.paper.published import ALL_EXAMPLES, example
from basestock.paper.rows import Row
from basestock.search.space import Space
from basestock.studies.shared_draws import CLASSICAL, SharedDraws, capped, excess


def cap_saving(number: int) -> Row:
    line = example(number)
    draws = SharedDraws(line, DEFAULT_SEED, number, effort=3)
    papers, classical = Space(line, "base-stock"), Space(line, CLASSICAL)
    levels = {space: draws.best(space) for space in (papers, classical)}
    with_cap = draws.best_capped(line, levels[classical], levels[papers])
    paper_costs, costs = (draws.costs(line, space.policy(best)) for space, best in levels.items())
    capped_costs = draws.costs(line, capped(line, with_cap))
    # The difference from a policy of known cost is far less noisy than the cost itself.
    known = evaluate(line, levels[papers], method="exact").cost
    return {
        "example": number,
        "classical_targets": levels[classical],
        "capped_targets": with_cap[1:],
        "cap": with_cap[0],
        "capped_cost": known + float((capped_costs - paper_costs).mean()),
        "capped_half_width": half_width(capped_costs - paper_costs),
        **excess("capped_over_classical", capped_costs, costs),
    }


STUDY = Study("wip-caps", ALL_EXAMPLES, cap_saving)
