"""What the optimal policy does in a state."""

import numpy as np

from basestock.methods.mdp import sweeps
from basestock.methods.mdp.iteration import Solution
from basestock.model.line import layout_of

Phases = tuple[tuple[int, ...], ...]


class Decisions:
    def __init__(self, solution: Solution) -> None:
        self._problem = problem = solution.problem
        actions = sweeps.best_actions(solution.values, problem.tables, solution.toll)
        self.table = actions[:, :, : problem.grid.levels]  # [floor state, column, level]
        self._rows: dict[tuple[tuple[int, ...], Phases], int] = {}

    def works(
        self, buffers: tuple[int, ...], net_inventory: int, phases: Phases, machine: int, phase: int
    ) -> bool:
        """As `rules.PausingRule` asks. Beyond the grid's net inventory it acts as at the edge."""
        grid, row = self._problem.grid, self.row(buffers, phases)
        if row < 0:
            return self._drains(buffers, net_inventory, phases, machine, phase)
        level = min(max(net_inventory + grid.max_backlog, 0), grid.levels - 1)
        return bool(self.table[row, self._problem.floor.column(machine, phase), level])

    def row(self, buffers: tuple[int, ...], phases: Phases) -> int:
        """The floor state's, or -1."""
        if (buffers, phases) not in self._rows:
            floor = self._problem.floor
            state = np.array([floor.state(buffers, phases)], np.int64)
            self._rows[buffers, phases] = int(floor.index.find(state)[0])
        return self._rows[buffers, phases]

    def _drains(
        self, buffers: tuple[int, ...], net_inventory: int, phases: Phases, machine: int, phase: int
    ) -> bool:
        """A job that skips an assembly can overfill a path. Work on, until the state is back."""
        grid, layout = self._problem.grid, layout_of(self._problem.line)
        if machine == len(buffers) and net_inventory >= grid.max_stock:
            return False
        on_path = sum(buffers[j] for j in layout.paths[machine][:-1]) + sum(phases[machine][1:])
        return phase > 0 or bool(layout.feeders[machine]) or on_path < grid.max_wip
