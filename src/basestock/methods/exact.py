"""The exact cost of a policy on the real line, with no backlog cut-off."""

from basestock.methods import product_form
from basestock.methods.markov import solver
from basestock.methods.markov.chain import Chain, check_keeps_up, open_gates
from basestock.methods.markov.floor import count_states, processing_times
from basestock.model.line import Line
from basestock.model.policy import NET_KINDS, Policy, gates
from basestock.model.results import Result, price


def evaluate(line: Line, policy: Policy) -> Result:
    if policy.kind in NET_KINDS:
        return product_form.evaluate(line, policy)
    chain = policy_chain(line, policy)
    solution = solver.solve(chain)
    inventory = solution.inventory(chain.floor)
    return price(line, policy, "exact", inventory, solution.backorders, solution.fill_rate)


def policy_chain(line: Line, policy: Policy) -> Chain:
    times, policy_gates = processing_times(line), gates(line, policy)
    if policy.targets[0] == 0 or 0 in policy.targets[:-1]:
        check_keeps_up(0.0, line.demand_rate)
    top = _most_finished_goods(line, policy)
    floor = solver.checked_floor(times, policy_gates, levels=top + 2)
    return Chain(floor, times, open_gates(floor, top), line.demand_rate)


def floor_states(line: Line, policy: Policy) -> float:
    """The number of shop-floor states that `evaluate` would have to handle."""
    return count_states(processing_times(line), gates(line, policy))


def _most_finished_goods(line: Line, policy: Policy) -> int:
    return min(gate.limit for gate in gates(line, policy) if gate.machine == line.machines - 1)
