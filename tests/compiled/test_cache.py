"""No state of the cache on disk changes an answer or stops a run."""

import errno
import importlib
import os
import subprocess
import sys
import tempfile

import pytest

MODULES = {
    "user": "from scratch_kernels.middle import offset\n"
    "@kernel\ndef twice(x):\n    return 2 * x + offset()",
    "middle": "from scratch_kernels.inner import constant\n"
    "@inlined\ndef offset():\n    return constant()",
    "inner": "@inlined\ndef constant():\n    return 0",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "scratch_kernels"
    folder.mkdir()
    for name, code in MODULES.items():
        imports = "from basestock.compiled.kernels import inlined, kernel\n"
        (folder / f"{name}.py").write_text(imports + code)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(folder / "cache"))
    return folder


def answer_and_hits(x):
    """As a new process would find them."""
    importlib.invalidate_caches()
    try:
        twice = importlib.import_module("scratch_kernels.user").twice
        return twice(x), len(twice.stats.cache_hits)
    finally:
        for name in [name for name in sys.modules if name.startswith("scratch_kernels")]:
            del sys.modules[name]


def entries(package):
    return {path: path.read_bytes() for path in package.rglob("*.nb?")}


@pytest.mark.parametrize("module", MODULES)
def test_the_cache_is_used_until_any_of_the_compiled_source_changes(package, module):
    assert [answer_and_hits(2), answer_and_hits(2)] == [(4, 0), (4, 1)]
    with (package / f"{module}.py").open("a") as source:
        source.write(" + 10")
    assert answer_and_hits(2) == (14, 0)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:900] + bytes(200) + data[1100:],
    ],
    ids=["emptied", "cut short", "machine code overwritten"],
)
def test_a_damaged_cache_is_mended(package, damage):
    answer_and_hits(2)
    for path, data in entries(package).items():
        path.write_bytes(damage(data))
    assert [answer_and_hits(2), answer_and_hits(2)] == [(4, 0), (4, 1)]


@pytest.mark.parametrize(
    ("module", "call", "code"),
    [(tempfile, "TemporaryFile", errno.EROFS), (os, "replace", errno.ENOSPC)],
    ids=["read-only", "full"],
)
def test_an_unwritable_cache_is_done_without(package, monkeypatch, module, call, code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(module, call, fail)
    assert answer_and_hits(2) == (4, 0)
    assert entries(package) == {}


def test_two_processes_that_each_found_the_cache_cold_keep_their_signatures_apart(package):
    answer_and_hits(2)
    first = entries(package)
    for path in first:
        path.unlink()
    answer_and_hits(0.25)
    assert not first.keys() & entries(package).keys()
    for path, data in first.items():
        path.write_bytes(data)
    assert [answer_and_hits(2), answer_and_hits(0.25)] == [(4, 1), (0.5, 1)]


def test_with_the_compiler_off_a_solve_is_refused_in_one_line():
    command = [sys.executable, "-m", "basestock.cli", "mdp", "--example", "1"]
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run(command, env=env, capture_output=True, text=True)
    assert run.returncode == 2
    assert run.stderr == "Error: the solvers run only when compiled; unset NUMBA_DISABLE_JIT\n"
