"""The values are those printed in Technical Report 95-7."""

import statistics

import numpy as np
import pytest

from basestock.model.errors import InputError
from basestock.model.line import Line
from basestock.model.policy import Policy
from basestock.paper import published


def test_the_tables_cover_the_fifty_examples():
    rows = [list(published.table(number)) for number in (1, 2, 3, 4)]
    assert rows == [list(range(1, 28))] * 2 + [list(range(28, 51))] * 2


@pytest.mark.parametrize(
    ("number", "arguments"),
    [
        (1, ([2, 3, 4, 3], [1, 1, 1, 3], 5, 5)),
        (18, ([2, 4, 4], [2, 2, 2.5], 3, 7)),
        (22, ([2, 3, 4, 3], [0.5, 1, 1.5, 3], 5, 5)),
        (28, ([1, 2, 3, 1, 2], [0.5, 0.5, 1, 1, 3], 5, 5, 1, [3, 2])),
        (35, ([2, 1, 3, 1, 4, 1, 4], [1, 1, 1, 2, 2, 2, 3], 6, 6, 1, [4, 3])),
        (42, ([2, 3, 4], [1, 1, 3], 5, 5, 0.5)),
        pytest.param(50, ([2, 1, 2, 1], [2, 2, 2, 3], 4, 3, 0.25), id="one cost too few"),
    ],
)
def test_an_example_is_its_row_of_table_1_or_3(number, arguments):
    assert published.example(number) == Line(*arguments, name=f"Example {number}")


def test_stages_and_distributions_follow_the_numbering():
    lines = [published.example(number) for number in published.ALL_EXAMPLES]
    assert [len(line.stages) for line in lines] == [1] * 27 + [2] * 11 + [1] * 12
    assert [max(line.scv) for line in lines] == [1] * 38 + [0.5] * 8 + [0.25] * 4


def test_all_published_levels_are_policies_for_their_lines():
    for number in published.ALL_EXAMPLES:
        line, row = published.example(number), published.policy_row(number)
        for column in ("best_targets", "approx_targets"):
            policy = Policy(published.levels(row[column]))
            assert len(policy.targets) == len(line.stages) + 1


@pytest.mark.parametrize(
    ("number", "costs"),
    [(1, [19.09 * 1.046, 19.09 * 1.073, 19.09 * 1.296]), (28, [9.19, 9.19 * 1.03, 9.19 * 1.274])],
)
def test_costs_follow_from_the_printed_percentages(number, costs):
    expected = dict(zip(["best", "approx", "conwip"], costs, strict=True))
    assert published.published_costs(number) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "column", "mean"),
    [
        (2, "approx_over_optimal_pct", 7.49),
        (2, "approx_over_best_pct", 2.30),
        (4, "approx_over_best_pct", 5.89),
    ],
)
def test_column_means_match_an_independent_program(table, column, mean):
    values = [float(row[column]) for row in published.table(table).values()]
    assert statistics.mean(values) == pytest.approx(mean, abs=0.005)


def test_only_row_8_of_table_2_disagrees_with_itself():
    misprinted = {}
    for number, row in published.table(2).items():
        costs = published.published_costs(number)
        implied = 100 * (costs["approx"] / costs["best"] - 1)
        if abs(implied - float(row["approx_over_best_pct"])) > 0.3:
            misprinted[number] = round(implied, 1)
    assert misprinted == {8: 3.5}


@pytest.mark.parametrize("number", [0, 51, 1.5, "1", None, True])
def test_an_unknown_example_is_told_the_range(number):
    with pytest.raises(InputError, match="choose from 1 to 50"):
        published.example(number)


@pytest.mark.parametrize(
    ("selection", "numbers"),
    [
        ("1-3,28", (1, 2, 3, 28)),
        (" 9 , 2 - 3,3", (2, 3, 9)),
        (7, (7,)),
        (np.array([5, 4]), (4, 5)),
        ("All", tuple(range(1, 51))),
    ],
)
def test_a_selection_is_sorted_and_has_no_repeats(selection, numbers):
    assert published.select_examples(selection) == numbers


@pytest.mark.parametrize("selection", ["", "0", "51", "5-3", "1,,2", "1-", "one", -1, 2.5, []])
def test_a_malformed_selection_is_shown_a_good_one(selection):
    with pytest.raises(InputError, match="such as 1-5,50"):
        published.select_examples(selection)
