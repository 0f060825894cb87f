"""A graph with attributes, as every graph format gives it, and the draft that it makes."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from weaklink.errors import some, suggestion
from weaklink.model.components import TEXT_FIELDS
from weaklink.model.design import Link, natural_key
from weaklink.model.draft import Draft, Graph
from weaklink.model.formula import plain_number
from weaklink.model.functions import FormulaError
from weaklink.model.lives import KIND_FIELDS, LIFE_FIELDS
from weaklink.model.overrides import EDGE_RELIABILITY, NODE_RELIABILITY

_FIXED = KIND_FIELDS[""]
_OTHERS = ("copies", "need", "mttr", "cost", "weight", "part", "description")
FIELDS = ("life", *LIFE_FIELDS, *_OTHERS)
_NAMES = ("component", "name")
_CHANCES = {"life", *_FIXED}
_OF_A_LIFE = set(LIFE_FIELDS) - _CHANCES
_ALSO_DRAWN = ("shape", "location")  # where a word is no slip
_MAY_BE_MISSING = set(FIELDS) - {"part", "description"}
_MISSING = ("nan", "na", "n/a", "#n/a", "null", "none")
_LIKE_A_CHANCE = re.compile(
    r"p|q|r|prob|probability|(un)?availability|mttf|mtbf|lambda|.*(fail|reliab|outage|hazard).*"
)


class Item(NamedTuple):
    """A vertex, with its id for its one end, or a link."""

    ends: tuple[str, ...]
    attributes: dict[str, str]
    place: str
    directed: bool = False


@dataclass
class PlainGraph:
    source: str
    vertices: list[Item] = field(default_factory=list)
    links: list[Item] = field(default_factory=list)
    declares_vertices: bool = True


def with_defaults(own: dict[str, str], defaults: dict[str, str]) -> dict[str, str]:
    """An item's own way of giving its chances replaces the default way."""
    if any(_spelt(key) in _CHANCES and text.strip() for key, text in own.items()):
        defaults = {key: text for key, text in defaults.items() if _spelt(key) not in _CHANCES}
    return defaults | own


def draft_of(plain: PlainGraph, defaults: dict[str, str], directed: bool) -> Draft:
    """`defaults` has the reliability of links, and of vertices, that have none of their own."""
    draft = Draft(plain.source, Path(plain.source).stem, kind="network", parameters=dict(defaults))
    for name, text in defaults.items():
        if not ((number := plain_number(text)) and 0 <= Decimal(number.text) <= 1):
            draft.fault(
                (),
                f"--{name.replace('_', '-')} is {text!r}; it must be a probability, from 0 to 1.",
            )
    vertices, links = ([_tidied(item) for item in items] for items in (plain.vertices, plain.links))
    if not plain.declares_vertices:
        places = {end: link.place for link in reversed(links) for end in link.ends}
        vertices = [Item((end,), {}, place) for end, place in places.items()]
    if directed:
        links = [link._replace(directed=True) for link in links]
    graph = draft.graph = Graph(directed=any(link.directed for link in links))
    for vertex in vertices:
        (key,) = vertex.ends
        if key in graph.vertices:
            draft.faults.add(vertex.place, f"there is already a vertex {key!r}.")
        label = vertex.attributes.get("label") or vertex.attributes.get("name", "")
        graph.vertices[key] = "" if label == key else label
        if fields := _fields(
            vertex.attributes, NODE_RELIABILITY if NODE_RELIABILITY in defaults else None
        ):
            _add(draft, key, {"description": graph.vertices[key]} | fields, vertex)
    for link in links:
        for end in link.ends:
            if end not in graph.vertices:
                draft.faults.add(link.place, f"a link has the end {end!r}, which is not a vertex.")
    draft.faults.raise_any()
    _add_links(draft, graph, links)
    _warn_of_unread(draft, [*vertices, *links])
    return draft


def _tidied(item: Item) -> Item:
    pairs = ((_spelt(key), text.strip()) for key, text in item.attributes.items())
    return item._replace(
        attributes={
            key: text
            for key, text in pairs
            if text and not (key in _MAY_BE_MISSING and text.lower() in _MISSING)
        }
    )


def _spelt(key: str) -> str:
    return re.sub(r"[\s-]+", "_", key.strip().lower())


def _fields(given: dict[str, str], default: str | None) -> dict[str, str]:
    """Nothing for what never fails. Without a `life`, a `shape` or a `location` is no life's."""
    own = ("life", *LIFE_FIELDS) if "life" in given else _FIXED
    fields = {key: given[key] for key in own if key in given}
    if not fields and default is not None:
        fields = {"reliability": default}
    return fields and fields | {key: given[key] for key in _OTHERS if key in given}


