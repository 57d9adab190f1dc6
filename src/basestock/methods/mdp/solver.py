"""Solve the decision process, on a given grid or on one that grows."""

import dataclasses
import numbers
from collections.abc import Callable

from basestock.methods.mdp import growth, iteration
from basestock.methods.mdp.grid import Grid
from basestock.methods.mdp.optimum import Margins, Optimum
from basestock.methods.mdp.problem import Problem
from basestock.model.cost_checks import check_costs
from basestock.model.errors import InputError
from basestock.model.events import working_times
from basestock.model.line import Line
from basestock.model.options import DEFAULT_TOLERANCE
from basestock.model.quoting import shown
from basestock.progress import task

_COARSE_WIP = 12


@task("Solving the decision process")
def solve_mdp(
    line: Line,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    grid: Grid | None = None,
    progress: Callable[[Grid, float], None] | None = None,
) -> Optimum:
    """The optimal policy and its cost: the Markov decision process of the paper's section 2.

    The controller may pause any job. With phase-type times it also sees each server's phase, so
    the cost is a lower bound for every policy that does not.

    Args:
        line: Any line whose times are not constant. Its stages play no part.
        tolerance: The relative error allowed in the cost. The bounds end within twice this of
            each other, or within this on a given grid.
        grid: Fixed cut-offs. Default: widen them until the tolerance is met.
        progress: Called with each grid and its cost, as they are solved.

    Raises:
        InputError: A cost is 0, or a time is constant.
        TooLargeError: The grid would not fit in memory.
    """
    check_costs(line)
    _check_options(tolerance, grid, progress)
    working_times(line, "raise scv, or use `optimize`, which can simulate")
    if grid is not None:
        if grid.max_backlog == 0 and line.max_backorders != 0:
            raise InputError("grid: max_backlog is 0, but this line lets demands wait; raise it")
        return Optimum(_solve_fixed(line, grid, tolerance), Margins())
    return growth.grow(line, tolerance, progress)


def _check_options(tolerance: float, grid: object, progress: object) -> None:
    if not isinstance(tolerance, numbers.Real) or not 1e-9 <= tolerance <= 0.1:
        raise InputError(
            f"tolerance: {shown(tolerance)} is outside 1e-9 to 0.1; give a relative error"
        )
    if grid is not None and not isinstance(grid, Grid):
        raise InputError(f"grid: {shown(grid)} is not a Grid; give one such as Grid(30, 70, 20)")
    if progress is not None and not callable(progress):
        raise InputError(f"progress: {shown(progress)} cannot be called; give a function")


def _solve_fixed(line: Line, grid: Grid, gap: float) -> iteration.Solution:
    """The slow drift along the backlog settles on a small floor for a fraction of the work."""
    problem, start = Problem(line, grid), None
    if grid.max_wip >= 2 * _COARSE_WIP:
        coarse = dataclasses.replace(grid, max_wip=2 * grid.max_wip // 5)
        start = iteration.solve(Problem(line, coarse), max(gap, 0.05))
    return iteration.solve(problem, gap, start)
