"""The simulated cost of one policy, run until its interval is as narrow as asked."""

import numbers

import numpy as np

from basestock.methods.simulation.runs import Runs
from basestock.methods.simulation.settling import (
    relaxation_demands,
    settle,
    settling_load,
    warm_up_demands,
)
from basestock.methods.stability import policy_load
from basestock.model.errors import InputError, TooLargeError
from basestock.model.line import Line, is_whole_number
from basestock.model.policy import Rule
from basestock.model.quoting import shown
from basestock.model.results import Result

MAX_STEPS = 1e11
SHORTEST_RUN = 2_000
# Shorter replications have skewed costs: at 20 a 95% interval covers only 92 times in 100.
_FEWEST_RELAXATION_TIMES = 150


def evaluate(
    line: Line,
    policy: Rule,
    seed: np.random.SeedSequence,
    precision: float,
    fill_rate_half_width: float = 1.0,
) -> Result:
    """Stops short of `precision` only at `MAX_STEPS`; the result's half-width then shows it."""
    runs = Runs(line, [policy], seed)
    longest = MAX_STEPS / runs.steps_per_demand
    if line.max_backorders is None and 3 * warm_up_demands(line, policy, line.load) > longest:
        raise TooLargeError(
            f"method: at load {line.load:.6g} and these levels a simulation would take too long "
            "to settle; lower either, or use --method exact or refined"
        )
    load = policy_load(line, policy)
    warm_up = warm_up_demands(line, policy, load)
    shortest = _FEWEST_RELAXATION_TIMES * relaxation_demands(
        line, settling_load(line, policy, load)
    )
    check_settles(3 * warm_up, longest)
    settle(runs, warm_up).advance(max(2 * warm_up, SHORTEST_RUN))
    while True:
        (result,) = runs.results()
        assert result.half_width is not None and result.fill_rate_half_width is not None
        too_wide = max(
            result.half_width / (precision * result.cost or 1),
            result.fill_rate_half_width / fill_rate_half_width,
        )
        if (too_wide <= 1 and runs.demands >= shortest) or runs.demands >= longest:
            return result
        # Aim past the target: stopping the moment an interval looks narrow would favour flukes.
        wanted = max(1.3 * runs.demands * too_wide**2, shortest)
        runs.advance(min(wanted, longest) - runs.demands)


def check_settles(work: float, most: float) -> None:
    if work > most:
        raise TooLargeError(
            "the line runs too near its capacity for a simulation to settle; "
            "raise the WIP limits, or use --method exact or refined"
        )


def stream(seed: int, *purpose: int) -> np.random.SeedSequence:
    """Independent draws for each purpose, all from one seed."""
    if not is_whole_number(seed) or seed < 0:
        raise InputError(f"seed: {shown(seed)} is no seed; give a whole number from 0 up")
    return np.random.SeedSequence(int(seed), spawn_key=purpose)


def check_precision(precision: float) -> None:
    if not isinstance(precision, numbers.Real) or not 1e-5 <= precision <= 0.5:
        raise InputError(
            f"precision: {shown(precision)} is outside 0.00001 to 0.5; "
            "0.01 asks for ±1% of the cost"
        )
