"""An event tree as it is usually drawn: questions across the top, and frequencies at the right."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, count, pairwise
from typing import Any, TypeAlias

from weaklink.api.revisions.common_unit import converted_frequency
from weaklink.engine.measures.analyser import Setup
from weaklink.engine.measures.outcomes.sequences import (
    Evaluation,
    EventSequence,
    Initiator,
    every_sequence,
)
from weaklink.model.design import Model, Question
from weaklink.model.event_trees.cases import cases_of, frequency_unit
from weaklink.model.event_trees.parts import forks_in, question_of
from weaklink.model.graph import dependency_order
from weaklink.model.units import ratio
from weaklink.views.diagrams.captions import framed
from weaklink.views.diagrams.scene import (
    FAINT,
    GREY,
    INK,
    Picture,
    Scene,
    Shape,
    Text,
    box,
    line,
    text_width,
    wrapped,
)
from weaklink.views.numbers import number, short_probability
from weaklink.views.text.event_trees import frequency_headings, frequency_words, path_words

_Column: TypeAlias = tuple[str, int]  # a question, and a number that tells its repeats apart

_MAX_ROWS, _MAX_TREES = 120, 12
_ROW, _GAP, _SIZE, _SMALL = 26.0, 16.0, 12.0, 10.5
_NARROWEST, _WIDEST = 64.0, 116.0
_BAND, _MARKED = "#eef1f5", "#a84300"


@dataclass
class _Node:
    """A fork, or the end of a path."""

    onward: dict[tuple[_Column, str], _Node] = field(default_factory=dict)  # by question and state
    sequence: EventSequence | None = None
    y: float = 0.0


class TreePictures:
    """Of the initiators that a model is asked about. The paths to its `outcome` are marked.

    With no `setup`, there are no numbers. Those that differ in the model `before` are given too.
    """

    def __init__(
        self,
        model: Model,
        time: float | None,
        setup: Setup | None,
        before: tuple[Model, float | None] | None = None,
    ) -> None:
        self.model, self.time, self.unit = model, time, frequency_unit(model)
        self.marked = (model.question or Question()).outcome
        self.has_numbers, self.notes = setup is not None, list[str]()
        self.initiators, self.paths = _sequences(model, time, setup)
        self.was: dict[object, EventSequence] = {}
        if before and setup and before[0].tree_parts("initiator"):
            unit = frequency_unit(before[0])
            for one in _sequences(*before, setup)[1]:
                self.was[_key(one)] = replace(
                    one, frequency=converted_frequency(one.frequency, unit, self.unit)
                )
        self.has_before = before is not None
        self.described = _descriptions(model)
        names = list(dict.fromkeys(one.initiator for one in self.paths))
        if names[_MAX_TREES:]:
            self.notes.append(
                f"This shows {_MAX_TREES} of {len(names)} initiators. --initiator NAME shows "
                "another."
            )
        self.shown = names[:_MAX_TREES]

    def whole(self, above: Sequence[str]) -> Picture:
        scene, y = Scene(), 0.0
        for name in self.shown:
            scene.place(own := self.scene(name), 0, y)
            y += own.bounds()[3] + 2 * _ROW
        return framed(scene, above, (), self.notes, f"Event trees of {self.model.name}")

    def each(self) -> list[Picture]:
        """For a page. Its `notes` are complete once these are made."""
        return [
            framed(self.scene(name), (), (), (), f"Event tree of {name}") for name in self.shown
        ]

    def rows(self, initiator: str) -> list[EventSequence]:
        rows = [one for one in self.paths if one.initiator == initiator]
        if len(rows) <= _MAX_ROWS:
            return rows
        ranked = sorted(rows, key=lambda one: (one.outcome != self.marked, -one.probability))
        kept = set(map(id, ranked[:_MAX_ROWS]))
        which = "most probable" if self.has_numbers else "first"
        self.notes.append(
            f"This shows the {_MAX_ROWS} {which} of the {len(rows):,} paths after {initiator}."
        )
        return [one for one in rows if id(one) in kept]

    def scene(self, initiator: str) -> Scene:
        rows, scene = self.rows(initiator), Scene()
        columns, root = _laid_out(rows)
        own = self.initiators.get(initiator)
        start = (
            frequency_words(own.frequency, self.unit).split(", or ")[-1]
            if own and own.frequency is not None
            else ""
        )
        heads = [(initiator, self.described.get(("initiator", initiator), ""))]
        heads += [(name, self.described.get(("question", name), "")) for name, _ in columns]
        widths = [_width(*head) for head in heads]
        widths[0] = max(widths[0], text_width(start, _SMALL) + _GAP)
        lines = [
            (wrapped(name, width - 8, _SIZE, 3, True), wrapped(text, width - 8, _SMALL, 3))
            for (name, text), width in zip(heads, widths, strict=True)
        ]
        top = 14 * max(len(name) + len(text) for name, text in lines) + 12
        edges = [0.0, *accumulate(widths)]
        table = self.table(rows)
        places = [edges[-1] + _GAP / 2]
        for column in zip(*table, strict=True):
            places.append(places[-1] + max(text_width(cell, _SIZE, True) for cell in column) + _GAP)
        bottom = top + _ROW * (len(rows) + 0.4)
        scene.add(Shape(box(0, 0, places[-1], top), _BAND, None))
        for x in edges[1:]:
            scene.add(Shape(line((x, 0), (x, bottom)), None, _BAND if x < edges[-1] else FAINT, 1))
        for (name, text), (left, right), head in zip(lines, pairwise(edges), heads, strict=True):
            words = [(x, _SIZE, INK, True) for x in name] + [(x, _SMALL, GREY, False) for x in text]
            texts = (Text(((left + right) / 2, 17 + 14 * n), *one) for n, one in enumerate(words))
            scene.add(*texts, hint="\n".join(filter(None, head)), name=head[0])
        for x, cell in zip(places, table[0], strict=False):
            scene.add(Text((x, 17), cell, _SIZE, INK, True, "start"))
        for row, (one, cells) in enumerate(zip(rows, table[1:], strict=True), 1):
            y, is_marked = top + _ROW * row - 4, one.outcome == self.marked
            texts = (
                Text((x, y + 4), z, _SIZE, self.colour([one]), is_marked, "start")
                for x, z in zip(places, cells, strict=False)
            )
            scene.add(*texts, hint=f"{one.outcome}: {path_words(one)}", name=one.outcome)
        lefts = dict(zip(columns, edges[1:], strict=False))
        self.branch(
            scene,
            root,
            0,
            lefts,
            edges[-1],
            iter(top + _ROW * n - 4 for n in range(1, len(rows) + 1)),
        )
        scene.add(Text((4, root.y - 4), start, _SMALL, GREY, False, "start"))
        return scene

    def colour(self, sequences: Sequence[EventSequence]) -> str:
        if any(one.outcome == self.marked for one in sequences):
            return _MARKED
        return INK if not self.has_numbers or any(one.probability for one in sequences) else FAINT

    def table(self, rows: list[EventSequence]) -> list[list[str]]:
        """What stands at the right, under its headings."""
        columns = {"Outcome": [wrapped(one.outcome, 260, _SIZE, 1)[0] for one in rows]}
        has_frequency = rows[0].frequency is not None

        def value(one: EventSequence | None) -> str:
            if one is None:
                return "new"
            size = ratio("year", self.unit or "") or 1
            return number(
                (one.frequency or 0) * float(size) if has_frequency else one.probability, 4
            )

        if self.has_numbers:
            columns["Probability"] = [
                short_probability(one.probability, 1 - one.probability) for one in rows
            ]
        if has_frequency:
            columns[frequency_headings(self.unit)[-1]] = list(map(value, rows))
        if self.has_before and self.has_numbers:
            earlier = [value(self.was.get(_key(one))) for one in rows]
            columns["Was"] = [
                x if x != value(y) else "" for x, y in zip(earlier, rows, strict=True)
            ]
        return [list(columns), *map(list, zip(*columns.values(), strict=True))]

    def branch(
        self,
        scene: Scene,
        node: _Node,
        x: float,
        lefts: Mapping[_Column, float],
        end: float,
        rows: Iterator[float],
    ) -> list[EventSequence]:
        """Draw from `x` onwards, and give the sequences that this leads to."""
        reached = [node.sequence] if node.sequence else []
        fork = min((lefts[column] for column, _ in node.onward), default=end)
        ways = [
            (x, y, self.branch(scene, y, fork, lefts, end, rows)) for x, y in node.onward.items()
        ]
        node.y = (ways[0][1].y + ways[-1][1].y) / 2 if ways else next(rows)
        for (column, state), child, own in sorted(
            ways, key=lambda way: self.colour(way[2]) == _MARKED
        ):
            scene.add(Shape(line((fork, node.y), (fork, child.y)), None, self.colour(own), 1.3))
            words = wrapped(state, _NARROWEST - 6, _SMALL, 1)[0]
            scene.add(
                Text((lefts[column] + 5, child.y - 4), words, _SMALL, GREY, False, "start"),
                hint=state,
            )
            reached += own
        scene.add(Shape(line((x, node.y), (fork, node.y)), None, self.colour(reached), 1.3))
        return reached

    def as_dot(self) -> str:
        """For Graphviz: a vertex for each fork and each end."""
        from weaklink.views.diagrams.dot import quoted

        lines, numbers = ["digraph {", "  rankdir=LR; node [shape=box];"], count(1)
        for name in self.shown:
            pending = [(next(numbers), _laid_out(rows := self.rows(name))[1])]
            ends = {id(one): x for one, x in zip(rows, self.table(rows)[1:], strict=True)}
            lines.append(f"  n{pending[0][0]}i [label={quoted([name])}, shape=ellipse];")
            lines.append(f"  n{pending[0][0]}i -> n{pending[0][0]};")
            for vertex, node in pending:  # grows as it is read
                label = (
                    next(([column[0]] for column, _ in node.onward), None)
                    or ends[id(node.sequence)]
                )
                lines.append(f"  n{vertex} [label={quoted(label)}];")
                for (_, state), child in node.onward.items():
                    pending.append((next(numbers), child))
                    lines.append(f"  n{vertex} -> n{pending[-1][0]} [label={quoted([state])}];")
        return "\n".join([*lines, "}\n"])


def _key(sequence: EventSequence) -> object:
    return sequence.initiator, sequence.outcome, *map(tuple, sequence.path)


def _sequences(
    model: Model, time: float | None, setup: Setup | None
) -> tuple[Mapping[str, Initiator], list[EventSequence]]:
    """Every path, whatever its outcome."""
    model = replace(model, question=model.question and model.question._replace(outcome=None))
    if setup:
        return every_sequence(Evaluation(model, setup), time)
    paths = (
        EventSequence(
            initiator=case.initiator or "",
            outcome=x.outcome,
            path=x.states,
            probability=0,
            frequency=None,
        )
        for case in cases_of(model, time)
        for x in case.expansion.paths
    )
    return {}, list({_key(one): one for one in paths}.values())


def _descriptions(model: Model) -> dict[tuple[str, str], str]:
    """Of each initiator and each question. One that asks after a gate may use that gate's."""
    gates = getattr(model.structure, "gates", ())
    events: dict[Any, str] = {gate.name: gate.description for gate in gates}
    events |= {name: part.fields.get("description", "") for name, part in model.components.items()}
    found = {
        ("initiator", x): y.get("description", "") for x, y in model.tree_parts("initiator").items()
    }
    for fork in (x for part in model.event_trees.values() for x in forks_in(part.body.get("tree"))):
        if text := fork.get("description") or events.get(str(fork.get("if"))):
            found["question", question_of(fork)] = text
    return found


