"""The commands that run studies and read their runs."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    json_option,
    limit_option,
    option,
    store_option,
    table_options,
)
from weaklink.cli.output import output_format, progress, show_result, show_rows
from weaklink.cli.plotting import plot_option, write_plot

_TABLE_ROWS = 40


@click.group()
def study() -> None:
    """Ask a question of many variants of a design.

    \b
    Example:
      weaklink study run sizing.yaml
    """


@study.command()
@click.argument("file")
@option("--model MODEL", "In place of the file's. Repeatable.", "models")
@option("--jobs N", "Workers.  [default: every core]", type=click.IntRange(1))
@option("--scheduler ADDRESS", "Run on the Dask cluster at this address.")
@store_option
@engine_options
@json_option
def run(file: str, models: tuple[str, ...], **options: Any) -> None:
    """Run a study and store it. A run that was cut short resumes.

    The limits apply to each point.

    \b
    Example:
      weaklink study run sizing.yaml --model cooling@4
    """
    from weaklink.views.text import studies

    with progress():
        result = weaklink.study_run(file, *models, **options)
    show_result(result, studies.run_table(result))


@study.command("list")
@store_option
@table_options
def list_runs(**options: Any) -> None:
    """List the stored runs.

    \b
    Example:
      weaklink study list
    """
    from weaklink.views.text import studies

    result = weaklink.study_list(**options)
    show_rows(result, studies.list_table(result), "runs")


@study.command("show")
@click.argument("run", metavar="NAME[@RUN]")
@option("--where CONDITION", "As in 'cost<=100'. Repeatable.")
@option("--sort COLUMN", "Order the rows by this, least first.")
@option("--descending", "Greatest first.")
@limit_option(f"Rows to list.  [default: {_TABLE_ROWS} in a table, else all]")
@option("--summary", "A row for each case, with its samples' statistics.")
@plot_option
@store_option
@table_options
def show_run(limit: int | str | None, plot: str | None, **options: Any) -> None:
    """List a run's points. A plot is of the first measure.

    \b
    Example:
      weaklink study show sizing --where 'reliability>=0.99' --sort cost
    """
    from weaklink.views import data
    from weaklink.views.text import studies

    size = _TABLE_ROWS if limit is None and output_format() == "table" else limit
    result = weaklink.study_show(limit=size if isinstance(size, int) else None, **options)
    if plot is not None:
        from weaklink.views.plots.plot import rows_to_plot

        where = " and ".join(options["where"])
        title = f"{result.study}@{result.run}" + (f", where {where}" if where else "")
        write_plot(rows_to_plot(result, **options), plot, title)
    rows = data.csv_lines(result.columns, (row.values() for row in result.rows))
    show_result(result, studies.show_table(result), rows)


@study.command()
@click.argument("before", metavar="A")
@click.argument("after", metavar="B")
@click.argument("later", metavar="[C ...]", nargs=-1)
@option("--limit N", "Points to list each way.  [default: 5]", type=click.IntRange(0), default=5)
@option("--summary", "List every case, side by side. With --csv, those are the rows.")
@option("--points", "The same, for every point.")
@plot_option
@store_option
@table_options
def compare(
    before: str, after: str, later: tuple[str, ...], plot: str | None, **options: Any
) -> None:
    """Show where later runs are better or worse than run A, at the points that they share.

    \b
    Example:
      weaklink study compare sizing@1 sizing@2 sizing@3 --summary --csv
    """
    from weaklink.views import data
    from weaklink.views.text import studies

    options["summary"] |= bool(later) and output_format() == "csv"
    result = weaklink.study_compare(before, after, *later, **options)
    if plot is not None:
        write_plot(result, plot, "")
    rows = result.points or result.cases
    is_asked = options["summary"] or options["points"]
    csv = data.csv_records(result, "change", "measure")
    if is_asked:
        csv = data.csv_lines(list(rows[0] if rows else ()), (row.values() for row in rows))
    show_result(result, studies.comparison_table(result, None if is_asked else _TABLE_ROWS), csv)
