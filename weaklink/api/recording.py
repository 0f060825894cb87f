"""Keeps what an operation says of a stored revision, and gives it again while it applies."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, get_type_hints

from weaklink.api.loading import load
from weaklink.api.options import EngineOptions, split_options
from weaklink.api.plain_data import from_plain, to_plain
from weaklink.engine.limits import Limits
from weaklink.errors import listening, warn
from weaklink.model.design import Origin
from weaklink.storage.location import locate

if TYPE_CHECKING:
    from weaklink.storage.results import Answer, Request

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MAX_CHARACTERS = 2_000_000
_MAX_ROWS = 50_000


def recorded(operation: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For an operation whose first argument is the model, and whose keywords are `Options`."""

    @wraps(operation)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        bound = inspect.signature(operation).bind(*arguments, **keywords)
        bound.apply_defaults()
        given = bound.arguments
        loading, engine = split_options(given["options"])
        model = given["model"] = load(given["model"], **loading)
        given["options"] = engine
        own = {name: value for name, value in given.items() if name not in ("model", "options")}
        if "time" in own and own["time"] is None:
            own["time"] = model.mission_time
        request = request_for(model.origin, operation.__name__, own, engine)
        if request is None:
            return operation(*bound.args, **bound.kwargs)
        from weaklink.storage.results import find_answers, save_answers

        store = locate(model.store)
        if kept := find_answers(store, [request])[0]:
            found: Result = recall(kept, get_type_hints(operation)["return"])
            return found
        with listening() as warnings:
            result = operation(*bound.args, **bound.kwargs)
        if answer := answer_of(result, warnings):
            save_answers(store, [(request, answer)])
        return result

    return run


def request_for(
    origin: Origin | None, command: str, own: Mapping[str, Any], engine: EngineOptions
) -> Request | None:
    """None if there is no revision to keep it with, or a setting is not plain data."""
    if origin is None:
        return None
    from weaklink.storage.results import Request

    Limits.parse(engine.get("memory_limit"), engine.get("time_limit"))
    # A memory limit can leave a value out. A time limit gives no result at all.
    settings = {
        **own,
        "engine": engine.get("engine", "auto"),
        "memory_limit": engine.get("memory_limit"),
        "changes": [json.loads(change) for change in origin.changes] or None,
    }
    try:
        kept = {
            name: _as_floats(value, name) for name, value in settings.items() if value is not None
        }
        return Request(origin, command, json.dumps(kept, allow_nan=False))
    except (TypeError, ValueError):
        return None


def _as_floats(value: Any, name: str) -> Any:
    """A time of 8760 is the time 8760.0."""
    return float(value) if name in ("time", "age", "to") and type(value) is int else value


def answer_of(result: Any, warnings: list[str]) -> Answer | None:
    """None for a result that is too large to keep."""
    from weaklink.storage.results import Answer

    try:
        if any(
            len(value) > _MAX_ROWS for value in vars(result).values() if hasattr(value, "__len__")
        ):
            return None
        if not isinstance(getattr(result, "sets", []), list):  # it is produced as it is read
            return None
        text = json.dumps(to_plain(result), allow_nan=False)
    except (ValueError, OverflowError):  # a count with more digits than Python will write
        return None
    return Answer(text, json.dumps(warnings)) if len(text) <= _MAX_CHARACTERS else None


def recall(answer: Answer, kind: Any) -> Any:
    for message in json.loads(answer.warnings):
        warn(message)
    return from_plain(json.loads(answer.result), kind)
