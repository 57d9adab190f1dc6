"""The studies' results as data frames. Columns that start with `paper` hold published values."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from basestock.methods.evaluation import evaluate
from basestock.model.errors import UnstablePolicyError
from basestock.model.line import Line
from basestock.model.results import Result
from basestock.paper import published, scorecard
from basestock.paper.recomputed import Recomputed
from basestock.paper.rows import Row, percent_above
from basestock.paper.scorecard import Cell
from basestock.paper.storage import stored_path

LINE_HEADINGS = {
    "example": "Example",
    "mean_times": "Mean times",
    "mean_demand_interval": "Demand interval",
    "holding_costs": "$h$",
    "backorder_cost": r"$\pi$",
}
_PERCENTAGES = {
    "best_over_optimal_pct": "the paper's best levels above the optimum",
    "approx_over_optimal_pct": "its approximate levels above the optimum",
    "conwip_over_optimal_pct": "its CONWIP level above the optimum",
    "approx_over_best_pct": "its approximate levels above its best",
    "conwip_over_best_pct": "its CONWIP level above its best",
}


def lines(examples: Iterable[int]) -> pd.DataFrame:
    """The inputs of Tables 1 and 3."""
    rows = []
    for number in examples:
        line = published.example(number)
        shape = {"scv": line.scv[0], "load": line.load}
        rows.append({"example": number, **dataclasses.asdict(line), **shape})
    return pd.DataFrame(rows).drop(columns="name")


def of(items: Iterable[Any]) -> pd.DataFrame:
    """A row for each dataclass, or for each row in each list of rows."""
    rows: list[Row] = []
    for item in items:
        rows += item if isinstance(item, list) else [dataclasses.asdict(item)]
    return pd.DataFrame(rows)


def results(found: Iterable[Result]) -> pd.DataFrame:
    """A row for each result, with the keys of the command line's JSON."""
    return pd.DataFrame([result.to_dict() for result in found])


def cost_curves(
    line: Line, policies: Iterable[tuple[int, ...]], methods: Sequence[str]
) -> pd.DataFrame:
    """Columns T1, T2, … and each method's cost, which is missing where it is infinite."""
    rows = []
    for levels in policies:
        row: Row = {f"T{k}": level for k, level in enumerate(levels, start=1)}
        for method in methods:
            try:
                row[method] = evaluate(line, levels, method=method).cost
            except UnstablePolicyError:
                row[method] = math.nan
        rows.append(row)
    return pd.DataFrame(rows)


def stored(name: str, examples: Iterable[int] | None = None) -> pd.DataFrame:
    """The stored results of a long study."""
    frame = pd.read_csv(stored_path(f"{name}.csv"))
    for column in frame.columns[frame.columns.str.endswith("targets")]:
        frame[column] = frame[column].astype(str).map(published.levels)
    return frame if examples is None else frame[frame["example"].isin(list(examples))]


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


def approximations(records: Sequence[Recomputed]) -> pd.DataFrame:
    """The levels that each approximation chooses, and their exact cost above the best."""
    rows = []
    for record in records:
        row: Row = {"example": record.number, "best_levels": record.best.targets}
        for name in ("paper_approximation", "as_printed", "reconstructed", "uncut", "refined"):
            levels, cost = dataclasses.astuple(getattr(record, name))
            row |= {f"{name}_levels": levels, f"{name}_pct": percent_above(cost, record.best.cost)}
        rows.append(row)
    return pd.DataFrame(rows)


def above_optimum(records: Sequence[Recomputed]) -> pd.DataFrame:
    """Each policy's exact cost above the optimum, which is stored where the paper has none."""
    long_solves = stored("optimal-costs").set_index("example")["cost"]
    rows = []
    for record in records:
        optimum = record.optimal_cost if record.optimum else long_solves[record.number]
        rows.append(
            {
                "example": record.number,
                "optimal_cost": optimum,
                "best_levels": record.best.targets,
                "best_cost": record.best.cost,
                "best_pct": percent_above(record.best.cost, optimum),
                "approx_pct": percent_above(record.paper_approximation.cost, optimum),
                "conwip_pct": percent_above(record.conwip.cost, optimum),
            }
        )
    return pd.DataFrame(rows)


def rivals(records: Sequence[Recomputed]) -> pd.DataFrame:
    """`above_optimum` with the stored rivals, and what the WIP limit saves."""
    frame = above_optimum(records).merge(stored("rivals"), on="example")
    for kind in ("kanban", "classical_base_stock", "net_conwip"):
        frame[f"{kind}_pct"] = percent_above(frame[f"{kind}_cost"], frame["optimal_cost"])
    classical = frame["classical_base_stock_cost"]
    shapes = [published.example(number) for number in frame["example"]]
    return frame.assign(
        saving_pct=100 * (1 - frame["best_cost"] / classical),
        saving_half_width=100 * frame["classical_base_stock_half_width"].fillna(0) / classical,
        load=[line.load for line in shapes],
        first_machine=[line.mean_times[0] / max(line.mean_times) for line in shapes],
    )


def tally(cells: Sequence[Cell]) -> pd.DataFrame:
    return pd.DataFrame(
        [
            (question[0].upper() + question[1:], sum(counts.values()), *counts.values())
            for question, counts in scorecard.tally(cells).items()
        ],
        columns=["question", "cells", "agree_or_same", "close_or_equivalent", "differ"],
    )


def scorecard_parts(cells: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The cells of each published column and question, under a title."""
    for (table, column, question), rows in cells.groupby(
        ["table", "column", "question"], sort=False
    ):
        yield f"Table {table}: {_PERCENTAGES.get(column, question)}", rows


def entry(value: float | tuple[int, ...]) -> str:
    """A cell of the scorecard, which holds levels or a number."""
    return ", ".join(map(str, value)) if isinstance(value, tuple) else f"{value:.2f}"


def noise_by_design(picks: pd.DataFrame) -> pd.DataFrame:
    """Means over the examples, whose reruns are independent, with 95% intervals."""
    rows = []
    for (hours, draws), group in picks.groupby(["hours", "draws"]):
        row = {"hours": hours, "draws": draws, "wrong_pct": group["wrong_pct"].mean()}
        for name, digits in (("noise", 2), ("wrong", 0), ("regret", 2), ("bias", 2)):
            error = (group[f"{name}_half_width"] ** 2).sum() ** 0.5 / len(group)
            mean = f"{group[f'{name}_pct'].mean():.{digits}f}".replace("-", "−")
            row[name] = f"{mean} ± {error:.{digits}f}"
        rows.append(row)
    return pd.DataFrame(rows)


def regret_by_kind_of_line(tests: pd.DataFrame) -> pd.DataFrame:
    """From the stored random lines."""
    kinds = {"All": tests}
    kinds |= {f"{n} stage{'s' * (n > 1)}": rows for n, rows in tests.groupby("stages")}
    for condition, name in (
        ("machines <= 4", "Up to 4 machines"),
        ("machines > 4", "More machines"),
        ("load < 0.7", "Load below 70%"),
        ("load >= 0.7", "Higher load"),
    ):
        kinds[name] = tests.query(condition)
    return pd.DataFrame(
        {
            "kind": kind,
            "lines": len(rows),
            "mean": rows["refined_pct"].mean(),
            "percentile_95": rows["refined_pct"].quantile(0.95),
            "worst": rows["refined_pct"].max(),
        }
        for kind, rows in kinds.items()
    )
