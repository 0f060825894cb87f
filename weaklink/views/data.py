"""Results for programs: strict JSON and CSV. Both stream their rows."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from weaklink.api.results import MinimalSet

_encode = json.JSONEncoder(allow_nan=False).encode


def columns(result: Any, without: Sequence[str] = ()) -> list[str]:
    return [field.name for field in fields(result) if field.name not in without]


def record(result: Any, without: Sequence[str] = ()) -> dict[str, Any]:
    """A result's fields by name."""
    return {name: getattr(result, name) for name in columns(result, without)}


def json_lines(content: Mapping[str, Any]) -> Iterator[str]:
    """One object, with a line for each key and for each row under a key."""
    yield "{"
    for position, (key, value) in enumerate(content.items(), 1):
        head, tail = f"  {_encode(key)}: ", "," * (position < len(content))
        if isinstance(value, Mapping) and value:
            rows = (f"{_encode(str(name))}: {_json(item)}" for name, item in value.items())
            yield from _block(head + "{", rows, "  }" + tail)
        elif isinstance(value, Sequence) and not isinstance(value, str) and value:
            yield from _block(head + "[", map(_json, value), "  ]" + tail)
        else:
            yield head + _json(value) + tail
    yield "}"


def _block(opening: str, rows: Iterator[str], closing: str) -> Iterator[str]:
    yield opening
    previous = next(rows)
    for row in rows:
        yield f"    {previous},"
        previous = row
    yield f"    {previous}"
    yield closing


def _json(value: Any) -> str:
    if isinstance(value, MinimalSet):  # there can be millions
        return _encode({"components": value.components, "probability": value.probability})
    return _encode(_strict(value))


def _strict(value: Any) -> Any:
    """Plain lists and mappings, with infinity as text."""
    if isinstance(value, float):
        return str(value) if math.isinf(value) else value
    if value is None or isinstance(value, str | int):
        return value
    content = record(value) if is_dataclass(value) else value
    if isinstance(content, Mapping):
        return {key: _strict(item) for key, item in content.items()}
    return [_strict(item) for item in content]


def csv_lines(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    yield ",".join(header)
    for row in rows:
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])
        yield buffer.getvalue()[:-2]
        buffer.seek(0)
        buffer.truncate()


def csv_records(kind: type, results: Iterable[Any]) -> Iterator[str]:
    return csv_lines(columns(kind), (record(result).values() for result in results))


def _as_text(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    is_risky = cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_risky else cell
