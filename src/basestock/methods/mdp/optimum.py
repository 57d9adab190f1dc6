"""The optimal policy and its cost, as callers see them."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from basestock.methods.markov import solver
from basestock.methods.markov.chain import Chain
from basestock.methods.mdp import sweeps
from basestock.methods.mdp.iteration import Solution
from basestock.model.errors import InputError
from basestock.model.line import is_list, whole_number
from basestock.model.policy import MAX_LEVEL
from basestock.model.results import Result, price


class Margins(NamedTuple):
    """How far the cost without cut-offs may lie outside the bounds on the grid."""

    below: float = 0.0
    above: float = 0.0
    grid_effect: float | None = None


class Optimum:
    """The least long-run cost that any policy reaches. `solve_mdp` returns it.

    Attributes:
        cost: The optimal cost on the grid: the midpoint of `grid_lower` and `grid_upper`.
        lower: A lower bound on the optimal cost without cut-offs: `grid_lower`, less a margin
            that is measured by widening the grid, not proven. A given grid gets no margin, and
            the bound then holds for that grid alone.
        upper: An upper bound, likewise.
        grid_lower: A proven lower bound on the optimal cost on the grid.
        grid_upper: A proven upper bound on it.
        grid: The cut-offs used.
        grid_effect: How far the cost moved when each cut-off was last widened, summed; None
            when the grid was given.
        states: Number of states on the grid.
        sweeps: Passes over the states on the final grid.
    """

    def __init__(self, solution: Solution, margins: Margins) -> None:
        self._solution = solution
        self.cost, self.grid_lower, self.grid_upper = solution.cost, solution.lower, solution.upper
        self.lower, self.upper = solution.lower - margins.below, solution.upper + margins.above
        self.grid, self.grid_effect = solution.problem.grid, margins.grid_effect
        self.states = len(solution.problem.floor) * self.grid.levels
        self.sweeps = solution.sweeps

    def __repr__(self) -> str:
        return f"Optimum(cost={self.cost:.6g}, states={self.states}, grid={self.grid!r})"

    @functools.cached_property
    def performance(self) -> Result:
        """The optimal policy's cost parts, stock, backorders and fill rate, on the grid."""
        problem = self._solution.problem
        solved = solver.solve(self._chain, dense_states=0)
        dropped = problem.line.demand_rate * solved.mass[:, 0].sum() * problem.overflow_cost
        backorders = solved.backorders + dropped / problem.line.backorder_cost
        inventory = solved.inventory(problem.floor)
        return price(problem.line, None, "mdp", inventory, backorders, solved.fill_rate)

    def works(self, buffers: Sequence[int], net_inventory: int) -> tuple[bool, ...]:
        """Which machines the optimal policy runs, when no job is part done.

        Args:
            buffers: The jobs at machine 2, machine 3, and so on.
            net_inventory: Finished goods minus backorders.
        """
        floor = self._chain.floor
        machines = floor.stock.shape[1]
        jobs = list(itertools.islice(buffers, machines)) if is_list(buffers) else None
        if jobs is None or len(jobs) != machines - 1:
            raise InputError(
                f"buffers: give a list of {machines - 1}, one per machine but the first"
            )
        jobs = [whole_number("buffers", count, 0, MAX_LEVEL) for count in jobs]
        level = whole_number("net_inventory", net_inventory, -MAX_LEVEL, MAX_LEVEL)
        level += self.grid.max_backlog
        rows = np.flatnonzero((floor.stock == [*jobs, 0]).all(axis=1) & ~floor.phase.any(axis=1))
        if not len(rows) or not 0 <= level < self.grid.levels:
            raise InputError(f"buffers: that state is off the grid ({self.grid}); give a wider one")
        return tuple(self._chain.speed[rows[0], :, level].tolist())

    def to_dict(self) -> dict[str, Any]:
        """The optimum as the command line's JSON object."""
        bounds = ("lower", "upper", "grid_lower", "grid_upper")
        own = ("cost", *bounds, "states", "grid_effect", "sweeps")
        parts = self.performance.to_dict()
        return {**parts, **{key: getattr(self, key) for key in own}, "grid": asdict(self.grid)}

    @functools.cached_property
    def _chain(self) -> Chain:
        problem = self._solution.problem
        actions = sweeps.best_actions(self._solution.values, problem.tables, self._solution.toll)
        return Chain(
            problem.floor,
            problem.times,
            actions[:, :, : self.grid.levels],
            problem.line.demand_rate,
            base=-self.grid.max_backlog,
            depth=0,
        )


def optimal_chain(optimum: Optimum) -> Chain:
    """The floor under the optimal policy, for the simulator and the plots."""
    return optimum._chain
