"""Solve the decision process, widening each cut-off until the cost stops moving."""

import dataclasses
import math
import numbers
from collections.abc import Callable

from basestock.compiled import lanes
from basestock.methods.mdp import iteration
from basestock.methods.mdp.optimum import Optimum
from basestock.methods.mdp.problem import Grid, Problem, check_grid_fits
from basestock.model.cost_checks import check_costs
from basestock.model.errors import InputError, TooLargeError
from basestock.model.line import Line
from basestock.model.options import DEFAULT_TOLERANCE
from basestock.model.quoting import shown

# Each cut-off's share of the tolerance; the solver's own gap takes most of the rest.
_SHARES = {"max_backlog": 0.2, "max_stock": 0.1, "max_wip": 0.6}
_GAP_SHARE = 0.04
_COARSE_WIP = 12
# The sweeps needed grow as the square of the levels, and run out near this many.
_MOST_LEVELS = 4_000


def solve_mdp(
    line: Line,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    grid: Grid | None = None,
    progress: Callable[[Grid, float], None] | None = None,
) -> Optimum:
    """The optimal policy and its cost: the Markov decision process of the paper's section 2.

    With phase-type times the controller also sees each machine's phase and may pause a job, so
    the cost is a lower bound for every policy that cannot.

    Args:
        line: The line. Its stages play no part.
        tolerance: The relative size that the gap between the bounds and the measured effect of
            the cut-offs may reach together.
        grid: Fixed cut-offs. Default: widen them until the tolerance is met.
        progress: Called with each grid and its cost, as they are solved.

    Raises:
        InputError: A cost is 0, or a time is constant.
        TooLargeError: The grid would not fit in memory.
    """
    check_costs(line)
    _check_options(tolerance, grid, progress)
    if grid is not None:
        return Optimum(_solve_fixed(line, grid, tolerance), None)

    def solve(grid: Grid, start: iteration.Solution | None) -> iteration.Solution:
        _check_levels(grid.levels)
        solution = iteration.solve(Problem(line, grid), _GAP_SHARE * tolerance, start)
        if progress:
            progress(grid, solution.cost)
        return solution

    first = _first_grid(line)
    # Refuse now, not after minutes of work, when even the first widenings cannot fit.
    check_grid_fits(line, _widen(_widen(_widen(first, "max_wip"), "max_wip"), "max_backlog"))
    best, effects, axes = solve(first, None), dict[str, float](), list(_SHARES)
    while len(effects) < len(axes):
        wider = solve(_widen(best.problem.grid, axes[0]), best)
        effects[axes[0]] = abs(wider.cost - best.cost)
        if effects[axes[0]] > _SHARES[axes[0]] * tolerance * best.cost:
            best, effects = wider, {}
        else:
            axes.append(axes.pop(0))
        del wider
    return Optimum(best, sum(effects.values()))


def _check_options(tolerance: float, grid: object, progress: object) -> None:
    if not isinstance(tolerance, numbers.Real) or not 1e-9 <= tolerance <= 0.1:
        raise InputError(
            f"tolerance: {shown(tolerance)} is outside 1e-9 to 0.1; give a relative error"
        )
    if grid is not None and not isinstance(grid, Grid):
        raise InputError(f"grid: {shown(grid)} is not a Grid; give one such as Grid(30, 70, 20)")
    if progress is not None and not callable(progress):
        raise InputError(f"progress: {shown(progress)} cannot be called; give a function")


def _check_levels(levels: int) -> None:
    if levels > _MOST_LEVELS:
        raise TooLargeError(
            "the problem is too large: net inventory ranges too widely on this line; "
            "lower the load, or use `optimize`"
        )


def _solve_fixed(line: Line, grid: Grid, gap: float) -> iteration.Solution:
    """The slow drift along the backlog settles on a small floor for a fraction of the work."""
    problem, start = Problem(line, grid), None
    if grid.max_wip >= 2 * _COARSE_WIP:
        coarse = dataclasses.replace(grid, max_wip=2 * grid.max_wip // 5)
        start = iteration.solve(Problem(line, coarse), max(gap, 0.05))
    return iteration.solve(problem, gap, start)


def _first_grid(line: Line) -> Grid:
    """From the queues of the uncontrolled line, and a newsvendor rule on their sum."""
    loads = [time * line.demand_rate for time in line.mean_times]
    variability = (1 + max(line.scv)) / 2
    queues = sum(load * (1 + variability * load / (1 - load)) for load in loads)
    e_fold = variability / -math.log(line.load)
    stock = math.ceil(
        2 + queues / 2 + e_fold * math.log1p(line.backorder_cost / line.holding_costs[-1])
    )
    levels = lanes.padded(stock + math.ceil(8 + 4 * e_fold))
    _check_levels(2 * levels)  # widening about doubles them
    return Grid(math.ceil(queues) + 2, levels - stock - 1, stock, charge_overflow=True)


def _widen(grid: Grid, axis: str) -> Grid:
    size = getattr(grid, axis)
    step = max(2, round(size / 5)) if axis == "max_wip" else lanes.padded(size // 4 + 1)
    return dataclasses.replace(grid, **{axis: size + step})
