"""The levels that a search may try, and which of them are neighbours."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from basestock.model.line import Line, open_queues, stage_ends
from basestock.model.policy import MAX_LEVEL, NET_KINDS, Policy, level_count

Levels = tuple[int, ...]

# Up to this many levels, every combination of steps is a neighbour: 80 of them at most.
FULL_NEIGHBOURHOOD_LEVELS = 4
# Beyond this many, even the runs of adjacent levels are too numerous.
_ALL_RUNS_LEVELS = 8


@dataclass(frozen=True)
class Space:
    """Nested levels, largest first, with no upper end.

    Kanban's are the cards from each machine to the end of the line, so that one step moves a card
    between neighbouring machines.
    """

    line: Line
    kind: str
    thorough: bool = True  # whether every combination of steps is a neighbour, where few enough

    @property
    def size(self) -> int:
        return level_count(self.line, self.kind)

    @property
    def first_is_idle(self) -> bool:
        """With one machine in stage 1, T2 holds it back, and a higher T1 changes nothing."""
        return self.size > 1 and self.line.stages[0] == 1 and self.kind != "kanban"

    @property
    def _combines_steps(self) -> bool:
        return self.size <= (FULL_NEIGHBOURHOOD_LEVELS if self.thorough else 3)

    def policy(self, levels: Levels) -> Policy:
        if self.kind == "kanban":
            levels = tuple(a - b for a, b in itertools.pairwise((*levels, 0)))
        return Policy(levels, self.kind)

    def nearest(self, levels: Iterable[float]) -> Levels:
        """Valid levels, by raising those that are too low."""
        least_gap = int(self.kind == "kanban")
        nested = [0]
        for level in reversed(list(levels)):
            nested.append(max(min(round(level), MAX_LEVEL), nested[-1] + least_gap))
        if self.first_is_idle:
            nested[-1] = max(nested[-2], int(self.kind not in NET_KINDS))
        return tuple(nested[:0:-1])

    def neighbours(self, centre: Levels, step: int = 1, few: bool = False) -> list[Levels]:
        """With `few`, only those that move one run of adjacent levels."""
        moved = (
            self.nearest(level + step * sign for level, sign in zip(centre, move, strict=True))
            for move in self._moves(few)
        )
        return sorted(set(moved) - {centre})

    def describe_neighbours(self) -> str:
        levels = "running totals of cards" if self.kind == "kanban" else "levels"
        if self._combines_steps:
            return f"whose {levels} are each within one unit of these"
        if self.size > _ALL_RUNS_LEVELS:
            return f"that moves one of the {levels}, or the first few together, by one unit"
        return f"that moves a run of adjacent {levels} by one unit"

    def first_guess(self, backorder_cost: float) -> Levels:
        """Most of the open queues behind each gate, plus a newsvendor's safety stock there."""
        line = self.line
        loads = [time * line.demand_rate for time in line.mean_times]
        variability = (1 + sum(line.scv) / line.machines) / 2
        queues = open_queues(line)
        gated = range(line.machines) if self.kind == "kanban" else [0, *stage_ends(line)]
        levels = []
        for machine in gated[: self.size]:
            # With one level, all the safety stock ends as finished goods.
            holding_cost = line.holding_costs[machine if self.size > 1 else -1]
            e_fold = variability / -math.log(max(loads[machine:]))
            safety = e_fold * math.log1p(backorder_cost / holding_cost)
            levels.append(0.85 * (sum(queues[machine + 1 :]) + safety) + 0.5)
        return self.nearest(levels)

    def _moves(self, few: bool) -> Iterator[Levels]:
        if not few and self._combines_steps:
            yield from itertools.product((-1, 0, 1), repeat=self.size)
            return
        for first, last in itertools.combinations(range(self.size + 1), 2):
            if self.size > _ALL_RUNS_LEVELS and first > 0 and last > first + 1:
                continue
            for sign in (-1, 1):
                yield tuple(sign * (first <= index < last) for index in range(self.size))
