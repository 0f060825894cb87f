"""The draft that a graph with attributes makes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Container
from pathlib import Path

from weaklink.errors import some, suggestion
from weaklink.formats.graphs.items import Item, PlainGraph
from weaklink.formats.graphs.kept import KEPT_FIELDS, restore_items, restore_model
from weaklink.formats.graphs.link_names import as_number, invent_names
from weaklink.model.design import Link
from weaklink.model.draft import Draft, Graph
from weaklink.model.fields import (
    AMOUNT_FIELDS,
    COPY_FIELDS,
    EDGE_RELIABILITY,
    LIFE_FIELDS,
    NODE_RELIABILITY,
    NOTE_FIELDS,
)
from weaklink.model.formula import number_in
from weaklink.model.life_kinds import KIND_FIELDS

_FIXED = KIND_FIELDS[""]
# A network has no demand, so a link's capacity is none of ours.
_OTHERS = tuple(x for x in (*COPY_FIELDS, *AMOUNT_FIELDS, *NOTE_FIELDS) if x != "capacity")
FIELDS = ("life", *LIFE_FIELDS, *_OTHERS)
NEVER_FAILS = "never_fails"
_NAMES = ("component", "name")
_RUN_TOGETHER = {
    key.replace("_", ""): key for key in (*FIELDS, NEVER_FAILS)
}  # as igraph saves them
CHANCES = {"life", *_FIXED}
_OF_A_LIFE = set(LIFE_FIELDS) - CHANCES
_COLOUR = frozenset("rgb")  # as Gephi saves it
_TRUTH = dict.fromkeys(("true", "yes", "1", "1.0", "directed"), True)
_TRUTH |= dict.fromkeys(("false", "no", "0", "0.0", "undirected"), False)
_ALSO_DRAWN = ("shape", "location")  # where a word is no slip
_MAY_BE_MISSING = set(FIELDS) - set(NOTE_FIELDS)
MISSING = ("nan", "na", "n/a", "#n/a", "null", "none")
_LIKE_A_DIRECTION = re.compile(r"direction|is_directed|(bi|uni)_?directional")
_LIKE_A_CHANCE = re.compile(
    r"p|q|r|(prob|probability|(un)?availability|fits?|fpmh)([\W_].*)?"
    r"|(mttf|mtbf|mean_life|lambda|λ|pfd).*|.*(fail|reliab|outage|hazard).*"
)


def with_defaults(own: dict[str, str], defaults: dict[str, str]) -> dict[str, str]:
    """An item's own way of giving its chances replaces the default way."""
    if any(_spelt(key) in CHANCES and text.strip() for key, text in own.items()):
        defaults = {key: text for key, text in defaults.items() if _spelt(key) not in CHANCES}
    return defaults | own


def draft_of(
    plain: PlainGraph,
    defaults: dict[str, str],
    directed: bool | None = None,
    complete: Callable[[Draft], None] | None = None,
    *,
    needs_numbers: bool = True,
) -> Draft:
    """`defaults` has the reliability of links, and of vertices, that have none of their own.

    `directed` makes every link one-way, or two-way, whatever the file says.
    `complete` may give fields to any vertex or link, before those with no chances are judged.
    """
    draft = Draft(plain.source, Path(plain.source).stem, kind="network", time_unit=plain.time_unit)
    graph = draft.graph = Graph()
    draft.may_have_units, draft.needs_numbers = True, needs_numbers
    is_exported = restore_model(draft, graph, plain.attributes)
    draft.parameters |= defaults
    draft.warnings += plain.warnings
    for name, text in defaults.items():
        if not ((number := number_in(text)) is not None and 0 <= number <= 1):
            draft.fault(
                (),
                f"--{name.replace('_', '-')} is {text!r}; it must be a probability, from 0 to 1.",
            )
    vertices, links = (
        [_tidied(x, draft) for x in items] for items in (plain.vertices, plain.links)
    )
    vertices, links = restore_items(vertices, links)
    if not plain.declares_vertices:
        places = {end: link.place for link in reversed(links) for end in link.ends}
        vertices = [Item((end,), {}, place) for end, place in places.items()]
    links = _with_directions(plain, links, directed, draft)
    if plain.is_from_gephi or any(x.attributes.keys() >= _COLOUR for x in vertices):
        vertices, links = (
            [_without(x, _COLOUR) for x in vertices],
            [_without(x, {*_COLOUR, "weight"}) for x in links],
        )
    graph.directed = any(link.directed for link in links)
    bare: dict[str, dict[str, str]] = {}  # what is known of each item that has no chances
    default = NODE_RELIABILITY if NODE_RELIABILITY in defaults else None
    for vertex in vertices:
        (key,) = vertex.ends
        if key in graph.vertices:
            draft.faults.add(vertex.place, f"there is already a vertex {key!r}.")
        label = vertex.attributes.get("label") or vertex.attributes.get("name", "")
        graph.vertices[key] = label if is_exported or label != key else ""
        described = {} if is_exported else {"description": graph.vertices[key]}
        if fields := _fields(draft, vertex, vertex.attributes, default):
            _add(draft, key, described | fields, vertex)
        elif complete:
            bare[key] = described | _others(vertex.attributes)
    for link in links:
        for end in link.ends:
            if end not in graph.vertices:
                draft.faults.add(link.place, f"a link has the end {end!r}, which is not a vertex.")
    draft.faults.raise_any(draft.warnings)
    names = _add_links(draft, graph, links, bare, is_exported)
    if complete:
        draft.components |= {name: dict(fields) for name, fields in bare.items()}
        complete(draft)
        for name in [name for name, fields in bare.items() if draft.components[name] == fields]:
            del draft.components[name]
    if not (needs_numbers or draft.components):
        draft.components |= {name: bare[name] for name in names if name in bare}
    _join(draft, graph, links, names)
    _warn_of_unread(draft, [*vertices, *links])
    return draft


