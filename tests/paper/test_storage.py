from pathlib import Path

import pytest

from basestock.paper import storage


def make_book(folder: Path, config: str = "author: the basestock developers") -> Path:
    (folder / "book").mkdir(parents=True)
    (folder / "_config.yml").write_text(config)
    return folder.resolve()


def test_text_is_written_as_utf8_with_its_own_line_ends(tmp_path):
    storage.write_atomically(tmp_path / "new" / "a.csv", "λ\n")
    assert (tmp_path / "new" / "a.csv").read_bytes() == b"\xce\xbb\n"


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.touch()
        raise OSError("no space left")

    storage.write_atomically(tmp_path / "a", b"old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="no space"):
        storage.write_atomically(tmp_path / "a", b"new")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


def test_the_shipped_book_of_an_editable_install_is_the_checkout():
    assert storage.shipped_root() == Path(__file__).resolve().parents[2]


def test_the_project_is_the_nearest_book(tmp_path, monkeypatch):
    inner = make_book(make_book(tmp_path) / "_build" / "scratch")
    monkeypatch.chdir(inner / "book")
    assert storage.project_root() == inner


def test_another_jupyter_book_is_not_the_project(tmp_path, monkeypatch):
    other = make_book(tmp_path, "title: Cookery")
    monkeypatch.chdir(other / "book")
    assert storage.project_root() == other / "book"


def test_stored_results_are_read_from_the_shipped_book_but_never_written_there(
    tmp_path, monkeypatch
):
    shipped, project = make_book(tmp_path / "shipped"), make_book(tmp_path / "project")
    monkeypatch.setattr(storage, "shipped_root", lambda: shipped)
    monkeypatch.chdir(project)
    own = project / storage.STORED / "a.csv"
    assert storage.stored_path("a.csv") == own
    storage.write_atomically(shipped / storage.STORED / "a.csv", "shipped")
    assert storage.stored_path("a.csv").read_text() == "shipped"
    assert storage.stored_path("a.csv", for_writing=True) == own
    storage.write_atomically(own, "own")
    assert storage.stored_path("a.csv") == own
