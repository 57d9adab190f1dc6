"""Clocks, and the cold start that a timed call gets."""

import gc
import sys
import time
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

Value = TypeVar("Value")

# Its cache lists the loaded BLAS libraries: start-up work, and no part of any answer.
_KEEPS_ITS_CACHE = "basestock.compiled.threads"


class Timed(NamedTuple, Generic[Value]):
    value: Value
    cpu: float  # seconds
    wall: float


def timed(
    function: Callable[[], Value], cpu_clock: Callable[[], float] = time.process_time
) -> Timed[Value]:
    """Call `function` with nothing remembered from earlier calls but compiled code."""
    forget_results()
    gc.collect()
    cpu, wall = cpu_clock(), time.perf_counter()
    value = function()
    return Timed(value, cpu_clock() - cpu, time.perf_counter() - wall)


def forget_results() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith("basestock.") and name != _KEEPS_ITS_CACHE:
            for member in vars(module).values():
                if hasattr(member, "cache_clear"):
                    member.cache_clear()
