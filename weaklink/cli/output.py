"""What reaches the terminal: results on standard output; errors and progress on standard error."""

from __future__ import annotations

import io
import os
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from rich.status import Status

_NOT_MET = 3
_QUIET_SECONDS = 0.5
_LINES_PER_WRITE = 500


def show(lines: Iterable[str], *, styled: bool = False) -> None:
    """Only a table is styled; other output is passed on untouched, unless to a terminal."""
    remaining = iter(lines)
    if not styled and sys.stdout.isatty():
        from weaklink.views.layout import plain

        remaining = ("\n".join(map(plain, line.split("\n"))) for line in lines)
    elif not styled and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")  # not the code page
    color = (False if os.environ.get("NO_COLOR") else None) if styled else True
    while chunk := list(islice(remaining, _LINES_PER_WRITE)):
        click.echo("\n".join(chunk), color=color)


def output_format() -> str:
    """ "json" or "csv" if the running command was given that flag, and else "table"."""
    return str(click.get_current_context().meta.get("weaklink.format", "table"))


def show_result(
    result: Any,
    table: Iterable[str],
    csv: Iterable[str] = (),
    verdicts: Mapping[str, bool] | None = None,
) -> None:
    """Print an API's result, or a mapping for its JSON. Only the lines asked for are made.

    If one of the `verdicts` is that a requirement is not met, the command then ends with status 3.
    """
    from weaklink.views import data

    if (form := output_format()) == "json":
        show(
            data.json_lines(
                result if isinstance(result, Mapping) else data.judged_record(result, verdicts)
            )
        )
    else:
        show(table if form == "table" else csv, styled=form == "table")
    if unmet := [text for text, met in (verdicts or {}).items() if not met]:
        complain("not met", "\n".join(unmet))
        raise click.exceptions.Exit(_NOT_MET)


def show_rows(result: Any, table: Iterable[str], field: str, first: str = "") -> None:
    """Print a result whose CSV is the rows in one of its fields."""
    from weaklink.views import data

    show_result(result, table, data.csv_records(result, field, first))


def show_line(result: Any, line: str, verdicts: Mapping[str, bool] | None = None) -> None:
    """Print a result whose text is one line."""
    from weaklink.views.layout import plain

    show_result(result, [plain(line)], verdicts=verdicts)


def complain(severity: str, message: str) -> None:
    from weaklink.views.layout import plain

    for line in message.split("\n"):
        print(f"{severity}: {plain(line)}", file=sys.stderr)


@contextmanager
def progress() -> Iterator[None]:
    """On a terminal, show what the work is doing once it has lasted a moment."""
    from weaklink.engine.limits import reporting

    with ExitStack() as stack, reporting(_Spinner(stack).update if sys.stderr.isatty() else None):
        yield


class _Spinner:
    def __init__(self, stack: ExitStack) -> None:
        self._stack: ExitStack | None = stack
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS
        self._status: Status | None = None
        stack.callback(setattr, self, "_stack", None)  # a streamed listing still reports

    def update(self, state: str) -> None:
        now = time.monotonic()
        if now < self._due or self._stack is None:
            return
        from rich.console import Console
        from rich.text import Text

        from weaklink.views.layout import plain

        self._due = now + 0.1
        text = Text(f"{plain(state)}, {now - self._started:.0f} s")
        if self._status is None:
            self._status = self._stack.enter_context(Console(stderr=True).status(text))
        self._status.update(text)
