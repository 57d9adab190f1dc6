"""A tiny book, with the settings and styles of the real one."""

import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from basestock.paper.storage import shipped_root, write_atomically

PARAMETERS = 'examples = "all"\nseed = 1995\nprecision = 0.0025'
SET_UP = """\
import os, warnings
import matplotlib.pyplot as plt, pandas as pd
from basestock.presentation.chapter import Chapter
chapter = Chapter("costs", examples, seed, precision)"""
RESULTS = """\
chapter.table(pd.DataFrame({"example": chapter.examples}), "costs", "The costs $g$.")
chapter.figure(plt.subplots(figsize=(2, 1))[0], "axes", "Empty axes.", "Nothing is plotted")
warnings.warn("mind the gap")
print(os.getcwd(), os.environ["BASESTOCK_RUN_CACHE"], object())
chapter.file("explorer-1.js", "const data = 1;")"""
FILES = {
    "_toc.yml": "format: jb-book\nroot: book/introduction\nparts:\n- caption: Model & more\n"
    "  chapters:\n  - file: book/costs\n  - file: docs/references\n",
    "book/introduction.md": "# Introduction\n\n[Costs](costs.ipynb), [csv](results/costs.csv), "
    "{cite}`paper`.\n\n$$a = b \\tag{3}$$\n",
    "book/references.bib": "@misc{paper, title={A report}, author={A. Writer}, year={1995}}\n",
    "docs/references.md": "# References\n\n```{bibliography}\n```\n",
    "book/results/stored/long.csv": "cost\n1\n",
    "book/results/old.csv": "cost\n2\n",
}


def tagged(source: str, *tags: str):
    return new_code_cell(source, metadata={"tags": list(tags)})


def write_chapter(root: Path, name: str, *cells) -> None:
    opening = [new_markdown_cell(f"# {name}"), tagged(PARAMETERS, "parameters")]
    notebook = new_notebook(cells=[*opening, *(tagged(*cell) for cell in cells)])
    write_atomically(root / "book" / f"{name}.ipynb", nbformat.writes(notebook))


def write_book(root: Path) -> Path:
    for name, text in FILES.items():
        write_atomically(root / name, text)
    (root / "book" / "_static").mkdir()
    for name in ("_config.yml", "book/_static/book.css"):
        shutil.copyfile(shipped_root() / name, root / name)
    solution = ("print(6 * 7)", "solution", "hide-cell")
    write_chapter(root, "costs", (SET_UP, "hide-cell"), (RESULTS, "hide-input"), solution)
    return root.resolve()


@pytest.fixture
def book(tmp_path, monkeypatch):
    root = write_book(tmp_path / "project")
    monkeypatch.chdir(root)
    monkeypatch.delenv("BASESTOCK_REPOSITORY", raising=False)
    return root


@pytest.fixture
def add_chapter(book):
    """Write a chapter from the sources of its code cells."""
    return lambda name, *sources: write_chapter(book, name, *((source,) for source in sources))


@pytest.fixture
def snapshot():
    return lambda root: {path: path.read_bytes() for path in root.rglob("*") if path.is_file()}


@pytest.fixture
def quick_site(monkeypatch):
    """A site of one page, for tests that are not about Sphinx."""
    site = {Path("_build/html/index.html"): b"<p>site</p>"}
    monkeypatch.setattr("basestock.presentation.publishing.building.site_files", lambda *_: site)
