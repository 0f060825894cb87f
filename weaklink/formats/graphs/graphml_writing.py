"""A network as GraphML, which reads back as the same model."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from html import escape

from weaklink.errors import InputError
from weaklink.formats.graphs.graphml import read_graphml
from weaklink.formats.graphs.kept import KEPT_FIELDS, PREFIX
from weaklink.formats.graphs.link_names import as_number
from weaklink.formats.graphs.plain import CHANCES, FIELDS, MISSING, NEVER_FAILS, draft_of
from weaklink.formats.read_back import WRITTEN, check_unchanged
from weaklink.formats.text import decode
from weaklink.model.design import Model, Network
from weaklink.model.fields import TEXT_FIELDS

_NOT_IN_AN_ID = re.compile(
    r"[^A-Za-z0-9_.:\-\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u00ff]"
)  # an NMTOKEN


def as_graphml(model: Model, network: Network) -> str:
    ids = _ids(network.vertices)
    nodes = {
        ids[name]: ({} if ids[name] == name else {f"{PREFIX}id": _json(name)})
        | _text("label", label)
        | (_fields(model.components[name].fields) if name in model.components else {})
        for name, label in network.vertices.items()
    }
    edges = [
        _text("name", name) | _fields(model.components[name].fields)
        if name
        else {NEVER_FAILS: "true"}
        for _, _, name in network.links
    ]
    whole = _about(model, network)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        *_keys("graph", [whole]),
        *_keys("node", nodes.values()),
        *_keys("edge", edges),
        f'  <graph edgedefault="{"directed" if network.directed else "undirected"}">',
        *(f"    {line}" for line in _data("graph", whole)),
    ]
    for key, data in nodes.items():
        lines += _element("node", f'id="{key}"', data)
    for link, data in zip(network.links, edges, strict=True):
        lines += _element("edge", f'source="{ids[link.start]}" target="{ids[link.end]}"', data)
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])


def _about(model: Model, network: Network) -> dict[str, str]:
    apart = {name: one for name, one in model.components.items() if name not in network.used}
    about = {
        "name": model.name,
        "description": model.description,
        "time_unit": model.time_unit,
        "mission_time": model.mission_formula,
        "terminals": network.terminals,
        "requirements": model.requirements,
        "parameters": model.parameters,
        "components": {name: one.fields for name, one in apart.items()},
        "common_cause": {name: one.fields for name, one in model.common_causes.items()},
        "crews": {name: one.fields for name, one in model.crews.items()},
    }
    return {PREFIX + key: _json(value) for key, value in about.items() if value}


def _ids(names: Iterable[str]) -> dict[str, str]:
    ids = {name: _NOT_IN_AN_ID.sub("_", name) for name in names}
    taken = {name for name, key in ids.items() if name == key}
    for number, (name, key) in enumerate(ids.items()):
        if name != key:
            while key in taken:
                key += f".{number}"
            taken.add(key)
            ids[name] = key
    return ids


def _json(value: object) -> str:
    """With an escape for each character that XML forbids or would change."""
    text = json.dumps(value, ensure_ascii=False)
    return "".join(x if x.isprintable() else json.dumps(x)[1:-1] for x in text)


def _is_safe(text: str) -> bool:
    return text.isprintable() and text == text.strip()


def _text(key: str, text: str) -> dict[str, str]:
    if _is_safe(text):
        return {key: text} if text else {}
    shown = "".join(letter if letter.isprintable() else "_" for letter in text)
    return {key: shown.strip() or "_", PREFIX + key: _json(text)}


def _fields(fields: Mapping[str, str]) -> dict[str, str]:
    """An attribute for each, unless a reader of plain graphs would not get them all back."""
    is_plain = not CHANCES.isdisjoint(fields) and all(
        field in FIELDS and _is_safe(text) and (field in TEXT_FIELDS or text.lower() not in MISSING)
        for field, text in fields.items()
    )
    return dict(fields) if is_plain else {KEPT_FIELDS: _json(fields)}


def _keys(kind: str, items: Iterable[Mapping[str, str]]) -> Iterator[str]:
    values: dict[str, set[str]] = {}
    for item in items:
        for name, text in item.items():
            values.setdefault(name, set()).add(text)
    for name, texts in values.items():
        is_number = name in FIELDS and name not in TEXT_FIELDS and all(map(_is_double, texts))
        form = "boolean" if name == NEVER_FAILS else "double" if is_number else "string"
        yield f'  <key id="{kind}.{name}" for="{kind}" attr.name="{name}" attr.type="{form}"/>'


def _is_double(text: str) -> bool:
    """Would another program that reads it as a float, and writes it again, keep its value?"""
    try:
        return as_number(repr(float(text))) == as_number(text) and text[-1].isdigit()
    except ValueError:
        return False


def _data(kind: str, data: Mapping[str, str]) -> Iterator[str]:
    for name, text in data.items():
        yield f'<data key="{kind}.{name}">{escape(text, quote=False)}</data>'


def _element(tag: str, attributes: str, data: Mapping[str, str]) -> list[str]:
    if not data:
        return [f"    <{tag} {attributes}/>"]
    return [f"    <{tag} {attributes}>", *(f"      {x}" for x in _data(tag, data)), f"    </{tag}>"]


def graphml_text(model: Model) -> str:
    network = model.structure
    if not isinstance(network, Network):
        raise InputError(
            f"{model.source}: GraphML holds a network, and this model has {network.kind!r}. "
            "Export it as .yaml, .json or .xml."
        )
    text = as_graphml(model, network)
    check_unchanged(
        model,
        "as GraphML",
        lambda: draft_of(read_graphml(decode(text.encode(), WRITTEN), WRITTEN), {}),
    )
    return text
