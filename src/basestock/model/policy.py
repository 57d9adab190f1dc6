"""Control policies, and their one common form: gates that hold a machine back."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from basestock.model.errors import InputError
from basestock.model.line import (
    MAX_MACHINES,
    Line,
    check_line,
    is_list,
    is_whole_number,
    stage_ends,
)
from basestock.model.quoting import shown

POLICY_KINDS = ("base-stock", "conwip", "kanban", "classical-base-stock", "net-conwip")
ONE_LEVEL_KINDS = ("conwip", "net-conwip")
NET_KINDS = ("classical-base-stock", "net-conwip")
MAX_LEVEL = 100_000


@dataclass(frozen=True, init=False)
class Policy:
    """A rule for when each machine may work.

    Args:
        targets: The levels. `base-stock` and `classical-base-stock` take T1 ≥ … ≥ TN+1, one
            more than the line has stages; `conwip` and `net-conwip` take one level; `kanban`
            takes the number of cards at each machine.
        kind: One of the five names above.

    Raises:
        InputError: The kind is unknown, or the levels are malformed or out of order.
    """

    targets: tuple[int, ...]
    kind: str

    def __init__(self, targets: int | Sequence[int], kind: str = "base-stock") -> None:
        check_kind(kind)
        levels = _levels(targets, lowest=1 if kind == "kanban" else 0)
        if kind != "kanban" and any(a < b for a, b in itertools.pairwise(levels)):
            raise InputError(
                f"targets: {format_levels(levels):.40} are out of order; each level includes "
                "the next, so list them from largest to smallest"
            )
        if kind in ONE_LEVEL_KINDS and len(set(levels)) == 1:
            levels = levels[:1]
        object.__setattr__(self, "targets", levels)
        object.__setattr__(self, "kind", kind)

    def __str__(self) -> str:
        return f"{self.kind} {format_levels(self.targets)}"


class Gate(NamedTuple):
    """`machine` may start job k only once job k - `limit` has passed `milestone`.

    Milestones 0 to m-1 are leaving those machines; m is shipping, so the gate counts the jobs
    and finished goods downstream; m+1 is being demanded, so it counts net inventory instead.
    """

    machine: int
    milestone: int
    limit: int


def _levels(targets: Any, lowest: int) -> tuple[int, ...]:
    most = MAX_MACHINES + 1
    levels = tuple(itertools.islice(targets, most + 1)) if is_list(targets) else (targets,)
    if len(levels) > most:
        raise InputError(f"targets: no line takes more than {most} levels; give fewer")
    if not levels or not all(is_whole_number(t) and lowest <= t <= MAX_LEVEL for t in levels):
        raise InputError(
            f"targets: {shown(targets)} must be a list of whole numbers "
            f"from {lowest} to {MAX_LEVEL}"
        )
    return tuple(int(level) for level in levels)


def check_kind(kind: str) -> None:
    if not isinstance(kind, str) or kind not in POLICY_KINDS:
        raise InputError(f"policy: {shown(kind)} is unknown; choose from {', '.join(POLICY_KINDS)}")


def format_levels(levels: Sequence[int]) -> str:
    return f"({','.join(map(str, levels))})"


def level_count(line: Line, kind: str) -> int:
    if kind in ONE_LEVEL_KINDS:
        return 1
    return line.machines if kind == "kanban" else len(line.stages) + 1


def check_fits(line: Line, policy: Policy) -> None:
    check_line(line)
    needed = level_count(line, policy.kind)
    if len(policy.targets) != needed:
        rule = "one per machine" if policy.kind == "kanban" else "one more than the line has stages"
        raise InputError(
            f"targets: {policy.kind} needs {needed} ({rule if needed > 1 else 'one level'}), "
            f"not {len(policy.targets)}"
        )


def stage_targets(line: Line, policy: Policy) -> tuple[int, ...]:
    """T1 to TN+1 of any policy but kanban: CONWIP is base stock with all targets equal."""
    check_fits(line, policy)
    return policy.targets * (len(line.stages) + 1 if policy.kind in ONE_LEVEL_KINDS else 1)


def gates(line: Line, policy: Policy) -> tuple[Gate, ...]:
    """The policy as gates. Raw material is free, so a release is machine 1 starting a job."""
    shipped, demanded = line.machines, line.machines + 1
    if policy.kind == "kanban":
        check_fits(line, policy)
        return _kanban_gates(policy.targets)
    *upstream, finished_goods = stage_targets(line, policy)
    milestone = demanded if policy.kind in NET_KINDS else shipped
    gated_machines = [0, *stage_ends(line)[:-1]]
    return (
        *(Gate(i, milestone, t) for i, t in zip(gated_machines, upstream, strict=True)),
        Gate(line.machines - 1, demanded, finished_goods),
    )


def _kanban_gates(cards: tuple[int, ...]) -> tuple[Gate, ...]:
    """A job frees its card on taking the next cell's, so every run of cells limits its stock."""
    machines = len(cards)
    return tuple(
        Gate(machine, milestone, sum(cards[machine : milestone + 1]))
        for machine in range(machines)
        for milestone in range(machine + 1, machines + 1)
    )
