"""The plainer lines that a planner might solve in place of the real one."""

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import Any

from basestock.methods.evaluation import evaluate
from basestock.model.errors import UnstablePolicyError
from basestock.model.line import Line, completion_times, layout_of, servers_of
from basestock.model.results import Result
from basestock.search.optimization import optimize


def try_shortcut(
    line: Line, shortcut: Callable[[Line], Line], fill_rate: float | None = None
) -> dict[str, Any]:
    """The best base stock of a plainer line, run on the real one. All is exact.

    `excess_pct` is its cost above that of the real best; with a fill rate, its holding cost.
    """
    best, levels = _best(line, fill_rate), _best(shortcut(line), fill_rate).targets
    measure = "holding_cost" if fill_rate else "cost"
    try:
        found = evaluate(line, levels, method="exact")
        achieved, cost = found.fill_rate, getattr(found, measure)
    except UnstablePolicyError:
        achieved, cost = 0.0, math.inf
    return {
        "right_targets": best.targets,
        "shortcut_targets": levels,
        "fill_rate": achieved,
        "excess_pct": 100 * (cost / getattr(best, measure) - 1),
    }


@functools.lru_cache(maxsize=8)
def _best(line: Line, fill_rate: float | None) -> Result:
    return optimize(line, fill_rate=fill_rate, method="exact")


def with_failures_folded(line: Line) -> Line:
    """Each job's time has the mean and the scv that it would have with its repairs."""
    means, scvs = completion_times(line)
    return dataclasses.replace(
        line, mean_times=means, scv=scvs, mean_time_to_failure=None, mean_time_to_repair=None
    )


def with_failures_averaged(line: Line) -> Line:
    """Repairs lengthen the mean times, and add no variability."""
    return dataclasses.replace(with_failures_folded(line), scv=line.scv)


def with_servers_merged(line: Line) -> Line:
    """Each station is one machine, as fast as its servers together."""
    times = [time / count for time, count in zip(line.mean_times, servers_of(line), strict=True)]
    return dataclasses.replace(line, mean_times=tuple(times), servers=None)


def with_patient_customers(line: Line) -> Line:
    """No sale is lost."""
    return dataclasses.replace(line, max_backorders=None, lost_sale_cost=0)


def with_routes_averaged(line: Line) -> Line:
    """Every job visits each machine once, for as long as all its visits would take."""
    visits = zip(line.mean_times, layout_of(line).visits, strict=True)
    return dataclasses.replace(line, mean_times=tuple(time * n for time, n in visits), routes=())
