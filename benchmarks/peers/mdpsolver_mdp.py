"""The optimal cost by mdpsolver's modified policy iteration."""

import mdpsolver

from basestock import Grid, Line
from benchmarks.peers import uniformized

ABSOLUTE_GAP = 1e-3


class MdpsolverModel:
    def __init__(self, line: Line, grid: Grid) -> None:
        states = uniformized.states(line, grid)
        index = {state: number for number, state in enumerate(states)}
        self.states = len(states)
        self._costs = [uniformized.cost_rate(line, state) for state in states]
        self._actions = [
            [{index[after]: chance for after, chance in action.items()} for action in actions]
            for actions in (uniformized.actions(line, grid, state) for state in states)
        ]
        self._model = mdpsolver.model()
        self._model.mdp(
            rewards=[[-c] * len(a) for c, a in zip(self._costs, self._actions, strict=True)],
            tranMatProbs=[[list(action.values()) for action in a] for a in self._actions],
            tranMatColumns=[[list(action) for action in a] for a in self._actions],
        )

    def solve(self) -> None:
        # Its Gauss-Seidel and SOR updates never stop under the average criterion.
        self._model.solve("mpi", ABSOLUTE_GAP, "standard", criterion="average", parallel=False)

    def cost(self) -> float:
        """It reports only values. The cost is midway between the bounds that they imply."""
        values = self._model.getValueVector()
        gains = [
            cost + value - max(sum(p * values[j] for j, p in action.items()) for action in actions)
            for cost, value, actions in zip(self._costs, values, self._actions, strict=True)
        ]
        return (min(gains) + max(gains)) / 2
