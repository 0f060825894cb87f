"""The command that works back from a target to a value."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    json_option,
    model_options,
    output_format,
    take_model,
)
from weaklink.cli.output import progress, show_result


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
    form = output_format(options)
    with progress():
        model = take_model(options)
        result = weaklink.solve(model, **options)
    show_result(form, result, solving.solution_table(model, result))


COMMANDS = (solve,)