def _add(draft: Draft, name: str, fields: dict[str, str], item: Item) -> None:
    draft.components[name] = fields
    draft.places["component", name] = draft.places["use", name] = item.place


def _add_links(draft: Draft, graph: Graph, links: list[Item]) -> None:
    default = EDGE_RELIABILITY if EDGE_RELIABILITY in draft.parameters else None
    names = [
        next((link.attributes[k] for k in _NAMES if k in link.attributes), "") for link in links
    ]
    if not graph.vertices.keys().isdisjoint(names):  # as when both are numbered
        names = [name and f"link {name}" for name in names]
    named = _merged(draft, links, names)
    fields = []
    for link, name in zip(links, names, strict=True):
        given = named.get(name, link.attributes)
        own = _fields(given, default)
        fields.append(own and {"description": given.get("label", "")} | own)
    if not all(fields) and (any(fields) or not draft.components):
        link = links[fields.index({})]
        draft.faults.add(
            link.place,
            f"the link from {link.ends[0]!r} to {link.ends[1]!r} has no reliability. Give it a "
            "'reliability' or a 'life', or give --edge-reliability P for all such links.",
        )
    draft.faults.raise_any()
    if shared := [name for name, count in Counter(names).items() if name and count > 1]:
        draft.warn((), f"links of one name fail together, as one component: {some(shared)}.")
    _invent_names(graph, links, fields, names)
    for link, own, name in zip(links, fields, names, strict=True):
        start, end = link.ends
        if own:
            _add(draft, name, own, link)
        graph.links.append(Link(start, end, name if own else None))
        if graph.directed and not link.directed:
            graph.links.append(Link(end, start, name if own else None))


def _merged(draft: Draft, links: list[Item], names: list[str]) -> dict[str, dict[str, str]]:
    """For each name, what its links say of their one component."""
    named: dict[str, dict[str, str]] = {}
    for link, name in zip(links, names, strict=True):
        for key, text in link.attributes.items() if name else ():
            known = named.setdefault(name, {}).setdefault(key, text)
            if key in FIELDS and _as_number(known) != _as_number(text):
                draft.faults.add(
                    link.place,
                    f"the link {name!r} is listed before with other fields: its {key} was "
                    f"{known!r}. Links of one name are one component.",
                )
            named[name][key] = min(known, text)
    return named


def _as_number(text: str) -> str:
    """A number spelt one way. Other text stays as it is."""
    with suppress(FormulaError):
        return number.text if (number := plain_number(text)) else text
    return text


def _invent_names(
    graph: Graph, links: list[Item], fields: list[dict[str, str]], names: list[str]
) -> None:
    """From the ends, by their labels where those are unique, and whatever the order of the file."""
    counts = Counter([*graph.vertices, *graph.vertices.values()])
    shown = {
        key: label if label and counts[label] == 1 else key for key, label in graph.vertices.items()
    }
    keys = {key: natural_key(text) for key, text in shown.items()}
    unnamed = []
    for number, link in enumerate(links):
        if not names[number]:
            ends = link.ends if link.directed else sorted(link.ends, key=keys.__getitem__)
            stem = ("->" if link.directed else "--").join(shown[end] for end in ends)
            own = sorted(fields[number].items(), key=lambda pair: (pair[0] in TEXT_FIELDS, pair))
            spelt = [(key, text if key in TEXT_FIELDS else _as_number(text)) for key, text in own]
            unnamed.append((stem, list(ends), spelt, number))
    taken, repeats = {*names, *graph.vertices}, Counter[str]()
    for stem, _, _, number in sorted(unnamed):
        name = stem
        while name in taken:
            repeats[stem] += 1
            name = f"{stem}/{repeats[stem] + 1}"
        taken.add(name)
        names[number] = name


def _warn_of_unread(draft: Draft, items: list[Item]) -> None:
    """An attribute that may have been meant to set a probability must not pass in silence."""
    places = {
        key: item.place
        for item in reversed(items)
        for key, text in item.attributes.items()
        if key not in FIELDS
        or (
            key in _OF_A_LIFE
            and "life" not in item.attributes
            and not (key in _ALSO_DRAWN and re.match(r"[^\W\d]", text))
        )
    }
    for key, place in sorted(places.items()):
        if key in FIELDS:
            cause = " A life needs 'life' too, as in life = exponential."
        elif not (cause := suggestion(key, _FIXED, 0.8)) and _LIKE_A_CHANCE.fullmatch(key):
            cause = " Use 'reliability', 'failure_probability', or 'life' and its fields."
        if cause:
            draft.warnings.append(f"{place}: {key!r} was not read.{cause}")
