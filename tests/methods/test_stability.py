import pytest

from basestock import Policy, UnstablePolicyError
from basestock.methods.stability import policy_load

from .reference.cases import LIMITED_WIP, line_of
from .reference.chains import saturated


@pytest.mark.parametrize(("line", "kind", "targets"), LIMITED_WIP)
def test_the_load_is_demand_over_the_brute_force_throughput(line, kind, targets):
    throughput, _ = saturated(line, kind, targets)
    load = policy_load(line, Policy(targets, kind))
    assert load == pytest.approx(line.demand_rate / throughput, rel=0.05)


def test_without_a_wip_limit_the_load_is_the_slowest_machines():
    assert policy_load(line_of([2, 4, 3]), Policy(0, "net-conwip")) == 0.8


def test_one_per_cent_either_side_of_capacity_is_told_apart():
    """Two jobs on two equal exponential machines make 2/(3·mean)."""
    assert policy_load(line_of([3.3, 3.3]), Policy((2, 1))) == pytest.approx(0.99, abs=0.005)
    with pytest.raises(UnstablePolicyError, match="the policy is unstable:"):
        policy_load(line_of([3.37, 3.37]), Policy((2, 1)))


@pytest.mark.parametrize("scv", [1, 1.01])
def test_a_long_line_that_fills_slowly_is_not_called_unstable(scv):
    """With exponential times its load is 0.98·(3000 + 19)/3000."""
    line = line_of([4.9] * 20, scv=scv)
    assert line.load <= policy_load(line, Policy((3000, 5))) < 1
