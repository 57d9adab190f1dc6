"""One sample path, as the state of the line after each event."""

from dataclasses import dataclass

import numpy as np

from basestock.methods.markov.chain import check_keeps_up
from basestock.methods.simulation.estimate import stream
from basestock.methods.simulation.runs import Runs
from basestock.model.line import Line, whole_number
from basestock.model.policy import Policy, gates

MAX_DEMANDS = 1_000_000


@dataclass(frozen=True)
class SamplePath:
    """Arrays with a row per event. Row 0 is the state at time 0, where the path begins."""

    time: np.ndarray
    stock: np.ndarray  # after each machine; the last column is finished goods
    backorders: np.ndarray
    gate_open: np.ndarray  # per machine: the policy lets it work
    working: np.ndarray

    @property
    def net_inventory(self) -> np.ndarray:
        return np.asarray(self.stock[:, -1] - self.backorders)

    @property
    def wip(self) -> np.ndarray:
        """Jobs past machine 1 and not yet finished."""
        return np.asarray(self.stock[:, :-1].sum(axis=1))


def sample_path(line: Line, policy: Policy, demands: int, seed: int, skip: int = 50) -> SamplePath:
    """The line over `demands` demands, after `skip` that let it fill. Same seed, same draws."""
    policy_gates, machines = gates(line, policy), line.machines
    demands = whole_number("demands", demands, 1, MAX_DEMANDS)
    skip = whole_number("skip", skip, 0, MAX_DEMANDS)
    if any(gate.limit == 0 and gate.milestone <= machines for gate in policy_gates):
        check_keeps_up(0.0, line.demand_rate)
    jobs = skip + demands + max(gate.limit for gate in policy_gates) + 1
    passed_at = Runs(line, [policy], stream(seed), keep=jobs).advance(jobs).milestones()
    start, end = passed_at[machines + 1, [skip, skip + demands]]
    time = np.unique(passed_at[(start <= passed_at) & (passed_at <= end)])
    passed = np.stack([np.searchsorted(row, time, side="right") for row in passed_at], axis=1)
    stock = -np.diff(passed[:, : machines + 1])
    gate_open = np.ones(stock.shape, bool)
    for machine, milestone, limit, *_ in policy_gates:
        gate_open[:, machine] &= passed[:, machine] - passed[:, milestone] < limit
    working = gate_open.copy()
    working[:, 1:] &= stock[:, :-1] > 0
    return SamplePath(time - start, stock, np.diff(passed[:, machines:])[:, 0], gate_open, working)
