import dataclasses
import itertools
import math

import numpy as np
import pytest

from basestock.model.errors import InputError
from basestock.model.line import Line, stage_ends
from basestock.model.values import MAX_MACHINES

VALID = {
    "mean_times": [1, 2, 3],
    "holding_costs": [0, 1, 2],
    "backorder_cost": 5,
    "mean_demand_interval": 4,
}


def line_with(**changes):
    return Line(**VALID | changes)


def test_defaults_are_one_stage_of_exponential_machines():
    line = line_with()
    assert (line.scv, line.stages, line.name) == ((1, 1, 1), (3,), "")
    assert (line.machines, line.demand_rate, line.load) == (3, 0.25, 0.75)


def test_stage_ends_count_from_zero():
    assert stage_ends(line_with(stages=[2, 1.0])) == [1, 2]


def test_arrays_give_an_equal_hashable_line():
    line = line_with(mean_times=np.array([1, 2, 3]), scv=np.float32(1), stages=np.array([3]))
    assert {line} == {line_with()}
    assert type(line.mean_times[0]) is float
    assert type(line.stages[0]) is int


def test_a_changed_copy_is_checked_again():
    assert dataclasses.replace(line_with(), mean_demand_interval=6).load == 0.5
    with pytest.raises(InputError, match="overloaded: machine 3"):
        dataclasses.replace(line_with(), mean_demand_interval=3)


def test_zero_has_no_sign():
    assert str(line_with(backorder_cost=-0.0).backorder_cost) == "0.0"


@pytest.mark.parametrize(
    ("given", "kept"),
    [(" a\x1b\r\n b\u202e", "a b"), ("می\u200cرود 👩\u200d🔧", "می\u200cرود 👩\u200d🔧")],
)
def test_a_name_becomes_one_plain_line(given, kept):
    assert line_with(name=given).name == kept


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("mean_times", [], "empty"),
        ("mean_times", "123", "not a list"),
        ("mean_times", frozenset([1, 2, 3]), "not a list"),
        ("mean_times", [1, 0, 1], "cannot be 0"),
        ("mean_times", itertools.repeat(1), f"more than {MAX_MACHINES} machines"),
        ("mean_times", np.ones((3, 2, 1)), "not a list"),
        ("holding_costs", [1, 2], "2 entries, but mean_times has 3"),
        ("holding_costs", [1, -2, 1], "-2 is negative"),
        ("backorder_cost", True, "not a number"),
        ("backorder_cost", math.nan, "not finite"),
        ("backorder_cost", math.inf, "not finite"),
        ("backorder_cost", 1e-13, "outside"),
        pytest.param("backorder_cost", 10**5000, "outside", id="huge"),
        pytest.param("backorder_cost", -(10**5000), "negative", id="huge-negative"),
        ("scv", 101, "outside"),
        ("scv", [1, 1], "2 entries"),
        ("stages", [1.5, 1.5], "no count"),
        ("stages", [0, 3], "no count"),
        ("stages", [2, 2], "hold 4 machines"),
        ("stages", [10**5000], "add up"),
        ("name", 7, "not text"),
        ("name", "x" * 201, "longer than 200"),
    ],
)
def test_a_bad_value_is_refused_in_one_line(field, value, cause):
    with pytest.raises(InputError, match=f"^{field}: .*{cause}") as refusal:
        line_with(**{field: value})
    assert str(refusal.value).isprintable()
