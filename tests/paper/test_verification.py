import json
import shutil

import pytest

from basestock.cli import main
from basestock.paper.storage import RESULTS, shipped_root


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """The scorecard of a copy of the book, which is the working directory."""
    (tmp_path / RESULTS).mkdir(parents=True)
    shutil.copy(shipped_root() / "_config.yml", tmp_path)
    shutil.copy(shipped_root() / RESULTS / "scorecard.csv", tmp_path / RESULTS)
    monkeypatch.chdir(tmp_path)
    return tmp_path / RESULTS / "scorecard.csv"


def alter(path, start, column, change):
    header, *rows = path.read_text("utf-8").splitlines()
    (index,) = [i for i, row in enumerate(rows) if row.startswith(start)]
    cells, place = rows[index].split(","), header.split(",").index(column)
    cells[place] = change(cells[place])
    rows[index] = ",".join(cells)
    path.write_text("\n".join([header, *rows]), "utf-8")


def test_disagreeing_with_the_paper_is_no_failure(stored, capsys):
    assert main(["verify", "--examples", "18", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["ok"] and report["summary"]["optimal cost"]["differs"] == 1


@pytest.mark.parametrize(
    ("start", "column", "change"),
    [
        ("1,14,optimal_cost", "recomputed", lambda cost: str(float(cost) * 1.002)),
        ("1,14,optimal_cost", "published", lambda cost: str(float(cost) + 0.001)),
        ("1,14,optimal_cost", "recomputed", lambda _: "nan"),
        ("1,14,optimal_cost", "verdict", lambda _: "differs"),
        ("2,14,approx_over_best_pct", "recomputed", lambda pct: str(float(pct) + 0.02)),
        ("2,14,best_targets", "recomputed", lambda _: "5 4"),
        ("2,14,conwip_level", "example", lambda _: "99"),
    ],
)
def test_an_altered_value_fails_and_is_named(stored, capsys, start, column, change):
    alter(stored, start, column, change)
    assert main(["verify", "--examples", "14"]) == 1
    assert f"example 14, {start.split(',')[2]}" in capsys.readouterr().out


def test_it_neither_reads_nor_fills_the_builds_cache(stored, tmp_path, monkeypatch):
    monkeypatch.setenv("BASESTOCK_RUN_CACHE", str(tmp_path / "cache"))
    assert main(["verify", "--examples", "14"]) == 0
    assert not (tmp_path / "cache").exists()


def test_a_damaged_scorecard_is_bad_input(stored, capsys):
    stored.write_bytes(b"\xff\x00")
    assert main(["verify", "--examples", "14"]) == 2
    assert "scorecard.csv" in capsys.readouterr().err
