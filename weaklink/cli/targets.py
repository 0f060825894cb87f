"""The commands that work back from a target, to a value or to the best design."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    json_option,
    model_options,
    on_model,
    pairs_like,
    table_options,
)
from weaklink.cli.output import show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot


@click.command()
@click.option(
    "--for",
    "name",
    required=True,
    metavar="NAME",
    help="What to vary: a parameter, a COMPONENT.FIELD, or time.",
)
@click.option("--reliability", metavar="R", help="The least reliability, as 0.999 or 99.9%.")
@click.option("--failure-probability", metavar="Q", help="The greatest failure probability.")
@click.option("--mttf", type=float, metavar="M", help="The least mean life.")
@click.option(
    "--range",
    type=(float, float),
    metavar="LO HI",
    help="The values to search.  [default: a wide range that suits NAME]",
)
@model_options
@engine_options
@json_option
def solve(**options: Any) -> None:
    """Find the value or the count that meets a target.

    If no value does, the error says the best that can be reached.

    \b
    Example:
      weaklink solve cooling.yaml --for pump-a.copies --reliability 99.9%
    """
    from weaklink.views.text import solve as solving

    if sum(options[key] is not None for key in ("reliability", "failure_probability", "mttf")) != 1:
        raise click.UsageError("Give one of --reliability, --failure-probability and --mttf.")
    model, result = on_model(weaklink.solve, options)
    show_result(result, solving.solution_table(model, result))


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

    if plot is not None and not options["pareto"]:
        raise click.UsageError("--plot draws the front; give --pareto too.")
    model, result = on_model(weaklink.optimize, options, db=options["db"])
    show_result(result, optimizing.optimum_table(model, result), optimizing.csv_lines(result))
    if plot is not None:  # last, so that a failure here cannot hide a commit
        write_plot(result, plot, model_title(model))
