import json
import math

import pytest

from basestock import InputError, Line, Policy, TooLargeError, compare, evaluate, optimize
from basestock.cli import main
from basestock.model.kinds import KINDS

ASSEMBLY = Line([1, 2, 1], [1, 1, 4], 8, 5, feeds=[3, 3, 0])
QUICK = {"precision": 0.02}


@pytest.fixture(scope="module")
def assembly():
    return compare(ASSEMBLY, **QUICK)


def test_every_policy_is_ranked_or_skipped_and_none_beats_the_optimum(assembly):
    kinds = [found.policy.kind for found in assembly.results]
    assert set(assembly.skipped) == {"kanban", "stage-base-stock"} == KINDS.keys() - set(kinds)
    costs = [found.cost for found in assembly.results]
    assert costs == pytest.approx(sorted(costs), rel=1e-5) and assembly.best.cost == costs[0]
    for found in assembly.results:
        assert found.cost + 2 * (found.half_width or 0) >= assembly.optimum.lower
        assert assembly.optimum.cost * (1 + assembly.gap(found)) == pytest.approx(found.cost)
    assert assembly.results[kinds.index("conwip")] == optimize(ASSEMBLY, "conwip")


def test_only_the_numbers_that_a_rule_uses_are_counted(assembly):
    policy = Policy([4, 5, 2], "weighted", weights=[0.5, 0], upstream_weights=[0.1, 0.2])
    assert assembly.numbers(evaluate(ASSEMBLY, policy, method="simulation", precision=0.2)) == 4


def test_a_fill_rate_ranks_by_holding_cost_and_has_no_optimum(tmp_path, capsys):
    path = tmp_path / "line.yaml"
    path.write_text("mean_times: [1, 2]\nholding_costs: [1, 3]\nmean_demand_interval: 5\n")
    assert main(["compare", str(path), "--fill-rate", "0.9", "--precision", "0.02", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    costs = [found["holding_cost"] for found in answer["policies"]]
    assert costs == pytest.approx(sorted(costs), rel=1e-5)
    assert all(found["fill_rate"] >= 0.9 and found["gap"] is None for found in answer["policies"])
    assert answer["optimum"] is None and set(answer["skipped"]) == {"optimum", "stage-base-stock"}


def test_what_would_take_too_long_is_skipped_and_said():
    line = Line([0.5] * 25, [1] * 25, 5, 1)
    comparison = compare(line, precision=0.05, time_limit=0.05)
    assert "--time-limit" in comparison.skipped["weighted"]
    assert {"kanban", "optimum"} <= comparison.skipped.keys()
    assert comparison.gap(comparison.best) is None
    with pytest.raises(TooLargeError, match="raise --time-limit"):
        compare(line, time_limit=1e-9)


@pytest.mark.parametrize("limit", [0, -1, math.nan, "60", True])
def test_a_bad_time_limit_is_refused(limit):
    with pytest.raises(InputError, match=r"^time limit: "):
        compare(ASSEMBLY, time_limit=limit)
