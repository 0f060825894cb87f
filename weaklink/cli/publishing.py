"""The commands that make a diagram or a report."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    given_option,
    json_option,
    model_options,
    option,
    outcome_options,
    parse_limit,
)
from weaklink.cli.output import progress, show_line


@click.command()
@model_options
@outcome_options
@click.argument("later", required=False, metavar="[LATER_MODEL]")
@option("-o --output FILE", "A .svg, .png, .pdf or .dot file.", required=True)
@option(
    "--depth N|all",
    "How many levels of gates to open.  [default: what fits on a screen]",
    callback=parse_limit,
)
@given_option
@click.option("--numbers/--no-numbers", default=True, help="Without them, nothing is analysed.")
@engine_options
@json_option
def draw(later: str | None, **options: Any) -> None:
    """Draw the fault tree, block diagram, network or event trees.

    It shows probabilities and the weakest components. Given two models, it draws the second and
    marks what has changed.

    \b
    Examples:
      weaklink draw cooling.yaml -o cooling.svg
      weaklink draw plant.xml --top no-flow --depth 3 -o no-flow.png
      weaklink draw cooling@1 cooling@2 -o change.svg
    """
    if later is not None:
        options |= {"against": options["model"], "model": later}
    with progress():
        result = weaklink.draw(**options)
    show_line(result, f"Wrote {result.file}.")


@click.command()
@model_options
@outcome_options
@option("-o --output FILE", "An .html file.", required=True)
@option("--against MODEL", "Show the change since this.  [default: the previous revision]")
@option(
    "--require BOUND",
    "A verdict to give, as in 'reliability>=0.99'; unmet, the status is 3. Repeatable.",
)
@option(
    "--limit N",
    "How many cut sets, components and changes each table lists.",
    type=click.IntRange(min=1),
    default=20,
    show_default=True,
)
@engine_options
@json_option
def report(**options: Any) -> None:
    """Write one self-contained HTML page for a design review.

    \b
    Example:
      weaklink report cooling@3 --require 'reliability>=0.995' -o cooling.html
    """
    with progress():
        result = weaklink.report(**options)
    show_line(result, f"Wrote {result.file}.", result.requirements)
