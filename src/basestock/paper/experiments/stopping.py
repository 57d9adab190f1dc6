"""At the finished-goods target, does the last machine stop, or its whole stage?"""

from basestock.methods.exact import policy_chain
from basestock.methods.markov import solver
from basestock.model.policy import Policy
from basestock.model.results import price
from basestock.paper import published
from basestock.paper.recomputed import Recomputed
from basestock.paper.rows import Row, percent_above


def gaps(record: Recomputed) -> list[Row]:
    """The published costs of a one-stage example, above the exact ones under each reading."""
    line, printed = published.example(record.number), published.published_costs(record.number)
    rows = []
    for name, levels in (("best", record.paper_best), ("approx", record.paper_approximation)):
        chain = policy_chain(line, Policy(levels.levels))
        chain.speed[:, :, -1] = False
        solved = solver.solve(chain, dense_states=0)
        stopped = price(line, None, "exact", solved.inventory(chain.floor), solved.backorders, 0)
        rows.append(
            {
                "last_machine": percent_above(printed[name], levels.cost),
                "whole_stage": percent_above(printed[name], stopped.cost),
            }
        )
    return rows
