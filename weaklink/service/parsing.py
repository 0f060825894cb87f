"""A query string as a route's parameters. FastAPI's own parsing takes longer than a lookup."""

from __future__ import annotations

from functools import cache
from typing import Any, get_origin
from urllib.parse import parse_qsl

from pydantic import ValidationError

from weaklink.errors import InputError, suggestion
from weaklink.service.queries import Plain

_NOT_FOR_REQUESTS = ("db", "with", "with_files", "output", "plot", "scheduler", "file")


def parse(query: bytes, kind: type[Plain], *, is_form: bool) -> dict[str, Any]:
    """A name may be spelt as on the command line. A form also sends the fields left blank."""
    try:
        pairs = parse_qsl(query.decode(), keep_blank_values=not is_form, errors="strict")
    except UnicodeError:
        raise InputError("the query is not UTF-8 text.") from None
    known, given = _repeatable(kind), dict[str, Any]()
    for spelt, value in pairs:
        name = "time" if spelt == "t" else spelt.replace("-", "_")
        if name not in known:
            raise _unknown(name, list(known))
        if known[name]:
            given.setdefault(name, []).append(value)
        elif given.setdefault(name, value) != value:
            raise InputError(f"the query parameter {name!r} is given twice.")
    try:
        return kind.model_validate(given).model_dump()
    except ValidationError as error:
        first = {fault["loc"][0]: fault for fault in reversed(error.errors())}  # of a union's
        raise InputError("\n".join(map(_fault, reversed(first.values())))) from None


def described(kind: type[Plain]) -> list[dict[str, Any]]:
    """The parameters as OpenAPI has them."""
    schema = kind.model_json_schema()
    return [
        {"name": name, "in": "query", "required": name in schema.get("required", ()), "schema": own}
        | ({"description": own["description"]} if "description" in own else {})
        for name, own in schema["properties"].items()
    ]


@cache
def _repeatable(kind: type[Plain]) -> dict[str, bool]:
    fields = kind.model_fields.items()
    return {field.alias or name: get_origin(field.annotation) is list for name, field in fields}


def _unknown(name: str, known: list[str]) -> InputError:
    if name in _NOT_FOR_REQUESTS:
        return InputError(f"a request cannot give {name!r}: it can name no file, store or address.")
    hint = suggestion(name, known) or f" This route takes {', '.join(known)}."
    return InputError(f"there is no query parameter {name!r}.{hint}")


def _fault(fault: Any) -> str:
    name = fault["loc"][0]
    if fault["type"] == "missing":
        return f"the query parameter {name!r} is needed."
    cause = fault["msg"].replace("Input should", "it must").replace("Value should", "it must")
    cause = cause.replace("List should", "it must").replace(" after validation", "")
    return f"the query parameter {name!r} is {fault['input']!r}; {cause}."
