"""The command that fits a life to test data."""

from __future__ import annotations

import click

import weaklink
from weaklink.cli.options import option, table_options
from weaklink.cli.output import show_result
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
@table_options
def fit(path: str, life: str | None, confidence: float) -> None:
    """Fit a life to test data, by maximum likelihood.

    \b
    The columns of DATA.csv, which may also be an .xlsx workbook:
      time     when the unit failed, or how long it has run
      failed   1 for a failure, 0 for a unit still running  [default: 1]
      count    how many units the row stands for  [default: 1]

    \b
    Example:
      weaklink fit bearing-test.csv --life weibull --confidence 0.9
    """
    from weaklink.views.text import fit as fitting

    result = weaklink.fit(path, life, confidence=confidence)
    show_result(
        fitting.fit_record(result), fitting.fit_table(path, result), fitting.fit_csv(result)
    )
