r"""A refinement of the paper's approximation.

The idea stays: the last machine is real and the rest of the line is virtual. But the backlog is
never cut off, both machines keep their variability, and the virtual machine's jobs are placed
buffer by buffer, so that each is priced at its own cost and those at machine 1 are free. All
stages fold into that one virtual machine, so the chain has two dimensions however long the line.
"""

import numpy as np

from basestock.methods import exact
from basestock.methods.approximation.aggregation import Machine, aggregate, clock
from basestock.methods.approximation.loops import table_size
from basestock.methods.approximation.scope import checked_targets
from basestock.methods.markov import solver
from basestock.methods.markov.chain import Chain, open_gates
from basestock.model.line import Line, stage_ends
from basestock.model.policy import Gate, Policy
from basestock.model.results import Result, price


def evaluate(line: Line, policy: Policy) -> Result:
    targets = checked_targets(line, policy)
    if line.machines == 1:
        result = exact.evaluate(line, policy)
        return price(
            line, policy, "refined", result.mean_inventory, result.mean_backorders, result.fill_rate
        )
    machines = tuple(map(Machine, line.mean_times, line.scv))
    times = (clock(machines[:-1]), clock(machines[-1:]))
    floor = solver.checked_floor(times, [Gate(0, 2, targets[-2])], levels=targets[-1] + 2)
    throughput, queues = _virtual_machine(line, targets)

    on_hand = np.maximum(np.arange(-1, targets[-1] + 1), 0)
    beyond = np.minimum(floor.stock[:, :1] + on_hand, targets[-2])
    speed = open_gates(floor, targets[-1]).astype(float)
    speed[:, 0] *= throughput[beyond]
    speed[:, 1] /= line.mean_times[-1]
    solved = solver.solve(Chain(floor, times, speed, line.demand_rate))

    upstream = np.bincount(beyond.ravel(), solved.mass.ravel(), len(queues)) @ queues
    inventory = [*upstream[1:], *solved.inventory(floor)]
    return price(line, policy, "refined", inventory, solved.backorders, solved.fill_rate)


def _virtual_machine(line: Line, targets: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Its rate and queues, by the stock beyond it: at the last machine, and finished."""
    gated = dict(zip(stage_ends(line)[:-1], targets[1:-1], strict=True))
    throughput = np.zeros(targets[-2] + 1)
    queues = np.zeros((targets[-2] + 1, line.machines - 1))
    for beyond in range(targets[-2]):
        machines = tuple(
            Machine(line.mean_times[i], line.scv[i], gated[i] - beyond if i in gated else None)
            for i in range(line.machines - 1)
        )
        loop, jobs = aggregate(machines, table_size(targets[0])), targets[0] - beyond
        throughput[beyond], queues[beyond] = loop.throughput[jobs], loop.queues[jobs]
    # With the last gate shut, the jobs that each earlier gate admitted wait at the next.
    for stage, machine in enumerate(gated):
        queues[-1, machine] = targets[stage] - targets[stage + 1]
    return throughput, queues
