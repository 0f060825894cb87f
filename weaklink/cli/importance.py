"""`weaklink importance`."""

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
    outcome_options,
    table_options,
)
from weaklink.cli.output import output_format, show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot


@click.command()
@model_options
@outcome_options
@option("--fussell-vesely", "Add this measure, which is slow on large trees, and sampled on a few.")
@limit_option(
    f"How many components to list.  [default: {TABLE_ROWS} in a table or a plot, else all]"
)
@plot_option
@engine_options
@table_options
def importance(limit: int | str | None, plot: str | None, **options: Any) -> None:
    """Rank the components by how much they matter.

    \b
    Example:
      weaklink importance cooling.yaml --csv > importance.csv
    """
    from weaklink.views import data
    from weaklink.views.text import analysis

    model, result = on_model(weaklink.importance, options)
    if plot is not None:
        most = len(result.components) if limit == "all" else limit
        write_plot(result, plot, model_title(model), limit=TABLE_ROWS if most is None else most)
    if limit is None and output_format() == "table":
        limit = TABLE_ROWS
    size = limit if isinstance(limit, int) else None
    has_unions = options["fussell_vesely"]
    content = data.importance_record(result, has_unions, slice(size))
    table = analysis.importance_table(model, result, has_unions, size)
    show_result(content, table, analysis.importance_csv(content["components"], has_unions))
