"""A three-way merge of models, by field, gate and link."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import permutations
from typing import Any, TypeVar

from weaklink.errors import InputError
from weaklink.model.choices import choice_path, split_choice
from weaklink.model.demand import restore_demands, with_demands_inline
from weaklink.model.design import Link, Model, Network, Structure, Use
from weaklink.model.digest import structure_digest
from weaklink.model.draft import Draft, Graph
from weaklink.model.fields import LIFE_FIELDS, NESTING
from weaklink.model.gate_merging import merge_gate
from weaklink.model.shapes import TOP, Shapes, pruned
from weaklink.model.subsystems.library import parts_of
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
        self._check_files(models)
        demands: list[str] = []
        models = [with_demands_inline(model, demands) for model in models]
        draft = Draft.of(models[1])
        draft.origin = None
        for key in ("description", "time_unit"):
            setattr(draft, key, self._value(f"the {key}", [getattr(m, key) for m in models]))
        draft.mission_time = self._value("the mission_time", [m.mission_formula for m in models])
        draft.parameters = self._each("parameter", [m.parameters for m in models])
        for kind in ("component", "common cause", "crew", "constraint"):
            key = f"{kind.replace(' ', '_')}s"
            sides = [{name: one.fields for name, one in getattr(m, key).items()} for m in models]
            setattr(draft, key, self._records(kind, sides))
        trees = [{name: part.fields for name, part in m.event_trees.items()} for m in models]
        merged = self._each("event tree", trees, self._tree_fields)
        draft.event_trees = {name: dict(fields) for name, fields in merged.items()}
        draft.uses = self.uses([model.uses for model in models])
        required = self._each("the requirement", [_by_bound(m.requirements) for m in models])
        draft.requirements = [text for texts in required.values() for text in texts]
        self._structure(draft, [m.structure for m in models])
        restore_demands(draft, demands)
        return draft

    def uses(self, given: Sequence[Mapping[str, Use]]) -> dict[str, Use]:
        def record(use: Use) -> _Fields:
            return {**use.fields, "revision": use.label} if use.design else use.fields

        base, ours, theirs = map(dict, given)
        for name in ours.keys() & theirs.keys():  # where both follow one branch, the later stands
            old, new = sorted((ours[name], theirs[name]), key=lambda use: use.number)
            follows = {(x.design, x.fields.get("follows")) for x in (old, new, base.get(name, old))}
            if (
                len(follows) == 1
                and "follows" in new.fields
                and old.number > base.get(name, old).number
            ):
                for side in (ours, theirs):
                    fields = {**side[name].fields, "content_hash": new.fields["content_hash"]}
                    side[name] = new._replace(fields=fields)
        sides = [{name: record(use) for name, use in own.items()} for own in (base, ours, theirs)]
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
        """A list counts as one field, and so does a life that is given in another way."""
        lives = [
            {x: y for x, y in own.items() if x.rpartition(".")[2] in ("life", *LIFE_FIELDS)}
            for own in sides
        ]
        kinds = {frozenset(x for x in own.items() if x[0].endswith("life")) for own in lives}
        is_reshaped = len(kinds) > 1 or any(lives[0].keys() - own.keys() for own in lives)

        def group_of(path: str) -> str:
            choice, inner = split_choice(path)
            first = inner.partition(".")[0]
            within = (lambda x: x) if choice is None else (lambda x: choice_path(choice, x))
            if first in ("life", *LIFE_FIELDS) and is_reshaped:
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

    def _tree_fields(self, subject: str, sides: list[_Fields]) -> _Fields:
        """Value by value, but where a side has given a branch another form, that is one change."""
        from weaklink.model.event_trees.parts import flattened, nested

        def merged(subject: str, own: list[Any]) -> Any:
            if all(isinstance(x, list) and len(x) == len(own[0]) for x in own):
                numbered = [{str(n): item for n, item in enumerate(x, 1)} for x in own]
                return list(self._each(f"{subject},", numbered, merged).values())
            if all(isinstance(x, dict) and x.keys() == own[0].keys() for x in own):
                return self._each(f"{subject},", own, merged)
            return self._value(subject, own)

        return dict(flattened(self._each(f"{subject},", list(map(nested, sides)), merged)))

    def _check_units(self, models: Sequence[Model]) -> None:
        """A number that one side has written in the old unit would be wrong in the new."""
        base, *sides = models
        if sides[0].time_unit == sides[1].time_unit or ratio(*(m.time_unit for m in sides)) == 1:
            return

        def numbers(model: Model) -> object:
            parts = {name: one.fields for name, one in model.components.items()}
            return (
                parts,
                model.event_trees,
                model.parameters,
                model.mission_formula,
                model.requirements,
            )

        for side, label in zip(sides, self._labels, strict=True):
            if side.time_unit == base.time_unit != "" and numbers(side) != numbers(base):
                raise InputError(
                    f"conflict in the time_unit: {label} has changed numbers in "
                    f"{base.time_unit!r}, "
                    "and the other side has changed the unit. Give both the same unit first."
                )

    def _check_files(self, models: Sequence[Model]) -> None:
        """A file is not kept, so what one side took from it cannot be renewed from the other's."""
        sides = models[1:]

        def taken(model: Model, file: str) -> tuple[set[str], object]:
            own = {x: use for x, use in model.uses.items() if use.fields.get("file") == file}
            is_library = any(use.is_library for use in own.values())
            parts = {x: parts_of(y.fields) for x, y in model.components.items() if is_library}
            how = {x: {**use.marked(()).fields, "content_hash": ""} for x, use in own.items()}
            return {x.fields["content_hash"] for x in own.values()}, (
                how,
                {x: y for x, y in parts.items() if y},
            )

        files = {use.fields.get("file", "") for side in sides for use in side.uses.values()}
        for file in sorted(files - {""}):
            was, *now = (taken(model, file) for model in models)
            for (label, one), (_, other) in permutations(zip(self._labels, now, strict=True)):
                if one[0] and other[0] and was[0] != one[0] != other[0] and other[1] != was[1]:
                    raise InputError(
                        f"conflict in the file {file!r}: {label} has another version of it, and "
                        "the "
                        "other side has changed how it is used. Commit both with the same file."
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
        if len(forms) == 1 and trees and trees[0].kind == "gates":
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
        merged, clash = merge_gate(shapes, sides, self._prefers)
        if clash:
            cause = ", and ".join(f"{x} {y}" for x, y in zip(self._labels, clash, strict=True))
            self._conflict(subject, cause, sides)
        if merged is None:
            return self._conflict(subject, "the two sides together leave it too few inputs", sides)
        return merged

    def _graph(self, sides: list[Network]) -> Graph:
        vertices = self._each("vertex", [side.vertices for side in sides])
        links = [
            x for own in self._each("link", list(map(links_by_name, sides))).values() for x in own
        ]
        base, ours, theirs = (set(side.links) for side in sides)
        for ends in sorted({link[:2] for link in base - ours - theirs}):
            new = [{x for x in own - base if x[:2] == ends} for own in (ours, theirs)]
            if all(new) and new[0] != new[1]:
                cause = "each side has put another link in its place"
                winner = self._conflict(
                    f"the link from {ends[0]!r} to {ends[1]!r}", cause, [set(), *new]
                )
                links = [x for x in links if x in winner or x not in new[0] | new[1]]
        for end in sorted({end for link in links for end in link[:2]} - vertices.keys()):
            cause = "one side has removed it, and the other has given it a link"
            self._conflict(f"vertex {end!r}", cause, sides)
        given = [() if len(x.terminals) == len(x.vertices) > 2 else x.terminals for x in sides]
        terminals, directed = self._value("the terminals", given), sides[0].directed
        source = [self._value("the source", [x.terminals[0] for x in sides])] if directed else []
        return Graph(vertices, links, list(terminals or source), not terminals, directed)


def _by_bound(requirements: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """Under the measure and the side from which they bound it, such as 'reliability >'."""
    found: dict[str, tuple[str, ...]] = defaultdict(tuple)
    for text in requirements:
        found[text[: max(text.rfind(" <"), text.rfind(" >")) + 2]] += (text,)
    return found


def _shown(value: Any) -> str:
    if isinstance(value, int):
        return "a definition"
    if isinstance(value, Mapping):
        shown = {key: text for key, text in value.items() if key != "content_hash"}
        value = ", ".join(
            str(text) if len(shown) == 1 else f"{key}: {text}" for key, text in shown.items()
        )
    elif isinstance(value, tuple):
        value = ", ".join(x if isinstance(x, str) else f"{x[0]} to {x[1]}" for x in value) or "all"
    return "none" if value is None else repr(str(value)[:_LONGEST])
