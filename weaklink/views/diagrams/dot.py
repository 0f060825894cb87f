"""A diagram in Graphviz's language, for further editing. Words stand in for the gate symbols."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count, pairwise

from weaklink.model.design import Network
from weaklink.views.diagrams.cards import COLOURS, Card
from weaklink.views.diagrams.graph import graph_of
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.marks import REMOVED
from weaklink.views.diagrams.outline import Item
from weaklink.views.diagrams.states import state_diagrams
from weaklink.views.diagrams.symbols import is_in_series, votes_of
from weaklink.views.layout import plain

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_LONGEST = 200  # characters in a line; Graphviz refuses a very long string


def as_dot(labels: Labels, root: Item | None, caption: list[str]) -> str:
    """`root` is None for a network."""
    structure, kind = labels.model.structure, "digraph"
    body: Iterable[str]
    if isinstance(structure, Network):
        body, kind = _network(labels, structure), "digraph" if structure.directed else "graph"
    else:
        assert root is not None
        body = _tree(labels, root) if labels.is_tree else _Blocks(labels).lines(root)
    head = [
        f'graph [label={quoted(caption)}, labelloc=t, fontname="Helvetica"]',
        'node [shape=box, fontname="Helvetica", fontsize=11]',
        'edge [fontname="Helvetica", fontsize=10]',
    ]
    return "\n".join(
        [f"{kind} {{", *(f"  {line};" for line in (*head, *body, *_states(labels, kind))), "}\n"]
    )


def quoted(lines: list[str]) -> str:
    short = (text if len(text) <= _LONGEST else text[:_LONGEST] + "…" for text in lines if text)
    return '"' + "\\n".join(plain(text).translate(_ESCAPES) for text in short) + '"'


def _look(card: Card, *, is_filled: bool = True) -> str:
    ranks = [f"weakest: {', '.join(map(str, card.ranks))}"] if card.ranks else []
    mark = [] if card.ranks or not card.mark else [f"({card.mark})"]
    label = f"label={quoted([card.name, *card.notes, *card.values, *ranks, *mark])}"
    if not card.mark:
        return label
    stroke, fill = COLOURS[card.mark]
    style = "dashed" if card.mark == REMOVED else "filled,bold" if is_filled else "bold"
    return f'{label}, color="{stroke}", fillcolor="{fill}", style="{style}"'


def _tree(labels: Labels, root: Item) -> Iterator[str]:
    """A gate or an event that is used twice is one node."""
    yield "edge [dir=none]"
    yield from ["ordering=out"] * labels.model.is_dynamic
    names: dict[object, str] = {}
    opened = {item.source: item for item in root.walk() if item.inputs}

    def node(item: Item) -> str:
        key = item if item.source is None or item.mark == REMOVED else item.source
        return names.setdefault(key, f"n{len(names)}")

    written = set()
    for item in root.walk():
        name, gate = node(item), labels.gate(item)
        if name not in written:
            written.add(name)
            is_open = item.mark != REMOVED and item.source in opened
            shape = "box" if is_open else "note" if gate else "ellipse"
            card = labels.card(opened[item.source] if is_open else item)
            if gate and not gate.inputs:
                shape, card = "house", card._replace(notes=(*card.notes, gate.operator))
            yield f"{name} [{_look(card)}, shape={shape}]"
        if gate and item.inputs:
            word = {"at_least": f"{gate.threshold}/{len(gate.inputs)}", "same": "="}
            label = word.get(gate.operator, gate.operator.upper())
            yield f'{name}g [label="{label}", shape=trapezium, margin=0, fontsize=9]'
            yield f"{name} -> {name}g"
            for inner in item.inputs:
                yield f"{name}g -> {node(inner)}" + " [style=dashed]" * (inner.mark == REMOVED)


class _Blocks:
    def __init__(self, labels: Labels) -> None:
        self._labels, self._numbers = labels, count()
        self._lines = ["rankdir=LR", "edge [dir=none]"]

    def lines(self, root: Item) -> list[str]:
        start, (first, last), end = self._joint(), self._block(root), self._joint()
        return [*self._lines, f"{start} -> {first}", f"{last} -> {end} [dir=forward]"]

    def _node(self, look: str) -> str:
        self._lines.append(f"{(name := f'n{next(self._numbers)}')} [{look}]")
        return name

    def _joint(self) -> str:
        return self._node("shape=point")

    def _block(self, item: Item) -> tuple[str, str]:
        """Its first node and its last."""
        gate = self._labels.gate(item)
        if not (gate and item.inputs):
            return (name := self._node(_look(self._labels.card(item)))), name
        inner = [self._block(one) for one in item.inputs]
        if is_in_series(gate):
            self._lines += [f"{a[1]} -> {b[0]}" for a, b in pairwise(inner)]
            return inner[0][0], inner[-1][1]
        need = f" ≥ {self._labels.demand(gate)}" if gate.demand else ""
        votes = f'label="{votes_of(gate)}{need}", shape=circle, margin=0'
        start, end = self._joint(), self._node(votes) if gate.threshold else self._joint()
        for first, last in inner:
            self._lines += [f"{start} -> {first}", f"{last} -> {end}"]
        return start, end


def _network(labels: Labels, network: Network) -> Iterator[str]:
    yield "rankdir=LR"
    vertices, edges = graph_of(labels, network)
    names = {name: f"n{number}" for number, name in enumerate(vertices)}
    for name, vertex in vertices.items():
        rings = ", peripheries=2" * vertex.is_terminal
        yield f"{names[name]} [{_look(vertex.card)}, shape=ellipse{rings}]"
    sign = "->" if network.directed else "--"
    for start, end, card in edges:
        yield f"{names[start]} {sign} {names[end]} [{_look(card, is_filled=False)}]"


def _states(labels: Labels, kind: str) -> Iterator[str]:
    sign = "->" if kind == "digraph" else "--"
    for number, (caption, vertices, edges) in enumerate(state_diagrams(labels.model)):
        names = {state: f"s{number}_{place}" for place, state in enumerate(vertices)}
        lines = [f"label={quoted([caption])}"]
        for state, vertex in vertices.items():
            rings = ", peripheries=2" * vertex.is_terminal
            lines.append(f"{names[state]} [{_look(vertex.card)}, shape=ellipse{rings}]")
        lines += [
            f"{names[a]} {sign} {names[b]} [{_look(card)}, dir=forward]" for a, b, card in edges
        ]
        yield f"subgraph cluster_{number} {{{'; '.join(lines)}}}"
