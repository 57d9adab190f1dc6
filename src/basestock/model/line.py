"""A line of machines in series that makes one product to stock."""

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from basestock.model.errors import InputError
from basestock.model.quoting import one_line, shown

MAX_MACHINES = 200
MAX_NAME_LENGTH = 200
SCV_RANGE = (0.001, 100.0)
MAGNITUDE_RANGE = (1e-12, 1e12)


@dataclass(frozen=True, init=False)
class Line:
    """Machines in series, with Poisson demand and full backordering.

    Args:
        mean_times: Mean processing time of each machine (the paper's t).
        holding_costs: Cost per unit time of a job that has left each machine, until it leaves
            the next (h). The last entry is finished goods. A job at machine 1 is free.
        backorder_cost: Cost per unit time of a waiting demand (π).
        mean_demand_interval: Mean time between demands (1/μ_D).
        scv: Squared coefficient of variation of the processing times: one number, or one per
            machine. 1 is exponential, 0.5 Erlang-2 and 0 constant.
        stages: Number of machines in each stage (m). Default: one stage.
        name: A label, always shown as plain text.

    Raises:
        InputError: A value is malformed, or a machine is too slow for the demand.
    """

    mean_times: tuple[float, ...]
    holding_costs: tuple[float, ...]
    backorder_cost: float
    mean_demand_interval: float
    scv: tuple[float, ...]
    stages: tuple[int, ...]
    name: str

    def __init__(
        self,
        mean_times: Sequence[float],
        holding_costs: Sequence[float],
        backorder_cost: float,
        mean_demand_interval: float,
        scv: float | Sequence[float] = 1.0,
        stages: Sequence[int] | None = None,
        name: str = "",
    ) -> None:
        times = _amounts("mean_times", mean_times, may_be_zero=False)
        values = {
            "mean_times": times,
            "holding_costs": _per_machine("holding_costs", holding_costs, len(times)),
            "backorder_cost": _amount("backorder_cost", backorder_cost),
            "mean_demand_interval": _amount("mean_demand_interval", mean_demand_interval, False),
            "scv": _variability(scv, len(times)),
            "stages": _stages(stages, len(times)),
            "name": _plain_name(name),
        }
        for field, value in values.items():
            object.__setattr__(self, field, value)
        if self.load >= 1:
            raise InputError(
                f"mean_times: the line is overloaded: machine {times.index(max(times)) + 1} takes "
                f"{max(times):g} a job and demands come every {self.mean_demand_interval:g}; "
                "speed that machine up or raise mean_demand_interval"
            )

    @property
    def machines(self) -> int:
        """Number of machines."""
        return len(self.mean_times)

    @property
    def demand_rate(self) -> float:
        """Demands per unit time (μ_D)."""
        return 1 / self.mean_demand_interval

    @property
    def load(self) -> float:
        """Share of the time that the slowest machine must work."""
        return max(self.mean_times) / self.mean_demand_interval


def stage_ends(line: Line) -> list[int]:
    """The last machine of each stage, counted from 0."""
    return [end - 1 for end in itertools.accumulate(line.stages)]


def check_line(line: Any) -> None:
    if not isinstance(line, Line):
        raise InputError(f"line: {shown(line)} is not a Line; use Line, read_line or example")


def is_list(values: Any) -> bool:
    """Whether these are values in an order; text, sets and mappings only look like it."""
    if isinstance(values, str | bytes | bytearray | Mapping | Set):
        return False
    return isinstance(values, Iterable) and getattr(values, "ndim", 1) > 0


def whole_number(field: str, value: Any, lowest: int, highest: int) -> int:
    if not is_whole_number(value) or not lowest <= value <= highest:
        raise InputError(
            f"{field}: {shown(value)} must be a whole number from {lowest} to {highest}"
        )
    return int(value)


def open_queues(line: Line) -> list[float]:
    """Roughly the mean jobs at each machine if nothing held them back, as in an M/G/1 queue."""
    loads = (time * line.demand_rate for time in line.mean_times)
    return [
        load * (1 + (1 + scv) / 2 * load / (1 - load))
        for load, scv in zip(loads, line.scv, strict=True)
    ]


def is_whole_number(value: Any) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    return isinstance(value, numbers.Integral) or float(value).is_integer()


def out_of_range(field: str, value: Any) -> InputError:
    smallest, largest = MAGNITUDE_RANGE
    return InputError(
        f"{field}: {shown(value)} is outside {smallest:g} to {largest:g}; change units"
    )


def _amount(field: str, value: Any, may_be_zero: bool = True) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{field}: {shown(value)} is not a number; write one such as 2.5")
    smallest, largest = MAGNITUDE_RANGE
    if value != value or abs(value) == math.inf:
        raise InputError(f"{field}: {value} is not finite; write a finite number")
    if value < 0:
        raise InputError(f"{field}: {shown(value)} is negative; write a positive number")
    if value == 0 and not may_be_zero:
        raise InputError(f"{field}: a time cannot be 0; write a positive number")
    if value != 0 and (value < smallest or not value <= largest):
        raise out_of_range(field, value)
    return abs(float(value))  # -0.0 would print with its sign


def _entries(field: str, values: Any) -> tuple[Any, ...]:
    if not is_list(values):
        raise InputError(f"{field}: {shown(values)} is not a list; write one such as [2, 3]")
    entries = tuple(itertools.islice(values, MAX_MACHINES + 1))
    if not entries:
        raise InputError(f"{field}: the list is empty; a line needs at least one machine")
    if len(entries) > MAX_MACHINES:
        raise InputError(f"{field}: more than {MAX_MACHINES} machines; merge the fast ones")
    return entries


def _amounts(field: str, values: Any, may_be_zero: bool = True) -> tuple[float, ...]:
    return tuple(_amount(field, value, may_be_zero) for value in _entries(field, values))


def _per_machine(field: str, values: Any, machines: int) -> tuple[float, ...]:
    amounts = _amounts(field, values)
    if len(amounts) != machines:
        raise InputError(
            f"{field}: {len(amounts)} entries, but mean_times has {machines}; give one per machine"
        )
    return amounts


def _variability(scv: Any, machines: int) -> tuple[float, ...]:
    values = _per_machine("scv", scv if is_list(scv) else [scv] * machines, machines)
    lowest, highest = SCV_RANGE
    for value in values:
        if value != 0 and not lowest <= value <= highest:
            raise InputError(
                f"scv: {value:g} is outside {lowest:g} to {highest:g}; write 0 for a constant time"
            )
    return values


def _stages(stages: Any, machines: int) -> tuple[int, ...]:
    if stages is None:
        return (machines,)
    sizes = _entries("stages", stages)
    for size in sizes:
        if not is_whole_number(size) or size < 1:
            raise InputError(f"stages: {shown(size)} is no count of machines; write 1 or more")
    counts = tuple(int(size) for size in sizes)
    if sum(counts) != machines:
        raise InputError(
            f"stages: they hold {shown(sum(counts))} machines, but mean_times has {machines}; "
            "make the sizes add up"
        )
    return counts


def _plain_name(name: Any) -> str:
    if not isinstance(name, str):
        raise InputError(f"name: {shown(name)} is not text; put it in quotes")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"name: longer than {MAX_NAME_LENGTH} characters; shorten it")
    return one_line(name)
