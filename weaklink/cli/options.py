"""The options that commands share. Their names are the API's keyword arguments."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

import weaklink
from weaklink.api.operations import OPERATIONS
from weaklink.cli.output import progress
from weaklink.engine.defaults import DEFAULT_MEMORY, DEFAULT_SECONDS, ENGINES

if TYPE_CHECKING:
    from weaklink.model.design import Model

Command = TypeVar("Command", bound=Callable[..., Any])
Result = TypeVar("Result")

TABLE_ROWS = 20


class _Time(click.ParamType):  # type: ignore[type-arg]
    """A number, or text that starts with one: the operation knows the model's unit."""

    name = "time"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return float(value)
        except ValueError:
            if not re.match(r"[-+]?(\d++\.?\d*+|\.\d++)(?![,.]).", value):
                self.fail(f"{value!r} is not a number, or one with a unit such as 90d.", param, ctx)
            return value


TIME = _Time()


class _Count(click.ParamType):  # type: ignore[type-arg]
    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        number = click.FLOAT.convert(value, param, ctx)
        if not number.is_integer():
            self.fail(f"{value!r} is not a whole number such as 100000 or 1e6.", param, ctx)
        return int(number)


def option(flags: str, text: str, name: str = "", **more: Any) -> Callable[[Command], Command]:
    """An option as the help shows it, such as "-o --output FILE". With no value it is a flag.

    It is repeatable if its text ends by saying so. `name` is the keyword, if not the flag's own.
    """
    words = flags.split()
    value = " ".join(word for word in words if not word.startswith("-"))
    more |= {"metavar": value} if value else {"is_flag": True}
    names = [word for word in words if word.startswith("-")] + ([name] if name else [])
    more.setdefault("multiple", text.endswith("Repeatable."))
    return click.option(*names, help=text, **more)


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


store_option = option("--db PATH_OR_URL", "The store.  [default: WEAKLINK_DB, else weaklink.db]")

time_option = option(
    "-t --time T", "Mission time, as 720 or 30d.  [default: the model's]", type=TIME
)
_change_options = combine(
    option(
        "--set NAME=VALUE",
        "Override a parameter, a COMPONENT.FIELD or a house event. Repeatable.",
        callback=pairs_like("lam=2e-4 or pump.rate=2e-4"),
    ),
    option("--top GATE", "The top event of a fault tree."),
    store_option,
)


def _parse_columns(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> object:
    from weaklink.api.options import columns

    try:
        return columns(given)
    except weaklink.InputError as error:
        raise click.BadParameter(str(error)) from None


column_option = option(
    "--column FIELD=HEADING",
    "Which column of a table holds a field; ignore=HEADING leaves one out. Repeatable.",
    callback=_parse_columns,
)
_with_option = option(
    "--with FILE",
    "A parts list (.csv, .tsv, .xlsx), or another Open-PSA file of the model. Repeatable.",
    "with_files",
)
variant_options = combine(time_option, _change_options, _with_option, column_option)
signing_options = combine(
    option("-m --message TEXT", "What changed, and why."),
    option("--author TEXT", "[default: WEAKLINK_AUTHOR, else your login name]"),
)

loading_options = combine(
    _change_options,
    _with_option,
    option(
        "--terminal V",
        "A vertex that must stay connected, by id or label. Repeatable.",
        "terminals",
    ),
    option("--all-terminals", "Every vertex must stay connected."),
    option("--edge-reliability P", "For a graph file's links that have none."),
    option(
        "--node-reliability P", "For a graph file's vertices that have none.  [default: perfect]"
    ),
    option("--directed", "Read a graph file's links as one-way."),
    option("--undirected", "Read a graph file's links as two-way."),
    option(
        "--names id|label",
        "What a parts list or a terminal calls a vertex by.  [default: either]",
        type=click.Choice(["id", "label"]),
    ),
    column_option,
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
    option(
        "--memory-limit SIZE",
        f"Stop when the diagrams need more.  [default: {DEFAULT_MEMORY}]",
        envvar="WEAKLINK_MEMORY_LIMIT",
    ),
    option(
        "--time-limit SECONDS",
        f"Stop after this long; inf for never.  [default: {DEFAULT_SECONDS:g}]",
        type=float,
        envvar="WEAKLINK_TIME_LIMIT",
    ),
)


def _format_flag(name: str, help_text: str) -> Callable[[Command], Command]:
    def choose(context: click.Context, _: click.Parameter, is_given: bool) -> None:
        if is_given and context.meta.setdefault("weaklink.format", name) != name:
            raise click.UsageError("Give --json or --csv, not both.", context)

    return click.option(
        f"--{name}", is_flag=True, expose_value=False, callback=choose, help=help_text
    )


json_option = _format_flag("json", "Print one JSON object.")
table_options = combine(json_option, _format_flag("csv", "Print the rows as CSV."))


def require_option(operation: str) -> Callable[[Command], Command]:
    """--require, with the example that the table of operations gives this one."""

    def parse(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> object:
        if not given:
            return []
        from weaklink.api.requirements import parse_requirements

        return parse_requirements(given)

    example = OPERATIONS[operation].requirement
    text = f"Exit with status 3 unless this holds, as in '{example}'. Repeatable."
    return click.option("--require", multiple=True, metavar="BOUND", callback=parse, help=text)


def limit_option(help_text: str, default: int | None = None) -> Callable[[Command], Command]:
    """--limit N|all. A `default` is shown in the help."""
    shown: Any = {} if default is None else {"default": str(default), "show_default": True}
    return click.option("--limit", metavar="N|all", callback=parse_limit, help=help_text, **shown)


def _states(context: click.Context, own: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    example = "pump=works or pump=failed"
    states = pairs_like(example, once=True)(context, own, given)
    for name, state in states.items():
        if state not in ("works", "failed"):
            raise click.BadParameter(f"{f'{name}={state}'!r} must look like {example}.")
    return states


given_option = option(
    "--given NAME=works|failed",
    "Condition on the state of a component, or of one copy. Repeatable.",
    callback=_states,
)
outcome_options = combine(
    option("--outcome NAME", "An outcome of the event trees, in place of a top event."),
    option("--initiator NAME", "Only after this initiator.  [default: all, summed]"),
    option("--phase NAME", "Only in this phase.  [default: all, weighted]"),
)
repair_option = option("--repair", "For the first system failure, while components are repaired.")
simulation_options = combine(
    option("--simulate N", "Estimate from N random histories, as in 100000 or 1e6.", type=_Count()),
    option("--seed S", "For other random histories.  [default: 0]", type=int),
)


def verdicts_on(
    model: Model, operation: str, result: object, options: dict[str, Any], require: list[Any]
) -> dict[str, bool]:
    """Whether each --require holds, at the command's own time and with its other options."""
    if not require:
        return {}
    from weaklink.api.options import EngineOptions
    from weaklink.api.requirements import Judge

    engine = {key: options[key] for key in EngineOptions.__annotations__}
    settings = {key: value for key, value in options.items() if key != "model"}
    with progress():
        return Judge(model, settings, engine, {operation: result}).verdicts(require)


def on_model(
    operation: Callable[..., Result], options: dict[str, Any], **more: Any
) -> tuple[Model, Result]:
    """The model that a command's options name, and the operation's result for it."""
    from weaklink.api.loading import load_for
    from weaklink.api.options import ModelOptions

    own = dict(options)
    loading: Any = {key: own.pop(key) for key in ModelOptions.__annotations__ if key in own}
    with progress():
        model = load_for(operation.__name__, own.pop("model"), loading)
        return model, operation(model, **own, **more)
