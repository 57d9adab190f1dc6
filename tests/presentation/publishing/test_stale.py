import subprocess

import pytest

from basestock.presentation.publishing.agreement import differences
from basestock.presentation.publishing.stale import stale_results

TABLE = b"example,cost,levels,verdict\n1,22.1234,11 3,agrees\n"


def test_another_processors_rounding_is_not_drift():
    assert differences(".csv", TABLE, TABLE.replace(b"22.1234", b"22.1236")) == []
    assert differences(".json", b'{"gap": [1e-9]}', b'{"gap": [-2e-9]}') == []


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        (b"22.1234", b"22.2", "row 2, column 2 (cost)"),
        (b"22.1234", b"", "row 2, column 2 (cost)"),
        (b"11 3", b"11 4", "row 2, column 3 (levels)"),
        (b"agrees", b"close", "row 2, column 4 (verdict)"),
        (b"agrees\n", b"agrees\n2\n", "row 3, column 1 (example)"),
    ],
)
def test_a_drifted_cell_is_named(old, new, place):
    (finding,) = differences(".csv", TABLE, TABLE.replace(old, new))
    assert finding.startswith(place)


def test_a_drifted_json_value_is_named():
    assert differences(".json", b'{"a": [1, 2]}', b'{"a": [1, 3]}') == ["$[a][1] was '2', is '3'"]


def test_results_are_compared_with_the_last_commit(book):
    results = book / "book/results"
    (results / "gone.png").touch()
    git = ["git", "-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Results"]):
        subprocess.run([*git, *arguments], cwd=book, check=True, capture_output=True)
    assert stale_results(book) == []

    (results / "gone.png").rename(results / "new.png")
    (results / "old.csv").write_text("cost\n3\n")
    assert stale_results(book) == [
        "book/results/gone.png: committed, but no chapter writes it",
        "book/results/new.png: not committed",
        "book/results/old.csv: row 2, column 1 (cost) was '2', is '3'",
    ]
