"""Which part of a tree or block diagram a sheet shows."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count

from weaklink.errors import InputError
from weaklink.model.design import Structure
from weaklink.views.diagrams.marks import JOINED, REMOVED, Marks

MAX_BOXES = 3_000
MAX_DEPTH = 150
_MOST_INPUTS = 24
_HEAD_START = 0.4  # a gate on the way to something marked is opened as if it were this deep


@dataclass(eq=False)
class Item:
    """One box. A gate with no `inputs` is closed; a `source` of None stands for inputs left out."""

    source: str | int | None
    mark: str = ""  # of this use of the source
    inputs: list[Item] = field(default_factory=list)
    left_out: int = 0

    def walk(self) -> Iterator[Item]:
        pending = [self]
        while pending:
            yield (item := pending.pop())
            pending += reversed(item.inputs)


class Outliner:
    """Opens each gate once. `sheets` says on which sheet, from 1."""

    def __init__(
        self, subject: str, structure: Structure, wanted: Collection[str | int], marks: Marks | None
    ) -> None:
        self._subject, self._gates, self._marks = subject, structure.gates, marks
        self.sheets: dict[int, int] = {}
        self.leads: set[str | int] = set(wanted)  # what is wanted, and the gates above it
        for index in structure.under_top:
            if not self.leads.isdisjoint(self._gates[index].inputs):
                self.leads.add(index)

    def to_depth(self, top: int, depth: float) -> Item:
        """Every input of every gate above that depth."""
        level, boxes = [root := Item(top)], 1
        for reached in count():
            if not level or reached >= depth:
                break
            for item in level:
                if self._is_unopened(item):
                    self._open(item, None, 1)
                    boxes += len(item.inputs)
            if boxes > MAX_BOXES or reached >= MAX_DEPTH:
                raise InputError(
                    f"{self._subject}: a diagram has at most {MAX_BOXES:,} boxes in {MAX_DEPTH} "
                    f"levels, which here is --depth {reached}. --top GATE draws a part."
                    if reached
                    else f"{self._subject}: the top has too many inputs. Leave out --depth."
                )
            level = [inner for item in level for inner in item.inputs]
        return root

    def to_fit(self, top: int, fits: Callable[[Item], bool], sheet: int) -> Item:
        """As much as fits, level by level, and sooner what leads to something wanted."""
        root, order = Item(top), count()
        most = len(self._gates[top].inputs)
        self._open(root, min(most, 8 * _MOST_INPUTS), sheet)
        while len(root.inputs) > 2 and not fits(root):
            self._open(root, len(root.inputs) * 2 // 3 - 1, sheet)
        heap: list[tuple[float, int, int, Item]] = []
        item, depth = root, 0
        while True:
            for inner in item.inputs:
                urgency = (depth + 1) * (_HEAD_START if inner.source in self.leads else 1)
                heapq.heappush(heap, (urgency, next(order), depth + 1, inner))
            if not heap:
                return root
            _, _, depth, item = heapq.heappop(heap)
            if isinstance(item.source, int) and self._is_unopened(item):
                self._open(item, _MOST_INPUTS, sheet)
                if not fits(root):
                    item.inputs = []
                    del self.sheets[item.source]

    def next_top(self, roots: list[Item], weights: Mapping[str | int, float]) -> int | None:
        """The closed gate that most deserves a sheet of its own."""
        closed = [
            item.source
            for root in roots
            for item in root.walk()
            if isinstance(item.source, int) and self._is_unopened(item)
        ]
        return max(closed, key=lambda s: (s in self.leads, weights.get(s, 0)), default=None)

    def _is_unopened(self, item: Item) -> bool:
        source = item.source
        is_gate = isinstance(source, int) and item.mark != REMOVED and self._gates[source].inputs
        return bool(is_gate) and source not in self.sheets

    def _open(self, item: Item, most: int | None, sheet: int) -> None:
        assert isinstance(item.source, int)
        index, marks = item.source, self._marks
        inputs = [
            Item(source, JOINED if marks and (index, position) in marks.joined else "")
            for position, source in enumerate(self._gates[index].inputs)
        ]
        inputs += [Item(source, REMOVED) for source in (marks.lost.get(index, ()) if marks else ())]
        if most is not None and len(inputs) > most + 1:
            ranked = sorted(
                inputs,
                key=lambda i: (not (i.mark or i.source in self.leads), isinstance(i.source, str)),
            )
            kept = set(ranked[:most])
            rest = Item(None, left_out=len(inputs) - most)
            inputs = [*(inner for inner in inputs if inner in kept), rest]
        item.inputs = inputs
        self.sheets[index] = sheet
