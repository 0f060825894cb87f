"""The vertices and links that a drawing of a network has, with those that were removed."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from weaklink.model.design import Link, Network
from weaklink.views.diagrams.cards import Card
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import ADDED, JOINED, REMOVED
from weaklink.views.diagrams.outline import Item


class Vertex(NamedTuple):
    card: Card
    is_terminal: bool
    can_fail: bool


class Edge(NamedTuple):
    """`card` has no name if the link never fails."""

    start: str
    end: str
    card: Card


def graph_of(labels: Labels, network: Network) -> tuple[dict[str, Vertex], list[Edge]]:
    earlier = labels.marks.before.structure if labels.marks else None
    before = earlier if isinstance(earlier, Network) else network
    vertices, failing, terminals = {}, set(network.failing), set(network.terminals)
    for name, label in network.vertices.items():
        card = labels.card(Item(name)) if name in failing else Card()
        notes = ("source",) * (network.directed and name == network.terminals[0]) + card.notes
        mark = card.mark if name in before.vertices else ADDED
        card = card._replace(name=label or name, notes=notes, mark=mark)
        vertices[name] = Vertex(card, name in terminals, name in failing)
    for name, label in before.vertices.items():
        vertices.setdefault(name, Vertex(Card(label or name, mark=REMOVED), False, False))
    # An undirected link's ends are in the order of their names, which says nothing.
    is_ordered = network.directed and before.directed

    def key(link: Link) -> Link:
        start, end = link[:2] if is_ordered else sorted(link[:2])
        return Link(start, end, link.component)

    spare, edges = Counter(map(key, before.links)), []
    for link in network.links:
        mark = "" if spare[key(link)] > 0 else JOINED
        spare[key(link)] -= 1
        edges.append(_edge(labels, link, mark))
    return vertices, edges + [_edge(labels, link, REMOVED) for link in spare.elements()]


def _edge(labels: Labels, link: Link, mark: str) -> Edge:
    if link.component is None:
        return Edge(link.start, link.end, Card(mark=ADDED if mark == JOINED else mark))
    return Edge(link.start, link.end, labels.card(Item(link.component, mark)))
