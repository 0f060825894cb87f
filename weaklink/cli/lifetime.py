"""The commands that follow one model through time."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    json_option,
    model_options,
    output_format,
    parse_limit,
    table_options,
    take_model,
    timeless_options,
)
from weaklink.cli.output import end_if_unmet, progress, show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot
from weaklink.errors import listening

_TABLE_ROWS = 20
_TABLE_POINTS, _POINTS = 21, 101


@click.command()
@timeless_options
@click.option("--target", type=float, metavar="R", help="Add the design life for this reliability.")
@click.option(
    "--age",
    type=float,
    metavar="A",
    help="Describe what is left after surviving to A, as in a burn-in.",
)
@click.option(
    "--between", type=(float, float), metavar="A B", help="Add the failures in an interval."
)
@click.option("--units", type=float, metavar="N", help="How many systems set out, for --between.")
@engine_options
@json_option
def life(**options: Any) -> None:
    """Give the mean life, its spread, and how the system ages.

    \b
    Example:
      weaklink life cooling.yaml --target 0.99 --between 1000 2000 --units 50
    """
    from weaklink.views.text import lifetime

    form = output_format(options)
    with progress():
        model = take_model(options)
        result = weaklink.life(model, **options)
    show_result(form, result, lifetime.life_table(model, result))


@click.command()
@timeless_options
@click.option(
    "--to",
    "-t",
    "--time",
    "to",
    type=float,
    metavar="T",
    help="The last time.  [default: one that shows the life]",
)
@click.option(
    "--points",
    type=click.IntRange(min=2),
    metavar="N",
    help=f"How many times, from 0 on.  [default: {_TABLE_POINTS} in a table, else {_POINTS}]",
)
@plot_option
@engine_options
@table_options
def curve(points: int | None, plot: str | None, **options: Any) -> None:
    """Give the reliability, density and hazard over time.

    \b
    Example:
      weaklink curve cooling.yaml --to 20000 --points 201 --csv > curve.csv
    """
    from weaklink.views.text import lifetime

    form = output_format(options)
    points = points or (_TABLE_POINTS if form == "table" else _POINTS)
    with progress():
        model = take_model(options)
        result = weaklink.curve(model, points=points, **options)
        if plot is not None:
            from weaklink.views.plots.smooth_curve import smooth_curve

            options["to"], mission = result.time[-1], model.mission_time
            with listening(quietly=True):  # the table's curve has given the warnings
                smooth = smooth_curve(model, mission_time=mission, **options)
            write_plot(smooth, plot, model_title(model), mission_time=mission)
    show_result(form, result, lifetime.curve_table(model, result), lifetime.curve_csv(result))


@click.command()
@model_options
@click.option(
    "--suspended", is_flag=True, help="In a series system, the others rest during a repair."
)
@click.option(
    "--require",
    multiple=True,
    metavar="BOUND",
    help="Exit with status 3 unless this holds, as in 'steady_state>=0.999'. Repeatable.",
)
@click.option(
    "--limit",
    default=str(_TABLE_ROWS),
    metavar="N|all",
    callback=parse_limit,
    show_default=True,
    help="How many components a table lists.",
)
@engine_options
@table_options
def availability(limit: int | str, require: tuple[str, ...], **options: Any) -> None:
    """Give the availability, and the causes of outages.

    Each component with an mttr is repaired by itself, and is then as good as new.

    \b
    Example:
      weaklink availability cooling.yaml -t 48 --set pump-a.mttr=12
    """
    from weaklink.api.requirements import REPAIR_MEASURES, Requirement
    from weaklink.views import data
    from weaklink.views.text import lifetime

    form = output_format(options)
    requirements = [Requirement.parse(text, REPAIR_MEASURES) for text in require]
    with progress():
        model = take_model(options)
        result = weaklink.availability(model, **options)
    verdicts = {requirement.text: requirement.is_met(result) for requirement in requirements}
    show_result(
        form,
        data.judged_record(result, verdicts),
        lifetime.availability_table(
            model, result, limit if isinstance(limit, int) else None, verdicts
        ),
        lifetime.availability_csv(result),
    )
    end_if_unmet(verdicts)


COMMANDS = (life, curve, availability)
