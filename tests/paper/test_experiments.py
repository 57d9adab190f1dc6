import math

import pytest

from basestock.paper.experiments import grids, merging, noise
from basestock.paper.recomputed import recompute


def test_the_rerun_design_behaves_as_sampling_theory_says():
    rerun = noise.rerun(recompute(18), seed=1)
    picks = {(row["hours"], row["draws"]): row for row in rerun.picks}
    # Three times the run length divides the noise by the root of three.
    ratio = picks[8, "shared"]["noise_pct"] / picks[24, "shared"]["noise_pct"]
    assert ratio == pytest.approx(math.sqrt(3), rel=0.2)
    assert picks[8, "shared"]["wrong_pct"] < picks[8, "independent"]["wrong_pct"]
    assert picks[8, "independent"]["bias_pct"] < -picks[8, "independent"]["bias_half_width"]
    shared = picks[24, "shared"]
    assert abs(shared["bias_pct"]) < 2 * shared["bias_half_width"]


def test_a_longer_backlog_raises_the_cost_and_more_wip_lowers_it():
    cost = {(row["max_wip"], row["max_backlog"]): row["cost"] for row in grids.costs_by_grid(21)}
    assert cost[20, 10] < cost[20, 20] < cost[20, 50] < cost[6, 50]


def test_a_target_for_every_machine_is_never_worse_than_one_stage():
    assert merging.merging_loss(27)["loss_pct"] >= 0
