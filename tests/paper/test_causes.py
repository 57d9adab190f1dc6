import pytest

from basestock import Grid, example, solve_mdp
from basestock.paper.experiments import early_stop, grids, noise
from basestock.paper.recomputed import recompute


def test_plain_iteration_ends_at_the_solvers_cost_on_the_same_grid():
    grid = Grid(early_stop.MAX_WIP, early_stop.MAX_BACKLOG, grids.STOCK_LIMIT)
    costs = early_stop.running_costs(example(17), 2400)
    assert costs[-1] == pytest.approx(solve_mdp(example(17), grid=grid, tolerance=1e-6).cost, 1e-5)
    # By hand: the empty line is free, and then one demand arrives with chance 0.2 / Λ.
    assert costs[:2] == pytest.approx([0, 7 * 0.2 / (1 / 3 + 1 / 3 + 1 / 2 + 0.2)])


def test_a_stricter_rule_stops_later():
    rows = early_stop.costs_by_stop(14)
    sweeps = [row["sweeps"] for row in rows if row["stop"].startswith("change")]
    assert sweeps == sorted(set(sweeps)) and len(sweeps) == len(early_stop.CHANGES)


def test_pricing_machine_1_adds_its_holding_cost_times_its_load():
    for row in noise.rerun(recompute(18), seed=1).costs:
        assert row["charged_exact"] - row["exact"] == pytest.approx(2 * 2 / 7)
        assert row["literal_gap_pct"] == row["gap_pct"]
