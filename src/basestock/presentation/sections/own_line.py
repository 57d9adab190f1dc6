"""The chapter on a reader's own line: where the line comes from, and how advice is worded."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from basestock.files.line_file import field_for, line_from_mapping, read_line
from basestock.model.line import Line, stage_ends
from basestock.presentation import labels
from basestock.presentation.chapter import injected_parameters


def is_key(name: str) -> bool:
    return field_for(name) is not None


def read(line_file: str, **declared: Any) -> Line:
    """The line in `line_file`; failing that, the `parameters` cell with papermill's changes.

    Injected mean times begin a new line, which inherits nothing from the chapter's example.
    """
    if line_file:
        return read_line(line_file)
    injected = {key: value for key, value in injected_parameters().items() if is_key(key)}
    changed = {field_for(key) for key in injected}
    kept = (
        {} if "mean_times" in changed else {k: v for k, v in declared.items() if k not in changed}
    )
    return line_from_mapping(kept | injected)


def instructions(line: Line, targets: Sequence[int]) -> str:
    """The policy as a Markdown list of rules for the floor."""
    first, *inner, last = targets
    rules = [f"Release a job while all WIP plus finished goods is below {first}."]
    rules += [
        f"Run machine {machine + 1} while the WIP beyond it plus finished goods is below {level}."
        for machine, level in zip(stage_ends(line), inner, strict=False)
    ]
    rules += [f"Run machine {line.machines} while finished goods minus backorders is below {last}."]
    return "\n".join(f"- {rule}" for rule in rules)


def cost_formats(*columns: str) -> dict[str, Callable[[float], str]]:
    """Significant digits, since a reader's costs can be of any size."""
    return dict.fromkeys(columns, labels.amount)


def costs_with_labels(results: pd.DataFrame) -> list[str]:
    return [
        f"{labels.interval(cost, error if pd.notna(error) else None)} ({labels.STANDING[method]})"
        for cost, error, method in results[["cost", "half_width", "method"]].itertuples(index=False)
    ]
