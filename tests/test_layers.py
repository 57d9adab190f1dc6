"""Imports point one way, so no method or search can see the published results."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import basestock

LAYERS = [
    "progress",
    "model",
    "files",
    "compiled",
    "methods",
    "search",
    "studies",
    "paper",
    "presentation",
    "cli",
]


def imported_by(layer):
    root = Path(basestock.__file__).parent
    for path in [*root.glob(f"{layer}.py"), *root.glob(f"{layer}/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[1:-1])
def test_a_layer_imports_only_from_those_below_it(layer):
    allowed = tuple(f"basestock.{name}" for name in LAYERS[: LAYERS.index(layer) + 1])
    if layer == "presentation":
        allowed += ("pandas", "matplotlib")
    names = set(imported_by(layer))
    watched = {name for name in names if name.startswith(("basestock", "pandas", "matplotlib"))}
    assert watched and {name for name in watched if not name.startswith(allowed)} == set()


def test_progress_needs_no_layer():
    assert "basestock" not in {name.partition(".")[0] for name in imported_by("progress")}


def test_the_command_line_starts_without_the_solvers():
    code = "import sys, basestock.cli; print({'numba', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_is_documented():
    manual = (Path(__file__).parents[1] / "docs/python.md").read_text("utf-8")
    for name in basestock.__all__:
        assert getattr(basestock, name).__doc__ and f":: basestock.{name}" in manual
