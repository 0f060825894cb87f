"""The command for event trees."""

from __future__ import annotations

from itertools import chain
from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TABLE_ROWS,
    engine_options,
    limit_option,
    model_options,
    on_model,
    outcome_options,
    require_option,
    table_options,
    verdicts_on,
)
from weaklink.cli.output import show_result


@click.command()
@model_options
@click.argument("more", nargs=-1, metavar="[MORE_FILES]...")
@outcome_options
@limit_option("How many of the dominant sequences to list.", TABLE_ROWS)
@require_option("sequences")
@engine_options
@table_options
def sequences(more: tuple[str, ...], require: list[Any], **options: Any) -> None:
    """Give the exact frequency of each outcome of the event trees.

    Several files are one plant, and an outcome that they share is summed.

    \b
    Example:
      weaklink sequences tank.yaml --require 'frequency(fire)<=1e-5 per year'
    """
    from weaklink.views.text import analysis, event_trees

    options["with_files"] += more
    model, result = on_model(weaklink.sequences, options)
    verdicts = verdicts_on(model, "sequences", result, options, require)
    size = options["limit"] if isinstance(options["limit"], int) else None
    table = chain(
        event_trees.sequences_table(model, result, size), analysis.verdict_lines(verdicts)
    )
    show_result(result, table, event_trees.outcomes_csv(result), verdicts)
