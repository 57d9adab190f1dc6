"""What the approximations choose, each judged on the policy that it models."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from basestock.methods.approximation.reading import Reading
from basestock.methods.evaluation import evaluate
from basestock.model.errors import UnstablePolicyError
from basestock.model.line import Line
from basestock.paper import published
from basestock.paper.long_studies.random_lines import has_two_policies, random_line
from basestock.paper.recomputed import approximate_levels, reconstruction


def costs_of_levels(
    line: Line,
    candidates: Iterable[tuple[int, ...]],
    kind: str,
    method: str,
    reading: Reading | None = None,
) -> list[float]:
    """A cost is missing where it is infinite."""
    costs = []
    for levels in candidates:
        try:
            costs.append(evaluate(line, levels, kind, method=method, reading=reading).cost)
        except UnstablePolicyError:
            costs.append(math.nan)
    return costs


def preferred_middle_targets(examples: Iterable[int]) -> pd.DataFrame:
    """Under each choice of rates and prices, between the reconstruction's outer targets."""
    rows = []
    for number in examples:
        line, fitted = published.example(number), reconstruction(number)
        first, _, last = approximate_levels(number, fitted)
        candidates = [(first, middle, last) for middle in range(last, first + 1)]
        for rates, pricing in itertools.product(("gated", "printed"), ("all", "printed")):
            reading = Reading(fitted.backlog_cutoff, pricing, rates)
            costs = costs_of_levels(line, candidates, "base-stock", "approximation", reading)
            middle = candidates[int(np.nanargmin(costs))][1]
            rows.append((number, rates, pricing, middle))
    return pd.DataFrame(rows, columns=["example", "rates", "wip_pricing", "middle"])


def regret_beside_baseline(tests: pd.DataFrame) -> pd.DataFrame:
    """From the stored random lines: the refined method and the paper's, by how they are judged."""
    differ = tests["line"].map(lambda number: has_two_policies(random_line(number)))
    is_judged_apart = tests["stage_approximation_pct"].notna()
    groups = {
        "One policy": (tests[~differ], "approximation_pct"),
        "Each on its own policy": (tests[is_judged_apart], "stage_approximation_pct"),
        "Both as base-stock": (tests[differ & ~is_judged_apart], "approximation_pct"),
    }
    return pd.DataFrame(
        {
            "kind": kind,
            "lines": len(rows),
            "refined_mean": rows["refined_pct"].mean(),
            "refined_worst": rows["refined_pct"].max(),
            "baseline_mean": rows[baseline].mean(),
            "baseline_worst": rows[baseline].max(),
        }
        for kind, (rows, baseline) in groups.items()
    )
