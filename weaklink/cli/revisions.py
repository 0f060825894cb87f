"""The commands that set revisions and models side by side, or search them."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TABLE_ROWS,
    TIME,
    engine_options,
    json_option,
    limit_option,
    loading_options,
    option,
    outcome_options,
    store_option,
    table_options,
    time_option,
    variant_options,
)
from weaklink.cli.output import progress, show_result, show_rows
from weaklink.cli.plotting import design_title, plot_option, write_plot


@click.command()
@click.argument("design", metavar="DESIGN[@BRANCH]")
@variant_options
@outcome_options
@option("--component NAME", "Follow this component's fields too.")
@option("--last N", "Only the latest N revisions.", type=click.IntRange(min=1))
@plot_option
@engine_options
@table_options
def history(plot: str | None, **options: Any) -> None:
    """Show each revision's reliability, mean life and cost.

    All revisions are taken at one time, by default the latest revision's mission time, and judged
    by its requirements.

    \b
    Example:
      weaklink history cooling -t 720 --component pump-a
    """
    from weaklink.views.text import designs

    with progress():
        result = weaklink.history(**options)
    if plot is not None:
        write_plot(result, plot, design_title(options["design"]))
    show_rows(result, designs.history_table(result), "revisions")


@click.command()
@click.argument("before")
@click.argument("after")
@time_option
@loading_options
@outcome_options
@limit_option(
    "How many cut sets to list, and in a table how many changes of each kind.", TABLE_ROWS
)
@engine_options
@json_option
def diff(**options: Any) -> None:
    """Say what changed between two models, and what it did.

    Each is a file or a revision. The options apply to both.

    \b
    Example:
      weaklink diff cooling@1 cooling.yaml
    """
    from weaklink.views.text import revisions

    limit = options["limit"]
    with progress():
        result = weaklink.diff(**options)
    show_result(result, revisions.diff_table(result, limit if isinstance(limit, int) else None))


@click.command()
@click.argument("models", nargs=-1, required=True)
@time_option
@loading_options
@outcome_options
@plot_option
@engine_options
@table_options
def compare(models: tuple[str, ...], plot: str | None, **options: Any) -> None:
    """Set models side by side: reliability, mean life and cost.

    All are taken at one time, by default the last one's mission time.

    \b
    Example:
      weaklink compare cooling@baseline cooling proposal.yaml
    """
    from weaklink.views.text import revisions

    with progress():
        result = weaklink.compare(*models, **options)
    if plot is not None:
        write_plot(result, plot, design_title("Comparison"))
    show_rows(result, revisions.comparison_table(result), "models", first="model")


@click.command()
@option("--component NAME", "Where there is a component of this name.")
@option("--part PART", "Where a component is this part.")
@option("--single-point", "Where it, or any, is a single point of failure.")
@option("--depends-on NAME", "What depends on a component, gate or vertex.")
@option("--uses DESIGN", "Where this design is a subsystem or the library, however deep.")
@option("--where BOUND", "Where this holds, as in 'reliability<0.99'. Repeatable.")
@option("--design NAME", "Search only this design.")
@option("--latest", "Search only the head of each design's main branch.")
@option("-t --time T", "For --where.  [default: each revision's own]", type=TIME)
@store_option
@engine_options
@table_options
def find(**options: Any) -> None:
    """Search every revision of every design.

    \b
    Example, for where a recalled part alone can fail a current design:
      weaklink find --part P-200 --single-point --latest
    """
    from weaklink.views.text import revisions

    with progress():
        result = weaklink.find(**options)
    show_rows(result, revisions.matches_table(result), "matches")
