"""What must hold whichever method is asked."""

import pytest

from basestock import Line, evaluate, example

from .reference.cases import assert_same, line_of, measures, rescaled
from .reference.closed_forms import make_to_stock

COMPUTED = ["exact", "approximation", "refined"]


@pytest.mark.parametrize("method", ["approximation", "refined"])
@pytest.mark.parametrize("targets", [(1, 0), (3, 3), (9, 4)])
def test_the_approximations_are_exact_on_one_machine(method, targets):
    line = line_of([4])
    assert_same(evaluate(line, targets, method=method), make_to_stock(line, targets[-1]), 1e-9)


@pytest.mark.parametrize("method", [*COMPUTED, "simulation"])
@pytest.mark.parametrize(("time", "money"), [(60, 0.01), (1e-9, 1e9), (1e9, 1e-9), (1e11, 1e11)])
def test_units_do_not_matter(method, time, money):
    line = line_of([1, 2, 3, 1], scv=[1, 0.5, 1, 2], stages=[2, 2])
    plain, scaled = (
        evaluate(each, (7, 5, 2), method=method, precision=0.05)
        for each in (line, rescaled(line, time, money))
    )
    assert [scaled.cost / money, *measures(scaled)[1:]] == pytest.approx(measures(plain))


@pytest.mark.parametrize("method", COMPUTED)
@pytest.mark.parametrize(("times", "level"), [([1e-9, 1e-9, 4], 3), ([1e-9, 4, 1e-9], 16)])
def test_instant_machines_leave_the_queue_at_the_slow_one(method, times, level):
    """Ahead of an instant last machine, the slow one works up to T1."""
    result = evaluate(line_of(times), (16, 3), method=method)
    queue = make_to_stock(line_of([4]), level)
    assert result.mean_backorders == pytest.approx(queue.mean_backorders, rel=1e-4)
    assert result.fill_rate == pytest.approx(queue.fill_rate, rel=1e-5)


@pytest.mark.parametrize("method", COMPUTED)
def test_costs_may_differ_by_eighteen_orders_of_magnitude(method):
    line = Line([1], [1e-9], 1e9, 5)
    truth = make_to_stock(line, 25).cost
    assert evaluate(line, (25, 25), method=method).cost == pytest.approx(truth, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("line", "kind", "targets", "method"),
    [
        (example(8), "base-stock", (8, 5), "exact"),
        (example(8), "net-conwip", 8, "exact"),
        (example(42), "net-conwip", 8, "exact"),
        (example(39), "net-conwip", 8, "simulation"),
        (line_of([2, 3], scv=0), "base-stock", (4, 2), "simulation"),
        (line_of([2] * 12), "conwip", 20, "simulation"),
        (line_of([2] * 7 + [4.9]), "conwip", 30, "refined"),
    ],
)
def test_auto_says_which_method_it_chose(line, kind, targets, method):
    assert evaluate(line, targets, kind, precision=0.05).method == method
