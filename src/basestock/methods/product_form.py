r"""Net CONWIP on exponential machines, in closed form.

Every demand releases a job, so the floor is an open line of M/M/1 queues. Its job count N is a
sum of independent geometric variables, and net inventory is T - N.
"""

import numpy as np

from basestock.compiled.kernels import kernel
from basestock.model.errors import InputError
from basestock.model.line import Line
from basestock.model.policy import NET_KINDS, Policy, stage_targets
from basestock.model.results import Result, price


def applies(line: Line, policy: Policy) -> bool:
    return policy.kind in NET_KINDS and len(set(policy.targets)) == 1 and set(line.scv) == {1}


def evaluate(line: Line, policy: Policy) -> Result:
    level = stage_targets(line, policy)[0]
    if not applies(line, policy):
        raise InputError(
            f"method: {policy.kind} has no WIP limit, so its cost is exact only with equal levels "
            "and exponential times; use --method simulation"
        )
    loads = np.array(line.mean_times) * line.demand_rate
    queues = loads / (1 - loads)
    jobs, excess = _job_count(loads, level)
    finished_goods, backorders = jobs @ np.arange(level, -1, -1), excess[-1]
    return price(line, policy, "exact", [*queues[1:], finished_goods], backorders, jobs[:-1].sum())


@kernel
def _job_count(loads: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """P(N = n) and E(N - n)⁺ for n up to `most`, adding one geometric variable at a time.

    Nothing is subtracted, so a rare backlog keeps its digits.
    """
    chance, excess = np.zeros(most + 1), np.zeros(most + 1)
    chance[0] = 1
    for load in loads:
        chance[0] *= 1 - load
        excess[0] += load / (1 - load)
        for jobs in range(1, most + 1):
            chance[jobs] = (1 - load) * chance[jobs] + load * chance[jobs - 1]
            excess[jobs] = (1 - load) * excess[jobs] + load * excess[jobs - 1]
    return chance, excess
