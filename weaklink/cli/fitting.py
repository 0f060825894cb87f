"""The command that fits a life to test data."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import column_option, option, pairs_like, table_options
from weaklink.cli.output import show_result
from weaklink.cli.plotting import plot_option, write_plot
from weaklink.fitting import LIVES


@click.command()
@click.argument("path", metavar="DATA.csv")
@click.option(
    "--life",
    type=click.Choice(list(LIVES), case_sensitive=False),
    help="The life to fit.  [default: the best by AIC]",
)
@option(
    "--confidence C",
    "The level of the two-sided intervals.",
    type=float,
    default=0.95,
    show_default=True,
)
@option(
    "--fix FIELD=VALUE",
    "Hold a field at a known value, as in shape=2.",
    callback=pairs_like("shape=2", once=True),
    multiple=True,
)
@option("--b-life PERCENT", "Add the time by which so many have failed. Repeatable.")
@option("--defective", "Only a share of the units can fail at all; fit that too.")
@column_option
@plot_option
@table_options
def fit(path: str, plot: str | None, **options: Any) -> None:
    """Fit a life to life data, by maximum likelihood.

    \b
    The columns of DATA.csv, which may also be an .xlsx workbook:
      time         when the unit failed, or how long it has run
      failed       F or 1 for a failure, S or 0 for a unit still running
      count        how many units the row stands for
      start, end   in place of a time: it failed between them
      entry        the age from which it was watched

    \b
    Example:
      weaklink fit bearing-test.csv --life weibull --b-life 10 --plot fit.svg
    """
    from weaklink.views.text import fit as fitting

    result = weaklink.fit(path, **options)
    if plot is not None:
        write_plot(result, plot, path)
    show_result(
        fitting.fit_record(result), fitting.fit_table(path, result), fitting.fit_csv(result)
    )
