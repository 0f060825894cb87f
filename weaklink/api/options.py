"""The keyword arguments that the operations share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from os import PathLike, fspath
from typing import Any, NamedTuple, Protocol, TypeAlias, TypedDict

from weaklink.errors import InputError
from weaklink.model.design import Model
from weaklink.model.fields import Dimension
from weaklink.model.functions import FormulaError

FilePath: TypeAlias = str | PathLike[str]
Time: TypeAlias = float | str  # in the model's unit, or text with one of its own, such as "90 days"


class NetworkxGraph(Protocol):
    def is_multigraph(self) -> bool: ...


class DataFrame(Protocol):
    def itertuples(self) -> Any: ...


class Upload(NamedTuple):
    """A model file that is on no disk, and so can include no other. The name gives its format."""

    name: str
    content: bytes


Source: TypeAlias = Model | Upload | FilePath | Mapping[str, Any] | NetworkxGraph | DataFrame
Files: TypeAlias = Sequence[FilePath | DataFrame]


class ModelOptions(TypedDict, total=False):
    """The arguments of `load`."""

    set: Mapping[str, object] | None
    top: str | None
    outcome: str | None
    initiator: str | None
    phase: str | None
    with_files: Files
    db: FilePath | None
    terminals: Iterable[object]
    all_terminals: bool
    edge_reliability: float | str | None
    node_reliability: float | str | None
    directed: bool
    undirected: bool
    names: str | None
    column: Mapping[str, str | Sequence[str]] | None


class EngineOptions(TypedDict, total=False):
    engine: str
    memory_limit: int | str | None
    time_limit: float | None


class Options(ModelOptions, EngineOptions, total=False):
    pass


def split_options(options: Options) -> tuple[ModelOptions, EngineOptions]:
    """A misspelt keyword stays with the first part, where `load` refuses it."""
    model: Any = with_file_names(options)
    engine: Any = {key: model.pop(key) for key in EngineOptions.__annotations__ if key in model}
    return model, engine


def refuse_other_keywords(function: str, options: EngineOptions) -> None:
    """For an operation that does not pass its keywords on to `load`, which would refuse them."""
    if unknown := options.keys() - EngineOptions.__annotations__.keys():
        raise TypeError(f"{function}() got an unexpected keyword argument {min(unknown)!r}")


def pairs(texts: Iterable[str], example: str, *, once: bool = False) -> dict[str, str]:
    """From NAME=VALUE. They apply in order, so a repeat moves to the end, unless `once` bars it.

    Where a name comes `once`, its value is a word or a number, and the name may hold the sign.
    """
    found: dict[str, str] = {}
    for text in texts:
        name, equals, value = map(str.strip, (text.rpartition if once else text.partition)("="))
        if not (name and equals):
            raise InputError(f"{text!r} must look like {example}.")
        if (earlier := found.pop(name, value)) != value and once:
            raise InputError(f"{name!r} is given as both {earlier} and {value}.")
        found[name] = value
    return found


def check_reference(given: object, what: str, example: str) -> None:
    if not isinstance(given, str):
        raise InputError(
            f"a {what} is named by text such as {example!r}, not by a {type(given).__name__}."
        )


def check_limit(limit: int) -> None:
    if not (isinstance(limit, Integral) and limit >= 0):
        raise InputError(f"the limit is {limit!r}; it must be a whole number, 0 or more.")


def mission_time(time: Time | None, model: Model) -> float | None:
    return model.mission_time if time is None else duration(time, "time", model)


def duration(time: Time | None, label: str, model: Model | str) -> float | None:
    """A time in the unit of a model, or in a named unit."""
    if time is None:
        return None
    value = quantity(time, label, "time", model)
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(
            f"the {label} is {time!r}; it must be a finite number, 0 or more, perhaps with a unit, "
            "as in '90 days'."
        )
    return abs(float(value))


def quantity(given: Any, label: str, dimension: Dimension | None, model: Model | str) -> Any:
    """Text that is a number, as a float in the model's unit. Anything else is left as it is."""
    if not isinstance(given, str):
        return given
    from weaklink.model.units import HOUR, in_unit

    unit = model if isinstance(model, str) else model.time_unit or ("" if model.ages else HOUR)
    try:
        value = in_unit(given, dimension, unit)
    except FormulaError as error:
        source = "" if isinstance(model, str) else f"{model.source}: "
        raise InputError(f"{source}the {label} is {given!r}: {error}.") from None
    return given if value is None else float(value)


def is_frame(given: object) -> bool:
    """Whether it is a pandas DataFrame, without importing pandas."""
    return hasattr(given, "itertuples")


def file_name(given: Any) -> str:
    """A DataFrame stands for a CSV file."""
    if not is_frame(given):
        name: str = fspath(given)
        return name
    from weaklink.formats.frames import as_file

    return as_file(given)


def file_names(given: FilePath | DataFrame | Files) -> list[str]:
    """One file counts as a list of it."""
    files: Any = [given] if isinstance(given, str | PathLike) or is_frame(given) else given
    return list(map(file_name, files))


def with_file_names(options: ModelOptions) -> ModelOptions:
    """A copy in which `with_files` is a list of names, which can be tested for being empty."""
    if (files := options.get("with_files")) is None:
        return options.copy()
    return {**options, "with_files": file_names(files)}


def columns(texts: Iterable[str]) -> dict[str, str | list[str]]:
    """From FIELD=HEADING. Only `ignore` may be given more than once."""
    found: dict[str, list[str]] = {}
    for text in texts:
        ((field, heading),) = pairs([text], "rate=Lambda or ignore=Notes").items()
        found.setdefault(field, []).append(heading)
        if field != "ignore" and len(set(found[field])) > 1:
            raise InputError(f"{field!r} is given as both {found[field][0]!r} and {heading!r}.")
    return {field: own if field == "ignore" else own[0] for field, own in found.items()}
