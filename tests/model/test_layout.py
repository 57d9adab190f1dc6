"""The keys that take a line beyond the paper's."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from basestock import InputError, Line, Policy, example, optimize
from basestock.model.line import layout_of

PLAIN = {
    "mean_times": [1, 1, 1, 1],
    "holding_costs": [1, 1, 2, 3],
    "backorder_cost": 5,
    "mean_demand_interval": 5,
}
ASSEMBLY = {"feeds": [3, 3, 4, 0]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"feeds": [2, 1, 4, 0]}, "feeds: machine 2 feeds 1, which makes a cycle"),
        ({"feeds": [2, 3, 4, 4]}, "feeds: machine 4 feeds 4"),
        ({"feeds": [2, 0, 4, 0]}, "feeds: machines 2 and 4 both feed 0"),
        ({"feeds": [2, 3, 5, 0]}, "feeds: 5 must be a whole number from 0 to 4"),
        ({"feeds": [2, 0]}, "feeds: 2 entries"),
        ({"routes": [3, 2, 0.1]}, r"routes: 3 is not \[from, to, probability\]"),
        ({"routes": [[3, 2, 10]]}, "routes: the probabilities from machine 3 add up to 10"),
        ({"routes": [[3, 2, 0.6], [3, 0, 0.6]]}, "routes: the probabilities .* 1.2"),
        ({"routes": [[3, 2, 0.1], [3, 2, 0.2]]}, "routes: 3 to 2 is given twice"),
        ({"routes": [[3, 2, -0.1]]}, "routes: -0.1 is negative"),
        ({"routes": [[0, 2, 0.1]]}, "routes: 0 must be a whole number from 1"),
        ({"routes": [[3, 2, 1]]}, "routes: they form a loop that no job leaves"),
        ({"routes": [[4, 4, 0.7], [4, 2, 0.3]]}, "routes: they form a loop"),
        ({"routes": [[2, 0, 1]]}, "routes: they form a loop .* or under 1 job"),
        ({"routes": [[1, 3, 1]]}, "routes: they leave machine 2 no work"),
        (ASSEMBLY | {"routes": [[4, 3, 0.1]]}, "routes: .* enters machine 3, which assembles"),
        ({"feeds": [4, 3, 4, 0], "routes": [[1, 3, 0.1]]}, "routes: .* works on another part"),
        ({"routes": [[4, 2, 0.9]]}, "mean_times: the line is overloaded: machine ., all counted"),
        ({"servers": [1, 0, 1, 1]}, "servers: 0 must be"),
        ({"servers": 1.5}, "servers: 1.5 must be"),
        ({"mean_time_to_failure": [0, 9, 0, 0]}, "mean_time_to_repair: machine 2 has none"),
        ({"mean_time_to_repair": 2}, "mean_time_to_failure: machine 1 has none"),
        ({"mean_time_to_failure": 1e-4, "mean_time_to_repair": 1e-5}, "mean_time_to_failure: "),
        ({"mean_time_to_failure": 1, "mean_time_to_repair": 4}, "mean_times: .* overloaded"),
        ({"max_backorders": -1}, "max_backorders: -1 must be"),
        ({"lost_sale_cost": 9}, "max_backorders: without it"),
        ({"labels": ["a", "b"]}, "labels: 2 entries"),
    ],
)
def test_a_bad_description_names_its_field(keys, message):
    with pytest.raises(InputError, match=f"^{message}"):
        Line(**PLAIN, **keys)


@pytest.mark.parametrize(("waiting", "cost"), [(0, 5), (3, 0)])
def test_costs_that_leave_no_level_best_are_refused(waiting, cost):
    with pytest.raises(InputError, match=r"^lost_sale_cost: at 0"):
        optimize(Line(**PLAIN | {"backorder_cost": cost}, max_backorders=waiting))


def test_the_load_allows_for_visits_servers_and_downtime():
    line = Line(**PLAIN, **ASSEMBLY, routes=[[4, 4, 0.2], [4, 0, 0.3], [2, 0, 0.5]])
    assert layout_of(line).visits == pytest.approx([1.6, 3.2, 1.6, 2])
    assert line.load == pytest.approx(3.2 / 5)
    helped = dataclasses.replace(
        line, servers=[1, 2, 1, 1], mean_time_to_failure=4, mean_time_to_repair=1
    )
    assert helped.load == pytest.approx(2 * 1.25 / 5)


def test_with_lost_sales_any_load_will_do():
    assert Line([10], [1], 0, 5, max_backorders=0).load == 2


def test_a_plain_line_can_still_be_given_other_machines():
    shorter = dataclasses.replace(
        example(8), mean_times=[1, 2], holding_costs=[1, 2], scv=1, stages=None
    )
    assert shorter.machines == 2 and "feeds" not in repr(shorter)


@pytest.mark.parametrize(
    "form",
    [
        lambda values: pd.DataFrame([values]),
        lambda values: pd.DataFrame([values], columns=[7, 6, 5]),
        lambda values: pd.DataFrame({4: values}),
        lambda values: pd.Series(values, index=[9, 8, 7]),
        lambda values: pd.array(values, dtype="Int64"),
        lambda values: pd.Categorical(values),
        lambda values: np.array([values]),
        lambda values: np.array(values, np.float16),
        lambda values: np.array(values, np.uint8),
        pd.Index,
    ],
)
def test_numpy_and_pandas_values_give_the_right_line(form):
    line = Line(form([2, 3, 4]), form([1, 1, 3]), np.float32(5), np.int8(5), form([1, 1, 1]))
    assert line == dataclasses.replace(example(8), name="")
    assert Policy(form([6, 5, 1])) == Policy((6, 5, 1))


@pytest.mark.parametrize(
    "times",
    [
        pd.DataFrame([[2, 3, 4], [2, 3, 4]]),
        pd.DataFrame(columns=[2, 3, 4]),
        pd.Series([2, None, 4], dtype="Int64"),
        pd.to_timedelta([2, 3, 4], unit="s"),
        np.array([2, 3, 4], "timedelta64[ns]"),
        np.ma.array([2, 3, 4], mask=[0, 1, 0]),
        np.array([2, 3, 4], complex),
        np.array([True, True, True]),
        np.array([(2, 1), (3, 1), (4, 3)], [("time", float), ("cost", float)]),
    ],
)
def test_other_numpy_and_pandas_values_are_refused(times):
    with pytest.raises(InputError, match=r"^mean_times: "):
        Line(times, [1, 1, 3], 5, 5)


def test_routes_may_be_a_table():
    table = pd.DataFrame({"from": [3, 2], "to": [2, 0], "probability": [0.2, 0.1]})
    assert Line(**PLAIN, routes=table).routes == ((3, 2, 0.2), (2, 0, 0.1))
