"""Results as strict JSON data, with infinity as text, and back by their type annotations."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

_hints = cache(get_type_hints)


def optional() -> Any:
    """A result's field that only some questions have. With no value, it is not in the JSON."""
    return field(default=None, hash=False, repr=False, metadata={"is_optional": True})


def shown_fields(result: Any) -> list[str]:
    """But for optional ones with no value. An outcome's frequency is there even if not known."""
    kept = ("frequency", "frequency_unit") if getattr(result, "outcome", None) else ()
    return [
        x.name
        for x in fields(result)
        if not x.metadata or x.name in kept or getattr(result, x.name) is not None
    ]


def to_plain(value: Any) -> Any:
    if isinstance(value, float):
        return str(value) if math.isinf(value) else value
    if value is None or isinstance(value, str | int):
        return value
    if is_dataclass(value):
        return {name: to_plain(getattr(value, name)) for name in shown_fields(value)}
    if isinstance(value, Mapping):
        return {key: to_plain(item) for key, item in value.items()}
    return [to_plain(item) for item in value]


def from_plain(data: Any, kind: Any) -> Any:
    origin, inner = get_origin(kind), get_args(kind)
    if data is None:
        return None
    if origin is UnionType:
        return from_plain(data, next(one for one in inner if one is not NoneType))
    if origin is Mapping:
        return {inner[0](key): from_plain(item, inner[1]) for key, item in data.items()}
    if origin in (Sequence, list):
        return [from_plain(item, inner[0]) for item in data]
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{name: from_plain(item, _hints(kind)[name]) for name, item in data.items()})
    return float(data) if kind is float else data
