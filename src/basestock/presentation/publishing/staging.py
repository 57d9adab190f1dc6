"""A temporary copy of the book, in which a build can fail without harm."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from basestock.paper.storage import RESULTS, SCRATCH, STORED, write_atomically
from basestock.presentation.publishing.tools import work_folder

SITE = Path("_build", "html")

Files = dict[Path, bytes]
"""Contents by relative path."""


def read_tree(root: Path, folder: Path) -> Files:
    """The files under `root / folder`, less hidden ones and caches, by their path from `root`."""
    paths = (path.relative_to(root) for path in sorted((root / folder).rglob("*")))
    return {
        path: (root / path).read_bytes()
        for path in paths
        if (root / path).is_file()
        and not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
    }


def read_book(root: Path) -> Files:
    """Everything a book is built from, with its results."""
    settings = [Path("_config.yml"), Path("_toc.yml")]
    files = {path: (root / path).read_bytes() for path in settings if (root / path).exists()}
    files |= read_tree(root, Path("book")) | read_tree(root, Path("docs"))
    return {path: data for path, data in files.items() if not path.is_relative_to(SCRATCH)}


def is_regenerated(path: Path) -> bool:
    """Whether a file is a result that a full run writes afresh."""
    kept = path.is_relative_to(STORED) or path.is_relative_to(SCRATCH)
    return path.is_relative_to(RESULTS) and not kept


def without_results(files: Files) -> Files:
    return {path: data for path, data in files.items() if not is_regenerated(path)}


@contextlib.contextmanager
def staged(files: Files) -> Iterator[Path]:
    """A temporary book made of `files`. Its parent folder is free for logs and caches."""
    with work_folder() as folder:
        stage = folder / "stage"
        write_files(stage, files)
        yield stage


def promote_scratch(stage: Path) -> None:
    """Give a trial's results their usual names, so that the trial's own site links to them."""
    for path in read_tree(stage, SCRATCH):
        target = stage / RESULTS / path.relative_to(SCRATCH)
        target.parent.mkdir(parents=True, exist_ok=True)
        (stage / path).replace(target)


def write_files(root: Path, files: Files) -> None:
    """Put each file in place in one step. One that is already right keeps its time stamp."""
    for path, data in files.items():
        if not (root / path).is_file() or (root / path).read_bytes() != data:
            write_atomically(root / path, data)
