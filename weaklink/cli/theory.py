"""The commands that show a model's structure function and the bounds that follow from it."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    json_option,
    model_options,
    on_model,
    option,
    pairs_like,
    table_options,
)
from weaklink.cli.output import complain, output_format, show, show_result
from weaklink.errors import LimitError


def _states(context: click.Context, own: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    example = "pump=works or pump=failed"
    states = pairs_like(example, once=True)(context, own, given)
    for name, state in states.items():
        if state not in ("works", "failed"):
            raise click.BadParameter(f"{f'{name}={state}'!r} must look like {example}.")
    return states


@click.command()
@model_options
@option(
    "--given NAME=works|failed",
    "Condition on the state of a component, or of one copy. Repeatable.",
    callback=_states,
)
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
