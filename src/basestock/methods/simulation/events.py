"""The event simulator: any line, under any rules."""

from collections.abc import Sequence

import numpy as np

from basestock.compiled import lanes
from basestock.compiled.bits import aligned_zeros
from basestock.methods.engine import tables
from basestock.methods.engine.asking import consulting
from basestock.methods.simulation import draws, event_loop
from basestock.methods.simulation.draws import CHUNK, REPLICATIONS
from basestock.model.line import Line, layout_of
from basestock.model.policy import Rule, gates, has_gates
from basestock.model.rules import PausingRule

# Compiled code cannot be interrupted, so it returns to Python after this many events.
_EVENTS_PER_CALL = 5_000_000
# In steps of the job recursion: one event, and one that consults a function.
_EVENT_STEPS, _ASKING_STEPS = 20, 60
_NO_TRACE = np.empty((0, 0))


class Simulation:
    """The replications of one rule. Each starts with an empty line."""

    def __init__(
        self,
        line: Line,
        rule: Rule,
        seed: np.random.SeedSequence,
        saturated: bool = False,
        replications: int = REPLICATIONS,
    ) -> None:
        self._rule, self._saturated, self._demands = rule, saturated, 0
        self._plant = plant = tables.plant(line, with_phases=isinstance(rule, PausingRule))
        self.gates = tables.gate_tables(line, gates(line, rule))
        self.streams = draws.sources(line, seed)
        machines, owner = (
            line.machines,
            np.repeat(np.arange(line.machines + 1), [*plant.servers, 1]),
        )
        first = np.searchsorted(owner, np.arange(machines + 1))
        self._clocks = event_loop.Clocks(first.astype(np.uint32), owner.astype(np.uint32))
        self.runs = event_loop.Replications(
            state=np.zeros((replications, tables.state_width(plant)), np.int64),
            slack=aligned_zeros((replications, len(self.gates.limit))),
            able=np.zeros((replications, lanes.padded(machines) // lanes.WIDTH), np.int64),
            now=np.zeros(replications),
            due=aligned_zeros((replications, lanes.padded(len(owner)))),
            phase=np.full((replications, len(owner)), event_loop.FREE, np.int64),
            times=np.zeros((replications, machines + 2, CHUNK)),
            drawn=np.zeros((replications, machines + 1), np.int64),
            chosen=np.zeros((replications, machines), np.int64),
            since=np.zeros((replications, machines)),
            totals=np.zeros((replications, machines + 4)),
        )
        self.runs.due[:] = np.inf
        if saturated:
            self.runs.state[:, machines - 1] = max(plant.lowest_net, tables.ENDLESS_BACKLOG)

    def advance(self, demands: int) -> None:
        self._demands += demands
        while self._run(_EVENTS_PER_CALL, _NO_TRACE) == 0:
            pass

    def trace(self, demands: int) -> np.ndarray:
        """Advance a lone replication: the time, stock and jobs in process now and at each event."""
        self._demands += demands
        columns = 1 + 2 * len(self._plant.servers)
        events, left, parts = demands * columns, 0, list[np.ndarray]()
        while left == 0:
            rows = np.empty((events + 1, columns))
            left = self._run(events, rows)
            parts.append(rows[1 if parts else 0 : events + 1 - left])
        return np.concatenate(parts)

    def _run(self, events: int, trace: np.ndarray) -> int:
        with consulting(self._plant, self._rule) as oracle:
            model = self._plant, self.gates, oracle, self.streams, self._clocks
            return event_loop.run(*model, self.runs, self._demands, self._saturated, events, trace)


class Events:
    """See `Runs`. When saturated, a customer takes each good at once, and the backlog stays."""

    def __init__(
        self, line: Line, rules: Sequence[Rule], seed: np.random.SeedSequence, saturated: bool
    ) -> None:
        self._simulations = [Simulation(line, rule, seed, saturated) for rule in rules]
        self._machines = line.machines
        self.forget()
        events = 1 + sum(layout_of(line).visits)
        draw_steps = draws.steps(self._simulations[0].streams)
        self.steps_per_demand = sum(
            int(draw_steps + events * (_EVENT_STEPS + line.machines / 2))
            + int(0 if has_gates(rule) else events * _ASKING_STEPS)
            for rule in rules
        )

    def advance(self, chunks: int) -> None:
        for simulation in self._simulations:
            simulation.advance(chunks * CHUNK)

    def forget(self) -> None:
        for simulation in self._simulations:
            simulation.runs.totals[:] = 0
        self._since = self.last_demands()

    def totals(self) -> np.ndarray:
        return np.stack([simulation.runs.totals[:, :-1].T for simulation in self._simulations])

    def cycle_times(self) -> np.ndarray:
        made = np.stack([simulation.runs.totals[:, -1] for simulation in self._simulations])
        with np.errstate(divide="ignore"):
            return np.asarray((self.last_demands() - self._since) / made)

    def last_demands(self) -> np.ndarray:
        return self._simulations[0].runs.now.copy()

    def stocks(self) -> np.ndarray:
        """[rule, replication]: all the stock and backorders that there are now."""
        states = [simulation.runs.state[:, : self._machines] for simulation in self._simulations]
        return np.asarray(np.abs(states).sum(axis=2))
