"""Widen each cut-off until the cost stops moving, and bound what wider ones could still change.

The bounds on a grid are proven. The step from there to the line without cut-offs is measured: each
widening moves the cost by a fraction of what the last one did, so a small multiple of the last move
covers all that would follow. More room for WIP or stock only adds choices, and cannot raise the
cost. A deeper backlog can move it either way, as a dropped demand is charged an estimate.
"""

import dataclasses
import math
from collections.abc import Callable

from basestock.compiled import lanes
from basestock.methods.mdp import iteration
from basestock.methods.mdp.iteration import Solution
from basestock.methods.mdp.optimum import Margins, Optimum
from basestock.methods.mdp.problem import Grid, Problem, check_grid_fits
from basestock.model.errors import TooLargeError
from basestock.model.line import Line

# The move at which a cut-off is wide enough, as a share of the tolerance.
_SETTLED = {"max_backlog": 0.14, "max_stock": 0.04, "max_wip": 0.7}
# The multiple of that move which the bounds allow for. The answer keeps the wider WIP limit, so
# that move is already made. Together these keep the bounds within twice the tolerance.
_COVER = {"max_backlog": 2.0, "max_stock": 2.0, "max_wip": 1.5}
_GAP_SHARE = 0.04
_SPARE_SHARE = 0.1  # for a move that is small by chance, or hidden in the gap
# The sweeps needed grow as the square of the levels, and run out near this many.
_MOST_LEVELS = 4_000


def grow(line: Line, tolerance: float, progress: Callable[[Grid, float], None] | None) -> Optimum:
    def solve(grid: Grid, start: Solution | None) -> Solution:
        _check_levels(grid.levels)
        solution = iteration.solve(Problem(line, grid), _GAP_SHARE * tolerance, start)
        if progress:
            progress(grid, solution.cost)
        return solution

    first = _first_grid(line)
    # Refuse now, not after minutes of work, when even the first widenings cannot fit.
    check_grid_fits(line, _widen(_widen(_widen(first, "max_wip"), "max_wip"), "max_backlog"))
    base = answer = solve(first, None)
    moves, unsettled = dict.fromkeys(_SETTLED, math.inf), list(_SETTLED)
    while unsettled:
        # The worst cut-off first: while it is too tight, it makes the others seem to matter.
        axis = max(unsettled, key=lambda axis: moves[axis] / _SETTLED[axis])
        wider = solve(_widen(base.problem.grid, axis), base)
        moves[axis] = abs(wider.cost - base.cost)
        if moves[axis] > _SETTLED[axis] * tolerance * wider.cost:
            base, answer, unsettled = wider, wider, list(_SETTLED)
        else:
            unsettled.remove(axis)
            answer = wider if axis == "max_wip" else answer
        del wider
    return Optimum(answer, _margins(moves, _SPARE_SHARE * tolerance * answer.cost))


def _margins(moves: dict[str, float], spare: float) -> Margins:
    covered = {axis: _COVER[axis] * move for axis, move in moves.items()}
    return Margins(
        below=spare + sum(covered.values()),
        above=spare + covered["max_backlog"],
        grid_effect=sum(moves.values()),
    )


def _check_levels(levels: int) -> None:
    if levels > _MOST_LEVELS:
        raise TooLargeError(
            "the problem is too large: net inventory ranges too widely on this line; "
            "lower the load, or use `optimize`"
        )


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
