"""The keyword arguments that the operations share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from os import PathLike
from typing import Any, NamedTuple, Protocol, TypeAlias, TypedDict

from weaklink.errors import InputError
from weaklink.model.design import Model

FilePath: TypeAlias = str | PathLike[str]


class NetworkxGraph(Protocol):
    def is_multigraph(self) -> bool: ...


class Upload(NamedTuple):
    """A model file that is on no disk, and so can include no other. The name gives its format."""

    name: str
    content: bytes


Source: TypeAlias = Model | Upload | FilePath | Mapping[str, Any] | NetworkxGraph


class ModelOptions(TypedDict, total=False):
    """The arguments of `load`."""

    set: Mapping[str, object] | None
    top: str | None
    with_files: Sequence[FilePath]
    db: FilePath | None
    terminals: Iterable[object]
    all_terminals: bool
    edge_reliability: float | str | None
    node_reliability: float | str | None
    directed: bool


class EngineOptions(TypedDict, total=False):
    engine: str
    memory_limit: int | str | None
    time_limit: float | None


class Options(ModelOptions, EngineOptions, total=False):
    pass


def split_options(options: Options) -> tuple[ModelOptions, EngineOptions]:
    """A misspelt keyword stays with the first part, where `load` refuses it."""
    model: Any = dict(options)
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


def mission_time(time: float | None, default: float | None) -> float | None:
    return default if time is None else duration(time, "time")


def duration(time: float | None, label: str) -> float | None:
    if time is None:
        return None
    if not (isinstance(time, Real) and 0 <= time < math.inf):
        raise InputError(f"the {label} is {time!r}; it must be a finite number, 0 or more.")
    return abs(float(time))
