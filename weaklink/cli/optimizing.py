"""The command that chooses copies and choices."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    model_options,
    output_format,
    pairs_like,
    table_options,
    take_model,
)
from weaklink.cli.output import progress, show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot


@click.command()
@model_options
@click.option(
    "--budget",
    multiple=True,
    metavar="cost|weight=AMOUNT",
    callback=pairs_like("cost=130 or weight=170", once=True),
    help="The most that the design may cost or weigh. Repeatable.",
)
@click.option(
    "--reliability",
    metavar="R",
    help="Find the cheapest design that has this much, as 0.999 or 99.9%.",
)
@click.option(
    "--max-copies",
    type=click.IntRange(min=1),
    metavar="N",
    help="The most copies of any component.  [default: what the budget allows]",
)
@click.option("--pareto", is_flag=True, help="Add the front of cost against reliability.")
@click.option("--commit", is_flag=True, help="Store the chosen design as a revision.")
@click.option("--name", help="The design to commit to.  [default: the model's name]")
@click.option("-m", "--message", help="The revision's message.  [default: the goal]")
@click.option("--author", help="[default: WEAKLINK_AUTHOR, else your login name]")
@plot_option
@engine_options
@table_options
def optimize(plot: str | None, **options: Any) -> None:
    """Choose the best copies and choices for a budget or a target.

    At the time limit it gives the best design found, and how far from the best that may be.

    \b
    Example:
      weaklink optimize buoy.yaml --budget cost=9000 --budget weight=40 --pareto
    """
    from weaklink.views.text import optimize as optimizing

    form, store = output_format(options), options["db"]
    if plot is not None and not options["pareto"]:
        raise click.UsageError("--plot draws the front; give --pareto too.")
    with progress():
        model = take_model(options)
        result = weaklink.optimize(model, db=store, **options)
    show_result(form, result, optimizing.optimum_table(model, result), optimizing.csv_lines(result))
    if plot is not None:  # last, so that a failure here cannot hide a commit
        write_plot(result, plot, model_title(model))


COMMANDS = (optimize,)
