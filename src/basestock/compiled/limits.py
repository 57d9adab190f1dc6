"""How much memory a solve may take, checked before anything is allocated."""

import functools

import psutil

from basestock.model.errors import TooLargeError

MAX_BYTES = 12 * 2**30
MAX_PHASES_PER_MACHINE = 100


@functools.cache
def memory_budget() -> int:
    return min(MAX_BYTES, int(0.6 * psutil.virtual_memory().total))


def check_memory(states: float, bytes_per_state: float, cure: str) -> None:
    if not states * bytes_per_state <= memory_budget():
        raise TooLargeError(
            f"the problem is too large: about {states:.2g} states would need more than "
            f"{memory_budget() / 2**30:.0f} GB; {cure}"
        )
