"""Compiler settings for the hot loops: cached on disk, and free to run beside other threads."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.extending import is_jitted

from basestock.compiled.cache import cache_for
from basestock.model.errors import BasestockError

# Counting references to its arrays would take a loop over events ten times its own work.
_UNCOUNTED: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

inlined = numba.njit(inline="always")
# Part of a `branching_kernel`, which Python must not call. LLVM inlines it sooner than Numba would.
branching_step = numba.njit(forceinline=True, **_NO_WRAPPERS, **_UNCOUNTED)
# Part of any kernel, which Python must not call: a loop that allocates nothing, and stays a call.
vector_loop = numba.njit(forceinline=False, fastmath={"contract"}, **_NO_WRAPPERS, **_UNCOUNTED)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    return _cached(function, {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"})


def branching_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a loop with many branches or calls, which allocates nothing."""
    return _cached(function, _UNCOUNTED)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    """Numba watches only a function's own file, though it compiles in code from others.

    It names the cache after the function, so a digest of those others goes into that name.
    """
    function.__qualname__ += f"_{_imports_digest(function)}"
    compiled: Any = numba.njit(**options)(function)
    if compiled is function:
        return _refusal(function)
    compiled._cache = cache_for(function)
    return compiled


def _refusal(function: Callable[..., Any]) -> Callable[..., Any]:
    """The vector operations have no Python form."""

    @functools.wraps(function)
    def refuse(*_: object, **__: object) -> None:
        raise BasestockError("the solvers run only when compiled; unset NUMBA_DISABLE_JIT")

    return refuse


def _imports_digest(function: Callable[..., Any]) -> str:
    """Of the files in its package that the module imports, directly or through compiled code."""
    package = function.__module__.partition(".")[0] + "."
    found: set[str] = set()
    waiting = [function.__globals__]
    while waiting:
        for value in list(waiting.pop().values()):
            name = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", "")
            if name and name.startswith(package) and name not in {*found, function.__module__}:
                found.add(name)
                if any(map(is_jitted, vars(sys.modules[name]).values())):
                    waiting.append(vars(sys.modules[name]))
    digest = hashlib.sha256()
    for name in sorted(found):
        digest.update(Path(inspect.getfile(sys.modules[name])).read_bytes())
    return digest.hexdigest()[:8]
