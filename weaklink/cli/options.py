"""The options that commands share. Their names are the API's keyword arguments."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

import weaklink
from weaklink.engine.defaults import DEFAULT_MEMORY, DEFAULT_SECONDS, ENGINES

if TYPE_CHECKING:
    from weaklink.model.design import Model

Command = TypeVar("Command", bound=Callable[..., Any])


def combine(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def pairs_like(example: str, *, once: bool = False) -> Callable[..., dict[str, str]]:
    """A callback for an option of the form NAME=VALUE."""

    def parse(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
        from weaklink.api.options import pairs

        try:
            return pairs(given, example, once=once)
        except weaklink.InputError as error:
            raise click.BadParameter(str(error)) from None

    return parse


def parse_limit(_: click.Context, __: click.Parameter, given: str | None) -> int | str | None:
    if given is None or given == "all":
        return given
    if not (given.isascii() and given.isdigit()):
        raise click.BadParameter(f"{given!r} is neither a whole number nor 'all'.")
    return int(given)


store_option = click.option(
    "--db", metavar="PATH_OR_URL", help="The store.  [default: WEAKLINK_DB, else weaklink.db]"
)

time_option = click.option(
    "-t", "--time", type=float, metavar="T", help="Mission time.  [default: the model's]"
)
_change_options = combine(
    click.option(
        "--set",
        multiple=True,
        metavar="NAME=VALUE",
        callback=pairs_like("lam=2e-4 or pump.rate=2e-4"),
        help="Override a parameter, a COMPONENT.FIELD or a house event. Repeatable.",
    ),
    click.option("--top", metavar="GATE", help="The top event of a fault tree."),
    store_option,
)

variant_options = combine(time_option, _change_options)

loading_options = combine(
    _change_options,
    click.option(
        "--with",
        "with_files",
        multiple=True,
        metavar="FILE",
        help="A parts list (.csv, .tsv, .xlsx), or another Open-PSA file of the model. Repeatable.",
    ),
    click.option(
        "--terminal",
        "terminals",
        multiple=True,
        metavar="V",
        help="A vertex that must stay connected, by id or label. Repeatable.",
    ),
    click.option("--all-terminals", is_flag=True, help="Every vertex must stay connected."),
    click.option(
        "--edge-reliability", metavar="P", help="For a graph file's links that have none."
    ),
    click.option(
        "--node-reliability",
        metavar="P",
        help="For a graph file's vertices that have none.  [default: perfect]",
    ),
    click.option("--directed", is_flag=True, help="Read a graph file's links as one-way."),
)

timeless_options = combine(click.argument("model"), loading_options)
model_options = combine(time_option, timeless_options)

engine_options = combine(
    click.option(
        "--engine",
        type=click.Choice(ENGINES),
        default="auto",
        help="BDD back end.  [default: pyeda for small models]",
    ),
    click.option(
        "--memory-limit",
        metavar="SIZE",
        envvar="WEAKLINK_MEMORY_LIMIT",
        help=f"Stop when the diagrams need more.  [default: {DEFAULT_MEMORY}]",
    ),
    click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        envvar="WEAKLINK_TIME_LIMIT",
        help=f"Stop after this long; inf for never.  [default: {DEFAULT_SECONDS:g}]",
    ),
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
table_options = combine(
    json_option, click.option("--csv", "as_csv", is_flag=True, help="Print the rows as CSV.")
)


def take_model(options: dict[str, Any]) -> Model:
    """Load the model, taking the options that concern it out of the rest."""
    from weaklink.api.options import ModelOptions

    keys = ModelOptions.__annotations__
    return weaklink.load(options.pop("model"), **{key: options.pop(key) for key in keys})


def output_format(options: dict[str, Any]) -> str:
    """Take the format flags out of a command's options."""
    chosen = [name for name in ("json", "csv") if options.pop(f"as_{name}", False)]
    if len(chosen) > 1:
        raise click.UsageError("Give --json or --csv, not both.")
    return chosen[0] if chosen else "table"
