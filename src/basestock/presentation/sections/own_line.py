"""The chapter on a reader's own line: where the line comes from, and how advice is worded."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any

import pandas as pd

from basestock.files.hints import key_hint
from basestock.files.line_file import field_for, line_from_mapping, read_line
from basestock.files.names import KEYS
from basestock.model.line import Line
from basestock.model.results import Capacity, Result
from basestock.model.values import MAGNITUDE_RANGE
from basestock.presentation import labels, tables
from basestock.presentation.chapter import injected_parameters, plain
from basestock.presentation.plots.flow_chart import MOST_DESCRIBED
from basestock.presentation.sections.floor_rules import instructions as instructions
from basestock.presentation.sections.floor_rules import machine_name
from basestock.studies.comparison import Comparison

_FILE_OVERRIDES = ("backorder_cost", "mean_demand_interval")
_FORMULA_STARTS = ("=", "+", "-", "@")
# They go last, so that the columns of version 1 keep their places.
_LATER_COLUMNS = (
    "lost_sale_cost",
    "throughput",
    "utilization",
    "mean_flow_time",
    "mean_wait",
    "weights",
    "upstream_weights",
    "reached_precision",
)


def is_key(name: str) -> bool:
    return field_for(name) is not None


def keys_in(variables: Mapping[str, Any]) -> dict[str, Any]:
    return {key: variables[key] for key in KEYS if key in variables}


def read(line_file: str, **declared: Any) -> Line:
    """The line in `line_file`, or failing that the `parameters` cell; with papermill's changes.

    Injected mean times begin a new line, which inherits nothing from the chapter's example.
    """
    injected = {
        key: value
        for key, value in injected_parameters().items()
        # The reader refuses a related key with its conversion. Version 1 imports a module `labels`.
        if (is_key(key) or key_hint(key)) and not isinstance(value, ModuleType)
    }
    changed = {field_for(key) for key in injected}
    if line_file:
        declared = _in_file(str(line_file), injected)
    elif "mean_times" in changed:
        declared = {}
    return line_from_mapping({k: v for k, v in declared.items() if k not in changed} | injected)


def _in_file(path: str, injected: Mapping[str, Any]) -> dict[str, Any]:
    """A value that papermill is about to replace need only let the file be read."""
    changed = {field_for(key): value for key, value in injected.items()}
    stand_ins = {field: MAGNITUDE_RANGE[1] for field in _FILE_OVERRIDES if field in changed}
    needs_cost = changed.get("max_backorders") != 0
    return dataclasses.asdict(read_line(path, **stand_ins, needs_backorder_cost=needs_cost))


def legend(line: Line) -> str:
    """The caption of the line's flow chart."""
    sentences = [
        "**The line.** Boxes are machines. The triangle under each is the stock after it, which "
        "its holding cost prices."
    ]
    marks = {
        "Stacked boxes work in parallel.": line.servers,
        "Orange boxes break down.": line.mean_time_to_failure,
        "Red arrows are routes, and a cross is scrap.": line.routes,
        "Bars show each machine's load.": line.machines > MOST_DESCRIBED,
    }
    return " ".join(sentences + [mark for mark, is_drawn in marks.items() if is_drawn])


def recommendation(comparison: Comparison) -> str:
    line, best = comparison.line, comparison.best
    assert best.policy
    return (
        f"For {plain(line.name) or 'this line'}, at a load of {line.load:.0%}, use "
        f"**{best.policy}**.\n\n{instructions(line, best.policy)}"
    )


