"""What an exported graph keeps, as JSON, in attributes whose names start with `weaklink_`.

They hold what a graph has no place for, and the originals of texts that XML would change.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from weaklink.errors import InputError
from weaklink.formats.graphs.items import Item
from weaklink.formats.text import SURROGATE
from weaklink.model.draft import Draft, Graph

PREFIX = "weaklink_"
KEPT_FIELDS = f"{PREFIX}fields"


def _is_text(value: object) -> bool:
    return isinstance(value, str) and not re.search(SURROGATE, value)


def _is_name(value: object) -> bool:
    return _is_text(value) and bool(value)


def _is_names(value: object) -> bool:
    return isinstance(value, list) and all(map(_is_name, value))


def _is_texts(value: object) -> bool:
    return isinstance(value, dict) and all(_is_name(k) and _is_text(x) for k, x in value.items())


def _is_records(value: object) -> bool:
    return isinstance(value, dict) and all(_is_name(k) and _is_texts(x) for k, x in value.items())


_OF_THE_MODEL: dict[str, Callable[[object], bool]] = {
    "terminals": _is_names,
    "requirements": _is_names,
    "name": _is_name,
    "description": _is_text,
    "time_unit": _is_text,
    "mission_time": _is_name,
    "parameters": _is_texts,
    "components": _is_records,  # those that are on no link and no vertex
    "common_cause": _is_records,
    "crews": _is_records,
}
_OF_AN_ITEM: dict[str, Callable[[object], bool]] = {
    "id": _is_name,
    "name": _is_name,
    "label": _is_name,
    "fields": _is_texts,
}


def restore_model(draft: Draft, graph: Graph, attributes: Mapping[str, str]) -> bool:
    """Say whether the graph is one that `export` wrote."""
    kept = _kept(attributes, _OF_THE_MODEL, draft.source)
    graph.terminals = kept.get("terminals", [])
    draft.name = kept.get("name", draft.name)
    draft.description = kept.get("description", "")
    draft.time_unit = kept.get("time_unit", draft.time_unit)
    draft.mission_time = kept.get("mission_time")
    draft.requirements = kept.get("requirements", [])
    draft.parameters |= kept.get("parameters", {})
    draft.components |= kept.get("components", {})
    draft.common_causes |= kept.get("common_cause", {})
    draft.crews |= kept.get("crews", {})
    return bool(kept)


def restore_items(vertices: list[Item], links: list[Item]) -> tuple[list[Item], list[Item]]:
    ids: dict[str, str] = {}

    def restored(item: Item) -> Item:
        kept = _kept(item.attributes, _OF_AN_ITEM, item.place)
        if "id" in kept and len(item.ends) == 1:
            ids[item.ends[0]] = kept["id"]
        if not (kept or ids):
            return item
        texts = {key: kept[key] for key in ("name", "label") if key in kept}
        ends = tuple(ids.get(end, end) for end in item.ends)
        return Item(ends, item.attributes | texts, item.place, item.directed, kept.get("fields"))

    return list(map(restored, vertices)), list(map(restored, links))


def _kept(
    attributes: Mapping[str, str], checks: Mapping[str, Callable[[object], bool]], place: str
) -> dict[str, Any]:
    kept = {}
    for name, text in attributes.items():
        if name.startswith(PREFIX) and text.strip():
            if (key := name.removeprefix(PREFIX)) not in checks:
                raise InputError(f"{place}: this version does not know the attribute {name!r}.")
            try:
                kept[key] = json.loads(
                    text, parse_int=str, parse_float=str, object_pairs_hook=_once
                )
            except (ValueError, RecursionError):
                kept[key] = None
            if not checks[key](kept[key]):
                raise InputError(
                    f"{place}: the attribute {name!r} is not JSON of the form that export writes."
                )
    return kept


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any] | None:
    """A mapping with a key twice is no mapping."""
    return dict(pairs) if len(dict(pairs)) == len(pairs) else None
