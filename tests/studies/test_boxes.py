import dataclasses
import itertools

import numpy as np
import pytest

from basestock import Line, UnstablePolicyError, evaluate, example
from basestock.methods.simulation.runs import Runs
from basestock.model.policy import Policy
from basestock.studies.boxes import Box, cost_terms, sweep

TWO_STAGES = Line([1, 2, 1], [1, 2, 3], 4, mean_demand_interval=4, stages=[2, 1])


def in_order(box):
    ranges = (range(low, high + 1) for low, high in zip(*box, strict=True))
    return [t for t in itertools.product(*ranges) if list(t) == sorted(t, reverse=True)]


def exact_costs(line, candidates, kind="base-stock"):
    costs = {}
    for levels in candidates:
        try:
            costs[levels] = evaluate(line, levels, kind, method="exact").cost
        except UnstablePolicyError:
            costs[levels] = np.inf
    return costs


@pytest.mark.parametrize(
    ("line", "kind", "claim"),
    [
        (example(14), "base-stock", (7, 1)),
        (example(14), "conwip", (6,)),
        (TWO_STAGES, "base-stock", (4, 2, 0)),
    ],
)
def test_a_false_claim_is_overturned_and_every_policy_is_accounted_for(line, kind, claim):
    claimed = evaluate(line, claim, kind, method="exact")
    swept = sweep(line, claimed, seed=1)
    everything = in_order(Box((0,) * len(claim), (swept.ceiling,) * len(claim)))
    assert len(everything) == swept.policies
    moving = [t for t in everything if 0 not in (t[:-1] or t)]
    dropped = [levels for box in swept.ruled_out for levels in in_order(box)]
    assert sorted([*dropped, *swept.exact_costs]) == moving
    truth = exact_costs(line, [t for t in moving if t[0] <= 8], kind)
    assert swept.best == min(truth, key=truth.get) != claim
    assert all(truth[levels] > claimed.cost for levels in dropped if levels in truth)


def test_no_policy_costs_less_than_the_bound_behind_the_ceiling():
    line = dataclasses.replace(example(14), holding_costs=[1, 1, 1], backorder_cost=1e-3)
    for levels, cost in exact_costs(line, [(3, 0), (9, 0), (20, 20)]).items():
        assert cost >= 0.75 * levels[0]


def test_on_the_same_draws_each_term_moves_one_way_and_they_sum_to_the_cost():
    line, rising = example(28), [(4, 2, 0), (5, 2, 0), (5, 3, 0), (5, 3, 1), (9, 7, 4)]
    runs = Runs(line, [Policy(t) for t in rising], np.random.SeedSequence(1)).advance(500)
    terms = np.array([cost_terms(line, m[:5], m[5]) for m in runs.means() * line.demand_rate])
    assert terms.sum(axis=1) == pytest.approx(runs.costs())
    steps = np.diff(terms, axis=0)
    assert (steps[:, :-1] >= -1e-9).all() and (steps[:, -1] <= 1e-9).all()
