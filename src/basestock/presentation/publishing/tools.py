"""The external programs: whether they are there, and starting and stopping them."""

import contextlib
import importlib.util
import os
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from basestock.model.errors import BasestockError

_BOOK_MODULES = ("jupyter_book", "papermill", "ipykernel", "pandas", "matplotlib")


class PublishingError(BasestockError):
    """A chapter, the site or the PDF could not be built. Nothing was replaced."""


def require_book_extra() -> None:
    for module in _BOOK_MODULES:
        if importlib.util.find_spec(module) is None:
            raise PublishingError(
                f'the book needs the "book" extra ({module} is missing); run pip install ".[book]" '
                "in a clone, or install the wheel or the git URL again with [book]"
            )


@contextlib.contextmanager
def started(
    command: Sequence[str | Path], folder: Path, log: Path, env: Mapping[str, str] | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    """Start a program with its output in `log`. Leaving the block ends it and its children."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, "PYTHONUTF8": "1", "NO_COLOR": "1", **(env or {})},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        yield process
    finally:
        if process.poll() is None:
            _kill_tree(process.pid)
            process.wait()


def _kill_tree(pid: int) -> None:
    """A kernel is in a process group of its own, so Ctrl-C alone would not reach it."""
    import psutil

    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [parent, *parent.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def log_lines(log: Path) -> list[str]:
    """The lines of a log that say something."""
    return [line.strip() for line in log.read_text("utf-8", "replace").splitlines() if line.strip()]
