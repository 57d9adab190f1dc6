import numpy as np
import pytest

from basestock import Grid, Line, example, solve_mdp

from ..reference import closed_forms
from ..reference.cases import line_of


def assert_encloses(optimum, cost):
    assert optimum.lower < cost < optimum.upper <= 1.001 * optimum.lower


def on_a_much_wider_grid(line, grid):
    """It drops the demand beyond its edge for free, so it shares no estimate with a grown grid."""
    wide = Grid(2 * grid.max_wip, 4 * grid.max_backlog, 2 * grid.max_stock)
    return solve_mdp(line, grid=wide, tolerance=1e-5).cost


def test_the_bounds_enclose_the_cost_that_storm_and_mdpsolver_find_for_example_8():
    assert_encloses(solve_mdp(example(8)), 19.3321)


@pytest.mark.parametrize("time", [0.5, 3, 4.5, 4.8])
def test_the_bounds_enclose_the_closed_form_for_one_machine(time):
    line = line_of([time])
    assert_encloses(solve_mdp(line), closed_forms.least_cost(line))


def random_line(seed):
    random = np.random.default_rng(seed)
    costs = np.sort(np.exp(random.uniform(-2, 1, 2)))
    backorder_cost = costs[-1] * np.exp(random.uniform(-3, 3))
    scv = random.choice([0.5, 1, 1, 3], 2)
    return Line(random.uniform(1, 4, 2), costs, backorder_cost, 5, scv)


@pytest.mark.parametrize(
    "line",
    [
        example(18),
        pytest.param(Line([3, 3], [1, 3], 5, 5), id="the formulation's"),
        pytest.param(Line([4.5, 4.2], [1, 3], 5, 5), id="high load"),
        pytest.param(Line([4.14, 4.5], [0.124, 0.942], 0.166, 5, 0.5), id="slow to settle"),
        pytest.param(Line([2, 3], [1, 3], 0.03, 5), id="cheap backorders"),
        pytest.param(Line([4, 2], [0.01, 3], 50, 5), id="cheap WIP"),
        *map(random_line, range(12)),
    ],
)
def test_the_bounds_enclose_the_cost_on_a_much_wider_grid(line):
    optimum = solve_mdp(line)
    assert_encloses(optimum, on_a_much_wider_grid(line, optimum.grid))


def test_the_proven_bounds_hold_on_the_grown_grid_itself():
    optimum = solve_mdp(example(18))
    again = solve_mdp(example(18), grid=optimum.grid, tolerance=1e-8)
    assert optimum.lower < optimum.grid_lower < again.cost < optimum.grid_upper < optimum.upper
    assert (again.lower, again.upper) == (again.grid_lower, again.grid_upper)
