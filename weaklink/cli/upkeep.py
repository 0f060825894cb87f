"""The commands that look after the store itself."""

from __future__ import annotations

from typing import Any

import click

import weaklink
from weaklink.cli.options import json_option, store_option
from weaklink.cli.output import complain, progress, show_line, show_result


@click.group()
def db() -> None:
    """Check the store, or back it up.

    \b
    Example:
      weaklink db check
    """


@db.command()
@store_option
@json_option
def check(**options: Any) -> None:
    """Verify the store's integrity and every content hash.

    The exit status is 1 if anything is wrong.

    \b
    Example:
      weaklink db check --db plant.db
    """
    from weaklink.storage.location import locate
    from weaklink.views.layout import plain
    from weaklink.views.numbers import count

    store = locate(options["db"])
    with progress():
        result = weaklink.db_check(**options)
    line = plain(f"{store} is sound: {count(result.revisions, 'revision')} checked.")
    show_result(result, [line] if result.ok else [])
    if not result.ok:
        complain("error", "\n".join(f"{store}: {fault}" for fault in result.faults))
        raise click.exceptions.Exit(1)


@db.command()
@click.argument("output", metavar="FILE")
@store_option
@json_option
def backup(**options: Any) -> None:
    """Copy the store, even while it is in use, to a new file.

    The copy is an SQLite store like any other, also when the original is in PostgreSQL.

    \b
    Example:
      weaklink db backup plant-2025.db
    """
    from weaklink.views.numbers import count

    result = weaklink.db_backup(**options)
    show_line(result, f"Copied {count(result.revisions, 'revision')} to {result.file}.")
