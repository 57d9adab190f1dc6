"""Compiler settings for the hot loops: cached on disk, and free to run beside other threads."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

inlined = numba.njit(inline="always")


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    options = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
    return _cached(function, options)


def parallel_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    return _cached(function, {"parallel": True})


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Callable[..., Any]:
    """Numba watches only a function's own file, though it compiles in code from others.

    It names the cache after the function, so a digest of those others goes into that name.
    """
    function.__qualname__ += f"_{_imports_digest(function)}"
    return numba.njit(cache=True, **options)(function)


def _imports_digest(function: Callable[..., Any]) -> str:
    """Of the files in the function's own package that its module imports from."""
    package = function.__module__.partition(".")[0] + "."
    origins = {
        value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", "")
        for value in function.__globals__.values()
    }
    digest = hashlib.sha256()
    for name in sorted(name for name in origins if name and name.startswith(package)):
        digest.update(Path(inspect.getfile(sys.modules[name])).read_bytes())
    return digest.hexdigest()[:8]
