"""The few sentences that open the book and the README."""

from collections.abc import Sequence
from statistics import fmean

from basestock.paper import scorecard
from basestock.paper.published import SOLVED_IN_PAPER
from basestock.paper.recomputed import Recomputed
from basestock.presentation import tables


def sentences(records: Sequence[Recomputed]) -> str:
    """Markdown. It states the figures and leaves the judgement to the text around it."""
    literal = [record.literal for record in records]
    frame, cells = tables.above_optimum(literal), scorecard.score(literal)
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
        f"- **The approximation.** Its published levels cost {_regret(literal):.1f}% more than "
        "the best levels on average.\n"
        f"- **The printed costs.** Of {len(costs)}, {agree} are within {agrees_within:g}% of the "
        f"true cost, {close} more are within {close_within:g}%, and {differ} are further off.\n"
        f"- **The printed best levels.** {same} are the best that we find, {equivalent} more cost "
        f"within {scorecard.EQUIVALENT_LIMIT:g}% of it, and {other} cost more than that."
    ) + _other_reading(records)


def _regret(records: Sequence[Recomputed]) -> float:
    return float(tables.approximations(records)["paper_approximation_pct"].mean())


def _other_reading(records: Sequence[Recomputed]) -> str:
    savings = [100 * (1 - r.best.cost / r.literal.best.cost) for r in records if r.whole_stage]
    if not savings:
        return ""
    return (
        f"\n- **Two stages.** On the {len(savings)} such lines these figures let a stage's target "
        "stop all its machines, as the paper's text suggests. Stopping only its last machine is "
        f"{fmean(savings):.1f}% cheaper there. Read that way, the best base stock is "
        f"{tables.above_optimum(records)['best_pct'].mean():.1f}% above the optimum over all "
        f"{len(records)}, and the approximation {_regret(records):.1f}% above the best."
    )