def standing(comparison: Comparison) -> str:
    """What the winner costs, and how clear its lead is."""
    best, *others = comparison.results
    sentences = [
        f"It costs **{labels.cost(best)}** per unit time, and meets **{labels.fill_rate(best)}** "
        "of demand from stock."
    ]
    if not best.throughput:
        sentences.append("It makes nothing: at these costs, losing every sale is cheapest.")
    if others and others[0].policy:
        second = others[0]
        lead, noise = second.cost - best.cost, (best.half_width or 0) + (second.half_width or 0)
        margin = f"costs {lead / best.cost:.1%} more" if lead > 5e-4 * best.cost else "ties with it"
        sentences.append(
            f"The next best, {second.policy}, {margin}"
            + " (simulated)" * (0 < noise < lead)
            + (", within the noise of the simulations." if 0 < noise >= lead else ".")
        )
    if comparison.optimum:
        bounds = labels.bounds(comparison.optimum.lower, comparison.optimum.upper)
        sentences.append(f"The least that any policy can cost is {bounds} (bounded).")
    return " ".join(sentences)


def skipped(comparison: Comparison) -> str:
    """With the notebook's parameters in place of the command's options."""
    reasons = []
    for name, reason in comparison.skipped.items():
        cure = reason.replace("--time-limit", "time_limit").replace("--precision", "precision")
        reasons.append(f"- Skipped {name}: {plain(cure)}.")
    return "\n".join(reasons) or "No policy was skipped."


def results(found: Iterable[Result], **columns: Any) -> pd.DataFrame:
    """`total` is the cost in words."""
    frame = tables.results(found).assign(**columns)
    frame["total"] = costs_with_labels(frame)
    return frame[sorted(frame.columns, key=lambda column: column in _LATER_COLUMNS)]


def policies(comparison: Comparison) -> pd.DataFrame:
    frame = results(comparison.results)
    return frame.assign(
        numbers=[comparison.numbers(found) for found in comparison.results],
        gap=[comparison.gap(found) for found in comparison.results],
    )


def cost_parts(line: Line) -> dict[str, str]:
    """The columns that make up this line's cost, and their headings."""
    parts = {"wip_cost": "WIP", "finished_goods_cost": "Finished goods"}
    parts |= {"backorder_cost": "Backorders"} if line.max_backorders != 0 else {}
    return parts | ({} if line.max_backorders is None else {"lost_sale_cost": "Lost sales"})


def flow(line: Line, result: Result, most: Capacity) -> str:
    """The planner's figures, as a Markdown list."""
    served = f"{result.throughput / line.demand_rate:.1%} of demand"
    kind = "exact" if most.half_width is None else "simulated"
    figures = {
        "Throughput": f"{labels.amount(result.throughput)} per unit time, which is {served}",
        "Capacity": f"{labels.interval(most.rate, most.half_width)} per unit time ({kind}), the "
        "most that the rule lets the line make",
    }
    if result.mean_flow_time is not None and result.mean_wait is not None:
        busiest = machine_name(line, result.utilization.index(max(result.utilization)))
        branch = ", on the slowest branch" * bool(line.feeds)
        figures |= {
            "Mean flow time": f"{labels.amount(result.mean_flow_time)} from a job's first start "
            f"to its end{branch}",
            "Mean wait": f"{labels.amount(result.mean_wait)} over all customers who are served",
            "Bottleneck": f"{busiest}, in use {max(result.utilization):.1%} of the time",
        }
    return "\n".join(f"- **{name}:** {text}." for name, text in figures.items())


def machines(line: Line, result: Result) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "machine": range(1, line.machines + 1),
            "label": line.labels or [""] * line.machines,
            "utilization": result.utilization,
            "mean_inventory": result.mean_inventory,
        }
    )


def without_formulas(machines: pd.DataFrame) -> pd.DataFrame:
    """After an apostrophe, a spreadsheet takes a label such as `=A1` for text."""
    quoted = ["'" * text.lstrip().startswith(_FORMULA_STARTS) + text for text in machines["label"]]
    return machines.assign(label=quoted)


def cost_formats(*columns: str) -> dict[str, Callable[[float], str]]:
    """Significant digits, since a reader's costs can be of any size."""
    return dict.fromkeys(columns, labels.amount)


def costs_with_labels(results: pd.DataFrame) -> list[str]:
    return [
        f"{labels.interval(cost, error if pd.notna(error) else None)} ({labels.STANDING[method]})"
        for cost, error, method in results[["cost", "half_width", "method"]].itertuples(index=False)
    ]
