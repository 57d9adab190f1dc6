"""Where the paper is unclear or disagrees with itself, with computed evidence."""

from collections.abc import Sequence

import pandas as pd

from basestock.paper import published, scorecard
from basestock.paper.claims import TABLE_4, column_mean
from basestock.paper.experiments import stopping_evidence
from basestock.paper.experiments.stopping_evidence import GOODS, LAST_MACHINE, MIDDLE, WHOLE_STAGE
from basestock.paper.published import SOLVED_IN_PAPER
from basestock.paper.recomputed import Recomputed
from basestock.paper.rows import percent_above
from basestock.presentation import tables

_ROUNDING = 0.2  # points that rounding three printed percentages can account for

_Entry = tuple[str, str, str]


def in_the_paper(records: Sequence[Recomputed]) -> pd.DataFrame:
    entries = [
        *_which_machines_stop(records),
        _approximation(records),
        (
            "Table 3 does not list the stages",
            "A stage ends where the holding cost changes",
            "Each line then has two stages, and Table 4 gives each three targets",
        ),
        (
            "Examples 47 to 50 have four machines and three holding costs",
            "The WIP cost repeats",
            "Table 4 gives them two targets, so one stage; 47 and 48 are 39 and 40 with Erlang-4",
        ),
        *_inconsistent_rows(),
        _averages(),
    ]
    return pd.DataFrame(entries, columns=["point", "reading", "evidence"])


def _which_machines_stop(records: Sequence[Recomputed]) -> list[_Entry]:
    fits = {
        (row["target"], row["stops"]): row
        for row in tables.fit_by_reading(stopping_evidence.evidence(records)).to_dict("records")
    }
    entries = []
    if (GOODS, LAST_MACHINE) in fits:
        last, stage = (fits[GOODS, stops]["gap_size"] for stops in (LAST_MACHINE, WHOLE_STAGE))
        point = "Page 5 stops the last stage at the finished-goods target; (3.2), its last machine"
        evidence = (
            f"Table 2's base-stock costs are off by {last:.1f}% on average under this reading, "
            f"and by {stage:.1f}% if the whole stage stops"
        )
        entries.append((point, "Only the last machine stops", evidence))
    if (MIDDLE, LAST_MACHINE) in fits:
        last, stage = (fits[MIDDLE, stops]["regret"] for stops in (LAST_MACHINE, WHOLE_STAGE))
        point = "Page 5 has a stage's machines work until a middle target is reached"
        evidence = (
            f"Table 4's best levels cost {stage:.1f}% more than ours on average under this "
            f"reading, and {last:.1f}% more if only the stage's last machine stops"
        )
        entries.append((point, "The whole stage stops, and started jobs are finished", evidence))
    return entries


def _approximation(records: Sequence[Recomputed]) -> _Entry:
    tally = scorecard.tally(scorecard.score(records))
    return (
        "(3.5) and (3.10) leave jobs unpriced; (3.7) runs empty machines; the cut-off is unstated",
        "All jobs are priced, rates are gated, and the cut-off is low",
        f"That matches {tally[scorecard.RECONSTRUCTED]['same']} of {len(records)} published "
        f"levels; as printed, with the same cut-off, {tally[scorecard.AS_PRINTED]['same']} match",
    )


def _inconsistent_rows() -> list[_Entry]:
    entries = []
    for number, row in published.table(2).items():
        costs, printed = published.published_costs(number), float(row["approx_over_best_pct"])
        implied = percent_above(costs["approx"], costs["best"])
        if abs(implied - printed) > _ROUNDING:
            point = f"Table 2, example {number}, prints {printed}% in its last column"
            entries.append((point, "Graded as printed", f"Its other columns imply {implied:.1f}%"))
    return entries


def _averages() -> _Entry:
    means = (
        column_mean("approx_over_optimal_pct", SOLVED_IN_PAPER),
        column_mean("approx_over_best_pct", SOLVED_IN_PAPER),
        column_mean("approx_over_best_pct", TABLE_4),
    )
    return (
        "The text averages the approximation's losses at 7.3%, 2.2% and around 5%",
        "Graded as stated",
        "The columns average {:.1f}%, {:.1f}% and {:.1f}%".format(*means),
    )
