r"""The decision process (2.1) on a finite grid.

The controller sees every buffer, net inventory and each machine's phase. At any moment it may
run or pause any machine that has a job; a paused job keeps its phase. With exponential times
this is the paper's model. With phases it gives the controller more than a real one has, so its
cost is a lower bound for every practical policy.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from basestock.compiled import lanes
from basestock.compiled.limits import check_memory
from basestock.methods.markov.floor import build_floor, count_states, processing_times
from basestock.model.errors import InputError
from basestock.model.line import Line, whole_number
from basestock.model.phase_type import Coxian
from basestock.model.policy import MAX_LEVEL, Gate
from basestock.model.quoting import shown

BYTES_PER_STATE = 130
_CURE = "the optimal policy is out of reach here; `optimize` finds the best base-stock levels"


@dataclass(frozen=True)
class Grid:
    """The cut-offs that make the decision process finite.

    Attributes:
        max_wip: Most jobs past machine 1 and not yet finished.
        max_backlog: Most waiting demands. A demand beyond it is dropped.
        max_stock: Most finished goods.
        charge_overflow: Charge a dropped demand an estimate of what it would have cost, which
            lets a smaller `max_backlog` do.
    """

    max_wip: int
    max_backlog: int
    max_stock: int
    charge_overflow: bool = False

    def __post_init__(self) -> None:
        for field in ("max_wip", "max_backlog", "max_stock"):
            cut_off = whole_number(f"grid: {field}", getattr(self, field), 1, MAX_LEVEL)
            object.__setattr__(self, field, cut_off)
        if not isinstance(self.charge_overflow, bool):
            raise InputError(f"grid: charge_overflow is {shown(self.charge_overflow)}; give a bool")

    @property
    def levels(self) -> int:
        """Number of values that net inventory takes."""
        return self.max_backlog + self.max_stock + 1

    def __str__(self) -> str:
        return f"WIP at most {self.max_wip}, net inventory -{self.max_backlog} to {self.max_stock}"


class Tables(NamedTuple):
    """The problem as the compiled sweeps read it: a row per floor state, a column per machine."""

    advanced: np.ndarray  # where a move does not exist, the other move's state stands in
    finished: np.ndarray
    rates: np.ndarray  # of the machine's current phase; 0 where it cannot work
    finishes: np.ndarray  # the chance that the phase is the job's last
    floor_cost: np.ndarray
    level_cost: np.ndarray
    top_penalty: np.ndarray  # forbids completions that would leave the grid
    demand: float


class Problem:
    def __init__(self, line: Line, grid: Grid) -> None:
        check_grid_fits(line, grid)
        self.line, self.grid = line, grid
        self.times = machine_times(line)
        self.floor = build_floor(self.times, _wip_limit(line, grid))
        # Levels added to fill the last lanes lie above `max_stock`, where no move leads.
        self.net_inventory = np.arange(lanes.padded(grid.levels)) - grid.max_backlog
        self.shape = (len(self.floor), len(self.net_inventory))
        self.overflow_cost = _overflow_cost(line, grid) if grid.charge_overflow else 0.0
        level_cost = np.maximum(
            line.holding_costs[-1] * self.net_inventory, -line.backorder_cost * self.net_inventory
        )
        level_cost[0] += line.demand_rate * self.overflow_cost
        advance, finish = self.floor.rates(self.times)
        rates = advance + finish
        self.tables = Tables(
            np.where(advance > 0, self.floor.advanced, self.floor.finished),
            np.where(finish > 0, self.floor.finished, self.floor.advanced),
            rates,
            finish / np.where(rates > 0, rates, 1),
            self.floor.stock @ np.array(line.holding_costs),
            level_cost,
            np.where(self.net_inventory < grid.max_stock, 0, 1e100),
            line.demand_rate,
        )


def machine_times(line: Line) -> tuple[Coxian, ...]:
    return processing_times(line, "raise scv, or use `optimize`, which can simulate")


def check_grid_fits(line: Line, grid: Grid) -> None:
    states = count_states(machine_times(line), _wip_limit(line, grid)) * lanes.padded(grid.levels)
    check_memory(states, BYTES_PER_STATE + 2 * line.machines, _CURE)


def _wip_limit(line: Line, grid: Grid) -> list[Gate]:
    return [Gate(0, line.machines, grid.max_wip)]


def _overflow_cost(line: Line, grid: Grid) -> float:
    """Above a job's own holding cost, or it would pay to make nothing and drop every demand."""
    waiting = backlog_value(line, grid.max_backlog + 1) - backlog_value(line, grid.max_backlog)
    passage = np.dot(line.holding_costs[:-1], line.mean_times[1:])
    return float(max(waiting, 2 * passage))


def backlog_value(line: Line, backlog: np.ndarray | int) -> np.ndarray:
    """The relative value of a backlog, were the bottleneck the whole line.

    The backlog b is then a random walk with this drift and variance, and its relative value is
    the quadratic a·b² + a·b·variance/drift with a = π/(2·drift).
    """
    slowest = max(line.mean_times)
    drift = 1 / slowest - line.demand_rate
    variance = line.demand_rate + line.scv[line.mean_times.index(slowest)] / slowest
    return line.backorder_cost / (2 * drift) * np.multiply(backlog, backlog + variance / drift)
