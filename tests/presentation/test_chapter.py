import html
import re
import string
import sys
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from PIL import Image

from basestock.model.errors import InputError
from basestock.presentation import chapter as chapter_module
from basestock.presentation.chapter import Chapter, injected_parameters, plain

MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"]).use(dollarmath_plugin)
PARAMETERS = 'examples = "all"\nseed = 1995\nprecision = 0.0025\nstages = None'


@pytest.fixture(autouse=True)
def shown(tmp_path, monkeypatch):
    """What a chapter displays, with its results going to a temporary book."""
    outputs = []
    (tmp_path / "book").mkdir()
    (tmp_path / "_config.yml").write_text("author: basestock")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(chapter_module, "display", lambda data, **options: outputs.append(data))
    return outputs


@pytest.fixture
def inject(monkeypatch):
    """Leave the history that papermill leaves in a kernel."""

    def run(**values):
        cell = "# Parameters\n" + "".join(f"{name} = {value!r}\n" for name, value in values.items())
        history = SimpleNamespace(input_hist_parsed=["", PARAMETERS, cell, "other = 1"])
        shell = SimpleNamespace(history_manager=history, user_ns=values)
        monkeypatch.setattr(sys.modules["IPython"], "get_ipython", lambda: shell)

    return run


def cells(output):
    return re.findall(r"<t[hd] [^>]*>(.*?)</t[hd]>", MARKDOWN.render(output["text/markdown"]))


@pytest.mark.parametrize(
    ("selection", "expected"), [("all", (28, 29, 30)), ("1-5,29", (29,)), (14, (28,))]
)
def test_a_chapter_runs_on_the_selected_examples_it_covers(selection, expected):
    assert Chapter("c", selection, covers=range(28, 31)).examples == expected


@pytest.mark.parametrize(
    "bad",
    [
        {"seed": -1},
        {"seed": 1.5},
        {"seed": True},
        {"precision": 0},
        {"precision": "fine"},
        {"precision": float("nan")},
        {"examples": "51"},
        {"examples": None},
    ],
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))}: "):
        Chapter("c", **bad)


@pytest.mark.parametrize(
    ("options", "folder"),
    [
        ({}, "results"),
        ({"examples": "1-50", "precision": "25e-4"}, "results"),
        ({"examples": 14}, "scratch"),
        ({"seed": 1}, "scratch"),
        ({"precision": 0.01}, "scratch"),
        ({"custom": True}, "scratch"),
    ],
)
def test_only_the_default_run_writes_the_full_results(options, folder):
    assert Chapter("c", **options).file("a.json", "{}").parent.name == folder


@pytest.mark.parametrize("options", [{}, {"seed": 1}])
def test_outside_a_book_results_are_shown_and_saved_only_when_asked(shown, tmp_path, options):
    (tmp_path / "_config.yml").unlink()
    for folder, files in [(None, set()), ("mine", {"mine", "t.csv", "f.png", "a.md"})]:
        chapter = Chapter("c", folder=folder, **options)
        chapter.table(pd.DataFrame({"cost": [1]}), "t", "Costs.")
        chapter.figure(plt.figure(figsize=(1, 1)), "f", "Blank.", "Nothing")
        chapter.file("a.md", "text")
        assert {path.name for path in tmp_path.rglob("*")} == {"book", *files}
    assert shown[:3] == shown[3:] != []


def test_a_misspelt_parameter_suggests_the_nearest(inject):
    inject(stage=[1])
    with pytest.raises(InputError, match=r"^stage: .* did you mean stages\?"):
        Chapter("c")


@pytest.mark.parametrize("accepts", [["SCV"], str.isupper])
def test_a_chapter_may_accept_more_names_and_then_writes_to_scratch(inject, accepts):
    inject(SCV=0.5, PAPERMILL_INPUT_PATH="c.ipynb")
    assert injected_parameters() == {"SCV": 0.5}
    assert Chapter("c", accepts=accepts).folder.name == "scratch"


def test_nothing_is_injected_outside_a_kernel():
    assert injected_parameters() == {}


def test_a_table_saves_every_column_and_shows_the_chosen_ones(shown):
    frame = pd.DataFrame(
        {
            "n": [1, 2],
            "cost": [1234.56789, np.nan],
            "gap": [-1e-9, -2.0],
            "levels": [(11, 3), None],
            "note": ["<b>|*", "x"],
        },
        index=["a", "b"],
    )
    chapter = Chapter("c")
    chapter.table(frame, "t", "Costs.", {"gap": "{:+.1f}%"}, ["cost", "gap", "levels", "note"])
    assert (chapter.folder / "t.csv").read_bytes() == (
        b"n,cost,gap,levels,note\n1,1234.57,-1e-09,11 3,<b>|*\n2,,-2,,x\n"
    )
    assert cells(shown[0]) == [
        *("cost", "gap", "levels", "note"),
        *("1235", "0.0%", "11, 3", "&lt;b&gt;|*"),
        *("–", "−2.0%", "–", "x"),
    ]


def test_a_table_takes_headings_and_functions_and_folds(shown):
    frame = pd.DataFrame({"a": [0.5], "b": [True], "c": [3]})
    show = {"a": "*A*", "b": "B", "c": "C"}
    Chapter("c").table(frame, "t", "Cap", {"a": ".0%", "c": "#".__mul__}, show, folded=True)
    assert cells(shown[0]) == ["<em>A</em>", "B", "C", "50%", "yes", "###"]
    assert shown[0]["text/markdown"].startswith("<details")


def test_a_table_with_no_rows_keeps_its_headings(shown):
    Chapter("c").table(pd.DataFrame({"cost": [], "levels": []}), None, "None found.")
    assert re.findall(r"<th\b[^>]*>(\w+)", MARKDOWN.render(shown[0]["text/markdown"])) == [
        "cost",
        "levels",
    ]


def test_a_format_for_a_missing_column_is_an_error():
    with pytest.raises(KeyError, match="cots"):
        Chapter("c").table(pd.DataFrame({"cost": [1]}), "t", "Cap", {"cots": ".1f"})


def test_a_figure_is_saved_the_same_each_time_on_white_and_closed(shown):
    chapter, saved = Chapter("c"), []
    plt.switch_backend("agg")
    for _ in range(2):
        fig, axes = plt.subplots(figsize=(2, 1), facecolor="none")
        axes.plot([1, 3, 2])
        chapter.figure(fig, "f", "A caption.", "A peak")
        saved.append((chapter.folder / "f.png").read_bytes())
        assert not plt.fignum_exists(fig.number)
    assert saved[0] == saved[1]
    with Image.open(chapter.folder / "f.png") as image:
        assert image.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert shown[0]["text/plain"] == "A peak"
    assert "A caption." in shown[1]["text/markdown"]


@given(st.text(string.punctuation + "a1 \n", max_size=12))
@example("1. $x$ <b>")
@example("1) a")
@example("---")
def test_plain_text_shows_as_written(text):
    rendered = re.sub(r"</?(p|span)>", "", MARKDOWN.render(plain(text)))
    assert "<" not in rendered
    assert html.unescape(rendered).strip() == " ".join(text.split())
