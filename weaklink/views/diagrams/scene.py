"""A drawing as outlines and text, in pixels with y downwards. No format is known here."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from weaklink.views.layout import plain

Point: TypeAlias = tuple[float, float]
Step: TypeAlias = tuple[str, *tuple[Point, ...]]  # M, L, Q, C or Z, as in SVG, and its points

INK, GREY, FAINT, PAPER = "#1c2430", "#59636f", "#9aa3ad", "#ffffff"
_ROUND = 0.5523  # how far a cubic's handles reach, for a quarter of a circle
_NARROW, _WIDE = frozenset("fijlrtI.,:;'|!()[]/\\- "), frozenset("mwMW@%#=+<>&")


class Shape(NamedTuple):
    steps: Sequence[Step]
    fill: str | None = None
    stroke: str | None = INK
    weight: float = 1.1
    dashed: bool = False


class Text(NamedTuple):
    """`at` is on the baseline, where `anchor` says: at the start, the middle or the end."""

    at: Point
    text: str
    size: float
    colour: str = INK
    bold: bool = False
    anchor: str = "middle"


class Part(NamedTuple):
    """Things that belong together, placed at `at`. `hint` shows under a pointer.

    `name` is that of the component, vertex, question or outcome that they show.
    """

    at: Point
    things: Sequence[Shape | Text]
    hint: str = ""
    name: str = ""


@dataclass
class Scene:
    parts: list[Part] = field(default_factory=list)

    def add(
        self, *things: Shape | Text, at: Point = (0, 0), hint: str = "", name: str = ""
    ) -> None:
        self.parts.append(Part(at, things, hint, name))

    def place(self, other: Scene, x: float, y: float) -> None:
        self.parts += [p._replace(at=(p.at[0] + x, p.at[1] + y)) for p in other.parts]

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        points = [
            (part.at[0] + x, part.at[1] + y)
            for part in self.parts
            for thing in part.things
            for x, y in _extent(thing)
        ]
        xs, ys = zip(*points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)


class Picture(NamedTuple):
    """A finished scene, which starts at the origin."""

    scene: Scene
    width: float
    height: float
    title: str


def _extent(thing: Shape | Text) -> Iterator[Point]:
    if isinstance(thing, Shape):
        yield from (point for step in thing.steps for point in step[1:])
        return
    (x, y), width = thing.at, text_width(thing.text, thing.size, thing.bold)
    left = x - width * {"start": 0, "middle": 0.5, "end": 1}[thing.anchor]
    yield from ((left, y - thing.size), (left + width, y + thing.size / 4))


def line(*points: Point) -> list[Step]:
    return [("M", points[0]), *(("L", point) for point in points[1:])]


def polygon(*points: Point) -> list[Step]:
    return [*line(*points), ("Z",)]


def box(x: float, y: float, width: float, height: float) -> list[Step]:
    return polygon((x, y), (x + width, y), (x + width, y + height), (x, y + height))


def oval(x: float, y: float, radius: float, stretch: float = 0) -> list[Step]:
    """A circle, or with a `stretch` to each side, two half circles joined by lines."""
    r, k, east, west = radius, radius * _ROUND, x + stretch, x - stretch
    return [
        ("M", (east, y - r)),
        ("C", (east + k, y - r), (east + r, y - k), (east + r, y)),
        ("C", (east + r, y + k), (east + k, y + r), (east, y + r)),
        ("L", (west, y + r)),
        ("C", (west - k, y + r), (west - r, y + k), (west - r, y)),
        ("C", (west - r, y - k), (west - k, y - r), (west, y - r)),
        ("Z",),
    ]


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Enough for the widest of the usual sans-serif fonts; the reader's is not known."""
    return sum(map(_advance, text)) * size * (1.12 if bold else 1)


def _advance(character: str) -> float:
    if character in _NARROW:
        return 0.36
    if character in _WIDE or unicodedata.east_asian_width(character) in "WF":
        return 0.98
    return 0.7 if character.isupper() else 0.62


def wrapped(text: str, width: float, size: float, most: int, bold: bool = False) -> list[str]:
    """At most so many lines, the last ending in an ellipsis if that is not all."""
    rest, lines = plain(" ".join(text.split())), list[str]()
    while rest and len(lines) < most:
        used, end = 0.0, 0
        while end < len(rest) and (used := used + text_width(rest[end], size, bold)) <= width:
            end += 1
        if end < len(rest) and len(lines) == most - 1:
            return [*lines, rest[: max(1, end - 2)].rstrip() + "…"]
        if end < len(rest):
            space, joint = rest.rfind(" ", 0, end + 1), max(rest.rfind(c, 0, end) for c in "-_./>")
            end = next((cut + 1 for cut in (space, joint) if cut >= end // 3), max(1, end))
        lines.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return lines
