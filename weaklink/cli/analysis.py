"""The commands that analyse one model."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    combine,
    engine_options,
    json_option,
    model_options,
    output_format,
    parse_limit,
    table_options,
    take_model,
)
from weaklink.cli.output import end_if_unmet, progress, show_result
from weaklink.cli.plotting import model_title, plot_option, write_plot

_TABLE_ROWS = 20


@click.command()
@model_options
@click.option(
    "--age",
    type=float,
    metavar="A",
    help="For a further T, given that the system has survived to A.",
)
@click.option(
    "--require",
    multiple=True,
    metavar="BOUND",
    help="Exit with status 3 unless this holds, as in 'reliability>=0.99'. Repeatable.",
)
@engine_options
@json_option
def analyze(require: tuple[str, ...], **options: Any) -> None:
    """Give the exact reliability and failure probability.

    \b
    Example:
      weaklink analyze cooling.yaml -t 720 --set pump.rate=2e-4
    """
    from weaklink.api.requirements import Requirement
    from weaklink.views import data
    from weaklink.views.text import analysis

    form, requirements = output_format(options), [Requirement.parse(text) for text in require]
    with progress():
        model = take_model(options)
        result = weaklink.analyze(model, **options)
    verdicts = {requirement.text: requirement.is_met(result) for requirement in requirements}
    show_result(
        form,
        data.judged_record(result, verdicts),
        analysis.analysis_table(model, result, verdicts),
    )
    end_if_unmet(verdicts)


_set_options = combine(
    model_options,
    click.option(
        "--limit",
        default=str(_TABLE_ROWS),
        metavar="N|all",
        callback=parse_limit,
        show_default=True,
        help="How many sets to list. All are counted.",
    ),
    click.option(
        "--max-order",
        type=click.IntRange(min=0),
        metavar="K",
        help="Count and list only sets of up to K components.",
    ),
    engine_options,
    table_options,
)


@click.command()
@_set_options
def cuts(**options: Any) -> None:
    """Count the minimal cut sets and list the most probable.

    A cut set is a set of components whose failure together fails the system.

    \b
    Example, for the single points of failure:
      weaklink cuts cooling.yaml --max-order 1 --limit all
    """
    _show_sets("cut", options)


@click.command()
@_set_options
def paths(**options: Any) -> None:
    """Count the minimal path sets and list the most probable.

    A path set is a set of components whose working is enough for the system to work.

    \b
    Example:
      weaklink paths cooling@2 --limit 5
    """
    _show_sets("path", options)


def _show_sets(kind: str, options: dict[str, Any]) -> None:
    from weaklink.views.text import analysis

    form = output_format(options)
    with progress():
        model = take_model(options)
        result = (weaklink.cuts if kind == "cut" else weaklink.paths)(model, **options)
    show_result(form, result, analysis.sets_table(model, result, kind), analysis.sets_csv(result))


@click.command()
@model_options
@click.option(
    "--fussell-vesely", is_flag=True, help="Add this measure, which is slow on large trees."
)
@click.option(
    "--limit",
    metavar="N|all",
    callback=parse_limit,
    help=f"How many components to list.  [default: {_TABLE_ROWS} in a table or a plot, else all]",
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

    form = output_format(options)
    with progress():
        model = take_model(options)
        result = weaklink.importance(model, **options)
    if plot is not None:
        most = len(result.components) if limit == "all" else limit
        write_plot(result, plot, model_title(model), limit=_TABLE_ROWS if most is None else most)
    if limit is None and form == "table":
        limit = _TABLE_ROWS
    size = limit if isinstance(limit, int) else None
    has_unions = options["fussell_vesely"]
    content = data.importance_record(result, has_unions, slice(size))
    table = analysis.importance_table(model, result, has_unions, size)
    show_result(form, content, table, analysis.importance_csv(content["components"], has_unions))


COMMANDS = (analyze, cuts, paths, importance)
