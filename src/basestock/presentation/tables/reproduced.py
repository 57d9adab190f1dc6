"""The paper's tables beside ours. Columns that start with `paper` hold published values."""

import dataclasses
from collections.abc import Iterable, Sequence

import pandas as pd

from basestock.paper import published
from basestock.paper.recomputed import Recomputed
from basestock.paper.rows import Row, percent_above

LINE_HEADINGS = {
    "example": "Example",
    "mean_times": "Mean times",
    "mean_demand_interval": "Demand interval",
    "holding_costs": "$h$",
    "backorder_cost": r"$\pi$",
}


def lines(examples: Iterable[int]) -> pd.DataFrame:
    """The inputs of Tables 1 and 3."""
    rows = []
    for number in examples:
        line = published.example(number)
        shape = {"scv": line.scv[0], "load": line.load}
        rows.append({"example": number, **dataclasses.asdict(line), **shape})
    return pd.DataFrame(rows).drop(columns="name")


def optimal_costs(records: Sequence[Recomputed]) -> pd.DataFrame:
    """Table 1's last column, beside ours."""
    frame = pd.DataFrame([record.optimum for record in records])
    printed = [float(published.table(1)[record.number]["optimal_cost"]) for record in records]
    frame.insert(1, "paper_cost", printed)
    return frame.assign(gap_pct=percent_above(frame["paper_cost"], frame["cost"]))


def policies(records: Sequence[Recomputed]) -> pd.DataFrame:
    """Table 2 or 4, as published and as recomputed.

    For each of `best`, `approx` and `conwip`: the paper's levels and figures, the exact cost of
    those levels (`real`), and our own levels. `pct` is above the optimum in Table 2, and above
    the best base stock in Table 4. `regret` is the real cost above that of our levels.
    """
    return pd.DataFrame([_policy_row(record) for record in records])


def _policy_row(record: Recomputed) -> Row:
    printed, costs = published.policy_row(record.number), published.published_costs(record.number)
    base = "optimal" if record.optimum else "best"
    real_base = record.optimal_cost if record.optimum else record.paper_best.cost
    our_base = record.optimal_cost if record.optimum else record.best.cost
    row: Row = {"example": record.number}
    rebuilt = record.reconstructed
    for name, theirs, levels, cost in (
        ("best", record.paper_best, record.best.targets, record.best.cost),
        ("approx", record.paper_approximation, rebuilt.levels, rebuilt.cost),
        ("conwip", record.paper_conwip, record.conwip.targets, record.conwip.cost),
    ):
        row |= {
            f"paper_{name}_levels": theirs.levels,
            f"paper_{name}_cost": costs[name],
            f"paper_{name}_pct": float(printed.get(f"{name}_over_{base}_pct", 0)),
            f"real_{name}_cost": theirs.cost,
            f"real_{name}_pct": percent_above(theirs.cost, real_base),
            f"{name}_levels": levels,
            f"{name}_cost": cost,
            f"{name}_pct": percent_above(cost, our_base),
            f"{name}_regret_pct": percent_above(theirs.cost, cost),
            f"{name}_gap_pct": percent_above(costs[name], theirs.cost),
        }
    return row | {
        "paper_approx_over_best_pct": float(printed["approx_over_best_pct"]),
        "approx_over_best_pct": percent_above(record.reconstructed.cost, record.best.cost),
    }


def comparison_headings(name: str) -> dict[str, str]:
    """The columns of `policies` that set one published policy beside ours."""
    return {
        "example": "Example",
        f"paper_{name}_levels": "Paper's levels",
        f"paper_{name}_pct": "Printed, %",
        f"real_{name}_pct": "Really, %",
        f"{name}_levels": "Our levels",
        f"{name}_pct": "Ours, %",
    }
