"""A networkx graph."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from weaklink.formats.graphs.plain import Item, PlainGraph


def read_networkx(graph: Any) -> PlainGraph:
    """A vertex goes by its text, so the vertex 1 is the terminal "1" as well."""

    def texts(attributes: Mapping[object, object]) -> dict[str, str]:
        return {str(key): str(value) for key, value in attributes.items() if value is not None}

    vertices = [
        Item((str(key),), texts(given), f"graph: vertex {key}")
        for key, given in graph.nodes(data=True)
    ]
    links = [
        Item((str(a), str(b)), texts(given), f"graph: edge ({a}, {b})", graph.is_directed())
        for a, b, given in graph.edges(data=True)
    ]
    return PlainGraph("graph", vertices, links)
