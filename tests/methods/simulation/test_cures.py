"""Each cure that a refusal names is tried, and must give an answer."""

import re

import pytest

from basestock import BasestockError, Line, evaluate, optimize
from basestock.methods.simulation import estimate

METHODS = ("auto", "exact", "simulation", "approximation", "refined")


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(estimate, "MAX_STEPS", 2e7)


def line_at(load, times, **options):
    costs = {"holding_costs": [1] * len(times), "backorder_cost": 5}
    return Line(mean_times=times, mean_demand_interval=max(times) / load, **costs, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("load", "times", "options", "policy", "targets"),
    [
        (0.9999, [1, 2], {"scv": 0}, "base-stock", (9, 3)),
        (0.9999, [1, 2], {"scv": 0.001}, "base-stock", (9, 3)),
        (0.9999, [1, 2], {"scv": 0}, "kanban", (9, 3)),
        (0.9999, [1, 2], {}, "base-stock", (20, 9)),
        (0.9999, [1, 1, 1, 4], {}, "conwip", 14),
        (0.9999, [1, 2], {"scv": 0, "servers": [2, 1]}, "conwip", 9),
        (0.9999, [1, 2], {"scv": 0}, "conwip", 3000),
        (0.9999, [1, 2], {}, "net-conwip", 9),
        (0.85, [1, 1], {}, "conwip", 6),
        (0.5, [1, 2], {"scv": 0}, "conwip", 3),
    ],
)
def test_every_cure_works(method, load, times, options, policy, targets):
    def answer(load, method):
        line = line_at(load, times, **options)
        return evaluate(line, targets, policy, method=method, precision=0.5)

    try:
        assert answer(load, method).cost > 0
    except BasestockError as refusal:
        for cure in str(refusal).rpartition("; ")[2].split(", or "):
            steps = re.fullmatch(
                r"(?:lower the load to ([\d.]+))?(?: and )?(?:use --method (\w+))?", cure
            )
            assert steps, cure
            assert answer(float(steps[1] or load), steps[2] or method).cost > 0


@pytest.mark.parametrize(
    ("options", "level", "cure"),
    [
        ({}, 100_000, "lower the levels"),
        ({"max_backorders": 5}, 100_000, "lower the levels or max_backorders"),
        (
            {"mean_time_to_failure": [1e7], "mean_time_to_repair": [1e5]},
            3,
            "shorten the longest repair",
        ),
    ],
)
def test_it_names_the_cause_when_the_load_is_not_it(options, level, cure):
    with pytest.raises(BasestockError, match=f"; {cure}$"):
        evaluate(line_at(0.5, [1], scv=0, **options), level, "conwip", method="simulation")


def test_a_search_does_not_name_a_simulation_that_would_refuse(monkeypatch):
    monkeypatch.undo()  # the real budget
    with pytest.raises(BasestockError, match=r"lower the load to 0\.9\d* and use --method simul"):
        optimize(line_at(0.9999, [1, 2], scv=0), method="exact")
