"""A three-way merge of models, by field, gate and link."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from weaklink.errors import InputError, some
from weaklink.model.choices import choice_path, split_choice
from weaklink.model.design import Link, Model, Network, Structure, Use
from weaklink.model.digest import structure_digest
from weaklink.model.draft import Draft, Graph
from weaklink.model.fields import LIFE_FIELDS, NESTING
from weaklink.model.shapes import TOP, Hunk, Shapes, owner_of, pruned
from weaklink.model.units import ratio

Value = TypeVar("Value")
Key = TypeVar("Key", bound=Hashable)
_Fields = Mapping[str, str]
_PIN = ("content_hash", "follows", "file", "revision")
_LONGEST = 80  # of a value in a message


def links_by_name(network: Network) -> dict[str, tuple[Link, ...]]:
    """A link goes by its component, or if it has none by its ends."""
    found = defaultdict(list)
    for link in network.links:
        sign = "->" if network.directed else "--"
        found[link.component or f"{link.start} {sign} {link.end}"].append(link)
    return {name: tuple(links) for name, links in found.items()}


class Merger:
    """Each method takes the base, ours and theirs. `labels` name the last two in `conflicts`.

    At a conflict it goes on with the side that it `prefers`: 1 for ours, and 2 for theirs.
    """

    def __init__(self, labels: Sequence[str], prefers: int = 1) -> None:
        self._labels, self._prefers = labels, prefers
        self.conflicts: list[str] = []

    def draft(self, models: Sequence[Model]) -> Draft:
        """The merged model, which is yet to be checked."""
        self._check_units(models)
        draft = Draft.of(models[1])
        draft.origin = None
        for key in ("description", "time_unit"):
            setattr(draft, key, self._value(f"the {key}", [getattr(m, key) for m in models]))
        draft.mission_time = self._value("the mission_time", [m.mission_formula for m in models])
        draft.parameters = self._each("parameter", [m.parameters for m in models])
        for kind, key in (("component", "components"), ("common cause", "common_causes")):
            sides = [{name: one.fields for name, one in getattr(m, key).items()} for m in models]
            setattr(draft, key, self._records(kind, sides))
        draft.uses = self.uses([model.uses for model in models])
        required = [dict.fromkeys(m.requirements, True) for m in models]
        draft.requirements = list(self._each("requirement", required))
        self._structure(draft, [m.structure for m in models])
        return draft

    def uses(self, given: Sequence[Mapping[str, Use]]) -> dict[str, Use]:
        def record(use: Use) -> _Fields:
            return {**use.fields, "revision": use.label} if use.design else use.fields

        sides = [{name: record(use) for name, use in own.items()} for own in given]
        found = {}
        for name, fields in self._records("the use", sides).items():
            design, _, number = fields.pop("revision", "@0").partition("@")
            found[name] = Use(fields, design, int(number))
        return found

    def _conflict(self, subject: str, cause: str, sides: Sequence[Value]) -> Value:
        self.conflicts.append(f"conflict in {subject}: {cause}.")
        return sides[self._prefers]

    def _value(self, subject: str, sides: Sequence[Value]) -> Value:
        base, ours, theirs = sides
        if ours == theirs or base in (ours, theirs):
            return theirs if ours == base else ours
        if None in (ours, theirs) and not isinstance(base, str):
            verbs = ["removed" if side is None else "changed" for side in (ours, theirs)]
            cause = f"{self._labels[0]} has {verbs[0]} it, and {self._labels[1]} has {verbs[1]} it"
            return self._conflict(subject, cause, sides)
        shown = [_shown(side) for side in sides]
        cause = f"{self._labels[0]} has {shown[1]}, and {self._labels[1]} has {shown[2]}"
        return self._conflict(subject, f"{cause}; it was {shown[0]}", sides)

    def _each(
        self,
        kind: str,
        sides: Sequence[Mapping[str, Value]],
        merge: Callable[[str, list[Value]], Value] | None = None,
    ) -> dict[str, Value]:
        """`merge` is for what both sides still have, and have each changed."""
        found: dict[str, Value] = {}
        for name in dict.fromkeys((*sides[1], *sides[2], *sides[0])):
            values: list[Any] = [side.get(name) for side in sides]
            base, ours, theirs = values
            is_open = None not in values and base != ours != theirs != base
            subject = f"{kind} {name!r}" if name else "the structure"
            value = (merge if merge and is_open else self._value)(subject, values)
            found |= {} if value is None else {name: value}
        return found

    def _records(self, kind: str, sides: Sequence[Mapping[str, _Fields]]) -> dict[str, Any]:
        return {name: dict(own) for name, own in self._each(kind, sides, self._fields).items()}

    def _fields(self, subject: str, sides: list[_Fields]) -> _Fields:
        """A list counts as one field, and so does a life whose kind has changed."""

        def group_of(path: str) -> str:
            choice, inner = split_choice(path)
            first = inner.partition(".")[0]
            within = (lambda x: x) if choice is None else (lambda x: choice_path(choice, x))
            if first in ("life", *LIFE_FIELDS) and len({x.get(within("life")) for x in sides}) > 1:
                return str(within("life"))
            if path in _PIN:
                return "revision"
            return str(within(first)) if first in NESTING and first != "shared" else path

        grouped: list[dict[str, dict[str, str]]] = [defaultdict(dict) for _ in sides]
        for groups, fields in zip(grouped, sides, strict=True):
            for path, text in fields.items():
                groups[group_of(path)][path] = text
        merged = self._each(f"{subject}, field", grouped).values()
        return {path: text for fields in merged for path, text in fields.items()}

    def _check_units(self, models: Sequence[Model]) -> None:
        """A number that one side has written in the old unit would be wrong in the new."""
        base, *sides = models
        if sides[0].time_unit == sides[1].time_unit or ratio(*(m.time_unit for m in sides)) == 1:
            return

        def numbers(model: Model) -> object:
            parts = {name: one.fields for name, one in model.components.items()}
            return parts, model.parameters, model.mission_formula, model.requirements

        for side, label in zip(sides, self._labels, strict=True):
            if side.time_unit == base.time_unit != "" and numbers(side) != numbers(base):
                raise InputError(
                    f"conflict in the time_unit: {label} has changed numbers in "
                    f"{base.time_unit!r}, "
                    "and the other side has changed the unit. Give both the same unit first."
                )

    def _structure(self, draft: Draft, sides: Sequence[Structure | Network]) -> None:
        digests = [structure_digest(side, keep_order=False) for side in sides]
        trees = [side for side in sides if isinstance(side, Structure)]
        networks = [side for side in sides if isinstance(side, Network)]
        forms = {(side.kind, getattr(side, "directed", None)) for side in sides}
        if len(forms) == 1 and len(set(digests)) == 3:
            whole = sides[1]
        elif len(set(digests)) < 3:
            whole = sides[2 if digests[1] == digests[0] else 1]
        else:
            cause = "both sides have changed it, and one has changed its kind"
            whole = self._conflict("the structure", cause, sides)
        draft.take_structure(whole)
        if len(forms) == 1 and trees and trees[0].top_name:
            draft.top = self._value("the top", [tree.top_name for tree in trees])
        if len(forms) > 1 or len(set(digests)) < 3:
            return
        if networks:
            draft.graph = self._graph(networks)
            return
        shapes = Shapes()
        sets = [shapes.named(tree) for tree in trees]
        named = self._each("gate", sets, lambda subject, own: self._gate(shapes, subject, own))
        draft.gates = shapes.laid_out(named)
        if TOP in named:
            draft.gates, draft.top = pruned(draft.gates, [0]), 0

    def _gate(self, shapes: Shapes, subject: str, sides: list[int]) -> int:
        ours, theirs = (list(shapes.hunks(sides[0], side)) for side in sides[1:])
        only = [
            [x for x in one if x not in other] for one, other in ((ours, theirs), (theirs, ours))
        ]
        clashes = [
            (one, other)
            for one in only[0]
            for other in only[1]
            if _clash(shapes, sides[0], one, other) or _clash(shapes, sides[0], other, one)
        ]
        losers = {pair[2 - self._prefers] for pair in clashes}
        for one, other in clashes[:1]:
            said = [_said(shapes, sides[0], hunk) for hunk in (one, other)]
            self._conflict(
                subject, f"{self._labels[0]} {said[0]}, and {self._labels[1]} {said[1]}", sides
            )
        with suppress(ValueError):
            return int(shapes.edited(sides[0], [x for x in ours + only[1] if x not in losers]))
        return self._conflict(subject, "the two sides together leave it too few inputs", sides)

    def _graph(self, sides: list[Network]) -> Graph:
        vertices = self._each("vertex", [side.vertices for side in sides])
        links = [
            x for own in self._each("link", list(map(links_by_name, sides))).values() for x in own
        ]
        for end in sorted({end for link in links for end in link[:2]} - vertices.keys()):
            cause = "one side has removed it, and the other has given it a link"
            self._conflict(f"vertex {end!r}", cause, sides)
        ends = [() if len(x.terminals) == len(x.vertices) > 2 else x.terminals for x in sides]
        terminals, directed = self._value("the terminals", ends), sides[0].directed
        source = [self._value("the source", [x.terminals[0] for x in sides])] if directed else []
        return Graph(vertices, links, list(terminals or source), not terminals, directed)


def _clash(shapes: Shapes, base: int, one: Hunk, other: Hunk) -> bool:
    """Whether the first change leaves the second with no clear meaning."""
    if one.action in ("replace", "remove") and other.path[: len(one.path)] == one.path:
        return True
    if owner_of(one) != owner_of(other) or "replace" in (one.action, other.action):
        return False
    if "description" in (one.action, other.action):
        return one.action == other.action
    gate = shapes.gates[int(shapes.at(base, owner_of(one)))]
    return one.action == "operator" or gate.operator == "at_least"


def _said(shapes: Shapes, base: int, hunk: Hunk) -> str:
    def names(source: Any) -> str:
        return some(shapes.names_in(source), 4)

    if hunk.action in ("add", "remove"):
        return f"{hunk.action}s {names(hunk.value)}"
    old = names(shapes.at(base, hunk.path))
    if hunk.action == "replace":
        return f"puts {names(hunk.value)} in place of {old}"
    return f"changes the {hunk.action} over {old}"


def _shown(value: Any) -> str:
    if isinstance(value, int):
        return "a definition"
    if isinstance(value, Mapping):
        shown = {key: text for key, text in value.items() if key != "content_hash"}
        value = ", ".join(
            text if len(shown) == 1 else f"{key}: {text}" for key, text in shown.items()
        )
    elif isinstance(value, tuple):
        value = ", ".join(x if isinstance(x, str) else f"{x[0]} to {x[1]}" for x in value) or "all"
    return "none" if value is None else repr(value[:_LONGEST])
