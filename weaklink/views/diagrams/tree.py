"""Lays out a fault tree from the top down, with each subtree as near its neighbour as it can go."""

from __future__ import annotations

import math
from collections.abc import Sequence

from weaklink.views.diagrams import symbols
from weaklink.views.diagrams.cards import COLOURS, Card
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import REMOVED
from weaklink.views.diagrams.outline import Item
from weaklink.views.diagrams.scene import FAINT, INK, Point, Scene, Shape, Text, line

_WIDTHS = (104, 150)
_GAP, _STEM, _DROP, _SPINE, _BAND = 14, 8, 28, 12, 10
_LEAST_ROWS = 4


class _Subtree:
    """Its line enters at the origin. `sides` has its left and right for each band of height."""

    def __init__(self) -> None:
        self.scene = Scene()
        self.sides: dict[int, tuple[float, float]] = {}

    def occupy(self, left: float, top: float, right: float, bottom: float) -> None:
        for band in range(int(top // _BAND), int(bottom // _BAND) + 1):
            self._widen(band, left, right)

    def take(self, other: _Subtree, x: float, bands: int) -> None:
        self.scene.place(other.scene, x, bands * _BAND)
        for band, (left, right) in other.sides.items():
            self._widen(band + bands, left + x, right + x)

    def _widen(self, band: int, left: float, right: float) -> None:
        was = self.sides.get(band, (left, right))
        self.sides[band] = min(left, was[0]), max(right, was[1])


class TreeLayout:
    """A gate with at least `stack_from` leaves has them in columns, which saves width."""

    def __init__(self, labels: Labels, root: Item, stack_from: int, sheet: int = 1) -> None:
        self._labels, self._stack_from, self._sheet = labels, stack_from, sheet
        self._root = root
        self._repeated = {i.source for i in root.walk() if not i.inputs and i.mark != REMOVED}
        self.scene = self._subtree(root, 0).scene

    def _subtree(self, item: Item, least_height: float) -> _Subtree:
        card, tree = self._labels.card(item), _Subtree()
        width = card.width(*_WIDTHS)
        height = max(card.height(width), least_height)
        if not item.inputs:
            self._leaf(tree, item, card, (0, 0), width, height)
            return tree
        bands = math.ceil((height + _STEM + symbols.GATE_HEIGHT + _DROP) / _BAND)
        bus, inputs = bands * _BAND - _DROP / 2, self._inputs(item.inputs)
        row, places = _Subtree(), list[float]()
        for _, inner in inputs:
            shared = row.sides.keys() & inner.sides.keys()
            places.append(
                max((row.sides[b][1] - inner.sides[b][0] + _GAP for b in shared), default=0)
            )
            row.take(inner, places[-1], 0)
        middle = _middle(places)
        tree.scene.add(Shape(line((0, height), (0, bus))))
        for (is_lost, _), place in zip(inputs, places, strict=True):
            path = line((0, bus), (place - middle, bus), (place - middle, bands * _BAND))
            wire = Shape(path, stroke=FAINT if is_lost else INK, dashed=is_lost)
            tree.scene.add(wire)
        tree.scene.parts.reverse()  # a dashed line goes under the others
        gate = self._labels.gate(item)
        things = symbols.gate_symbol(gate) if gate else []
        if item.source in self._repeated or (item is self._root and self._sheet > 1):
            things = symbols.transfer_target() + things
        tree.scene.add(*things, at=(0, height + _STEM))
        tree.scene.add(*card.drawn(width, height), hint=card.hint)
        tree.occupy(-width / 2, 0, width / 2, bus)
        tree.occupy(-middle, bus - 2, places[-1] - middle, bands * _BAND)
        tree.take(row, -middle, bands)
        return tree

    def _inputs(self, items: Sequence[Item]) -> list[tuple[bool, _Subtree]]:
        """Each with whether it is one that was removed."""
        leaves = [item for item in items if not item.inputs]
        if len(leaves) < self._stack_from:
            leaves = []
        rows = max(_LEAST_ROWS, math.ceil(math.sqrt(2 * len(leaves))))
        rows = math.ceil(len(leaves) / math.ceil(len(leaves) / rows)) if leaves else 1
        apart = [item for item in items if item.inputs or not leaves]
        cards = [self._labels.card(item) for item in apart]
        height = max((card.height(card.width(*_WIDTHS)) for card in cards), default=0)
        found = [(item.mark == REMOVED, self._subtree(item, height)) for item in apart]
        columns = [leaves[start : start + rows] for start in range(0, len(leaves), rows)]
        return found + [(False, self._column(column)) for column in columns]

    def _column(self, items: Sequence[Item]) -> _Subtree:
        column, cards = _Subtree(), [self._labels.card(item) for item in items]
        width, y = max(card.width(*_WIDTHS) for card in cards), 0.0
        for item, card in zip(items, cards, strict=True):
            height, is_lost = card.height(width), item.mark == REMOVED
            path = line((0, 0), (0, y + height / 2), (_SPINE, y + height / 2))
            wire = Scene()
            wire.add(Shape(path, stroke=FAINT if is_lost else INK, dashed=is_lost))
            column.scene.parts[:0] = wire.parts
            y = self._leaf(column, item, card, (_SPINE + width / 2, y), width, height) + _GAP
        column.occupy(0, 0, _SPINE, y)
        return column

    def _leaf(
        self, tree: _Subtree, item: Item, card: Card, at: Point, width: float, height: float
    ) -> float:
        """Returns its bottom."""
        (x, y), things = at, self._symbol(item, card)
        bottom = y + height + (_STEM + symbols.LEAF_HEIGHT) * bool(things)
        if things:
            stem = Shape(line((0, -_STEM), (0, 0)), stroke=COLOURS[card.mark][0])
            tree.scene.add(stem, *things, at=(x, y + height + _STEM))
        tree.scene.add(*card.drawn(width, height), at=at, hint=card.hint)
        tree.occupy(x - width / 2, y, x + width / 2 + 6 * card.copies, bottom + _GAP)
        return bottom

    def _symbol(self, item: Item, card: Card) -> list[Shape | Text]:
        gate = self._labels.gate(item)
        if item.source is None or (gate and item.mark == REMOVED):
            return []
        if gate is None:
            return symbols.basic_event(*COLOURS[card.mark])
        if not gate.inputs:
            return symbols.house(gate.operator)
        sheet = self._labels.outliner.sheets.get(int(item.source))
        if sheet is None:
            return symbols.transfer("")
        return symbols.transfer("repeat" if sheet == self._sheet else f"sheet {sheet}")


def _middle(places: Sequence[float]) -> float:
    """Where the gate stands above its inputs: over one of them, if that is nearly central."""
    middle = (places[0] + places[-1]) / 2
    nearest = min(places, key=lambda place: abs(place - middle))
    return nearest if abs(nearest - middle) < 2 * _GAP else middle
