"""Steps of `make book` one at a time, for those who write the book."""

import logging
import sys

import click

from basestock.model.errors import BasestockError
from basestock.paper.storage import project_root
from basestock.presentation.publishing import commands
from basestock.presentation.publishing.stale import stale_results


@click.group()
def steps() -> None:
    """Build parts of the book at or above the working directory."""


@steps.command()
@click.argument("names", nargs=-1, required=True)
def chapter(names: tuple[str, ...]) -> None:
    """Execute these chapters in place, with their results."""
    commands.run_chapters(names)


@steps.command()
def site() -> None:
    """Build the site from the notebooks as they stand."""
    click.echo(commands.build_site())


@steps.command()
def pdf() -> None:
    """Build the PDF from the notebooks as they stand."""
    click.echo(commands.build_pdf())


@steps.command()
def stale() -> None:
    """Exit with 1 if book/results has drifted from the last commit."""
    findings = stale_results(project_root())
    click.echo("\n".join(findings) or "The committed results are current.")
    if findings:
        raise click.ClickException("the committed results are stale; run make book, and commit")


if __name__ == "__main__":
    logging.basicConfig(format="%(message)s")
    logging.getLogger("basestock").setLevel(logging.INFO)
    try:
        steps()
    except BasestockError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2)
