"""The `weaklink` command. A command parses, calls the API and prints; it imports what it needs."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
import warnings
from collections import UserDict
from importlib import import_module
from typing import Any

import click

from weaklink._version import VERSION
from weaklink.api.operations import OPERATIONS
from weaklink.cli.output import complain
from weaklink.errors import WeaklinkError, WeaklinkWarning

_INTERRUPTED = 130
_KNOWN_AS = {
    "log": "history",
    "show": "export",
    "checkout": "export",
    "status": "diff",
    "ls": "list",
    "check": "validate",
    "import": "commit",
    "reliability": "analyze",
    "mttf": "life",
    "mtbf": "availability",
    "sweep": "study",
    "branch": "branches",
    "fetch": "pull",
    "push": "pull",
    "clone": "pull",
}


class _LazyCommands(UserDict[str, Any]):
    """The commands by name. It holds their modules' names, and imports one when it is asked for."""

    def __getitem__(self, name: str) -> Any:
        found = vars(import_module(f"weaklink.cli.{self.data[name]}")).values()
        return next(one for one in found if isinstance(one, click.Command) and one.name == name)


_COMMANDS = _LazyCommands(
    {name.split("_")[0]: one.command for name, one in OPERATIONS.items() if one.command}
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] in _KNOWN_AS and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. Did you mean {_KNOWN_AS[args[0]]!r}?")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("always", WeaklinkWarning)
            warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
            try:
                return super().invoke(ctx)
            except WeaklinkError as error:
                complain("error", str(error))
            except MemoryError:
                complain("error", "the system has no more memory.")
            except BrokenPipeError:
                raise  # the reader has left; click ends quietly
            except OSError as error:
                complain("error", f"{error.filename or 'the output'}: {error.strerror}.")
            except KeyboardInterrupt:
                complain("error", "interrupted.")
                raise click.exceptions.Exit(_INTERRUPTED) from None
        raise click.exceptions.Exit(1)


@click.group(
    cls=_Commands, commands=_COMMANDS, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(VERSION, prog_name="weaklink")
def cli() -> None:
    """Version control and exact analysis for reliability designs.

    A MODEL is a YAML, JSON or Open-PSA file; a network in GraphML, GML or CSV; or a stored
    revision: NAME for the latest, NAME@3 for the third.

    \b
    Example:
      weaklink init
      weaklink analyze model.yaml
    """


def main() -> None:
    """Settings that concern the whole process, then the command."""
    atexit.register(gc.freeze)  # or Python searches them all for cycles as it ends
    sys.set_int_max_str_digits(0)  # a count of cut sets can be longer than Python's default
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if "_WEAKLINK_COMPLETE" in os.environ:
        from weaklink.cli.completion import add_completions

        add_completions(cli)
    cli(prog_name="weaklink")
