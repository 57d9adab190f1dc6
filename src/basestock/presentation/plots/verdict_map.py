"""Every cell of the scorecard in one picture. Each verdict has a shape as well as a colour."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from basestock.paper import scorecard
from basestock.paper.published import ERLANG, MULTI_STAGE, SOLVED_IN_PAPER
from basestock.presentation.plots import style

_LOOKS = (
    ("agrees, or same", "#BFE0F5", "o", style.BLUE),
    ("close, or equivalent", "#FCE9B8", "^", "#8A5F00"),
    ("differs", style.RED, "X", "white"),
)
_ROWS = {
    scorecard.OPTIMUM: "Optimal cost",
    scorecard.REAL_COST: "Best cost",
    "best_over_optimal_pct": "Best / optimal",
    "approx_over_optimal_pct": "Approx. / optimal",
    "conwip_over_optimal_pct": "CONWIP / optimal",
    "approx_over_best_pct": "Approx. / best",
    "conwip_over_best_pct": "CONWIP / best",
    scorecard.BEST_LEVELS: "Best levels",
    scorecard.BEST_CONWIP: "CONWIP level",
    scorecard.AS_PRINTED: "Approx., printed",
    scorecard.RECONSTRUCTED: "Approx., rebuilt",
}


def verdict_map(cells: pd.DataFrame) -> Figure:
    """A column for each example, and a row for each published column and question."""
    is_percentage = cells["question"] == scorecard.REAL_PERCENTAGE
    cells = cells.assign(row=cells["column"].where(is_percentage, cells["question"]).map(_ROWS))
    parts = (
        ("Tables 1 and 2", SOLVED_IN_PAPER, "verdict"),
        ("Table 4", (*MULTI_STAGE, *ERLANG), "stage_verdict"),
        ("Table 4, if only a last machine stops", MULTI_STAGE, "verdict"),
    )
    panels = [
        (title, rows.assign(grade=rows[column]))
        for title, examples, column in parts
        if len(rows := cells[cells["example"].isin(examples)])
    ]
    heights = [rows["row"].nunique() for _, rows in panels]
    height = 0.4 + 0.55 * len(panels) + 0.19 * sum(heights)
    fig, axes = style.figure(height, len(panels), squeeze=False, height_ratios=heights)
    for panel, (title, rows) in zip(axes[:, 0], panels, strict=True):
        _draw(panel, rows)
        panel.set_title(title)
    keys = [
        Line2D([], [], ls="", marker=m, color=ink, label=label, ms=6, mew=0)
        for label, _, m, ink in _LOOKS
    ]
    tiles = [Line2D([], [], ls="", marker="s", color=fill, ms=11) for _, fill, _, _ in _LOOKS]
    labels = [look[0] for look in _LOOKS]
    fig.legend(list(zip(tiles, keys, strict=True)), labels, loc="outside upper center", ncols=3)
    return fig


def _draw(axes: Axes, cells: pd.DataFrame) -> None:
    names = [name for name in _ROWS.values() if name in set(cells["row"])]
    examples = sorted(set(cells["example"]))
    verdicts = zip(scorecard.VERDICTS, scorecard.LEVEL_VERDICTS, strict=True)
    for words, (_, fill, marker, ink) in zip(verdicts, _LOOKS, strict=True):
        graded = cells[cells["grade"].isin(words)]
        x, y = graded["example"].map(examples.index), graded["row"].map(names.index)
        axes.bar(x, 0.9, 0.9, y - 0.45, color=fill)
        axes.plot(x, y, marker, color=ink, ms=6, mew=0)
    step = 2 if len(examples) > len(MULTI_STAGE) / 2 else 1
    axes.set_xticks(range(0, len(examples), step), map(str, examples[::step]))
    axes.set_yticks(range(len(names)), names)
    axes.set(xlim=(-0.5, len(SOLVED_IN_PAPER) - 0.5), ylim=(len(names) - 0.5, -0.5))
    axes.tick_params(length=0, labelsize=9.5)
    axes.spines[:].set_visible(False)
    axes.grid(False)
