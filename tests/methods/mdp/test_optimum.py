import dataclasses
import itertools
import json

import pytest

from basestock import InputError, Line, example, solve_mdp

from ..reference.cases import assert_same, line_of
from ..reference.closed_forms import make_to_stock


def test_one_machine_works_below_its_best_level():
    line = line_of([4])
    best = min(range(30), key=lambda level: make_to_stock(line, level).cost)
    optimum, levels = solve_mdp(line, tolerance=1e-6), range(-10, best + 2)
    assert [optimum.works([], net) for net in levels] == [(net < best,) for net in levels]
    assert_same(optimum.performance, make_to_stock(line, best), 1e-5)


@pytest.mark.parametrize("line", [example(18), example(42), Line([2, 3], [1, 1], 0.001, 5)])
def test_the_policy_found_costs_what_the_bounds_say(line):
    optimum = solve_mdp(line)
    assert optimum.grid_lower <= optimum.performance.cost <= optimum.grid_upper


def test_more_stock_never_starts_a_machine():
    optimum = solve_mdp(line_of([3, 3]))
    for queue in range(6):
        actions = [optimum.works([queue], net) for net in range(-8, 7)]
        for column in zip(*actions, strict=True):
            assert list(column) == sorted(column, reverse=True)
    assert optimum.works([0], -8) == (True, False)
    assert optimum.works([5], 6) == (False, False)


def test_its_json_object_holds_the_bounds_and_the_grid():
    optimum = solve_mdp(example(18))
    written = json.loads(json.dumps(optimum.to_dict()))
    assert written["lower"] < written["cost"] == optimum.cost < written["upper"]
    assert written["grid"]["max_wip"] == optimum.grid.max_wip


@pytest.mark.parametrize(
    ("buffers", "net"),
    [([], 0), ([1, 1], 0), (1, 0), ([1.5], 0), ([-1], 0), ([99], 0), ([1], 0.5), ([1], -999)],
)
def test_a_state_that_is_not_on_the_grid_is_refused(buffers, net):
    with pytest.raises(InputError, match=r"^(buffers|net_inventory): "):
        solve_mdp(line_of([2, 3])).works(buffers, net)


def test_as_a_rule_it_acts_below_the_grid_as_at_the_edge():
    line = line_of([2, 3], scv=0.5)
    optimum = solve_mdp(line)
    works, loaded = optimum._as_rule(line).works, ((1, 0), (1, 0))
    for queue, net in itertools.product(range(1, 6), range(-8, 5)):
        asked = tuple(works((queue,), net, loaded, machine, 0) for machine in (0, 1))
        assert asked == optimum.works([queue], net)
    assert works((1,), -9999, ((0, 1), (0, 1)), 1, 1)


@pytest.mark.parametrize("change", [{"mean_times": [2, 2]}, {"scv": 2}, {"servers": 2}])
def test_as_a_rule_it_refuses_other_machines(change):
    line = line_of([2, 3])
    with pytest.raises(InputError, match=r"^optimum: "):
        solve_mdp(line)._as_rule(dataclasses.replace(line, **change))
