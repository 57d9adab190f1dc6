"""The few sentences that open the book and the README."""

from collections.abc import Sequence

from basestock.paper import scorecard
from basestock.paper.published import SOLVED_IN_PAPER
from basestock.paper.recomputed import Recomputed
from basestock.presentation import tables


def sentences(records: Sequence[Recomputed]) -> str:
    """Markdown. It states the figures and leaves the judgement to the text around it."""
    frame, cells = tables.above_optimum(records), scorecard.score(records)
    solved = frame[frame["example"].isin(SOLVED_IN_PAPER)]
    paper_mean = f" ({solved['best_pct'].mean():.1f}% on those it solved)" if len(solved) else ""
    costs = [c for c in cells if c.question in (scorecard.OPTIMUM, scorecard.REAL_COST)]
    agree, close, differ = (sum(c.verdict == v for c in costs) for v in scorecard.VERDICTS)
    same, equivalent, other = scorecard.tally(cells)[scorecard.BEST_LEVELS].values()
    agrees_within, close_within = scorecard.COST_LIMITS
    return (
        f"- **The policy.** On the paper's {len(frame)} examples the best base-stock policy costs "
        f"{frame['best_pct'].mean():.1f}% more than the optimum on average{paper_mean}. "
        f"The best CONWIP costs {frame['conwip_pct'].mean():.1f}% more.\n"
        f"- **The approximation.** Its published levels cost "
        f"{tables.approximations(records)['paper_approximation_pct'].mean():.1f}% more than the "
        "best levels on average.\n"
        f"- **The printed costs.** Of {len(costs)}, {agree} are within {agrees_within:g}% of the "
        f"true cost, {close} more are within {close_within:g}%, and {differ} are further off.\n"
        f"- **The printed best levels.** {same} are the true best, {equivalent} more cost within "
        f"{scorecard.EQUIVALENT_LIMIT:g}% of it, and {other} cost more than that."
    )
