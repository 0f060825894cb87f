"""Lays out a network. A small one has a box on each link; a large one only on those it marks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from weaklink.errors import InputError
from weaklink.views.diagrams.cards import COLOURS, Card
from weaklink.views.diagrams.graph import Edge, Vertex
from weaklink.views.diagrams.marks import REMOVED
from weaklink.views.diagrams.placing import place
from weaklink.views.diagrams.scene import (
    GREY,
    INK,
    PAPER,
    Point,
    Scene,
    Shape,
    Step,
    Text,
    oval,
    polygon,
    text_width,
    wrapped,
)

MAX_VERTICES, MAX_LINKS = 2_000, 10_000
_MOST_BOXES, _MOST_NAMED = 45, 200
_DOT, _NAME, _RING = 4.0, 8.5, 3.5


class _Node(NamedTuple):
    """Drawn with its middle at the origin. Lines end at the box of size `core`."""

    things: list[Shape | Text]
    size: tuple[float, float]
    core: tuple[float, float]
    hint: str
    name: str = ""


class NetworkLayout:
    def __init__(
        self,
        source: str,
        vertices: dict[str, Vertex],
        edges: list[Edge],
        terminals: Sequence[str],
        is_directed: bool,
    ) -> None:
        if len(vertices) > MAX_VERTICES or len(edges) > MAX_LINKS:
            raise InputError(
                f"{source}: a diagram has at most {MAX_VERTICES:,} vertices and "
                f"{MAX_LINKS:,} links. A .dot file has no such limit."
            )
        self.is_detailed = max(len(vertices), len(edges)) <= _MOST_BOXES
        self._few_terminals = len(terminals) <= _MOST_BOXES // 3
        cards = [edge.card for edge in edges] + [vertex.card for vertex in vertices.values()]
        self._few_marks = sum(bool(card.mark) for card in cards) <= _MOST_BOXES
        self._is_named = len(vertices) <= _MOST_NAMED
        self._nodes = [self._vertex(own)._replace(name=name) for name, own in vertices.items()]
        numbers = {name: number for number, name in enumerate(vertices)}
        routes = self._routes(edges, numbers)
        step = 36 if self.is_detailed or not self._is_named else 44
        springs = [
            (a, b, step + (self._reach(a) + self._reach(b)))
            for route in routes
            for a, b in pairwise(route)
        ]
        ends = [numbers[name] for name in terminals] if self._few_terminals else []
        self._points = place([node.size for node in self._nodes], springs, ends)
        self.scene = Scene()
        for edge, route in zip(edges, routes, strict=True):
            shapes = self._link(edge.card, route, is_directed)
            self.scene.add(*shapes, hint=edge.card.hint, name=edge.card.name)
        for node, point in zip(self._nodes, self._points, strict=True):
            self.scene.add(*node.things, at=_point(point), hint=node.hint, name=node.name)

    def _reach(self, node: int) -> float:
        width, height = self._nodes[node].core
        return 0.35 * width + 0.15 * height

    def _vertex(self, vertex: Vertex) -> _Node:
        card = vertex.card
        is_boxed = (vertex.is_terminal and self._few_terminals) or (card.mark and self._few_marks)
        if self.is_detailed or is_boxed:
            return _boxed(card, is_round=True, is_ringed=vertex.is_terminal)
        colour = COLOURS[card.mark][0]
        things: list[Shape | Text] = [
            Shape(oval(0, 0, _DOT), colour if vertex.is_terminal else PAPER, colour)
        ]
        names = wrapped(card.name, 90, _NAME, 1) if self._is_named else []
        for name in names:
            half = text_width(name, _NAME) * 0.45
            behind = polygon((-half, 6), (half, 6), (half, 15), (-half, 15))
            things += [Shape(behind, PAPER, None), Text((0, 13.5), name, _NAME, GREY)]
        size = (text_width(names[0], _NAME), 16.0) if names else (2.0, 2.0)
        return _Node(things, size, (2 * _DOT, 2 * _DOT), card.hint)

    def _routes(self, edges: list[Edge], numbers: dict[str, int]) -> list[list[int]]:
        """Each link's nodes. One in the middle holds its box, or keeps it apart from its twins."""
        twins, routes = Counter(frozenset(edge[:2]) for edge in edges), []
        for start, end, card in edges:
            route = [numbers[start], numbers[end]]
            is_boxed = card.name and (self.is_detailed or (card.mark and self._few_marks))
            if is_boxed or start == end or twins[frozenset((start, end))] > 1:
                route.insert(1, len(self._nodes))
                self._nodes.append(_boxed(card) if is_boxed else _Node([], (1, 1), (0, 0), ""))
            routes.append(route)
        return routes

    def _link(self, card: Card, route: list[int], is_directed: bool) -> list[Shape]:
        start, end = self._points[route[0]], self._points[route[-1]]
        through = self._points[route[1]] if len(route) == 3 else (start + end) / 2
        pull = (8 * through - start - end) / 6  # so that the curve passes through it
        spread = (end - start) / 6 if start != end else (through - start) * 0.7j
        curve = start, pull - spread, pull + spread, end
        steps: list[Step] = [("M", _point(start)), ("C", *map(_point, curve[1:]))]
        colour = COLOURS[card.mark][0] if card.mark or self.is_detailed else GREY
        weight = 2.4 if card.mark not in ("", REMOVED) else 1.1
        shapes = [Shape(steps, None, colour, weight, dashed=card.mark == REMOVED)]
        if is_directed:
            shapes.append(_arrowhead(lambda t: _on(curve, t), self._nodes[route[-1]], colour))
        return shapes


def _boxed(card: Card, *, is_round: bool = False, is_ringed: bool = False) -> _Node:
    width = card.width(24 if is_round else 48, 130)
    height = card.height(width)
    if is_round:  # room for the round ends
        width = max(width + height / 3, height)
    inner, things = card.drawn(width, height, is_round=is_round), list[Shape | Text]()
    if is_ringed:
        ring = oval(0, 0, height / 2 + _RING, (width - height) / 2)
        things.append(Shape(ring, INK, INK))
        width, height = width + 2 * _RING, height + 2 * _RING
    rise = height / 2 - _RING * is_ringed
    things += [_raised(thing, rise) for thing in inner]
    return _Node(things, (width, height), (width, height), card.hint, card.name)


def _raised(thing: Shape | Text, rise: float) -> Shape | Text:
    if isinstance(thing, Text):
        return thing._replace(at=(thing.at[0], thing.at[1] - rise))
    return thing._replace(steps=[(s[0], *((x, y - rise) for x, y in s[1:])) for s in thing.steps])


def _on(curve: tuple[complex, complex, complex, complex], t: float) -> complex:
    a, b, c, d = curve
    return (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d


def _arrowhead(along: Callable[[float], complex], target: _Node, colour: str) -> Shape:
    """Where the line meets the vertex's rounded outline."""
    (width, height), end = target.core, along(1)
    radius, straight = height / 2 + 1, max(0, width - height) / 2

    def is_outside(t: float) -> bool:
        offset = along(t) - end
        return abs(complex(max(0, abs(offset.real) - straight), offset.imag)) > radius

    t = next((n / 200 for n in range(200, 100, -1) if is_outside(n / 200)), 0.5)
    tip, back = along(t), along(t - 0.04) - along(t)
    back *= 9 / (abs(back) or 1)
    corners = tip, tip + back * (1 + 0.4j), tip + back * (1 - 0.4j)
    return Shape(polygon(*map(_point, corners)), colour, colour)


def _point(place: complex) -> Point:
    return place.real, place.imag
