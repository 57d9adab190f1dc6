"""The best weighted rule of an example, as its long study stored it."""

from typing import NamedTuple

from basestock.model.errors import InputError
from basestock.paper.long_studies import store
from basestock.paper.rows import Row


class WeightedRule(NamedTuple):
    targets: tuple[int, ...]
    weights: tuple[float, ...]
    upstream_weights: tuple[float, ...]
    cost: float
    half_width: float  # 0 when exact


def stored_rule(number: int) -> WeightedRule | None:
    row = store.rows_of("weighted").get(number)
    try:
        return _rule(row) if row else None
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError(
            f"weighted.csv: example {number} is damaged; restore the file, or delete it"
        ) from None


def _rule(row: Row) -> WeightedRule:
    weights = tuple(map(float, row["weights"].split()))
    return WeightedRule(
        tuple(map(int, row["targets"].split())),
        weights,
        tuple(map(float, row["upstream_weights"].split())) or weights,
        float(row["cost"]),
        float(row["half_width"] or 0),
    )
