"""The arguments that several commands take."""

import re

import click

from basestock.files.line_file import read_line
from basestock.model.errors import InputError
from basestock.model.line import Line
from basestock.model.options import DEFAULT_PRECISION, DEFAULT_SEED, METHODS
from basestock.model.policy import POLICY_KINDS
from basestock.model.quoting import shown
from basestock.paper import published

line_file = click.argument("line_file", metavar="[LINE]", required=False)
example = click.option(
    "--example", type=int, metavar="N", help="The paper's example N, 1 to 50, instead of a file."
)
examples = click.option("--examples", default="all", help="A selection such as 1-5,28.")
policy = click.option(
    "--policy", type=click.Choice(POLICY_KINDS, case_sensitive=False), default="base-stock"
)
method = click.option(
    "--method",
    type=click.Choice(METHODS, case_sensitive=False),
    default="auto",
    help="auto chooses by size, and says what it chose.",
)
backlog_cutoff = click.option(
    "--backlog-cutoff",
    type=int,
    metavar="N",
    help="With --method approximation: demand stops at N backorders.  [default: none]",
)
seed = click.option("--seed", type=int, default=DEFAULT_SEED, help="The seed of simulations.")
precision = click.option(
    "--precision",
    type=float,
    default=DEFAULT_PRECISION,
    help="A simulation stops at this 95% half-width, as a share of the cost.",
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def chosen_line(path: str | None, number: int | None, needs_backorder_cost: bool = True) -> Line:
    if path is not None and number is None:
        return read_line(path, needs_backorder_cost=needs_backorder_cost)
    if number is not None and path is None:
        return published.example(number)
    raise InputError("LINE: give either a line file or --example N")


def read_targets(text: str) -> list[int]:
    """From `11,3`, or `(11, 3)` as the paper and the reports print it."""
    parts = re.split(r"\s*,\s*|\s+", text.strip().strip("()[]").strip())
    if not all(re.fullmatch(r"[0-9]{1,9}", part) for part in parts):
        raise InputError(
            f"targets: cannot read {shown(text)}; write whole numbers from 0 up, such as 11,3"
        )
    return [int(part) for part in parts]
