"""Where the nodes of a graph go. Graphviz gets numbers and sizes, and none of a user's text."""

from __future__ import annotations

import cmath
import threading
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import pygraphviz

_INCH = 72
_MODELS = ("circuit", "shortpath")
_MOST_TRIES, _WORK = 24, 150_000
_lock = threading.Lock()  # Graphviz has global state


def place(
    sizes: Sequence[tuple[float, float]],
    edges: Sequence[tuple[int, int, float]],
    ends: Sequence[int],
) -> list[complex]:
    """Centres for boxes of these sizes, none overlapping, with edges near their given lengths.

    Two `ends` go left and right; otherwise the graph is turned to lie flat.
    """
    links = [(start, end) for start, end, _ in edges if start != end]
    tries = max(1, min(_MOST_TRIES, _WORK // (len(sizes) + len(links)) ** 2))
    layouts = [_layout(sizes, edges, ends, seed) for seed in range(1, tries + 1)]
    return min(layouts, key=lambda points: tries > 1 and _clutter(points, sizes, links))


def _layout(
    sizes: Sequence[tuple[float, float]],
    edges: Sequence[tuple[int, int, float]],
    ends: Sequence[int],
    seed: int,
) -> list[complex]:
    with _lock:
        graph = pygraphviz.AGraph(
            strict=True,
            overlap="true",
            start=seed,
            model=_MODELS[seed % 2],
            packmode="node",
            sep="+9",
        )
        graph.node_attr.update(label="", shape="box", fixedsize="true")
        for node, (width, height) in enumerate(sizes):
            graph.add_node(node, width=width / _INCH, height=height / _INCH)
        for start, end, length in edges:
            if start != end:
                graph.add_edge(start, end, len=length / _INCH)
        graph.layout("neato")
        for node, point in enumerate(_turned(_points(graph, len(sizes)), ends)):
            graph.get_node(node).attr["pos"] = f"{point.real:.2f},{point.imag:.2f}"
        graph.delete_edges_from(graph.edges())
        graph.graph_attr.update(overlap="vpsc")
        graph.layout("nop")
        return _points(graph, len(sizes))


def _clutter(
    points: list[complex], sizes: Sequence[tuple[float, float]], links: list[tuple[int, int]]
) -> int:
    """Crossings, and lines that pass behind a box and so seem to belong to it."""
    lines = [(points[start], points[end]) for start, end in links]
    behind = 0
    for node, ((width, height), centre) in enumerate(zip(sizes, points, strict=True)):
        corner = complex(width, height) / 2
        diagonals = [(centre - half, centre + half) for half in (corner, corner.conjugate())]
        for link, line in zip(links, lines, strict=True):
            behind += node not in link and any(_cross(line, other) for other in diagonals)
    return 3 * behind + sum(_cross(*pair) for pair in combinations(lines, 2))


def _cross(one: tuple[complex, complex], other: tuple[complex, complex]) -> bool:
    def straddles(a: complex, b: complex, c: complex, d: complex) -> bool:
        turn = (b - a).conjugate()
        return (turn * (c - a)).imag * (turn * (d - a)).imag < -1e-6

    return straddles(*one, *other) and straddles(*other, *one)


def _points(graph: Any, count: int) -> list[complex]:
    places = (graph.get_node(node).attr["pos"].split(",") for node in range(count))
    return [complex(float(x), float(y)) for x, y in places]


def _turned(points: list[complex], ends: Sequence[int]) -> list[complex]:
    centre = sum(points) / len(points)
    reach = max(abs(point - centre) for point in points)
    if len(ends) == 2 and abs(span := points[ends[1]] - points[ends[0]]) > reach:
        angle = cmath.phase(span)
    else:  # the principal axis
        angle = cmath.phase(sum((point - centre) ** 2 for point in points)) / 2
        if ends and ((points[ends[0]] - centre) * cmath.rect(1, -angle)).real > 0:
            angle += cmath.pi
    return [(point - centre) * cmath.rect(1, -angle) for point in points]
