"""Lays out a block diagram from left to right."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from weaklink.views.diagrams.cards import COLOURS, Card, tag
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import REMOVED
from weaklink.views.diagrams.outline import Item
from weaklink.views.diagrams.scene import (
    FAINT,
    GREY,
    INK,
    PAPER,
    Point,
    Scene,
    Shape,
    Text,
    line,
    oval,
    polygon,
    text_width,
)
from weaklink.views.diagrams.symbols import is_in_series, votes_of

_WIDTHS = (72, 150)
_WIRE, _GAP, _CAPTION = 18, 16, 9.5
_MOST_COPIES = 4


class _Block(NamedTuple):
    """Its line enters at the origin and leaves at (`width`, 0)."""

    scene: Scene
    width: float
    above: float
    below: float
    is_lost: bool = False


class BlockLayout:
    """The outermost series goes on in further rows when it is longer than `room`."""

    def __init__(self, labels: Labels, root: Item, room: float) -> None:
        self._labels = labels
        gate = labels.gate(root)
        is_series = gate is not None and is_in_series(gate) and root.inputs
        blocks = self._in_series(root) if is_series else [self._block(root, captioned=False)]
        rows: list[list[_Block]] = [[]]
        for block in blocks:
            if rows[-1] and sum(b.width + _WIRE for b in (*rows[-1], block)) + 4 * _WIRE > room:
                rows.append([])
            rows[-1].append(block)
        self.scene = _snake([_series(row) for row in rows])

    def _in_series(self, item: Item) -> list[_Block]:
        return [_bridged(self._block(inner)) for inner in item.inputs]

    def _block(self, item: Item, *, captioned: bool = True) -> _Block:
        labels, gate, card = self._labels, self._labels.gate(item), self._labels.card(item)
        if gate and item.inputs:
            if is_in_series(gate):
                block = _series(self._in_series(item))
            else:
                votes = votes_of(gate)
                block = _parallel([self._block(inner) for inner in item.inputs], votes)
            is_plain = is_in_series(gate) and not card.mark
            return block if is_plain or not (captioned or gate.demand) else _captioned(block, card)
        if isinstance(item.source, str) and item.mark != REMOVED:
            part = labels.model.components[item.source]
            if 1 < part.units <= _MOST_COPIES:
                cards = labels.unit_cards(item)
                width = max(unit.width(*_WIDTHS) for unit in cards)
                units = [_single(unit, width) for unit in cards]
                votes = f"{part.need}/{part.units}" * (part.need > 1)
                block = _series(units) if part.need == part.units else _parallel(units, votes)
                return _captioned(block, Card(values=card.values))
        if isinstance(item.source, int) and item.mark != REMOVED:
            sheet = labels.outliner.sheets.get(item.source)
            card = card._replace(notes=(*card.notes, f"sheet {sheet}" if sheet else "not opened"))
        return _single(card, card.width(*_WIDTHS))._replace(is_lost=item.mark == REMOVED)


def _single(card: Card, width: float) -> _Block:
    height, scene = card.height(width), Scene()
    scene.add(*card.drawn(width, height), at=(width / 2, -height / 2), hint=card.hint)
    return _Block(scene, width, height / 2 + 6 * bool(card.mark or card.copies), height / 2)


def _wire(*points: Point, is_lost: bool = False) -> Shape:
    return Shape(line(*points), stroke=FAINT if is_lost else INK, dashed=is_lost)


def _bridged(block: _Block) -> _Block:
    """A block that was taken out of a series hangs under the line that now passes it."""
    if not block.is_lost:
        return block
    scene, drop, width = Scene(), block.above + _GAP / 2, block.width + _WIRE
    scene.add(_wire((0, 0), (0, drop), (width, drop), (width, 0), is_lost=True))
    scene.add(_wire((0, 0), (width, 0)))
    scene.place(block.scene, _WIRE / 2, drop)
    return _Block(scene, width, 0, drop + block.below)


def _series(blocks: Sequence[_Block]) -> _Block:
    scene, x = Scene(), 0.0
    for block in blocks:
        if x:
            scene.add(_wire((x, 0), (x + _WIRE, 0)))
            x += _WIRE
        scene.place(block.scene, x, 0)
        x += block.width
    return _Block(scene, x, max(b.above for b in blocks), max(b.below for b in blocks))


def _parallel(blocks: Sequence[_Block], votes: str) -> _Block:
    scene, inner = Scene(), max(block.width for block in blocks)
    right, levels = inner + 2 * _WIRE, [0.0]
    for upper, lower in pairwise(blocks):
        levels.append(levels[-1] + upper.below + _GAP + lower.above)
    middle = levels[-1] / 2
    nearest = min(levels, key=lambda level: abs(level - middle))
    levels = [level - (nearest if abs(nearest - middle) < _GAP else middle) for level in levels]
    for block, y in sorted(zip(blocks, levels, strict=True), key=lambda pair: not pair[0].is_lost):
        x = (right - block.width) / 2
        scene.add(
            _wire((0, 0), (0, y), (x, y), is_lost=block.is_lost),
            _wire((x + block.width, y), (right, y), (right, 0), is_lost=block.is_lost),
        )
        scene.place(block.scene, x, y)
    if votes:
        radius = max(14, text_width(votes, 10, bold=True) / 2 + 4)
        x = right + _WIRE / 2 + radius
        scene.add(_wire((right, 0), (x, 0)), Shape(oval(x, 0, radius), PAPER))
        scene.add(Text((x, 3.5), votes, 10, bold=True))
        right = x + radius
    return _Block(scene, right, blocks[0].above - levels[0], levels[-1] + blocks[-1].below)


def _captioned(block: _Block, card: Card) -> _Block:
    """A group's own numbers stand under a bracket that spans it."""
    texts = [*card.notes, *card.values]
    if not (texts or card.mark):
        return block
    scene, y, width = Scene(list(block.scene.parts)), block.below + 9, block.width
    colour = COLOURS[card.mark][0] if card.mark else FAINT
    scene.add(
        Shape(line((0, y - 4), (0, y), (width, y), (width, y - 4)), stroke=colour, weight=0.8)
    )
    if card.mark:
        scene.add(*tag(card.mark, 4, y))
        y += 6
    for text in texts:
        y += _CAPTION + 3
        scene.add(Text((width / 2, y), text, _CAPTION, GREY))
    return _Block(scene, width, block.above, y + 2)


def _snake(rows: Sequence[_Block]) -> Scene:
    scene, y = Scene(), 0.0
    scene.add(_wire((-1.5 * _WIRE, 0), (0, 0)), Shape(oval(-1.5 * _WIRE, 0, 3.5), INK))
    for row, following in pairwise(rows):
        scene.place(row.scene, 0, y)
        turn, end = y + row.below + _GAP, row.width + _WIRE
        lower = turn + _GAP + following.above
        corners = (end, y), (end, turn), (-_WIRE, turn), (-_WIRE, lower), (0, lower)
        scene.add(_wire((row.width, y), *corners))
        y = lower
    scene.place(rows[-1].scene, 0, y)
    end = rows[-1].width + 1.5 * _WIRE
    head = polygon((end + 4, y), (end - 5, y - 4), (end - 5, y + 4))
    scene.add(_wire((rows[-1].width, y), (end, y)), Shape(head, INK))
    return scene
