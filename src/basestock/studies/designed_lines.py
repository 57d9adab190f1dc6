"""Two designed sets of small exponential lines: twelve that assemble, and twelve with routes."""

import dataclasses
import itertools
from typing import NamedTuple

from basestock.model.line import Line

LOADS = (0.6, 0.8)
MARKUPS = (1.5, 3.0)  # the holding cost of a finished good over that of its parts
_INTERVAL = 5
_BACKORDER_RATIO = 3  # to the holding cost of a finished good
_DIVERTED = 0.25

_FEEDS = (2, 4, 4, 0)
# Mean times, before they are scaled to the load.
ASSEMBLIES = {
    "slow long branch": (1, 1, 0.6, 0.6),
    "slow short branch": (0.6, 0.6, 1, 0.6),
    "slow assembly": (0.6, 0.6, 0.6, 1),
}
# Three equal machines in series.
ROUTES = {"rework": (3, 2, _DIVERTED), "scrap": (2, 0, _DIVERTED), "skip": (1, 3, _DIVERTED)}


class Design(NamedTuple):
    shape: str
    load: float
    markup: float

    @property
    def family(self) -> str:
        return "assembly" if self.shape in ASSEMBLIES else "routed"


DESIGNS = dict(
    enumerate(
        itertools.starmap(Design, itertools.product([*ASSEMBLIES, *ROUTES], LOADS, MARKUPS)), 1
    )
)


def designed_line(number: int) -> Line:
    """A part costs 1 wherever it waits."""
    shape, load, markup = DESIGNS[number]
    if shape in ASSEMBLIES:
        finished = 2 * markup
        costs = (1, 1, 1, finished)
        line = Line(ASSEMBLIES[shape], costs, _BACKORDER_RATIO * finished, _INTERVAL, feeds=_FEEDS)
    else:
        routes = [ROUTES[shape]]
        line = Line((1, 1, 1), (1, 1, markup), _BACKORDER_RATIO * markup, _INTERVAL, routes=routes)
    times = [round(time * load / line.load, 9) for time in line.mean_times]
    return dataclasses.replace(line, mean_times=times)
