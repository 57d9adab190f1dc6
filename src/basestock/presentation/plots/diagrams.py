"""Drawings of a line: the paper's Figure 1, and what the approximation makes of it."""

import itertools
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Polygon

from basestock.methods.approximation.virtual_machines import machine_groups
from basestock.model.line import Line
from basestock.presentation.plots import style

_HALF = 0.23  # of a machine's box; machines stand one unit apart
_ARROW = {"arrowstyle": "-|>", "color": style.GREY, "shrinkA": 0, "shrinkB": 0}
_FILL, _VIRTUAL_FILL, _STOCK_FILL = "#DCEBF5", "#D5EFE6", "#FAE7BF"


def tandem_line(stages: Sequence[int]) -> Figure:
    """Machines are boxes and buffers are triangles, each under its holding cost."""
    machines = sum(stages)
    fig, axes = _canvas(machines, bottom=-0.75, top=0.6)
    _flow(axes, machines, 0)
    for stage, (first, stop) in enumerate(_spans(stages), start=1):
        for machine in range(first, stop):
            _box(axes, machine, machine, 0, f"$t_{{{stage}{machine - first + 1}}}$", _FILL)
            _buffer(axes, machine - 0.5, 0, f"$h_{stage}$" if machine else "free")
        left, right = first - (0.62 if first else _HALF), stop - 1 + _HALF
        axes.plot([left, left, right, right], [-0.33, -0.42, -0.42, -0.33], color=style.GREY)
        axes.text((left + right) / 2, -0.5, f"stage {stage}", ha="center", va="top")
    _buffer(axes, machines - 0.5, 0, f"$h_{len(stages) + 1}$")
    axes.text(-0.55, -0.3, "raw\nmaterial", ha="center", va="top", size=9)
    axes.text(machines - 0.35, -0.3, "finished\ngoods", ha="center", va="top", size=9)
    return fig


def aggregation(line: Line) -> Figure:
    """The real line, over the virtual machines that replace it."""
    fig, axes = _canvas(line.machines, bottom=-1.3, top=0.35)
    for height in (0, -1):
        _flow(axes, line.machines, height)
    for machine, time in enumerate(line.mean_times):
        _box(axes, machine, machine, 0, f"{time:g}", _FILL)
        _buffer(axes, machine + 0.5, 0)
    *virtual, last = machine_groups(line)
    for k, group in enumerate(virtual, start=1):
        label = f"$TH_{k}$" if len(virtual) > 1 else "$TH$"
        _box(axes, group.start, group.stop - 1, -1, label, _VIRTUAL_FILL)
        _buffer(axes, group.stop - 0.5, -1, f"$j_{k + 1}$" if len(virtual) > 1 else "$j$")
        for edge in (group.start - _HALF, group.stop - 1 + _HALF):
            axes.plot([edge, edge], [-0.26, -0.74], ":", color=style.GREY)
    _box(axes, last.start, last.start, -1, f"{line.mean_times[-1]:g}", _FILL)
    _buffer(axes, line.machines - 0.5, -1, "$i$")
    return fig


def _spans(sizes: Sequence[int]) -> list[tuple[int, int]]:
    return list(itertools.pairwise([0, *itertools.accumulate(sizes)]))


def _canvas(machines: int, bottom: float, top: float) -> tuple[Figure, Axes]:
    left, right = -0.95, machines + 0.55
    fig, axes = style.figure(height=style.WIDTH * (top - bottom) / (right - left))
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.axis("off")
    return fig, axes


def _flow(axes: Axes, machines: int, height: float) -> None:
    axes.annotate("", (machines - 0.1, height), (-0.5, height), arrowprops=_ARROW, zorder=0)
    axes.text(machines - 0.07, height, "demand", va="center", size=9)


def _box(axes: Axes, first: int, last: int, height: float, label: str, fill: str) -> None:
    corner, width = (first - _HALF, height - _HALF), last - first + 2 * _HALF
    shape = "round,pad=0,rounding_size=0.05"
    axes.add_patch(FancyBboxPatch(corner, width, 2 * _HALF, shape, fc=fill, ec=style.INK))
    axes.text((first + last) / 2, height, label, ha="center", va="center", size=11.5)


def _buffer(axes: Axes, x: float, height: float, label: str = "") -> None:
    corners = [(x - 0.14, height - 0.11), (x + 0.14, height - 0.11), (x, height + 0.14)]
    axes.add_patch(Polygon(corners, fc=_STOCK_FILL, ec=style.INK))
    axes.text(x, height + 0.22, label, ha="center", va="bottom")
