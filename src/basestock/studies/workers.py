"""How a study spreads its work over cores or a cluster, and shares it between chapters."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import joblib
from tqdm import tqdm

from basestock.compiled import limits

Outcome = TypeVar("Outcome")

# `basestock reproduce` points this at an empty folder, so no result outlives one build.
RUN_CACHE = "BASESTOCK_RUN_CACHE"
_MOST_PROCESSES = 4


def each(function: Callable[..., Outcome], items: Iterable[Any], *common: Any) -> list[Outcome]:
    """`function(item, *common)` for each item. The chapters of one build compute it once."""
    if folder := os.environ.get(RUN_CACHE):
        function = joblib.Memory(folder, verbose=0).cache(function)
    return list(afresh(function, items, *common))


def afresh(
    function: Callable[..., Outcome], items: Iterable[Any], *common: Any, one_by_one: bool = False
) -> Iterator[Outcome]:
    """As `each`, with no cache, yielding in order. `joblib.parallel_config` picks the workers."""
    calls = [joblib.delayed(function)(item, *common) for item in items]
    workers = 1 if one_by_one or len(calls) < 2 else _workers()
    outcomes = joblib.Parallel(workers, return_as="generator", batch_size=1)(calls)
    yield from tqdm(outcomes, total=len(calls), disable=None, leave=False)


def _workers() -> int | None:
    """None leaves the choice to a caller who has configured joblib."""
    _, configured = joblib.parallel.get_active_backend()
    # Each process can take most of a gigabyte, and so can this one.
    room = limits.shared_memory() // limits.GIGABYTE - 1
    return None if configured else max(1, min(limits.cores(), room, _MOST_PROCESSES))
