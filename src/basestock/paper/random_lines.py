"""Seeded random lines, on which to test an approximation that was not shaped on them."""

import numpy as np

from basestock.model.line import Line

TEST_SEED = 200
TEST_LINES = 200


def random_line(number: int, seed: int = TEST_SEED) -> Line:
    """2-7 machines, 1-3 stages, load 50-90% and scv 0.25-2. Holding cost steps up by stage."""
    random = np.random.default_rng([seed, number])
    machines = int(random.integers(2, 8))
    stage_count = int(random.integers(1, min(3, machines) + 1))
    cuts = np.sort(random.choice(np.arange(1, machines), stage_count - 1, replace=False))
    stages = np.diff([0, *cuts, machines])
    times = random.uniform(0.3, 1, machines)
    stage_costs = np.cumprod([1, *random.uniform(1.2, 3, stage_count)])
    holding = [*np.repeat(stage_costs[:-1], stages)[1:], stage_costs[-1]]
    return Line(
        mean_times=(times / times.max() * random.uniform(0.5, 0.9)).round(3).tolist(),
        holding_costs=np.round(holding, 2).tolist(),
        backorder_cost=round(holding[-1] * 10 ** random.uniform(-0.3, 1), 2),
        mean_demand_interval=1,
        scv=(2 ** random.uniform(-2, 1, machines)).round(2).tolist(),
        stages=stages.tolist(),
        name=f"Random line {number}",
    )