def _with_directions(
    plain: PlainGraph, links: list[Item], directed: bool | None, draft: Draft
) -> list[Item]:
    """An option goes before a link's `directed` attribute, and that before the graph's kind."""
    if directed is None:
        draft.warnings += filter(None, [plain.directions_in_doubt])
    elif not directed:
        arcs = {link.ends for link in links if link.directed and len(set(link.ends)) > 1}
        if both := sorted(ends for ends in arcs if ends[::-1] in arcs):
            cause = (
                f"{both[0][0]!r} and {both[0][1]!r} have a link each way, and so now two in "
                "parallel"
            )
            draft.warn((), f"with --undirected, {cause}.")
    found, whole = [], {_spelt(key): text for key, text in plain.attributes.items()}
    for link in links:
        text = link.attributes.get("directed") or whole.get("directed", "").strip()
        if text and text.lower() not in _TRUTH:
            draft.faults.add(link.place, f"'directed' is {text!r}; it must be true or false.")
        own = _TRUTH.get(text.lower(), link.directed) if directed is None else directed
        if own and directed is None and not plain.keeps_directions:
            cause = "it is marked as directed, but an undirected networkx graph forgets which way"
            draft.faults.add(
                link.place, f"{cause}. Use a DiGraph, with directed=False on two-way links."
            )
        found.append(link._replace(directed=own))
    return found


def _without(item: Item, keys: Container[str]) -> Item:
    return item._replace(
        attributes={k: text for k, text in item.attributes.items() if k not in keys}
    )


def _tidied(item: Item, draft: Draft) -> Item:
    attributes: dict[str, str] = {}
    for given, text in item.attributes.items():
        key, text = _spelt(given), text.strip()
        if text and not (key in _MAY_BE_MISSING and text.lower() in MISSING):
            if key in CHANCES and as_number(attributes.get(key, text)) != as_number(text):
                draft.faults.add(item.place, f"the {key} is given twice, with two values.")
            attributes[key] = text
    return item._replace(attributes=attributes)


def _spelt(key: str) -> str:
    key = re.sub(r"[\s-]+", "_", key.strip().lower())
    return _RUN_TOGETHER.get(key, key)


def _fields(draft: Draft, item: Item, given: dict[str, str], default: str | None) -> dict[str, str]:
    """Nothing for what never fails. Without a `life`, a `shape` or a `location` is no life's."""
    own = ("life", *LIFE_FIELDS) if "life" in given else _FIXED
    fields = {key: given[key] for key in own if key in given}
    if len(fields) > 1:
        fields.pop("availability", None)  # which is then only what follows from the others
    if item.fields is not None:
        if both := [key for key in FIELDS if key in given]:
            draft.faults.add(item.place, f"{both[0]!r} is given beside {KEPT_FIELDS!r}. Keep one.")
        return dict(item.fields)
    if _never_fails(item):
        if fields:
            cause = f"{next(iter(fields))!r} is given beside {NEVER_FAILS!r}. Keep one."
            draft.faults.add(item.place, cause)
        return {}
    if not fields and default is not None:
        fields = {"reliability": default}
    return fields and fields | _others(given)


