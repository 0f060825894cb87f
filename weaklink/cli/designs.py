"""The commands that work on the store."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    json_option,
    model_options,
    output_format,
    store_option,
    table_options,
    variant_options,
)
from weaklink.cli.output import progress, show


@click.command()
@model_options
@click.option("--name", help="The design to add to.  [default: the model's name]")
@click.option("-m", "--message", default="", help="What changed, and why.")
@click.option("--author", help="[default: WEAKLINK_AUTHOR, else your login name]")
@json_option
def commit(**options: Any) -> None:
    """Store a model as the next revision of a design.

    What the options change is stored as part of the revision.

    \b
    Example:
      weaklink commit cooling.yaml -m "Add a second pump"
    """
    from weaklink.views import data, designs

    form = output_format(options)
    result = weaklink.commit(**options)
    show(data.json_lines(data.record(result)) if form == "json" else designs.commit_line(result))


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
    from weaklink.views import data, designs

    form = output_format(options)
    result = weaklink.list(**options)
    if form == "table":
        show(designs.designs_table(result, str(locate(options["db"]))), styled=True)
    elif form == "json":
        show(data.json_lines(data.record(result)))
    else:
        show(data.csv_records(weaklink.Design, result.designs))


@click.command()
@click.argument("design")
@variant_options
@engine_options
@table_options
def history(**options: Any) -> None:
    """Show each revision of a design with its reliability.

    All revisions are taken at one time, by default the latest revision's mission time.

    \b
    Example:
      weaklink history cooling -t 720
    """
    from weaklink.views import data, designs

    form = output_format(options)
    with progress():
        result = weaklink.history(**options)
    if form == "table":
        show(designs.history_table(result), styled=True)
    elif form == "json":
        show(data.json_lines(data.record(result)))
    else:
        show(data.csv_records(weaklink.Revision, result.revisions))


COMMANDS = (commit, list_designs, history)
