"""The claims in the paper's text that give a figure or a direction, each with a computed test.

A middle target is taken to stop its whole stage. No claim is marked down for being too modest.
"""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from basestock.paper import published
from basestock.paper.published import ERLANG, MULTI_STAGE, SOLVED_IN_PAPER
from basestock.paper.recomputed import Recomputed
from basestock.paper.rows import percent_above
from basestock.paper.scorecard import PERCENTAGE_LIMITS, grade
from basestock.paper.storage import stored_path

TABLE_4 = (*MULTI_STAGE, *ERLANG)
SHORTFALL_LIMITS = (1, 2)  # units by which an approximate upper bound may fall short
_HOLDS = {"agrees": "holds", "close": "nearly holds", "differs": "does not hold"}


@dataclass(frozen=True)
class Claim:
    claim: str
    finding: str
    verdict: str
    page: int


@dataclass(frozen=True)
class _Average:
    claim: str
    page: int
    stated: float
    examples: Sequence[int]
    column: str
    ratio: Callable[[Recomputed], tuple[float, float]]
    better: int = -1  # the sign of a difference that is in the paper's favour


_AVERAGES = (
    _Average(
        "The best base stock is “around 5%” above the optimum",
        11,
        5,
        SOLVED_IN_PAPER,
        "best_over_optimal_pct",
        lambda r: (r.best.cost, r.optimal_cost),
    ),
    _Average(
        "The approximation's levels are 7.3% above the optimum",
        12,
        7.3,
        SOLVED_IN_PAPER,
        "approx_over_optimal_pct",
        lambda r: (r.paper_approximation.cost, r.optimal_cost),
    ),
    _Average(
        "They are “only 2.2%” above the best in Table 2",
        12,
        2.2,
        SOLVED_IN_PAPER,
        "approx_over_best_pct",
        lambda r: (r.paper_approximation.cost, r.best.cost),
    ),
    _Average(
        "They are “around 5%” above the best in Table 4",
        13,
        5,
        TABLE_4,
        "approx_over_best_pct",
        lambda r: (r.paper_approximation.cost, r.best.cost),
    ),
    _Average(
        "CONWIP is “nearly 17%” above the best in Table 4",
        13,
        17,
        TABLE_4,
        "conwip_over_best_pct",
        lambda r: (r.conwip.cost, r.best.cost),
        better=1,
    ),
)


def claims(records: Sequence[Recomputed]) -> list[Claim]:
    """The claims that these examples bear on."""
    erlang = [record for record in records if record.number in ERLANG]
    return [
        *_averages(records),
        *([_overestimates(erlang), _upper_bound(erlang)] if erlang else []),
        _speed(),
    ]


def column_mean(column: str, examples: Sequence[int]) -> float:
    return fmean(float(published.policy_row(number)[column]) for number in examples)


def _averages(records: Sequence[Recomputed]) -> Iterator[Claim]:
    for average in _AVERAGES:
        if covered := [record for record in records if record.number in average.examples]:
            ours = fmean(percent_above(*average.ratio(record.literal)) for record in covered)
            finding = f"{ours:.1f}% on average"
            if any(record.whole_stage for record in covered):
                other = fmean(percent_above(*average.ratio(record)) for record in covered)
                finding += f" ({other:.1f}% if only a stage's last machine stops)"
            theirs = column_mean(average.column, [record.number for record in covered])
            finding += f"; the paper's own column averages {theirs:.1f}%"
            shortfall = max(0, average.better * (average.stated - ours))
            verdict = _HOLDS[grade(shortfall, PERCENTAGE_LIMITS)]
            yield Claim(average.claim, finding, verdict, average.page)


def _overestimates(records: Sequence[Recomputed]) -> Claim:
    excess = [r.paper_approximation.levels[0] - r.best.targets[0] for r in records]
    higher = sum(units > 0 for units in excess)
    return Claim(
        "On Erlang lines the approximation “tended to overestimate” the levels",
        f"Its T1 is above the true best on {higher} of {len(records)} lines; the mean difference "
        f"is {fmean(excess):+.1f}",
        "holds" if higher > len(records) / 2 else "does not hold",
        page=13,
    )


def _upper_bound(records: Sequence[Recomputed]) -> Claim:
    shortfalls = [
        max(b - a for a, b in zip(r.paper_approximation.levels, r.best.targets, strict=True))
        for r in records
    ]
    bounded = sum(units <= 0 for units in shortfalls)
    worst = max(0, *shortfalls)
    return Claim(
        "Its levels can serve there as “approximate upper bounds”",
        f"Both are at or above the true best on {bounded} of {len(records)} lines; the largest "
        f"shortfall is {worst}",
        _HOLDS[grade(worst, SHORTFALL_LIMITS)],
        page=13,
    )


def _speed() -> Claim:
    """A time cannot be reproduced digit for digit, so this reads the stored benchmark."""
    rows = csv.DictReader(stored_path("benchmarks.csv").read_text("utf-8").splitlines())
    seconds = {row["benchmark"]: row["value"] for row in rows}["approximation-search-one-stage"]
    return Claim(
        "With one stage, an exhaustive search takes “a couple of seconds on a Pentium PC”",
        f"We have no Pentium. Our search, which is local, takes {float(seconds):.1g} s",
        "not tested",
        page=8,
    )
