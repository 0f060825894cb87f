"""The commands that work back from a target, to a value or to the best design."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TIME,
    engine_options,
    json_option,
    model_options,
    on_model,
    option,
    outcome_options,
    pairs_like,
    repair_option,
    table_options,
)
from weaklink.cli.output import show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot


@click.command()
@option(
    "--for NAME", "What to vary: a parameter, a COMPONENT.FIELD, or time.", "name", required=True
)
@option("--reliability R", "The least reliability, as 0.999 or 99.9%.")
@option("--failure-probability Q", "The greatest failure probability.")
@option("--mttf M", "The least mean life.", type=TIME)
@option("--target BOUND", "A bound on any other measure, as in 'pfd_avg<=1e-3'.")
@option(
    "--range LO HI",
    "The values to search.  [default: a wide range that suits NAME]",
    type=(TIME, TIME),
)
@repair_option
@model_options
@outcome_options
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

    if (
        sum(
            options[key] is not None
            for key in ("reliability", "failure_probability", "mttf", "target")
        )
        != 1
    ):
        raise click.UsageError(
            "Give one of --reliability, --failure-probability, --mttf and --target."
        )
    model, result = on_model(weaklink.solve, options)
    show_result(result, solving.solution_table(model, result))


@click.command()
@model_options
@option(
    "--budget cost|weight=AMOUNT",
    "The most that the design may cost or weigh. Repeatable.",
    callback=pairs_like("cost=130 or weight=170", once=True),
)
@option("--reliability R", "Find the cheapest design that has this much, as 0.999 or 99.9%.")
@option("--target BOUND", "The same for any other measure, as in 'steady_state>=0.9999'.")
@option("--measure NAME", "What a budget or the front is for.  [default: reliability]")
@repair_option
@option(
    "--max-copies N",
    "The most copies of any component.  [default: what the budget allows]",
    type=click.IntRange(min=1),
)
@option("--pareto", "Add the front of cost against reliability.")
@option("--commit", "Store the chosen design as a revision.")
@option("--name TEXT", "The design to commit to.  [default: the model's name]")
@option("-m --message TEXT", "The revision's message.  [default: the goal]")
@option("--author TEXT", "[default: WEAKLINK_AUTHOR, else your login name]")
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
