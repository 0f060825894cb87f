"""The commands for several people, and for designs that use each other."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TIME,
    engine_options,
    json_option,
    option,
    signing_options,
    store_option,
    table_options,
)
from weaklink.cli.output import progress, show_line, show_result, show_rows


@click.command()
@click.argument("design")
@option("--delete BRANCH", "Remove this branch's name. Its revisions stay.")
@store_option
@table_options
def branches(**options: Any) -> None:
    """List a design's branches.

    \b
    Example:
      weaklink branches cooling
    """
    from weaklink.views.text import teams

    result = weaklink.branches(**options)
    show_rows(result, teams.branches_table(result), "branches")


@click.command()
@click.argument("model", metavar="DESIGN@BRANCH")
@option("--into BRANCH", "The branch to commit on.  [default: main]", default="main")
@option(
    "--prefer ours|theirs",
    "Whose change stands at a conflict; ours is that of --into.",
    type=click.Choice(["ours", "theirs"]),
)
@signing_options
@store_option
@json_option
def merge(**options: Any) -> None:
    """Bring a branch's changes into another, by field, gate and link.

    A conflict is named, and nothing is stored.

    \b
    Example:
      weaklink merge cooling@trial
    """
    from weaklink.views.text import designs

    result = weaklink.merge(**options)
    show_result(result, designs.commit_line(result, "There is nothing to merge into"))


@click.command()
@click.argument("model")
@store_option
@json_option
def blame(**options: Any) -> None:
    """Say who last changed each component, gate and parameter.

    \b
    Example:
      weaklink blame cooling
    """
    from weaklink.views.text import teams

    with progress():
        result = weaklink.blame(**options)
    show_result(result, teams.blame_table(result))


@click.command()
@click.argument("design", required=False, metavar="[DESIGN[@BRANCH]]")
@option("-t --time T", "Mission time.  [default: each design's own]", type=TIME)
@store_option
@engine_options
@json_option
def outdated(**options: Any) -> None:
    """List the designs that a newer subsystem or library would change.

    \b
    Example:
      weaklink outdated --db plant.db
    """
    from weaklink.views.text import teams

    with progress():
        result = weaklink.outdated(**options)
    show_result(result, teams.outdated_table(result))


@click.command()
@click.argument("design", metavar="DESIGN[@BRANCH]")
@signing_options
@store_option
@json_option
def update(**options: Any) -> None:
    """Commit a design with its subsystems and library at their latest.

    \b
    Example:
      weaklink update plant
    """
    from weaklink.views.text import designs

    result = weaklink.update(**options)
    show_result(result, designs.commit_line(result, "Nothing newer is to be had for"))


@click.command()
@click.argument("old")
@click.argument("new")
@store_option
@json_option
def rename(**options: Any) -> None:
    """Give a design another name. What uses it follows.

    \b
    Example:
      weaklink rename colling cooling
    """
    result = weaklink.rename(**options)
    show_line(result, f"{result.before} is now {result.after}.")


@click.command()
@click.argument("store")
@click.argument("design", required=False)
@store_option
@json_option
def pull(**options: Any) -> None:
    """Copy the revisions that another store has and this one lacks.

    STORE is a file or a URL, and is not changed. A DESIGN comes with those that it uses.

    \b
    Example:
      weaklink pull ../anna/weaklink.db cooling
    """
    from weaklink.views.text import teams

    with progress():
        result = weaklink.pull(**options)
    show_result(result, teams.pull_lines(result))
