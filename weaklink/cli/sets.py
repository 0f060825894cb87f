"""The commands that list minimal sets."""

from __future__ import annotations

from itertools import chain
from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TABLE_ROWS,
    combine,
    engine_options,
    limit_option,
    model_options,
    on_model,
    option,
    outcome_options,
    require_option,
    table_options,
    verdicts_on,
)
from weaklink.cli.output import show_result

_set_options = combine(
    model_options,
    limit_option("How many sets to list. All are counted.", TABLE_ROWS),
    option(
        "--max-order K",
        "Count and list only sets of up to K components.",
        type=click.IntRange(min=0),
    ),
    engine_options,
    table_options,
)


@click.command()
@_set_options
@option("--cutoff P", "Count and list only sets of this probability or more.", type=float)
@option("--prime", "Give the prime implicants: for trees with NOT or XOR, what must work too.")
@outcome_options
@require_option("cuts")
def cuts(require: list[Any], **options: Any) -> None:
    """Count the minimal cut sets and list the most probable.

    A cut set is a set of components whose failure together fails the system.

    \b
    Example, for the single points of failure:
      weaklink cuts cooling.yaml --max-order 1 --limit all
    """
    _show_sets("cut", options, require)


@click.command()
@_set_options
def paths(**options: Any) -> None:
    """Count the minimal path sets and list the most probable.

    A path set is a set of components whose working is enough for the system to work.

    \b
    Example:
      weaklink paths cooling@2 --limit 5
    """
    _show_sets("path", options, [])


def _show_sets(kind: str, options: dict[str, Any], require: list[Any]) -> None:
    from weaklink.views.text import analysis

    model, result = on_model(weaklink.cuts if kind == "cut" else weaklink.paths, options)
    verdicts = verdicts_on(model, "cuts", result, options, require)
    table = chain(analysis.sets_table(model, result, kind), analysis.verdict_lines(verdicts))
    show_result(result, table, analysis.sets_csv(result), verdicts)
