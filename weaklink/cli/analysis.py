"""The commands that analyse one model."""

from __future__ import annotations

from itertools import chain
from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TABLE_ROWS,
    TIME,
    combine,
    engine_options,
    json_option,
    limit_option,
    model_options,
    on_model,
    option,
    outcome_options,
    repair_option,
    require_option,
    simulation_options,
    table_options,
    verdicts_on,
)
from weaklink.cli.output import output_format, show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot


@click.command()
@model_options
@outcome_options
@option("--age A", "For a further T, given that the system has survived to A.", type=TIME)
@repair_option
@simulation_options
@require_option("analyze")
@engine_options
@json_option
def analyze(require: list[Any], **options: Any) -> None:
    """Give the exact reliability and failure probability.

    \b
    Example:
      weaklink analyze cooling.yaml -t 720 --set pump.rate=2e-4
    """
    from weaklink.views.text import analysis

    model, result = on_model(weaklink.analyze, options)
    verdicts = verdicts_on(model, "analyze", result, options, require)
    show_result(result, analysis.analysis_table(model, result, verdicts), verdicts=verdicts)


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


@click.command()
@model_options
@outcome_options
@option("--fussell-vesely", "Add this measure, which is slow on large trees.")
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
