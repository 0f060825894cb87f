"""The commands that show a model's structure function and the bounds that follow from it."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    given_option,
    json_option,
    model_options,
    on_model,
    option,
    repair_option,
    table_options,
    timeless_options,
)
from weaklink.cli.output import complain, output_format, show, show_result
from weaklink.errors import LimitError


@click.command()
@model_options
@given_option
@option("--states", "Add the state table, for up to 16 components. --csv prints it.")
@engine_options
@table_options
def explain(**options: Any) -> None:
    """Show the structure function and what follows from it.

    That is its dual, coherence, irrelevant components, the reliability function, the polynomial
    and the signature. What a large model makes too costly is left out, with the reason.

    \b
    Example:
      weaklink explain bridge.yaml --given c=failed --states
    """
    from weaklink.views.text import explain as explaining

    options["states"] |= output_format() == "csv"
    model, result = on_model(weaklink.explain, options)
    if output_format() != "csv":
        show_result(result, explaining.explanation_table(model, result))
    elif result.states is None:
        raise LimitError(f"{model.source}: {result.left_out['states']}.")
    else:
        show(explaining.states_csv(result.components, result.states))
        if reason := result.left_out.get("states/probability"):
            complain("warning", f"the states have no probabilities: {reason}.")


@click.command()
@model_options
@engine_options
@json_option
def bounds(**options: Any) -> None:
    """Give guaranteed and classical bounds on the reliability.

    For a model that is too large for `analyze`, it gives a lower and an upper bound that are
    certain, and tighten with --time-limit.

    The classical bounds are the path and cut products, min-max, second moment and
    inclusion-exclusion, each from all the minimal sets. One that costs too much is left out, with
    the reason. There are also bounds for IFR and IFRA lives, and on the mean life of a parallel
    system.

    \b
    Example:
      weaklink bounds cooling.yaml -t 720
    """
    from weaklink.views.text import bounds as bounding

    model, result = on_model(weaklink.bounds, options)
    show_result(result, bounding.bounds_table(model, result))


@click.command()
@timeless_options
@repair_option
@option("--leading-term", "Add the failure probability for small t.")
@option("--latex", "Give them in LaTeX.")
@engine_options
@json_option
def formula(**options: Any) -> None:
    """Give the reliability and the mean life as formulas.

    They are in t and the model's parameters, with the density and the hazard rate. --repair adds
    the long-run availability.

    \b
    Example:
      weaklink formula voter.yaml --leading-term --latex
    """
    from weaklink.views.text.formula import formula_table

    model, result = on_model(weaklink.formula, options)
    show_result(result, formula_table(model, result))
