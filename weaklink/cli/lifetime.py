"""The commands that follow one model through time."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING, Any

import click

import weaklink
from weaklink.cli.options import (
    TABLE_ROWS,
    TIME,
    engine_options,
    json_option,
    limit_option,
    model_options,
    on_model,
    option,
    repair_option,
    require_option,
    simulation_options,
    table_options,
    timeless_options,
    verdicts_on,
)
from weaklink.cli.output import output_format, progress, show_result
from weaklink.cli.plotting import design_title, model_title, plot_option, write_plot
from weaklink.errors import listening

if TYPE_CHECKING:
    from weaklink.engine.measures.lifetime import Curve
    from weaklink.model.design import Model

_TABLE_POINTS, _POINTS = 21, 101


@click.command()
@timeless_options
@option("--target R", "Add the design life for this reliability.", type=float)
@option("--age A", "Describe what is left after surviving to A, as in a burn-in.", type=TIME)
@option("--between A B", "Add the failures in an interval.", type=(TIME, TIME))
@option("--units N", "How many systems set out, for --between.", type=float)
@repair_option
@simulation_options
@require_option("life")
@engine_options
@json_option
def life(require: list[Any], **options: Any) -> None:
    """Give the mean life, its spread, and how the system ages.

    \b
    Example:
      weaklink life cooling.yaml --target 0.99 --between 1000 2000 --units 50
    """
    from weaklink.views.text import analysis, lifetime

    model, result = on_model(weaklink.life, options)
    verdicts = verdicts_on(model, "life", result, options, require)
    table = chain(lifetime.life_table(model, result), analysis.verdict_lines(verdicts))
    show_result(result, table, verdicts=verdicts)


@click.command()
@timeless_options
@click.argument("others", nargs=-1, metavar="[MODEL]...")
@option("--to -t --time T", "The last time.  [default: one that shows the life]", "to", type=TIME)
@option(
    "--points N",
    f"How many times, from 0 on.  [default: {_TABLE_POINTS} in a table, else {_POINTS}]",
    type=click.IntRange(min=2),
)
@repair_option
@plot_option
@engine_options
@table_options
def curve(others: tuple[str, ...], points: int | None, plot: str | None, **options: Any) -> None:
    """Give the reliability, density and hazard over time.

    Several models are taken at the same times, and share one plot.

    \b
    Example:
      weaklink curve cooling.yaml --to 20000 --points 201 --csv > curve.csv
    """
    from weaklink.views.text import lifetime

    points = points or (_TABLE_POINTS if output_format() == "table" else _POINTS)
    if others:
        _curves([options["model"], *others], points, plot, options)
        return
    model, result = on_model(weaklink.curve, options, points=points)
    if plot is not None:
        write_plot(
            _smooth(model, result, options),
            plot,
            model_title(model),
            mission_time=model.mission_time,
        )
    show_result(result, lifetime.curve_table(model, result), lifetime.curve_csv(result))


def _smooth(model: Model, curve: Curve, options: dict[str, Any]) -> Curve:
    from weaklink.api.options import EngineOptions
    from weaklink.views.plots.smooth_curve import smooth_curve

    engine = {key: options[key] for key in ("repair", *EngineOptions.__annotations__)}
    with progress(), listening(quietly=True):  # the table's curve has given the warnings
        return smooth_curve(model, curve.time[-1], model.mission_time, **engine)


def _curves(names: list[str], points: int, plot: str | None, options: dict[str, Any]) -> None:
    """Up to the latest of the models' own horizons, unless one is given."""
    from weaklink.model.units import ratio
    from weaklink.views.text import lifetime

    found = {x: on_model(weaklink.curve, options | {"model": x}, points=points) for x in names}
    units = sorted({model.time_unit for model, _ in found.values()} - {""})
    if any(ratio(unit, units[0]) != 1 for unit in units):
        raise weaklink.InputError(
            f"the models have different time units ({', '.join(units)}). Give them one."
        )
    last = max(one.time[-1] for _, one in found.values())
    for name in [name for name, (_, one) in found.items() if one.time[-1] < last]:
        with listening(quietly=True):
            found[name] = on_model(
                weaklink.curve, options | {"model": name, "to": last}, points=points
            )
    if plot is not None:
        write_plot(
            {x: _smooth(*own, options) for x, own in found.items()},
            plot,
            design_title(f"{len(found)} models"),
        )
    curves = {name: one for name, (_, one) in found.items()}
    table = (line for own in found.values() for line in (*lifetime.curve_table(*own), ""))
    show_result({"curves": curves}, table, lifetime.curves_csv(curves))


@click.command()
@model_options
@option("--suspended", "In a series system, the others rest during a repair.")
@simulation_options
@require_option("availability")
@limit_option("How many components a table lists.", TABLE_ROWS)
@engine_options
@table_options
def availability(limit: int | str, require: list[Any], **options: Any) -> None:
    """Give the availability, and the causes of outages.

    Each component with an mttr is repaired, by its crew if it has one, and is then as good as new.

    \b
    Example:
      weaklink availability cooling.yaml -t 48 --set pump-a.mttr=12
    """
    from weaklink.views.text import lifetime

    model, result = on_model(weaklink.availability, options)
    verdicts, size = (
        verdicts_on(model, "availability", result, options, require),
        limit if isinstance(limit, int) else None,
    )
    table = lifetime.availability_table(model, result, size, verdicts)
    show_result(result, table, lifetime.availability_csv(result), verdicts)
