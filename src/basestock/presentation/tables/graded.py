"""The scorecard, and the reruns of the paper's simulations."""

from collections.abc import Iterator, Sequence

import pandas as pd

from basestock.paper import scorecard
from basestock.paper.scorecard import Cell

_PERCENTAGES = {
    "best_over_optimal_pct": "the paper's best levels above the optimum",
    "approx_over_optimal_pct": "its approximate levels above the optimum",
    "conwip_over_optimal_pct": "its CONWIP level above the optimum",
    "approx_over_best_pct": "its approximate levels above its best",
    "conwip_over_best_pct": "its CONWIP level above its best",
}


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