def _others(given: dict[str, str]) -> dict[str, str]:
    return {key: given[key] for key in _OTHERS if key in given}


def _never_fails(item: Item) -> bool:
    return item.attributes.get(NEVER_FAILS, "").lower() in ("true", "yes", "1")


def _add(draft: Draft, name: str, fields: dict[str, str], item: Item) -> None:
    draft.components[name] = fields
    draft.places["component", name] = draft.places["use", name] = item.place


def _add_links(
    draft: Draft,
    graph: Graph,
    links: list[Item],
    bare: dict[str, dict[str, str]],
    is_exported: bool,
) -> list[str]:
    """Add the components of the links, and give each link's name."""
    default = EDGE_RELIABILITY if EDGE_RELIABILITY in draft.parameters else None
    names = [
        next((link.attributes[k] for k in _NAMES if k in link.attributes), "") for link in links
    ]
    if not graph.vertices.keys().isdisjoint(names):  # as when both are numbered
        names = [name and f"link {name}" for name in names]
    named = _merged(draft, links, names)
    attributes = [named.get(name, link.attributes) for link, name in zip(links, names, strict=True)]
    fields = []
    for link, given in zip(links, attributes, strict=True):
        own = _fields(draft, link, given, default)
        fields.append(own and {"description": given.get("label", "")} | own)
    draft.faults.raise_any(draft.warnings)
    shared = [name for name, count in Counter(names).items() if name and count > 1]
    if shared and not is_exported:
        draft.warn((), f"links of one name fail together, as one component: {some(shared)}.")
    invent_names(graph, links, fields, names)
    for link, given, own, name in zip(links, attributes, fields, names, strict=True):
        if own:
            _add(draft, name, own, link)
        elif not _never_fails(link):
            bare[name] = {"description": given.get("label", "")} | _others(given)
    return names


def _join(draft: Draft, graph: Graph, links: list[Item], names: list[str]) -> None:
    """Either every link says how it fails, or none does and some vertex does."""
    fails = [
        name in draft.components and not _never_fails(link)
        for link, name in zip(links, names, strict=True)
    ]
    unsaid = [x for x, can in zip(links, fails, strict=True) if not (can or _never_fails(x))]
    is_bare = len(unsaid) == len(links)  # which is one fault, however many the links
    for link in unsaid[: not draft.components] if is_bare else unsaid:
        unread = [key for key in link.attributes if _may_give_chances(key)]
        draft.faults.add(
            link.place,
            f"the link from {link.ends[0]!r} to {link.ends[1]!r} has no reliability. Give it a "
            "'reliability' or a 'life', or give --edge-reliability P for all such links."
            + f" Not read: {some(unread)}. A rate or a mean life needs life = exponential too."
            * bool(unread),
        )
    if not draft.components:  # otherwise the model's own check adds its faults to these
        draft.faults.raise_any(draft.warnings)
    for link, can_fail, name in zip(links, fails, names, strict=True):
        start, end = link.ends
        graph.links.append(Link(start, end, name if can_fail else None))
        if graph.directed and not link.directed:
            graph.links.append(Link(end, start, name if can_fail else None))


def _may_give_chances(key: str) -> bool:
    return bool(_LIKE_A_CHANCE.fullmatch(key) or re.fullmatch(r"(rate|mean)([\W_].*)?", key))


def _merged(draft: Draft, links: list[Item], names: list[str]) -> dict[str, dict[str, str]]:
    """For each name, what its links say of their one component."""
    named: dict[str, dict[str, str]] = {}
    for link, name in zip(links, names, strict=True):
        for key, text in link.attributes.items() if name else ():
            known = named.setdefault(name, {}).setdefault(key, text)
            if key in (*FIELDS, KEPT_FIELDS) and as_number(known) != as_number(text):
                draft.faults.add(
                    link.place,
                    f"the link {name!r} is listed before with other fields: its {key} was "
                    f"{known!r}. Links of one name are one component.",
                )
            named[name][key] = min(known, text)
    return named


def _warn_of_unread(draft: Draft, items: list[Item]) -> None:
    """An attribute that may have been meant to set a probability must not pass in silence."""
    places = {
        key: item.place
        for item in reversed(items)
        for key, text in item.attributes.items()
        if (key not in FIELDS and key != NEVER_FAILS)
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
        elif _LIKE_A_DIRECTION.fullmatch(key):
            cause = " A link is one-way if its 'directed' is true."
        if cause:
            draft.warnings.append(f"{place}: {key!r} was not read.{cause}")
