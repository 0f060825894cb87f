"""GML. Unlike networkx's reader, it takes repeated labels and edges, and knows its lines."""

from __future__ import annotations

import html
import re
from typing import NamedTuple

from weaklink.errors import InputError
from weaklink.formats.graphs.items import Item, PlainGraph
from weaklink.formats.graphs.plain import CHANCES, FIELDS
from weaklink.model.draft import Faults

_TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ENDLESS_CODE = re.compile(r"&#\d{100}")  # which html.unescape cannot take


class _Entry(NamedTuple):
    key: str
    value: str | list[_Entry]
    place: str


def read_gml(text: str, source: str) -> PlainGraph:
    entries = _parse(text, source)
    graphs = [entry.value for entry in entries if entry.key.lower() == "graph"]
    if len(graphs) != 1 or isinstance(graphs[0], str):
        raise InputError(f"{source}: this is not GML with one 'graph [ ... ]' in it.")
    faults = Faults()
    graph, directed = PlainGraph(source), _is_directed(graphs[0], faults, default=False)
    for entry in graphs[0]:
        if entry.key.lower() == "node":
            graph.vertices.append(_item(entry, ("id",), False, faults))
        elif entry.key.lower() == "edge":
            graph.links.append(_item(entry, ("source", "target"), directed, faults))
        elif isinstance(entry.value, str):
            graph.attributes[entry.key] = entry.value
    creators = (x.value for x in (*entries, *graphs[0]) if x.key.lower() == "creator")
    graph.is_from_gephi = any("gephi" in str(name).lower() for name in creators)
    faults.raise_any()
    return graph


def _is_directed(entries: list[_Entry], faults: Faults, *, default: bool) -> bool:
    given = [entry for entry in entries if entry.key.lower() == "directed"]
    if given and given[-1].value not in ("0", "1"):
        faults.add(given[-1].place, "'directed' must be 0 or 1.")
    return given[-1].value == "1" if given else default


def _item(entry: _Entry, ends: tuple[str, ...], directed: bool, faults: Faults) -> Item:
    inner = entry.value if isinstance(entry.value, list) else []
    given: dict[str, str] = {}
    for key, value, place in inner:
        is_read = key in ends or key.lower() in FIELDS
        if isinstance(value, str) and given.setdefault(key, value) != value and is_read:
            faults.add(place, f"this {entry.key} has {key!r} twice.")
        if not isinstance(value, str) and key.lower() in CHANCES:
            faults.add(place, f"the {key} must be a single value, not a list.")
    for key in ends:
        if not given.get(key):
            faults.add(entry.place, f"this {entry.key} has no {key!r}.")
    return Item(
        tuple(given.pop(key, "") for key in ends),
        given,
        entry.place,
        _is_directed(inner, faults, default=directed),
    )


def _parse(text: str, source: str) -> list[_Entry]:
    lists: list[list[_Entry]] = [[]]
    key, line, position = "", 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        line, position = line + text.count("\n", position, match.start()), match.start()
        place = f"{source}:{line}"
        if token[0] == "#":
            continue
        if not key and token == "]" and len(lists) > 1:
            lists.pop()
        elif not key and _KEY.fullmatch(token):
            key = token
        elif not key or token == "]" or token.count('"') == 1 or _ENDLESS_CODE.search(token):
            raise InputError(f"{place}: not valid GML: {token[:40]!r} is out of place.")
        else:
            value: str | list[_Entry] = [] if token == "[" else html.unescape(token.strip('"'))
            lists[-1].append(_Entry(key, value, place))
            lists += [value] if isinstance(value, list) else []
            key = ""
    if key or len(lists) > 1:
        raise InputError(f"{source}:{line}: not valid GML: the file ends before a ']' or a value.")
    return lists[0]
