"""A networkx graph."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from weaklink.formats.graphs.items import Item, PlainGraph
from weaklink.formats.graphs.plain import with_defaults


def read_networkx(graph: Any) -> PlainGraph:
    """A vertex goes by its text, so the vertex 1 is the terminal "1" as well."""

    def texts(attributes: Mapping[object, object]) -> dict[str, str]:
        return {str(key): str(value) for key, value in attributes.items() if value is not None}

    def attributes(own: Mapping[object, object], kind: str) -> dict[str, str]:
        defaults = graph.graph.get(f"{kind}_default")  # where networkx keeps those of GraphML
        return with_defaults(texts(own), texts(defaults) if isinstance(defaults, Mapping) else {})

    vertices = [
        Item((str(key),), attributes(given, "node"), f"graph: vertex {key}")
        for key, given in graph.nodes(data=True)
    ]
    links = [
        Item(
            (str(a), str(b)),
            attributes(given, "edge"),
            f"graph: edge ({a}, {b})",
            graph.is_directed(),
        )
        for a, b, given in graph.edges(data=True)
    ]
    whole = texts(graph.graph)
    return PlainGraph(
        "graph", vertices, links, attributes=whole, keeps_directions=graph.is_directed()
    )
