"""The results' types as the JSON has them, for the OpenAPI schema."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache, reduce
from operator import or_
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from pydantic import BaseModel, Field, create_model

_FINITE = (
    "time",
    "reliability",
    "failure_probability",
    "probability",
    "tolerance",
    "cost",
    "weight",
)
_ON_REQUEST = ("fussell_vesely",)


class Error(BaseModel):
    error: str = Field(description="The message that the command line gives.")


class Health(BaseModel):
    version: str


class Page(BaseModel):
    offset: int
    limit: int
    total: int = Field(description="How many rows there are in all.")


_EXTRAS: dict[str, Any] = {
    "page": (Page, ...),
    "complete": (bool, ...),
    "requirements": (dict[str, bool], {}),
    "warnings": (list[str], Field([], description="Present only if there are any.")),
}


@cache
def reply_type(result: type, *extras: str) -> type[BaseModel]:
    added = {key: _EXTRAS[key] for key in (*extras, "warnings")}
    return create_model(f"{result.__name__}Reply", **_fields(result), **added)


@cache
def _model(result: type) -> type[BaseModel]:
    return create_model(result.__name__, **_fields(result))


def _fields(result: type) -> dict[str, Any]:
    optional = {*_ON_REQUEST, *(one.name for one in fields(result) if one.metadata)}
    return {
        name: (_in_json(kind, name in _FINITE), None if name in optional else ...)
        for name, kind in get_type_hints(result).items()
    }


def _in_json(kind: Any, is_finite: bool) -> Any:
    origin, inner = get_origin(kind), [_in_json(one, is_finite) for one in get_args(kind)]
    if origin is UnionType:
        return reduce(or_, inner)
    if origin in (Mapping, dict):
        return dict[str, inner[1]]  # type: ignore[valid-type]
    if origin in (Sequence, list):
        return list[inner[0]]  # type: ignore[valid-type]
    if isinstance(kind, type) and is_dataclass(kind):
        return _model(kind)
    return float | Literal["inf", "-inf"] if kind is float and not is_finite else kind
