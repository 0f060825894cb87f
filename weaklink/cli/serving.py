"""The commands that open a store, or one model, to a browser."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import (
    engine_options,
    model_options,
    option,
    outcome_options,
    store_option,
)
from weaklink.engine import defaults


@click.command()
@store_option
@option(
    "--host ADDRESS",
    "Where to listen. Any but this machine's own needs WEAKLINK_TOKEN.",
    default="127.0.0.1",
    show_default=True,
)
@option(
    "--port P",
    f"0 takes any that is free.  [default: {defaults.SERVICE_PORT}]",
    type=click.IntRange(0, 65535),
    default=defaults.SERVICE_PORT,
)
@option("--allow-host NAME", "A name that clients use for it. Repeatable.")
@option("--read-only", "Refuse commits, and write nothing to the store.")
@option(
    "--workers N", "Analyses at one time.  [default: 2 to 4, by the cores]", type=click.IntRange(1)
)
@option(
    "--queue N",
    f"Requests that may wait for a worker.  [default: {defaults.SERVICE_QUEUE}]",
    type=click.IntRange(0),
    default=defaults.SERVICE_QUEUE,
)
@option(
    "--max-body SIZE",
    "The largest model that can be committed.",
    default=defaults.SERVICE_BODY,
    show_default=True,
)
@option(
    "--memory-limit SIZE",
    f"For each analysis.  [default: {defaults.DEFAULT_MEMORY}]",
    envvar="WEAKLINK_MEMORY_LIMIT",
)
@option(
    "--time-limit SECONDS",
    f"For each analysis.  [default: {defaults.SERVICE_SECONDS:g}]",
    type=float,
    envvar="WEAKLINK_TIME_LIMIT",
)
def serve(**options: Any) -> None:
    """Open the store to scripts and browsers, over HTTP.

    If WEAKLINK_TOKEN is set, every request needs it: as a bearer token, or as a password.

    \b
    Example:
      weaklink serve --db plant.db --port 8000
    """
    weaklink.serve(**options)


@click.command()
@model_options
@outcome_options
@option("--port P", "[default: any that is free]", type=click.IntRange(0, 65535), default=0)
@click.option("--browser/--no-browser", default=True, help="Without it, only the address is given.")
@engine_options
def view(**options: Any) -> None:
    """Explore a model in the browser, and follow its file as it is saved.

    Only this machine is served. Ctrl-C stops it.

    \b
    Examples:
      weaklink view cooling.yaml
      weaklink view cooling@3 --time 1y
    """
    weaklink.view(**options)
