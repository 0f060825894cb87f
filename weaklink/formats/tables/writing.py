"""Components as a parts list, and a network as an edge list."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from weaklink.formats.graphs.plain import NEVER_FAILS
from weaklink.formats.tables.cells import PLAIN, guarded
from weaklink.model.components import is_text
from weaklink.model.design import Network, natural_key
from weaklink.model.fields import WRITING_ORDER
from weaklink.model.units import heading_with_unit

_ORDER = {field: rank for rank, field in enumerate(WRITING_ORDER)}


def as_parts_list(components: Mapping[str, Mapping[str, str]], time_unit: str) -> str:
    names = sorted(components, key=natural_key)
    return _csv(["name"], [([name], components[name]) for name in names], time_unit)


def as_edge_list(
    network: Network, components: Mapping[str, Mapping[str, str]], time_unit: str
) -> str:
    rows = [
        (
            [start, end, *["true"] * network.directed, name or ""],
            components[name] if name else {NEVER_FAILS: "true"},
        )
        for start, end, name in network.links
    ]
    return _csv(["from", "to", *["directed"] * network.directed, "name"], rows, time_unit)


def _csv(
    first: list[str], rows: Sequence[tuple[Iterable[str], Mapping[str, str]]], time_unit: str
) -> str:
    paths = sorted(
        {path for _, fields in rows for path in fields},
        key=lambda path: (_ORDER.get(path.partition(".")[0], len(_ORDER)), natural_key(path)),
    )
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow([*first, *(heading_with_unit(path, time_unit) for path in paths)])
    for names, fields in rows:
        writer.writerow([*map(guarded, names), *(_cell(p, fields.get(p, "")) for p in paths)])
    text = buffer.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # Excel takes UTF-8 only with the mark


def _cell(path: str, text: str) -> str:
    """A negative number is no formula, and should stay a number."""
    return text if PLAIN.fullmatch(text) and not is_text(path) else guarded(text)
