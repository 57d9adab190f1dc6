"""The command that sets every policy side by side."""

import json
import textwrap
from typing import TYPE_CHECKING, Any

import click

import basestock
from basestock.cli import options
from basestock.model.options import DEFAULT_TIME_LIMIT
from basestock.model.results import Result
from basestock.presentation import labels

if TYPE_CHECKING:
    from basestock.studies.comparison import Comparison

_PAGE_WIDTH = 88


@click.command()
@options.line_arguments
@click.option(
    "--fill-rate",
    type=float,
    help="Compare the least holding costs that meet this share of demand from stock.",
)
@click.option(
    "--time-limit",
    type=float,
    default=DEFAULT_TIME_LIMIT,
    metavar="SECONDS",
    help="Skip a policy, or the optimum, that by its size should take longer than this.",
)
@options.seed
@options.precision
@options.as_json
def compare(as_json: bool, **choices: Any) -> None:
    """Every policy at its best, beside the optimum."""
    line = options.chosen_line(choices, choices["fill_rate"] is None)
    comparison = basestock.compare(line, **choices)
    click.echo(json.dumps(comparison.to_dict()) if as_json else report(comparison))


def report(comparison: "Comparison") -> str:
    from tabulate import tabulate

    rows = [_row(comparison, found) for found in comparison.results]
    notes = [str(found.policy) for found in comparison.results]
    if optimum := comparison.optimum:
        cost, fill_rate = labels.amount(optimum.cost), labels.fill_rate(optimum.performance)
        rows.insert(0, ["optimum", cost, "bounded", fill_rate, "", ""])
        notes.insert(0, f"optimum from {labels.bounds(optimum.lower, optimum.upper)}")
    cost_name = "Holding cost" if comparison.fill_rate else "Cost"
    headings = ["Policy", cost_name, "", "Fill rate", "Numbers", "Gap"]
    columns = len(headings) - (optimum is None)
    table = tabulate(
        [row[:columns] for row in rows],
        headings[:columns],
        "plain",
        colalign=["left", "right", "left", "right", "right", "right"][:columns],
        disable_numparse=True,
    )
    skipped = [f"Skipped {name}: {reason}." for name, reason in comparison.skipped.items()]
    blocks = [table, *("\n".join(map(_wrapped, lines)) for lines in (notes, skipped) if lines)]
    return "\n\n".join(blocks)


def _row(comparison: "Comparison", found: Result) -> list[str]:
    assert found.policy
    cost, gap = labels.interval(found.cost, found.half_width), ""
    if comparison.fill_rate:
        cost = labels.amount(found.holding_cost)
    if comparison.optimum and (share := comparison.gap(found)) is not None:
        gap = f"{100 * share:z.1f}%"
        if found.half_width is not None:
            gap += f" ± {100 * found.half_width / comparison.optimum.cost:.1f}"
    standing, numbers = labels.STANDING[found.method], str(comparison.numbers(found))
    return [found.policy.kind, cost, standing, labels.fill_rate(found), numbers, gap]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _PAGE_WIDTH, subsequent_indent="  ", break_on_hyphens=False)
