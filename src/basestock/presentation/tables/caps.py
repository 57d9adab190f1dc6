"""The rival policies, with classical base stock under a separate cap on WIP."""

from collections.abc import Sequence

import pandas as pd

from basestock.paper.published import example
from basestock.paper.recomputed import Recomputed
from basestock.paper.rows import percent_above
from basestock.presentation.tables.extended import rivals
from basestock.presentation.tables.general import stored


def rivals_and_caps(records: Sequence[Recomputed]) -> pd.DataFrame:
    frame = rivals(records).merge(stored("wip-caps"), on="example")
    return frame.assign(
        capped_pct=percent_above(frame["capped_cost"], frame["optimal_cost"]),
        cap_saving_pct=-frame["capped_over_classical_pct"],
        stages=[len(example(number).stages) for number in frame["example"]],
    )
