"""Keeps what an operation says of a stored revision, and gives it again while it applies."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable, Mapping, Sequence
from functools import cache, wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar, get_type_hints

from weaklink.api.loading import load_for
from weaklink.api.options import EngineOptions, split_options
from weaklink.engine.limits import Limits
from weaklink.errors import listening, warn
from weaklink.model.design import Origin
from weaklink.model.formula import plain_number
from weaklink.plain_data import from_plain, to_plain

if TYPE_CHECKING:
    from weaklink.storage.lookup import Found, Lookup
    from weaklink.storage.results import Answer, Request

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MAX_CHARACTERS = 2_000_000
_MAX_ROWS = 50_000
_RECORDED: dict[Callable[..., Any], Callable[..., Any]] = {}


def recorded(operation: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For an operation whose first argument is the model, and whose keywords are `Options`."""

    @wraps(operation)
    def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        bound = _signature(operation).bind(*arguments, **keywords)
        bound.apply_defaults()
        given = bound.arguments
        loading, engine = split_options(given["options"])
        model = given["model"] = load_for(operation.__name__, given["model"], loading)
        given["options"] = engine
        request = request_for(
            model.origin, operation.__name__, _own(given, model.mission_time), engine
        )
        if request is None:
            return operation(*bound.args, **bound.kwargs)
        from weaklink.storage.location import locate
        from weaklink.storage.results import find_answers, save_answers

        store = locate(model.store)
        if kept := find_answers(store, [request])[0]:
            found: Result = recall(kept, _returned(operation), said=model.warnings)
            return found
        with listening() as warnings:
            result = operation(*bound.args, **bound.kwargs)
        # What loading said of a file or an option may not hold of the next that gives this model.
        own = () if request.origin.changes else model.warnings
        if answer := answer_of(result, [*own, *warnings]):
            save_answers(store, [(request, answer)])
        return result

    _RECORDED[run] = operation
    return run


def kept_result(
    run: Callable[..., Any],
    lookup: Lookup,
    found: Found,
    own: Mapping[str, Any],
    engine: EngineOptions,
) -> Any:
    """What an operation has said of a revision before, without rebuilding the model; or None."""
    if (operation := _RECORDED.get(run)) is None:
        return None
    bound = _signature(operation).bind(None, **own)
    bound.apply_defaults()
    time = None
    if found.mission_formula is not None and bound.arguments.get("time", 0) is None:
        if (number := plain_number(found.mission_formula)) is None:
            return None
        time = float(number.value({}))
    request = request_for(found.origin, operation.__name__, _own(bound.arguments, time), engine)
    answer = request and lookup.answer(request)
    return answer and recall(answer, _returned(operation))


def _own(given: Mapping[str, Any], mission_time: float | None) -> dict[str, Any]:
    own = {name: value for name, value in given.items() if name not in ("model", "options")}
    if "time" in own and own["time"] is None:
        own["time"] = mission_time
    return own


_signature = cache(inspect.signature)


@cache
def _returned(operation: Callable[..., Any]) -> Any:
    return get_type_hints(operation)["return"]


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
            name: _as_floats(value, name)
            for name, value in settings.items()
            if value is not None and (name, value) not in (("repair", False), ("prime", False))
        }
        return Request(origin, command, json.dumps(kept, allow_nan=False))
    except (TypeError, ValueError):
        return None


def _as_floats(value: Any, name: str) -> Any:
    """A time of 8760 is the time 8760.0."""
    return float(value) if name in ("time", "age", "to") and type(value) is int else value


def answer_of(result: Any, warnings: list[str]) -> Answer | None:
    """None for a result that is too large to keep, or that more time could improve."""
    from weaklink.storage.results import Answer

    if not getattr(result, "is_final", True):
        return None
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


def recall(answer: Answer, kind: Any, said: Sequence[str] = ()) -> Any:
    for message in json.loads(answer.warnings):
        if message not in said:
            warn(message)
    return from_plain(json.loads(answer.result), kind)
