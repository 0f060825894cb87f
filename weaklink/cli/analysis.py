"""`weaklink analyze`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    TIME,
    engine_options,
    json_option,
    model_options,
    on_model,
    option,
    outcome_options,
    repair_option,
    require_option,
    simulation_options,
    verdicts_on,
)
from weaklink.cli.output import show_result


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
    model, result = on_model(weaklink.analyze, options)
    verdicts = verdicts_on(model, "analyze", result, options, require)

    def table() -> Iterator[str]:
        from weaklink.views.text.analysis import analysis_table

        yield from analysis_table(model, result, verdicts)

    show_result(result, table(), verdicts=verdicts)
