"""The optimal cost by Storm, as the least long-run average reward."""

import functools
import tempfile
from pathlib import Path
from typing import Any

import stormpy

from basestock import Grid, Line
from benchmarks.peers import prism

RELATIVE_GAP = 1e-6
# The process is aperiodic already, so the default factor of 0.125 would only slow it down.
_SETTINGS = f"--lra:nondetmethod vi --lra:aperiodicfactor 0.001 --lra:precision {RELATIVE_GAP}"


class StormModel:
    def __init__(self, line: Line, grid: Grid) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "line.prism")
            path.write_text(prism.program(line, grid), "utf-8")
            program = stormpy.parse_prism_program(path)
        self._question = stormpy.parse_property("Rmin=? [LRA]", program)
        self._model = stormpy.build_model(program, self._question)
        self.states: int = self._model.nr_states

    def solve(self) -> None:
        self._result = stormpy.model_checking(
            self._model, self._question, only_initial_states=True, environment=_environment()
        )

    def cost(self) -> float:
        return self._result.get_value(self._model.initial_states[0])


@functools.cache
def _environment() -> Any:
    """A plain `Environment()` would ignore the settings."""
    stormpy.developer.set_from_exploded_string(_SETTINGS.split())
    return stormpy.developer.EnvironmentBuilder.build_environment()
