"""The command behind `make bench`."""

import importlib
import sys

import click

from benchmarks import machine, saving
from benchmarks.report import BenchmarkError, Report

# Imported on demand, so that a part needs only its own peer.
PARTS = {
    "storm": "decision_process:against_storm",
    "mdpsolver": "decision_process:against_mdpsolver",
    "simulation": "simulation:one_policy",
    "shared-draws": "simulation:many_policies",
    "optimal-costs": "optimal_costs:measure",
    "approximation": "approximation:measure",
    "machines": "growth:with_machines",
    "load": "growth:with_load",
    "long-line": "long_line:measure",
    "help": "start_up:help_text",
    "compiling": "start_up:compiling",
}
_PEERS = ("mdpsolver", "simpy", "stormpy")


@click.command(epilog=f"Parts: {', '.join(PARTS)}.")
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)), metavar="[PART]...")
@click.option("--save", is_flag=True, help="Rewrite docs/performance.md and the stored figures.")
def main(parts: tuple[str, ...], save: bool) -> None:
    """Time basestock beside its peers: every part, or those named.

    Exits with 1 when answers disagree or a part cannot run. A missed target is only reported.
    """
    click.echo(f"{machine.hardware()}\n{machine.software()}")
    failed = []
    for name in parts or PARTS:
        click.echo(f"\n## {name}\n")
        try:
            report = _measure(name)
            click.echo("\n\n".join(report.blocks))
            if save:
                _save(name, report)
        except BenchmarkError as error:
            click.echo(f"{name}: {error}", err=True)
            failed.append(name)
    if failed:
        sys.exit(f"\nFailed: {', '.join(failed)}")


def _measure(name: str) -> Report:
    module, function = PARTS[name].split(":")
    try:
        return getattr(importlib.import_module(f"benchmarks.parts.{module}"), function)()
    except ModuleNotFoundError as error:
        if error.name not in _PEERS:
            raise
        raise BenchmarkError(f"{error.name} is missing; `make bench` installs it") from None


def _save(name: str, report: Report) -> None:
    source = f"*Part `{name}`, on {machine.hardware()}.*"
    saving.save_block(name, "\n\n".join([*report.blocks, source]))
    saving.save_block("software", f"The software is {machine.software()}.")
    saving.save_figures(report.figures)


if __name__ == "__main__":
    main()
