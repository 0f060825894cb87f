"""The command that opens a store over HTTP."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import store_option
from weaklink.engine import defaults


@click.command()
@store_option
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    metavar="ADDRESS",
    help="Where to listen. Any but this machine's own needs WEAKLINK_TOKEN.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=defaults.SERVICE_PORT,
    metavar="P",
    help=f"0 takes any that is free.  [default: {defaults.SERVICE_PORT}]",
)
@click.option(
    "--allow-host",
    multiple=True,
    metavar="NAME",
    help="A name that clients use for it. Repeatable.",
)
@click.option("--read-only", is_flag=True, help="Refuse commits, and write nothing to the store.")
@click.option(
    "--workers",
    type=click.IntRange(1),
    metavar="N",
    help="Analyses at one time.  [default: 2 to 4, by the cores]",
)
@click.option(
    "--queue",
    type=click.IntRange(0),
    default=defaults.SERVICE_QUEUE,
    metavar="N",
    help=f"Requests that may wait for a worker.  [default: {defaults.SERVICE_QUEUE}]",
)
@click.option(
    "--max-body",
    default=defaults.SERVICE_BODY,
    show_default=True,
    metavar="SIZE",
    help="The largest model that can be committed.",
)
@click.option(
    "--memory-limit",
    metavar="SIZE",
    envvar="WEAKLINK_MEMORY_LIMIT",
    help=f"For each analysis.  [default: {defaults.DEFAULT_MEMORY}]",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    envvar="WEAKLINK_TIME_LIMIT",
    help=f"For each analysis.  [default: {defaults.SERVICE_SECONDS:g}]",
)
def serve(**options: Any) -> None:
    """Open the store to scripts and browsers, over HTTP.

    If WEAKLINK_TOKEN is set, every request needs it: as a bearer token, or as a password.

    \b
    Example:
      weaklink serve --db plant.db --port 8000
    """
    weaklink.serve(**options)
