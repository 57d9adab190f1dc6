import json
from pathlib import Path

import pytest

from basestock.model.errors import InputError
from basestock.presentation.publishing import destinations
from basestock.presentation.publishing.destinations import MANIFEST, Copy

A, B = Path("book/a"), Path("book/b")


def test_a_copy_replaces_and_removes_only_its_own_files(tmp_path):
    Copy(tmp_path).publish({A: b"1", B: b"1", Path("book/edited"): b"1"}, is_full=True)
    (tmp_path / "book/notes").write_text("mine")
    (tmp_path / "book/edited").write_text("mine")
    Copy(tmp_path).publish({A: b"2"}, is_full=True)
    contents = {path.name: path.read_text() for path in (tmp_path / "book").iterdir()}
    assert contents == {"a": "2", "notes": "mine", "edited": "mine"}


def test_a_changed_file_stops_the_whole_swap(tmp_path):
    Copy(tmp_path).publish({A: b"1", B: b"1"}, is_full=True)
    (tmp_path / B).write_text("mine")
    with pytest.raises(InputError, match="b has changed since it was written"):
        Copy(tmp_path).publish({A: b"2", B: b"2"}, is_full=True)
    assert [(tmp_path / path).read_text() for path in (A, B)] == ["1", "mine"]


def test_an_interrupted_swap_can_be_run_again(tmp_path, monkeypatch):
    def write_one(root, files):
        (root / A).write_bytes(files[A])
        raise KeyboardInterrupt

    Copy(tmp_path).publish({A: b"1", B: b"1"}, is_full=True)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(destinations, "write_files", write_one)
        Copy(tmp_path).publish({A: b"2", B: b"2"}, is_full=True)
    Copy(tmp_path).publish({A: b"3", B: b"3"}, is_full=True)
    assert [(tmp_path / path).read_text() for path in (A, B)] == ["3", "3"]


def test_a_file_where_a_folder_belongs_is_refused(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="out is not a folder"):
        Copy(tmp_path / "out").check([A])


@pytest.mark.parametrize("text", ["", "[]", '{"full": true, "files": 3}'])
def test_a_damaged_manifest_is_refused(tmp_path, text):
    (tmp_path / MANIFEST).write_text(text)
    with pytest.raises(InputError, match="cannot read"):
        Copy(tmp_path)


def test_a_manifest_cannot_claim_a_file_outside_its_folder(tmp_path):
    out = tmp_path / "out"
    Copy(out).publish({A: b"1"}, is_full=True)
    manifest = json.loads((out / MANIFEST).read_text())
    manifest["files"]["../outside"] = manifest["files"]["book/a"]
    (out / MANIFEST).write_text(json.dumps(manifest))
    (tmp_path / "outside").write_text("1")
    Copy(out).publish({A: b"1"}, is_full=True)
    assert (tmp_path / "outside").exists()


def test_a_chapter_edited_during_a_run_keeps_the_edit(tmp_path, caplog):
    (tmp_path / "book").mkdir()
    (tmp_path / A).write_text("edited")
    (tmp_path / B).write_text("source")
    destinations.update_chapters(tmp_path, {A: b"source", B: b"source"}, {A: b"run", B: b"run"})
    assert [(tmp_path / path).read_text() for path in (A, B)] == ["edited", "run"]
    assert "book/a changed during the run" in caplog.text
