import functools
import math

import pytest

from basestock import InputError, Reading, UnstablePolicyError, evaluate, example

from ..reference.cases import assert_same, line_of
from ..reference.chains import saturated, stationary
from ..reference.rules import after_completion


def approximate(line, targets, *reading):
    return evaluate(line, targets, method="approximation", reading=Reading(*reading))


@functools.cache
def throughput(means, scv, jobs):
    return saturated(line_of(means, 99, scv=scv), "conwip", (jobs,))[0] if jobs > 0 else 0


def section_3(line, groups, costs, targets, reading):
    """Equations (3.6) to (3.10), state by state. `costs` are of a job at each virtual machine."""

    def jobs(queues, net):
        return [targets[0] - max(net, 0) - sum(queues), *queues]

    def rate(k, queues, net):
        if k == len(groups):
            return (queues[-1] > 0 and net < targets[-1]) / line.mean_times[-1]
        beyond = max(net, 0) + sum(queues[k:])
        if reading.rates == "printed":
            return throughput(groups[k], line.scv[0], targets[k] - beyond)
        stopped = k < len(groups) - 1 and beyond >= targets[k + 1]
        return 0 if stopped else throughput(groups[k], line.scv[0], jobs(queues, net)[k])

    def moves(state):
        queues, net = state
        if net > -reading.backlog_cutoff:
            yield (queues, net - 1), line.demand_rate
        for k in range(len(groups) + 1):
            # As printed, a machine has a rate with no job before it, but no such move exists.
            if jobs(queues, net)[k] > 0 and rate(k, queues, net) > 0:
                yield after_completion(queues, net, k), rate(k, queues, net)

    return sum(
        chance * max(line.holding_costs[-1] * net, -line.backorder_cost * net)
        + chance * sum(cost * count for cost, count in zip(costs, jobs(queues, net), strict=True))
        for (queues, net), chance in stationary(((0,) * len(groups), 0), moves).items()
    )


@pytest.mark.parametrize("rates", ["gated", "printed"])
@pytest.mark.parametrize("pricing", ["all", "printed"])
@pytest.mark.parametrize(
    ("number", "groups", "targets", "costs"),
    [
        (1, [(2, 3, 4)], (11, 3), {"all": [1, 1], "printed": [0, 1]}),
        (22, [(2, 3, 4)], (10, 4), {"all": [1, 1], "printed": [0, 1]}),
        (42, [(2, 3)], (6, 3), {"all": [1, 1], "printed": [0, 1]}),
        (28, [(1, 2, 3), (1,)], (7, 4, 1), {"all": [0.5, 1, 1], "printed": [0, 0.5, 1]}),
        (33, [(3, 1, 2, 2), (1,)], (5, 3, 0), {"all": [1, 3, 3], "printed": [0, 1, 3]}),
    ],
)
def test_it_solves_the_papers_equations(number, groups, targets, costs, pricing, rates):
    line, reading = example(number), (12, pricing, rates)
    expected = section_3(line, groups, costs[pricing], targets, Reading(*reading))
    assert approximate(line, targets, *reading).cost == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("times", [[2, 3], [4, 1], [3, 3]])
@pytest.mark.parametrize("targets", [(4, 0), (5, 2), (6, 6)])
def test_on_two_exponential_machines_it_is_exact_when_priced_alike(times, targets):
    line = line_of(times)
    exact = evaluate(line, targets, method="exact")
    assert_same(approximate(line, targets, None, "printed"), exact, 1e-9)
    at_first_machine = targets[0] - sum(exact.mean_inventory)
    assert approximate(line, targets).cost == pytest.approx(exact.cost + at_first_machine)


@pytest.mark.parametrize(("number", "targets"), [(8, (8, 5)), (28, (14, 14, 2))])
def test_a_deeper_cut_off_rises_to_the_cost_without_one(number, targets):
    *shallow, deep, uncut = (
        approximate(example(number), targets, cutoff).cost for cutoff in (1, 5, 15, 500, None)
    )
    assert [*shallow, deep] == sorted({*shallow, deep})
    assert deep == pytest.approx(uncut)


def test_a_stable_line_whose_approximation_is_not_is_told_so():
    """Exponential machines would make 2/(3·2) a unit of time, against a demand of 1/2.6."""
    line = line_of([2, 2], 2.6, scv=0.25)
    assert math.isfinite(evaluate(line, (2, 2), method="exact").cost)
    with pytest.raises(UnstablePolicyError, match="the real line keeps up"):
        approximate(line, (2, 2))
    assert 9_980 < approximate(line, (2, 2), 10_000).mean_backorders < 10_000


@pytest.mark.parametrize(
    ("field", "reading"),
    [
        *(("backlog cut-off", [cutoff]) for cutoff in (0, -3, 2.5, "15", True, 10**6)),
        ("wip_pricing", [None, "some"]),
        ("rates", [None, "all", None]),
    ],
)
def test_a_malformed_reading_names_its_field(field, reading):
    with pytest.raises(InputError, match=f"^{field}: "):
        Reading(*reading)
