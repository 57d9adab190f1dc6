"""One entry to every method, and the rule by which `auto` chooses among them."""

import functools
import math
from collections.abc import Callable, Sequence

from basestock.compiled.limits import MAX_PHASES_PER_MACHINE
from basestock.methods import exact, product_form
from basestock.methods.approximation import refined, virtual_machines
from basestock.methods.approximation.reading import Reading
from basestock.methods.approximation.scope import APPROXIMATED_KINDS
from basestock.methods.markov.solver import DENSE_STATES
from basestock.methods.simulation import estimate
from basestock.model.errors import InputError
from basestock.model.line import Line
from basestock.model.options import DEFAULT_PRECISION, DEFAULT_SEED, METHODS
from basestock.model.policy import NET_KINDS, Policy, check_fits
from basestock.model.quoting import shown
from basestock.model.results import Result

Evaluator = Callable[[Line, Policy], Result]

AUTO_EXACT_STATES = 40_000
# Above this load a simulation needs over a minute to tell neighbouring levels apart.
AUTO_SIMULATION_LOAD = 0.95


def evaluate(
    line: Line,
    targets: int | Sequence[int],
    policy: str = "base-stock",
    *,
    method: str = "auto",
    seed: int = DEFAULT_SEED,
    precision: float = DEFAULT_PRECISION,
    reading: Reading | None = None,
) -> Result:
    """The long-run cost, stock and fill rate of one policy.

    Args:
        line: The line.
        targets: The policy's levels; see `Policy`.
        policy: `base-stock`, `conwip`, `kanban`, `classical-base-stock` or `net-conwip`.
        method: `exact`, `simulation`, `approximation` (the paper's), `refined`, or `auto`, which
            chooses by size. The result says which was used.
        seed: For simulation. Policies evaluated with one seed see the same random times.
        precision: For simulation: the 95% half-width to reach, as a share of the cost.
        reading: For the paper's approximation: its backlog cut-off, pricing and rates.

    Raises:
        InputError: An argument is malformed, or the method does not cover this policy.
        UnstablePolicyError: The policy cannot keep up with demand.
        TooLargeError: The method cannot solve a problem of this size.
    """
    rule = Policy(targets, policy)
    check_fits(line, rule)
    check_options(method, seed, precision, reading)
    if method == "auto":
        method = automatic_method(line, rule)
    if method == "simulation":
        return estimate.evaluate(line, rule, estimate.stream(seed), precision)
    return evaluator(method, reading)(line, rule)


def check_options(method: str, seed: int, precision: float, reading: Reading | None) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method: {shown(method)} is unknown; choose from {', '.join(METHODS)}")
    if reading is not None and method != "approximation":
        raise InputError(
            "method: a backlog cut-off or other reading applies to the paper's approximation "
            "alone; add --method approximation"
        )
    estimate.stream(seed)
    estimate.check_precision(precision)


def evaluator(method: str, reading: Reading | None = None) -> Evaluator:
    """Any method but simulation."""
    if method == "approximation":
        return functools.partial(virtual_machines.evaluate, reading=reading or Reading())
    return exact.evaluate if method == "exact" else refined.evaluate


def automatic_method(line: Line, policy: Policy, exact_states: float = AUTO_EXACT_STATES) -> str:
    """Exact where that is quick; else simulation, unless the load makes that too slow."""
    if min(line.scv) * MAX_PHASES_PER_MACHINE < 1:
        return "simulation"
    if policy.kind in NET_KINDS:
        return "exact" if product_form.applies(line, policy) else "simulation"
    states = exact.floor_states(line, policy)
    if states <= DENSE_STATES or states * _sluggishness(line, policy) <= exact_states:
        return "exact"
    too_slow = line.load > AUTO_SIMULATION_LOAD and policy.kind in APPROXIMATED_KINDS
    return "refined" if too_slow else "simulation"


def _sluggishness(line: Line, policy: Policy) -> float:
    """Roughly how many times more work a state takes than on the paper's lines."""
    factors = (policy.targets[0] / 20, 0.2 / (1 - line.load), max(line.scv) / 2)
    return math.prod(max(1.0, factor) for factor in factors)
