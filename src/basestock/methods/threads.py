"""Who gets the cores: the solvers' own sweeps when they are large, and never BLAS.

BLAS threads gain nothing on these small matrices, spin against the solvers' own threads, and
would make rounding depend on the number of cores.
"""

import functools
import threading
from contextlib import AbstractContextManager
from typing import Any

import numba
import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the controller looks)
from threadpoolctl import ThreadpoolController

_PARALLEL_STATES = 2_000_000


@functools.cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def single_threaded_blas() -> AbstractContextManager[Any]:
    return _controller().limit(limits=1)


def workers_for(states: int) -> int:
    """Side threads stay serial: Numba's fallback thread pool aborts when it is entered twice."""
    is_main = threading.current_thread() is threading.main_thread()
    return numba.get_num_threads() if is_main and states > _PARALLEL_STATES else 1
