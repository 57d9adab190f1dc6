"""Clocks, and the cold start that a timed call gets."""

import gc
import sys
import time
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

Value = TypeVar("Value")

# Their caches hold the loaded BLAS libraries and the memory limit: no part of any answer.
_KEEP_THEIR_CACHES = ("basestock.compiled.threads", "basestock.compiled.limits")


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
        if name.startswith("basestock.") and name not in _KEEP_THEIR_CACHES:
            for member in vars(module).values():
                if hasattr(member, "cache_clear"):
                    member.cache_clear()
