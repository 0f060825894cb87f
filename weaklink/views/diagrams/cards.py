"""A box with a name, notes and numbers, and the marks that draw the eye to it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from weaklink.views.diagrams.marks import ADDED, CHANGED, JOINED, REMOVED, WITHIN
from weaklink.views.diagrams.scene import (
    FAINT,
    GREY,
    INK,
    PAPER,
    Shape,
    Text,
    box,
    oval,
    text_width,
    wrapped,
)
from weaklink.views.plots.style import BLUE, VERMILION

WEAK = "weak"
# A line and a tint of Okabe and Ito's colours. A tag or a number says the same without colour.
COLOURS = {
    "": (INK, PAPER),
    WEAK: (VERMILION, "#fde6d6"),
    ADDED: ("#007a59", "#d9f2ea"),
    JOINED: ("#007a59", PAPER),
    CHANGED: (BLUE, "#dcedf8"),
    WITHIN: (BLUE, PAPER),
    REMOVED: (GREY, "#f3f4f6"),
}
_NAME, _NOTE, _VALUE = 12.0, 9.5, 11.0
_PADDING, _LEADING = 5, 1.25


class Card(NamedTuple):
    name: str = ""
    notes: tuple[str, ...] = ()
    values: tuple[str, ...] = ()
    mark: str = ""
    ranks: tuple[int, ...] = ()  # of the weakest components, that it is or that it hides
    copies: bool = False

    @property
    def hint(self) -> str:
        return "\n".join(filter(None, (self.name, *self.notes, *self.values)))

    def width(self, least: float, most: float) -> float:
        wanted = [
            text_width(self.name, _NAME, bold=True),
            *(text_width(note, _NOTE) for note in self.notes),
        ]
        numbers = [text_width(value, _VALUE) + 2 * _PADDING for value in self.values]
        return max(min(max(wanted) + 2 * _PADDING + 1, most), least, *numbers)

    def height(self, width: float) -> float:
        return sum(row.size * _LEADING for row in _rows(self, width)) + 2 * _PADDING + 2

    def drawn(self, width: float, height: float, *, is_round: bool = False) -> list[Shape | Text]:
        """With the middle of its top at the origin."""
        stroke, fill = COLOURS[self.mark]
        weight = 1.1 if self.mark in ("", REMOVED) else 2
        radius = min(width, height) / 2
        things: list[Shape | Text] = [
            Shape(box(shift - width / 2, -shift, width, height), PAPER, FAINT)
            for shift in (6, 3)
            if self.copies and not is_round
        ]
        edge = (
            oval(0, height / 2, radius, width / 2 - radius)
            if is_round
            else box(-width / 2, 0, width, height)
        )
        things.append(Shape(edge, fill, stroke, weight, dashed=self.mark in (REMOVED, WITHIN)))
        y = (height - self.height(width)) / 2 + _PADDING
        for row in _rows(self, width):
            things.append(row._replace(at=(0, y + row.size)))
            y += row.size * _LEADING
        if self.mark not in ("", WEAK):
            things += tag(self.mark, -width / 2 + 3, -4)
        for number, rank in enumerate(self.ranks):
            things += badge(rank, -width / 2 + 2 + 17 * number, -1)
        return things


def tag(mark: str, x: float, y: float) -> Sequence[Shape | Text]:
    """From `x`, with its middle at `y`."""
    width = text_width(mark, 8.5, bold=True) + 6
    return (
        Shape(box(x, y - 6, width, 12), COLOURS[mark][0], None),
        Text((x + width / 2, y + 3), mark, 8.5, PAPER, bold=True),
    )


def badge(rank: int, x: float, y: float) -> Sequence[Shape | Text]:
    return (
        Shape(oval(x, y, 8), COLOURS[WEAK][0], PAPER),
        Text((x, y + 3.7), str(rank), 10.5, PAPER, bold=True),
    )


@lru_cache(maxsize=4096)  # a sheet is laid out again for each gate that may fit
def _rows(card: Card, width: float) -> tuple[Text, ...]:
    return tuple(_written(card, width - 2 * _PADDING))


def _written(card: Card, room: float) -> Iterator[Text]:
    ink = GREY if card.mark == REMOVED else INK
    for text in wrapped(card.name, room, _NAME, 3, bold=True):
        yield Text((0, 0), text, _NAME, ink, bold=True)
    for note in card.notes:
        yield from (Text((0, 0), text, _NOTE, GREY) for text in wrapped(note, room, _NOTE, 3))
    for later, value in enumerate(card.values):
        yield Text((0, 0), value, _NOTE if later else _VALUE, GREY if later else INK)
