"""Where each part of the paper is reproduced. The functions are real, so the map cannot rot."""

from collections.abc import Callable
from importlib import metadata
from typing import Any, NamedTuple

from basestock.methods.approximation import loops, virtual_machines
from basestock.methods.markov import dense
from basestock.methods.mdp import sweeps
from basestock.model.options import DEFAULT_SEED
from basestock.paper import published
from basestock.paper.long_studies import optimal_costs, random_lines
from basestock.paper.recomputed import recompute
from basestock.presentation.plots import diagrams

_PACKAGES = ("basestock", "numpy", "scipy", "numba", "pandas", "matplotlib", "papermill")


class Place(NamedTuple):
    part: str
    chapter: str
    function: Callable[..., Any]
    result: str


PLACES = (
    Place("Figure 1", "formulation", diagrams.tandem_line, "figure1.png"),
    Place("(2.1)", "formulation", sweeps.improve_rows, "value-iteration.png"),
    Place("(3.2), (3.5)", "single-stage", virtual_machines.evaluate, "single-stage-readings.png"),
    Place("(3.3)", "single-stage", loops.closed_loop, "single-stage-readings.png"),
    Place("(3.4)", "single-stage", dense.solve, "single-stage-readings.png"),
    Place("(3.6) to (3.10)", "multi-stage", virtual_machines.evaluate, "middle-target.png"),
    Place("Table 1, lines", "optimal-costs", published.example, "table1-lines.csv"),
    Place("Table 1, costs", "optimal-costs", optimal_costs.optimal_cost, "table1.csv"),
    Place("Table 2", "against-the-optimum", recompute, "table2.csv"),
    Place("Table 3, 28 to 38", "multi-stage-lines", published.example, "table3-multi-stage.csv"),
    Place("Table 3, 39 to 50", "erlang-lines", published.example, "table3-erlang.csv"),
    Place("Table 4, 28 to 38", "multi-stage-lines", recompute, "table4-multi-stage.csv"),
    Place("Table 4, 39 to 50", "erlang-lines", recompute, "table4-erlang.csv"),
)


def markdown() -> str:
    """A list and not a table, because the functions' names are too long for a narrow page."""
    return "- **Section 1:** [what was known](background.md)\n" + "\n".join(
        f"- **{place.part}:** [{place.chapter.replace('-', ' ')}]({place.chapter}.ipynb); "
        f"`{place.function.__name__}` in `{_file(place.function)}`; `{place.result}`"
        for place in PLACES
    )


def _file(function: Callable[..., Any]) -> str:
    return function.__module__.removeprefix("basestock.").replace(".", "/") + ".py"


def versions() -> dict[str, str]:
    return {package: metadata.version(package) for package in (*_PACKAGES, "jupyter-book")}


def seeds(seed: int, precision: float) -> str:
    return (
        f"The chapters simulate with seed {seed}, by default until the 95% interval is within "
        f"±{precision:.2%} of the cost. The stored studies use seed {DEFAULT_SEED}, and the random "
        f"lines are drawn with seed {random_lines.TEST_SEED}. No entry of the recomputed Tables 1 "
        "to 4 depends on a seed."
    )
