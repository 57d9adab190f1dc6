"""Seeded small lines of every kind, and the search that tries every level."""

import dataclasses
import itertools

import numpy as np

from basestock import InputError, Line, UnstablePolicyError, evaluate
from basestock.model.line import layout_of
from basestock.model.policy import level_count

FEATURES = ("plain", "feeds", "routes", "servers", "failures", "lost", "overloaded")


def random_line(feature, seed, highest_load=0.65):
    draw = np.random.default_rng([seed, FEATURES.index(feature)])
    times, extra = draw.uniform(0.25, 1, 3), {"stages": [[3], [2, 1], [2, 1], [1, 2]][seed % 4]}
    holding = np.cumsum(draw.uniform(0.1, 1, 3) ** 2) if seed % 5 else draw.uniform(0.5, 2, 3)
    load, backorder_cost = draw.uniform(0.4, highest_load), holding[-1] * draw.uniform(0.5, 6)
    if feature == "feeds":
        extra = {"feeds": [3, 3, 0]}
    elif feature == "routes":
        extra["routes"] = [[3, int(draw.integers(2, 4)), 0.2], [2, 0, 0.1]]
    elif feature == "servers":
        extra["servers"] = draw.permutation([1, 1, 2])
        times *= extra["servers"]
    elif feature == "failures":
        fails = draw.permutation([0, 0, 1])
        extra |= {"mean_time_to_failure": 10 * fails, "mean_time_to_repair": 1.5 * fails}
    elif feature != "plain":
        load = draw.uniform(1, 1.6) if feature == "overloaded" else draw.uniform(0.5, 1)
        backorder_cost *= draw.choice([0, 0.3])
        extra |= {"max_backorders": draw.choice([0, 1, 4])}
        extra |= {"lost_sale_cost": holding[-1] * np.exp(draw.uniform(0, 3))}
    line = Line(times, holding, backorder_cost, 100, **extra)
    return dataclasses.replace(line, mean_demand_interval=100 * line.load / load)


def every_result(line, kind, highest, method="exact"):
    """Each stable policy with no level above `highest`. Only branches may be out of order."""
    count = level_count(line, kind)
    box = itertools.product(range(highest + 1), repeat=count)
    if kind != "kanban" and len(layout_of(line).sources) == 1:
        box = itertools.combinations_with_replacement(range(highest, -1, -1), count)
    for levels in box:
        try:
            yield evaluate(line, levels, kind, method=method)
        except (UnstablePolicyError, InputError):  # kanban needs a card for each machine
            continue
