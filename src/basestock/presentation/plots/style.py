"""One look for every figure. Colours are Okabe and Ito's, and a marker always repeats a colour."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, INK, GREY, PALE = "#56B4E9", "#CC79A7", "#222222", "#777777", "#E9E9E9"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, INK, SKY)
MARKERS = ("o", "s", "^", "D", "x", "v")
DASHES = ("-", "--", "-.", ":")
SURFACE = "cividis"
WIDTH = 7.2

_STYLE: Any = {
    "font.size": 10.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": PALE,
    "legend.frameon": False,
    "lines.markersize": 5,
}


def figure(height: float = 3.4, rows: int = 1, columns: int = 1, **options: Any) -> Any:
    """A figure of the page's width, and its axes."""
    plt.rcParams.update(_STYLE)
    return plt.subplots(rows, columns, figsize=(WIDTH, height), layout="constrained", **options)


def legend_above(fig: Figure, axes: Axes, columns: int = 3) -> None:
    fig.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=columns)
