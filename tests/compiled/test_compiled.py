import importlib
import sys

HELPER = """
from basestock.compiled.kernels import inlined

@inlined
def constant():
    return {}
"""
USER = """
from basestock.compiled.kernels import kernel
from scratch_kernels.helper import constant

@kernel
def answer():
    return constant()
"""


def test_the_cache_is_used_until_an_imported_file_changes(tmp_path, monkeypatch):
    package = tmp_path / "scratch_kernels"
    package.mkdir()
    (package / "user.py").write_text(USER)
    monkeypatch.syspath_prepend(tmp_path)

    def answer_and_cache_hits(constant):
        (package / "helper.py").write_text(HELPER.format(constant))
        importlib.invalidate_caches()
        try:
            answer = importlib.import_module("scratch_kernels.user").answer
            return answer(), len(answer.stats.cache_hits)
        finally:
            for name in ("scratch_kernels", "scratch_kernels.user", "scratch_kernels.helper"):
                sys.modules.pop(name, None)

    assert [answer_and_cache_hits(value) for value in (1, 1, 22)] == [(1, 0), (1, 1), (22, 0)]
