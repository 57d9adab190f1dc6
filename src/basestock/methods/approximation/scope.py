"""What an approximation may be asked: a policy of the paper's kind that the real line can run."""

import functools

from basestock.methods.approximation.loops import mean_value_analysis, table_size
from basestock.methods.markov import solver
from basestock.methods.markov.chain import STABILITY_MARGIN, check_keeps_up
from basestock.methods.markov.floor import count_states, processing_times
from basestock.methods.simulation.settling import policy_load
from basestock.model.errors import InputError, TooLargeError, UnstablePolicyError
from basestock.model.line import Line
from basestock.model.policy import Policy, gates, stage_targets

APPROXIMATED_KINDS = ("base-stock", "conwip")
MAX_APPROXIMATED_LEVEL = 2_000
_EXACT_LOOP_STATES = 1_000


def checked_targets(line: Line, policy: Policy) -> tuple[int, ...]:
    """T1 to TN+1. A cut-off or a smaller model must not hide that the real cost is infinite."""
    if policy.kind not in APPROXIMATED_KINDS:
        raise InputError(
            f"method: the approximations cover base-stock and conwip, not {policy.kind}; "
            "use --method simulation"
        )
    processing_times(line)  # refuses constant times
    targets = stage_targets(line, policy)
    if targets[0] > MAX_APPROXIMATED_LEVEL:
        raise TooLargeError(
            f"targets: the approximations stop at level {MAX_APPROXIMATED_LEVEL}; "
            "use --method simulation"
        )
    if refusal := _instability(line, targets[:-1]):
        raise UnstablePolicyError(refusal)
    return targets


@functools.lru_cache(maxsize=4096)
def _instability(line: Line, wip_limits: tuple[int, ...]) -> str:
    """Why these limits are unstable, or nothing. A close call takes a second, so it is kept."""
    try:
        _check_stable(line, Policy((*wip_limits, 0)))
    except UnstablePolicyError as error:
        return str(error)
    return ""


def _check_stable(line: Line, policy: Policy) -> None:
    times, tightest = processing_times(line), policy.targets[-2]
    # Fewer jobs and more variable times can only slow a loop, so this bounds its throughput.
    slowest = mean_value_analysis(line.mean_times, table_size(tightest)).throughput[tightest]
    if tightest == 0 or (set(line.scv) == {1} and tightest == policy.targets[0]):
        check_keeps_up(slowest, line.demand_rate)
    elif max(line.scv) > 1 or slowest <= line.demand_rate * (1 + STABILITY_MARGIN):
        if count_states(times, gates(line, policy)) <= _EXACT_LOOP_STATES:
            check_keeps_up(solver.closed_loop(times, gates(line, policy))[0], line.demand_rate)
        else:
            policy_load(line, policy)
