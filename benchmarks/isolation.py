"""Run one call in a new interpreter, under limits, and measure its peak memory."""

import contextlib
import os
import pickle
import resource
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

import psutil

from benchmarks.report import BenchmarkError

Value = TypeVar("Value")

MEMORY_LIMIT = 4e9
ONE_CORE = {"NUMBA_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class OutOfTimeError(BenchmarkError):
    pass


class OutOfMemoryError(BenchmarkError):
    pass


def in_child(call: Callable[[], Value], environment: Mapping[str, str]) -> tuple[Value, int]:
    """The call's value, and the most bytes that its whole process held."""
    with tempfile.TemporaryDirectory() as folder:
        letter = Path(folder, "call.pickle")
        letter.write_bytes(pickle.dumps(call))
        command = [sys.executable, "-m", __name__, str(letter)]
        root = Path(__file__).resolve().parents[1]
        with subprocess.Popen(command, cwd=root, env={**os.environ, **environment}) as child:
            try:
                status = _watch(child)
            finally:
                child.kill()
        if status == -signal.SIGPROF:
            raise OutOfTimeError("a child process reached its time limit")
        if status != 0:
            raise BenchmarkError(f"a child process failed with status {status}")
        return pickle.loads(letter.read_bytes())


@contextlib.contextmanager
def time_limit(cpu_seconds: float) -> Iterator[None]:
    """For use in the child. The signal ends the process, even inside compiled code."""
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _watch(child: subprocess.Popen[bytes]) -> int:
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return child.wait(0.1)
        with contextlib.suppress(psutil.NoSuchProcess):
            if psutil.Process(child.pid).memory_info().rss > MEMORY_LIMIT:
                raise OutOfMemoryError("a child process reached its memory limit")


def _peak_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux's `ru_maxrss` starts from the parent's size.
    status = Path("/proc/self/status").read_text("utf-8")
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])


if __name__ == "__main__":
    letter = Path(sys.argv[1])
    value = pickle.loads(letter.read_bytes())()
    letter.write_bytes(pickle.dumps((value, _peak_bytes())))
