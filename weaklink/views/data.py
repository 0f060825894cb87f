"""Results for programs: strict JSON and CSV. Both stream their rows."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from itertools import chain
from typing import TYPE_CHECKING, Any, get_args, get_type_hints

from weaklink.plain_data import shown_fields, to_plain

if TYPE_CHECKING:
    from weaklink.engine.measures.importance import Importance

_encode = json.JSONEncoder(allow_nan=False).encode


def columns(result: Any, without: Sequence[str] = ()) -> list[str]:
    return [field.name for field in fields(result) if field.name not in without]


def record(result: Any, without: Sequence[str] = ()) -> dict[str, Any]:
    """A result's fields by name."""
    return {name: getattr(result, name) for name in shown_fields(result) if name not in without}


def judged_record(result: Any, verdicts: Mapping[str, bool] | None) -> dict[str, Any]:
    return record(result) | ({"requirements": verdicts} if verdicts else {})


def importance_record(result: Importance, fussell_vesely: bool, window: slice) -> dict[str, Any]:
    without = () if fussell_vesely else ("fussell_vesely",)
    rows = {name: record(row, without) for name, row in list(result.components.items())[window]}
    is_complete = len(rows) == len(result.components)
    return record(result, ("components",)) | {"complete": is_complete, "components": rows}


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
    if type(value).__name__ == "MinimalSet" and value.is_plain:  # there can be millions
        return _encode({"components": value.components, "probability": value.probability})
    return _encode(to_plain(value))


def csv_lines(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    import csv

    from weaklink.formats.tables.cells import guarded

    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in chain([header], rows):
        writer.writerow([guarded(cell) if isinstance(cell, str) else cell for cell in row])
        yield buffer.getvalue()[:-2]
        buffer.seek(0)
        buffer.truncate()


def csv_records(result: Any, field: str, first: str = "") -> Iterator[str]:
    """The rows in a result's field, with the column `first`, or their keys under that name, first.

    A list or a mapping in a cell is joined by semicolons.
    """
    rows, kind = getattr(result, field), get_args(get_type_hints(type(result))[field])[-1]
    is_keyed = isinstance(rows, Mapping)
    shown = {name for row in (rows.values() if is_keyed else rows) for name in shown_fields(row)}
    names = [x.name for x in fields(kind) if not x.metadata or x.name in shown]
    names.sort(key=lambda name: name != first)
    keyed = rows.items() if is_keyed else enumerate(rows)
    yield from csv_lines(
        [first] * is_keyed + names,
        ([key] * is_keyed + [_cell(getattr(row, name)) for name in names] for key, row in keyed),
    )


def _cell(value: Any) -> Any:
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {item}" for key, item in value.items())
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else value
