"""The command that holds a design to its requirements."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    model_options,
    option,
    outcome_options,
    repair_option,
    table_options,
)
from weaklink.cli.output import progress, show_result
from weaklink.cli.plotting import design_title


@click.command()
@model_options
@outcome_options
@option("--no-worse-than MODEL", "Also refuse a higher failure probability, or a new single point.")
@option("--require BOUND", "A further requirement, as in 'mttf>=10000'. Repeatable.")
@repair_option
@engine_options
@table_options
def verify(**options: Any) -> None:
    """Check a model's requirements. The exit status is 3 if one is missed.

    \b
    Example:
      weaklink verify cooling.yaml --no-worse-than cooling
    """
    from weaklink.views import data
    from weaklink.views.text import teams

    with progress():
        result = weaklink.verify(**options)
    table = teams.verification_table(result, design_title(options["model"]))
    verdicts = {check.requirement: check.met for check in result.checks}
    show_result(data.record(result), table, data.csv_records(result, "checks"), verdicts)
