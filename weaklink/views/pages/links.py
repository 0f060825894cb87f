"""Addresses within the service."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode


def design_path(name: str, revision: int | str | None = None) -> str:
    path = f"/designs/{quote(name, safe='')}"
    return path if revision is None else f"{path}/revisions/{revision}"


def study_path(run: str) -> str:
    return f"/studies/{quote(run, safe='@')}"


def address(path: str, query: Mapping[str, Any], **changes: Any) -> str:
    pairs = query_pairs({**query, **changes})
    return f"{path}?{urlencode(pairs)}" if pairs else path


def query_pairs(query: Mapping[str, Any]) -> list[tuple[str, str]]:
    return [
        (name, typed(value))
        for name, given in query.items()
        for value in (given if isinstance(given, list) else [given])
        if value is not None and value is not False
    ]


def typed(value: object) -> str:
    """As a person would put it in a form, with all its digits."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else "true" if value is True else str(value)