def _width(name: str, description: str) -> float:
    words = [
        text_width(name, _SIZE, True),
        *(text_width(word, _SMALL) for word in description.split()),
    ]
    return min(
        max(_NARROWEST, text_width(description, _SMALL) / 2.4, *(x + 12 for x in words)), _WIDEST
    )


def _laid_out(rows: Sequence[EventSequence]) -> tuple[list[_Column], _Node]:
    """The columns, in an order that suits every path, and the paths as a tree."""

    def by_repeat(path: Sequence[Sequence[str]]) -> list[_Column]:
        questions = [question for question, _ in path]
        return [(question, questions[:n].count(question)) for n, question in enumerate(questions)]

    paths = [by_repeat(one.path) for one in rows]
    before: dict[_Column, list[_Column]] = {column: [] for path in paths for column in path}
    for earlier, later in (pair for path in paths for pair in pairwise(path)):
        before[later].append(earlier)
    if (order := dependency_order(before, before.__getitem__)) is None:
        paths = [[(step[0], depth) for depth, step in enumerate(one.path)] for one in rows]
        order = sorted(
            dict.fromkeys(x for path in paths for x in path), key=lambda column: column[1]
        )
    root = _Node()
    for one, path in zip(rows, paths, strict=True):
        node = root
        for column, (_, state) in zip(path, one.path, strict=True):
            node = node.onward.setdefault((column, state), _Node())
        node.sequence = one
    return order, root
