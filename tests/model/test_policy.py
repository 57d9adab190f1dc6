import itertools
import math

import numpy as np
import pytest

from basestock.model.errors import InputError
from basestock.model.line import Line
from basestock.model.policy import MAX_LEVEL, Policy, check_fits, gates, stage_targets
from basestock.model.rules import Gate

LINE = Line([1, 2, 3, 1, 2], [0.5, 0.5, 1, 1, 3], 5, 5, stages=[3, 2])
SHIPPED, DEMANDED = 5, 6


@pytest.mark.parametrize("targets", [[6, 2], (6.0, 2), np.array([6, 2]), range(6, 0, -4)])
def test_any_list_of_whole_numbers_gives_the_same_policy(targets):
    policy = Policy(targets)
    assert {policy} == {Policy((6, 2), "base-stock")}
    assert str(policy) == "base-stock (6,2)"
    assert {type(level) for level in policy.targets} == {int}


@pytest.mark.parametrize("kind", ["conwip", "net-conwip"])
def test_conwip_is_all_targets_equal(kind):
    assert Policy(4, kind) == Policy((4, 4, 4), kind)
    assert stage_targets(LINE, Policy(4, kind)) == (4, 4, 4)


@pytest.mark.parametrize(
    "targets",
    [
        *([], [3, -1], [2.5, 1], [True, False], [math.nan], [math.inf], [MAX_LEVEL + 1, 0]),
        *(None, "9,3", b"93", {9, 3}, {9: 1, 3: 1}, [[9, 3]], np.eye(2), np.array(5)),
        pytest.param([10**5000], id="unprintable"),
        pytest.param(itertools.repeat(1), id="endless"),
        pytest.param(range(200), id="long and rising"),
    ],
)
def test_malformed_levels_get_one_short_line(targets):
    with pytest.raises(InputError, match=r"\Atargets: .{10,150}\Z"):
        Policy(targets)


@pytest.mark.parametrize("kind", ["base-stock", "classical-base-stock"])
def test_levels_must_not_rise(kind):
    with pytest.raises(InputError, match="from largest to smallest"):
        Policy((3, 4), kind)


def test_kanban_takes_cards_in_any_order_but_at_least_one():
    assert Policy((1, 4, 2), "kanban").targets == (1, 4, 2)
    with pytest.raises(InputError, match="from 1 to"):
        Policy((1, 0), "kanban")


@pytest.mark.parametrize("kind", ["CONWIP", "", None, np.arange(2)])
def test_an_unknown_kind_lists_the_known_ones(kind):
    with pytest.raises(InputError, match="choose from base-stock, conwip, kanban"):
        Policy(3, kind)


@pytest.mark.parametrize(
    ("kind", "needed"),
    [("base-stock", 3), ("classical-base-stock", 3), ("kanban", 5), ("conwip", 1)],
)
def test_the_wrong_number_of_levels_is_told_the_right_one(kind, needed):
    with pytest.raises(InputError, match=f"needs {needed} .*not 2"):
        check_fits(LINE, Policy((4, 2), kind))


@pytest.mark.parametrize(
    ("kind", "counted"), [("base-stock", SHIPPED), ("classical-base-stock", DEMANDED)]
)
def test_only_the_release_and_each_stages_last_machine_are_gated(kind, counted):
    expected = (Gate(0, counted, 6), Gate(2, counted, 5), Gate(4, DEMANDED, 1))
    assert gates(LINE, Policy((6, 5, 1), kind)) == expected


def test_each_run_of_kanban_cells_holds_at_most_its_cards():
    line = Line([1, 2], [1, 1], 5, 5)
    assert gates(line, Policy((2, 3), "kanban")) == (Gate(0, 1, 5), Gate(0, 2, 5), Gate(1, 2, 3))
