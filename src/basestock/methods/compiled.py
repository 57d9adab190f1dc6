"""Compiler settings for the hot loops: cached on disk, and free to run beside other threads."""

import numba

kernel = numba.njit(cache=True, nogil=True, fastmath={"contract"}, error_model="numpy")
inlined = numba.njit(inline="always")
