"""The commands that answer a question about one line."""

import json
from typing import Any

import click

import basestock
from basestock.cli import options, reports
from basestock.model.options import DEFAULT_TOLERANCE


@click.command()
@options.line_file
@options.example
@click.option("--targets", required=True, help="The levels, largest first, such as 11,3.")
@options.policy
@options.method
@options.backlog_cutoff
@options.seed
@options.precision
@options.as_json
def evaluate(
    line_file: str | None,
    example: int | None,
    targets: str,
    backlog_cutoff: int | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """The cost, stock and fill rate of one policy."""
    line, levels = options.chosen_line(line_file, example), options.read_targets(targets)
    result = basestock.evaluate(line, levels, reading=_reading(backlog_cutoff), **choices)
    click.echo(json.dumps(result.to_dict()) if as_json else reports.policy(line, result))


@click.command()
@options.line_file
@options.example
@options.policy
@options.method
@click.option(
    "--fill-rate",
    type=float,
    help="Find the least holding cost that meets this share of demand from stock, such as 0.95.",
)
@options.backlog_cutoff
@options.seed
@options.precision
@options.as_json
def optimize(
    line_file: str | None,
    example: int | None,
    backlog_cutoff: int | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """The best levels of a policy."""
    line = options.chosen_line(line_file, example, choices["fill_rate"] is None)
    found = basestock.optimize(line, reading=_reading(backlog_cutoff), **choices)
    click.echo(json.dumps(found.to_dict()) if as_json else reports.search(line, found))


@click.command()
@options.line_file
@options.example
@click.option(
    "--tolerance",
    type=float,
    default=DEFAULT_TOLERANCE,
    help="The relative error allowed to the solver's gap and the cut-offs together.",
)
@options.as_json
def mdp(line_file: str | None, example: int | None, tolerance: float, as_json: bool) -> None:
    """The least cost that any policy reaches."""
    from tqdm import tqdm

    line = options.chosen_line(line_file, example)
    with tqdm(unit=" grids", disable=None, leave=False) as bar:

        def progress(grid: "basestock.Grid", cost: float) -> None:
            bar.set_postfix_str(f"{cost:.4f} with {grid}", refresh=False)
            bar.update()

        optimum = basestock.solve_mdp(line, tolerance=tolerance, progress=progress)
    click.echo(json.dumps(optimum.to_dict()) if as_json else reports.optimum(line, optimum))


def _reading(backlog_cutoff: int | None) -> "basestock.Reading | None":
    return None if backlog_cutoff is None else basestock.Reading(backlog_cutoff)


COMMANDS = (evaluate, optimize, mdp)
