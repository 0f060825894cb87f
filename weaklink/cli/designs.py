"""The commands that work on the store."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    json_option,
    model_options,
    option,
    signing_options,
    store_option,
    table_options,
)
from weaklink.cli.output import show_line, show_result, show_rows


@click.command()
@model_options
@option("--name TEXT", "The design to add to.  [default: the model's name]")
@signing_options
@option("--branch NAME", "The branch to add to, or to start.  [default: main]")
@option("--parent N", "Refuse unless this revision is still the branch's head.", type=int)
@json_option
def commit(**options: Any) -> None:
    """Store a model as the next revision of a design.

    What the options change is stored as part of the revision.

    \b
    Example:
      weaklink commit cooling.yaml -m "Add a second pump"
    """
    from weaklink.views.text import designs

    result = weaklink.commit(**options)
    show_result(result, designs.commit_line(result))


@click.command("list")
@store_option
@table_options
def list_designs(**options: Any) -> None:
    """List the designs in the store.

    \b
    Example:
      weaklink list --db plant.db
    """
    from weaklink.storage.location import locate
    from weaklink.views.text import designs

    result = weaklink.list(**options)
    table = designs.designs_table(result, str(locate(options["db"])))
    show_rows(result, table, "designs")


@click.command()
@click.argument("model")
@click.argument("tag")
@option("--force", "Move the tag if it names another revision.")
@option("--delete", "Remove the tag from the design.")
@store_option
@json_option
def tag(**options: Any) -> None:
    """Name a revision, so that DESIGN@TAG means it.

    \b
    Example:
      weaklink tag cooling@3 baseline
    """
    result = weaklink.tag(**options)
    verb = "no longer means" if options["delete"] else "means"
    show_line(result, f"{result.design}@{result.tag} {verb} revision {result.revision}.")


@click.command()
@model_options
@option(
    "-o --output FILE",
    "A .yaml, .json, .xml (Open-PSA), .dft, .graphml or .csv file.",
    required=True,
)
@json_option
def export(**options: Any) -> None:
    """Write a model as a file.

    What the format cannot hold is refused, never dropped.

    \b
    Example:
      weaklink export cooling@baseline -o cooling.yaml
    """
    result = weaklink.export(**options)
    show_line(result, f"Wrote {result.file}.")


@click.command()
@click.argument("model")
@store_option
@json_option
def results(**options: Any) -> None:
    """List the results that are kept with a revision.

    \b
    Example:
      weaklink results cooling@3 --json
    """
    from weaklink.views.text import revisions

    result = weaklink.results(**options)
    show_result(result, revisions.results_table(result))
