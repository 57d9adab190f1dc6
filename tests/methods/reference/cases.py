"""Small lines and policies that between them use every rule, and ways to compare results."""

import dataclasses

import pytest

from basestock import Line


def line_of(mean_times, interval=5, **options):
    """Every buffer has its own cost, so that stock in the wrong place shows."""
    costs = [1 + place / 2 for place in range(len(mean_times))]
    return Line(mean_times, costs, 7, interval, **options)


def rescaled(line, time, money):
    return dataclasses.replace(
        line,
        mean_times=[mean * time for mean in line.mean_times],
        mean_demand_interval=line.mean_demand_interval * time,
        holding_costs=[cost * money for cost in line.holding_costs],
        backorder_cost=line.backorder_cost * money,
    )


def _cases(*rows):
    return [pytest.param(*case, id=name) for name, *case in rows]


LIMITED_WIP = _cases(
    ("one stage", line_of([1, 2.5, 2]), "base-stock", (5, 2)),
    ("make to order", line_of([2, 1, 1.5]), "base-stock", (4, 0)),
    ("two stages", line_of([1, 2, 1.5, 1], stages=[2, 2]), "base-stock", (5, 3, 1)),
    ("short first stage", line_of([1, 2, 1.5], stages=[1, 2]), "base-stock", (6, 3, 2)),
    ("short last stage", line_of([1, 2, 1.5], stages=[2, 1]), "base-stock", (5, 2, 2)),
    ("three stages", line_of([1, 1.5, 1, 1], stages=[2, 1, 1]), "base-stock", (5, 3, 2, 1)),
    ("Erlang", line_of([2, 1.5, 2], scv=[0.5, 0.25, 0.5]), "base-stock", (4, 2)),
    ("Erlang mixture", line_of([2, 2.5], scv=[0.7, 0.4]), "base-stock", (4, 1)),
    ("variable", line_of([1, 1.5, 1], scv=[3, 0.5, 2], stages=[2, 1]), "base-stock", (4, 3, 1)),
    ("conwip", line_of([1, 2.5, 2], stages=[2, 1]), "conwip", (4,)),
    ("kanban", line_of([1, 2, 1.5]), "kanban", (2, 1, 3)),
    ("one card each", line_of([1, 1.5, 1, 1]), "kanban", (1, 1, 1, 1)),
    ("kanban with phases", line_of([1.5, 1, 2], scv=[0.5, 2, 0.5]), "kanban", (1, 2, 1)),
)

UNLIMITED_WIP = _cases(
    ("net conwip", line_of([1.5, 1]), "net-conwip", (2,)),
    ("net conwip to order", line_of([1, 1.5]), "net-conwip", (0,)),
    ("net conwip with phases", line_of([1, 1.5], scv=[1.5, 0.5]), "net-conwip", (2,)),
    ("classical", line_of([1, 1.5]), "classical-base-stock", (3, 1)),
    ("classical stages", line_of([1, 1, 1.2], stages=[2, 1]), "classical-base-stock", (3, 1, 0)),
)
# Without a WIP limit the floor grows with the backlog, so the brute-force chain stops sooner.
SHALLOW = 18


def measures(result):
    return [result.cost, *result.mean_inventory, result.mean_backorders, result.fill_rate]


def assert_same(result, truth, tolerance):
    assert measures(result) == pytest.approx(measures(truth), rel=tolerance, abs=tolerance)


def assert_simulated(result, truth):
    """Two half-widths are four standard errors, which chance exceeds once in 3,000 times."""
    assert result.cost == pytest.approx(truth.cost, abs=2 * result.half_width)
    assert result.fill_rate == pytest.approx(truth.fill_rate, abs=2 * result.fill_rate_half_width)
    assert_same(result, truth, tolerance=0.02)
