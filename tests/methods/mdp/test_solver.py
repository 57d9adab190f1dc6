import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from basestock import (
    Grid,
    Line,
    UnstablePolicyError,
    evaluate,
    example,
    solve_mdp,
)

from ..reference import closed_forms, programme
from ..reference.cases import LIMITED_WIP, line_of, rescaled

TOLERANCE = 5e-4


def test_example_8_on_a_fixed_grid_matches_storm_and_mdpsolver():
    optimum = solve_mdp(example(8), grid=Grid(30, 70, 20), tolerance=1e-6)
    assert optimum.cost == pytest.approx(19.3321, abs=1e-4)
    assert (optimum.states, optimum.grid_effect) == (math.comb(32, 2) * 91, None)


@pytest.mark.parametrize(("number", "cost"), [(18, 9.772), (21, 19.91), (28, 8.179)])
def test_the_widening_grid_matches_an_independent_program(number, cost):
    optimum = solve_mdp(example(number))
    assert optimum.cost == pytest.approx(cost, rel=TOLERANCE)
    assert optimum.grid_upper - optimum.grid_lower + optimum.grid_effect <= TOLERANCE * cost


@pytest.mark.parametrize(("backlog", "cost"), [(20, 18.68), (30, 19.54), (70, 19.91)])
def test_a_shallow_backlog_understates_example_21_as_in_an_independent_program(backlog, cost):
    """That program's WIP limit is not on record. It matters at 30 levels; 25 fits all three."""
    optimum = solve_mdp(example(21), grid=Grid(25, backlog, 20), tolerance=1e-5)
    assert optimum.cost == pytest.approx(cost, abs=0.005)


@pytest.mark.parametrize(
    ("line", "grid"),
    [
        (line_of([3]), Grid(1, 9, 4)),
        (line_of([2, 3]), Grid(4, 11, 4)),
        (line_of([3, 1, 2]), Grid(3, 8, 3)),
        (line_of([3, 2]), Grid(1, 1, 1)),
        (line_of([2, 3], scv=0.5), Grid(3, 7, 1)),
        (line_of([2, 1.5], scv=[0.7, 3]), Grid(3, 6, 3)),
        (Line([2, 3], [4, 1], 3, 5), Grid(3, 9, 5)),
    ],
)
def test_the_bounds_enclose_the_linear_programme(line, grid):
    optimum, truth = solve_mdp(line, grid=grid, tolerance=1e-4), programme.least_cost(line, grid)
    assert optimum.lower - 1e-7 <= truth <= optimum.upper + 1e-7
    assert optimum.upper - optimum.lower <= 1e-4 * truth


@pytest.mark.parametrize(
    "line",
    [
        *(line_of([time]) for time in (0.01, 2, 4, 4.8)),
        Line([1], [1e9], 1, 5),
        Line([1], [1], 1e9, 5),
    ],
)
def test_one_machine_costs_what_its_best_level_does(line):
    assert solve_mdp(line).cost == pytest.approx(closed_forms.least_cost(line), rel=TOLERANCE)


def test_a_tight_tolerance_is_met():
    line = line_of([4])
    truth = closed_forms.least_cost(line)
    assert solve_mdp(line, tolerance=1e-8).cost == pytest.approx(truth, rel=1e-8)


@pytest.mark.parametrize(("line", "kind", "targets"), LIMITED_WIP)
def test_no_rule_beats_the_optimum(line, kind, targets):
    assert solve_mdp(line).lower < evaluate(line, targets, kind, method="exact").cost


@settings(max_examples=25, derandomize=True, database=None, deadline=None)
@given(
    machines=st.lists(
        st.tuples(st.floats(0.1, 3.5), st.floats(0.1, 5), st.sampled_from([0.5, 1, 2])),
        min_size=1,
        max_size=3,
    ),
    backorder_cost=st.floats(0.1, 50),
    levels=st.tuples(st.integers(1, 4), st.integers(0, 4)),
)
def test_no_levels_beat_the_optimum_on_a_random_line(machines, backorder_cost, levels):
    times, costs, scv = zip(*machines, strict=True)
    line = Line(times, costs, backorder_cost, 5, scv)
    try:
        cost = evaluate(line, (sum(levels), levels[1]), method="exact").cost
    except UnstablePolicyError:
        assume(False)
    assert solve_mdp(line).cost <= cost * (1 + TOLERANCE)


@pytest.mark.parametrize(("time", "money"), [(1e-9, 1e9), (1e11, 1e11), (1e-11, 1e-11)])
def test_units_do_not_matter(time, money):
    cost = solve_mdp(rescaled(example(18), time, money)).cost
    assert cost / money == pytest.approx(solve_mdp(example(18)).cost, rel=2e-5)


@pytest.mark.parametrize(
    ("line", "without", "extra"),
    [
        (Line([4, 1e-9, 3], [1, 1, 3], 5, 5), Line([4, 3], [1, 3], 5, 5), 0),
        (Line([1e-9, 4, 1e-9], [1, 1, 3], 5, 5), Line([4], [1], 5, 5), 0.8),
    ],
)
def test_instant_machines_can_be_left_out(line, without, extra):
    """Behind an instant first machine, the job on the slow one is no longer free."""
    optimum, expected = solve_mdp(line), solve_mdp(without).cost + extra
    assert optimum.cost == pytest.approx(expected, rel=TOLERANCE)
    assert optimum.performance.cost == pytest.approx(expected, rel=TOLERANCE)


def test_nearly_free_backorders_leave_the_cost_of_each_jobs_passage():
    """One job at a time keeps up, and spends 2 of every 5 time units at machine 2."""
    assert solve_mdp(Line([1, 2], [1e9, 1], 1, 5)).cost == pytest.approx(0.4e9, rel=TOLERANCE)


def test_progress_hears_of_each_grid():
    heard = {}
    optimum = solve_mdp(example(18), progress=heard.__setitem__)
    assert heard[optimum.grid] == optimum.cost
    assert len(heard) > 3
