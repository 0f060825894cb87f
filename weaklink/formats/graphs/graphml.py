"""GraphML. Repeated labels, repeated edges and loops are all as they stand in the file."""

from __future__ import annotations

from weaklink.errors import InputError
from weaklink.formats.graphs.items import Item, PlainGraph
from weaklink.formats.graphs.plain import FIELDS, with_defaults
from weaklink.formats.syntax.xml_syntax import Element, parse_xml
from weaklink.model.draft import Faults

_REFUSED = {"hyperedge": "hyperedges", "graph": "nested graphs", "locator": "links to other files"}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def read_graphml(text: str, source: str) -> PlainGraph:
    root = parse_xml(text, source)
    graphs = _children(root, "graph")
    if _tag(root) != "graphml" or len(graphs) != 1:
        raise InputError(f"{root.place}: this is not GraphML with one <graph> in it.")
    keys = {key.attributes.get("id"): key for key in _children(root, "key")}
    default = graphs[0].attributes.get("edgedefault", "undirected")
    faults = Faults()
    if default not in ("directed", "undirected"):
        faults.add(
            graphs[0].place, f"the edgedefault {default!r} must be 'directed' or 'undirected'."
        )
    graph = PlainGraph(source, attributes=_data(graphs[0], keys, faults))
    graph.is_from_gephi = "edgelabel" in keys
    for element in graphs[0].children:
        for part in (element, *element.children):
            if _tag(part) in _REFUSED:
                faults.add(part.place, f"{_REFUSED[_tag(part)]} are not supported.")
        if _tag(element) == "node":
            graph.vertices.append(
                Item(_ends(element, faults, "id"), _data(element, keys, faults), element.place)
            )
        elif _tag(element) == "edge":
            directed = _TRUTH.get(
                element.attributes.get("directed", str(default == "directed")).lower()
            )
            if directed is None:
                faults.add(element.place, "an edge's 'directed' must be true or false.")
            ends = _ends(element, faults, "source", "target")
            if directed and not graph.directions_in_doubt and (drawn := _drawn_otherwise(element)):
                graph.directions_in_doubt = (
                    f"{element.place}: this line is drawn with {drawn}, but yEd saves every line "
                    "as "
                    "one-way, and so it was read. --undirected makes all links two-way, and "
                    "--directed says that one-way is meant."
                )
            graph.links.append(
                Item(ends, _data(element, keys, faults), element.place, bool(directed))
            )
    faults.raise_any()
    return graph


def _drawn_otherwise(edge: Element) -> str:
    """How yEd shows an edge, if not as one arrow towards its target."""
    shapes = (shape for data in _children(edge, "data") for shape in data.children)
    for arrows in (one for shape in shapes for one in _children(shape, "Arrows")):
        back, forth = (arrows.attributes.get(end, "none") != "none" for end in ("source", "target"))
        if back or not forth:
            return "two arrowheads" if forth else "its arrow backwards" if back else "no arrowhead"
    return ""


def _tag(element: Element) -> str:
    return element.tag.rpartition(":")[2]


def _children(element: Element, tag: str) -> list[Element]:
    return [child for child in element.children if _tag(child) == tag]


def _ends(element: Element, faults: Faults, *names: str) -> tuple[str, ...]:
    for name in names:
        if not element.attributes.get(name):
            faults.add(element.place, f"this <{_tag(element)}> has no {name!r}.")
    return tuple(element.attributes.get(name, "") for name in names)


def _data(element: Element, keys: dict[str | None, Element], faults: Faults) -> dict[str, str]:
    def named(key: str | None) -> str:
        return (keys[key].attributes.get("attr.name", key) if key in keys else key) or ""

    defaults = {
        named(name): default.text
        for name, key in keys.items()
        if key.children and key.attributes.get("for", "all") in ("all", _tag(element))
        for default in _children(key, "default")
    }
    data = _children(element, "data")
    drawn = [  # as yEd keeps a vertex's label
        ("label", label.text)
        for one in data
        for shape in one.children
        for label in _children(shape, "NodeLabel")
    ]
    own: dict[str, str] = {}
    for one in data:
        name = named(one.attributes.get("key"))
        if name.lower() in FIELDS and own.get(name) and one.text.strip() != own[name].strip():
            if one.text:
                faults.add(one.place, f"this <{_tag(element)}> has {name!r} twice.")
        else:
            own[name] = one.text
    return with_defaults(dict(drawn[:1]) | own, defaults)
