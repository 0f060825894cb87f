"""The command for a proof-tested safety function."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TABLE_ROWS,
    engine_options,
    limit_option,
    model_options,
    on_model,
    option,
    require_option,
    simulation_options,
    table_options,
    verdicts_on,
)
from weaklink.cli.output import show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot


@click.command()
@model_options
@simulation_options
@require_option("safety")
@option("--sawtooth", "Add the unavailability over time to the JSON.")
@limit_option("How many subsystems a table lists.", TABLE_ROWS)
@plot_option
@engine_options
@table_options
def safety(limit: int | str, plot: str | None, require: list[Any], **options: Any) -> None:
    """Give PFDavg, PFH and the SIL band of a safety function.

    The mission time is the service life, over which failures stay hidden until a proof test.

    \b
    Example:
      weaklink safety shutdown-loop.yaml -t '15 years' --require 'pfd_avg<1e-2'
    """
    from weaklink.views import data
    from weaklink.views.text import safety as text

    options["sawtooth"] |= plot is not None
    model, result = on_model(weaklink.safety, options)
    if plot is not None:
        write_plot(result, plot, model_title(model))
    verdicts = verdicts_on(model, "safety", result, options, require)
    table = text.safety_table(model, result, limit if isinstance(limit, int) else None, verdicts)
    show_result(result, table, data.csv_records(result, "subsystems", "subsystem"), verdicts)
