"""The edits between two models, and the models in which only some of them are made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from weaklink.model.build import build
from weaklink.model.changes import is_word
from weaklink.model.demand import restore_demands, with_demands_inline
from weaklink.model.design import Model, Network, natural_key
from weaklink.model.digest import structure_digest
from weaklink.model.draft import Draft, Graph
from weaklink.model.event_trees.parts import EVENT_KEYS, ONLY_KEY, references_in, values_under
from weaklink.model.fields import NOTE_FIELDS, RESOURCES, TEST_FIELDS
from weaklink.model.formula import parse
from weaklink.model.functions import FormulaError
from weaklink.model.graph import dependency_order, reachable
from weaklink.model.groups import may_name_a_member
from weaklink.model.merging import links_by_name
from weaklink.model.shapes import TOP, Hunk, Shapes, owner_of, pruned

_IDLE = (
    *NOTE_FIELDS,
    *RESOURCES,
    *TEST_FIELDS,
    "mttr",
    "min_copies",
    "max_copies",
)  # for the reliability


class Item(NamedTuple):
    """Something that a model defines. For a change within a gate, `hunks` says which."""

    kind: str
    name: str
    hunks: tuple[Hunk, ...] = ()


Edit: TypeAlias = tuple[Item, ...]  # the items that are changed together


class Hybrids:
    """What only one model defines is there whenever it is used, so it is no edit by itself."""

    def __init__(self, before: Model, after: Model) -> None:
        self._ends, self._demands, self._shapes = (before, after), list[str](), Shapes()
        self._models = [with_demands_inline(model, self._demands) for model in self._ends]
        self._sides = [self._definitions(model) for model in self._models]
        old, new = self._sides
        self._needs = {
            item: {*self._needed(0, item), *self._needed(1, item)}
            for item in old.keys() | new.keys()
        }
        changed = [item for item in old | new if old.get(item) != new.get(item)]
        self._passive = {item for item in changed if self._is_passive(item)}
        pieces = [x for item in changed if item not in self._passive for x in self._pieces(item)]
        self._with = {piece: self._brought_by(piece) for piece in pieces}
        brought = {item for items in self._with.values() for item in items}
        self.edits = self._grouped(pieces)
        self.idle = [(item,) for item in changed if item in self._passive - brought]

    def _definitions(self, model: Model) -> dict[Item, Any]:
        found: dict[Item, Any] = {Item("parameter", x): y for x, y in model.parameters.items()}
        found |= {Item("component", x): y.fields for x, y in model.components.items()}
        found |= {Item("common cause", x): y.fields for x, y in model.common_causes.items()}
        found |= {Item("event tree", x): y.fields for x, y in model.event_trees.items()}
        own, other = model.structure, self._models[model is self._models[0]].structure
        if (own.kind, getattr(own, "directed", 0)) != (other.kind, getattr(other, "directed", 0)):
            return found | {Item("structure", "structure"): structure_digest(own, keep_order=False)}
        if isinstance(own, Network):
            found |= {Item("link", name): links for name, links in links_by_name(own).items()}
            return found | {Item("structure", "terminals"): own.terminals}
        found |= {Item("gate", name): shape for name, shape in self._shapes.named(own).items()}
        return found | {Item("structure", "top"): own.top_name}

    def _needed(self, side: int, item: Item) -> Iterator[Item]:
        """What an item's definition refers to, in one of the models."""
        model, value = self._models[side], self._sides[side].get(item)
        if value is None:
            return
        if item.kind == "common cause":
            yield from (Item("component", x) for x in model.common_causes[item.name].units.values())
        if item.kind == "event tree":
            yield from _named(values_under([value], EVENT_KEYS))
            yield from (Item("event tree", key) for key in references_in(value))
        if item.kind == "gate":
            yield from _named(self._shapes.names_in(value))
        elif item.kind == "link":
            yield Item("component", item.name)
        elif item.kind == "structure":
            yield from _named(
                [value]
                if item.name == "top"
                else model.structure.components_under_top
                if item.name == "structure"
                else []
            )
        else:
            for path, text in value.items() if isinstance(value, Mapping) else [("", value)]:
                if may_name_a_member(path):
                    yield from (Item("component", name) for name in (text, text.rpartition("#")[0]))
                if model.parameters and not is_word(path):
                    with suppress(FormulaError):
                        names = parse(text, model.parameters).parameters
                        yield from (Item("parameter", name) for name in names)

    def _is_passive(self, item: Item) -> bool:
        if all(item in side for side in self._sides) or item.kind in ("common cause", "link"):
            return False
        if item.kind == "event tree":
            return any(side.get(item, {}).get("kind") in ONLY_KEY for side in self._sides)
        if item.kind == "gate":  # unless it takes the place of a component of its name
            return all(item.name not in model.components for model in self._models)
        failing = (getattr(model.structure, "failing", ()) for model in self._models)
        return item.kind == "parameter" or not any(item.name in own for own in failing)

    def _pieces(self, item: Item) -> list[Item]:
        """A named gate is one edit. Blocks have one for each change that can stand alone."""
        if item != Item("gate", TOP):
            return [item]
        old, new = (side[item] for side in self._sides)
        by_gate, pieces = defaultdict(list), list[tuple[Hunk, ...]]()
        for hunk in self._shapes.hunks(old, new):
            by_gate[owner_of(hunk)].append(hunk)
        for path, hunks in by_gate.items():
            gate = self._shapes.gates[int(self._shapes.at(old, path))]
            actions = [hunk.action for hunk in hunks]
            is_whole = ("operator" in actions and not gate.demand) or actions.count(
                "remove"
            ) == len(gate.inputs)
            is_whole |= gate.operator == "at_least" and "remove" in actions
            pieces += [tuple(hunks)] if is_whole else [(hunk,) for hunk in hunks]
        return [item._replace(hunks=hunks) for hunks in pieces]

    def _brought_by(self, piece: Item) -> list[Item]:
        """The items that come or go with a change."""
        pending = list(_named(self._written_in(piece)) if piece.hunks else self._needs[piece])
        found: dict[Item, None] = {}
        for item in pending:  # grows as they are met
            if item in self._passive and item not in found:
                found[item] = None
                pending += self._needs[item]
        return sorted(found, key=lambda item: natural_key(item.name))

    def _written_in(self, piece: Item) -> list[str]:
        shapes, top = self._shapes, self._sides[0][Item("gate", TOP)]
        sources = [x.value for x in piece.hunks if x.action in ("add", "replace")]
        sources += [
            shapes.at(top, x.path) for x in piece.hunks if x.action in ("remove", "replace")
        ]
        if not sources:  # only its operator or its description has changed
            gate = shapes.gates[int(shapes.at(top, piece.hunks[0].path))]
            sources = [source for source in gate.inputs if isinstance(source, str)]
        return list(dict.fromkeys(name for source in sources for name in shapes.names_in(source)))

    def _grouped(self, pieces: list[Item]) -> list[Edit]:
        """The members of a common cause must stay alike, so their lives change together."""
        groups = {piece: [piece] for piece in pieces}
        for name in self._models[0].common_causes.keys() & self._models[1].common_causes.keys():
            members = {
                Item("component", x)
                for m in self._models
                for x in m.common_causes[name].units.values()
            }
            own = [x for x in groups if x in members and self._life(0, x) != self._life(1, x)]
            for other in own[1:]:
                groups[own[0]] += groups.pop(other)
        return list(map(tuple, groups.values()))

    def _life(self, side: int, item: Item) -> object:
        component = self._models[side].components.get(item.name)
        return component and component.life

    def items(self, edit: Edit) -> list[Item]:
        """All that an edit is about, for naming it."""
        found: list[Item] = []
        for piece in edit:
            brought = self._with.get(piece, [])
            if not piece.hunks:
                found += [piece, *brought]
            elif [x.value[0] for x in piece.hunks if x.action == "operator"] == ["demand"]:
                found += [Item("parameter", "demand"), *brought]
            else:
                found += brought or [
                    Item("block", x) for x in self._written_in(piece) or ["blocks"]
                ]
        return list({item.name: item for item in reversed(found)}.values())[::-1]

    def reach(self, edit: Edit) -> set[str] | None:
        """The components whose own chances it can change; None if it can change more than those."""
        if any(piece.kind not in ("parameter", "component") for piece in edit):
            return None
        starts = [piece for piece in edit if not self._is_idle(piece)]
        users = (
            set(dependency_order(starts, self._users.__getitem__) or self._needs)
            if starts
            else set()
        )
        names = {x.name for x in users if x.kind == "component"}
        if (self._demands and edit[0].kind == "parameter") or any(
            x.kind == "common cause" for x in users
        ):
            return None
        if any(not all(piece in side for side in self._sides) for piece in edit):
            return None
        used = {x for x in names for m in self._models if x in m.structure.used}
        return None if self._demands and used else used

    @cached_property
    def _users(self) -> dict[Item, list[Item]]:
        """For each item, those that it bears on, short of the structure."""
        found = defaultdict(list)
        for item, needs in self._needs.items():
            for needed in needs if item.kind in ("parameter", "component", "common cause") else ():
                found[needed].append(item)
        return found

    def _is_idle(self, piece: Item) -> bool:
        old, new = (side.get(piece) for side in self._sides)
        if piece.kind != "component" or old is None or new is None:
            return False
        return all(old.get(path) == new.get(path) or path in _IDLE for path in old | new)

    def model(self, made: Collection[Edit]) -> Model:
        """With only these edits. Raises InputError if they do not make a model."""
        pieces, (old, new) = {piece for edit in made for piece in edit}, self._sides
        if len(pieces) in (0, len(self._with)):
            return self._ends[bool(pieces)]
        values = {item: new[item] for item in self._passive & new.keys()} | old
        values |= {piece: new.get(piece) for piece in pieces if not piece.hunks}
        if hunks := [hunk for piece in pieces for hunk in piece.hunks]:
            values[Item("gate", TOP)] = self._shapes.edited(old[Item("gate", TOP)], hunks)
        own: dict[str, dict[str, Any]] = defaultdict(dict)
        for item, value in values.items():
            own[item.kind] |= {} if value is None else {item.name: value}
        after = self._models[1]
        draft = Draft(after.source, after.name, time_unit=after.time_unit, store=after.store)
        draft.event_trees, draft.question = own["event tree"], after.question
        self._lay_out(draft, own, Item("structure", "structure") in pieces)
        draft.parameters, draft.common_causes = own["parameter"], own["common cause"]
        restore_demands(draft, self._demands)
        members = ((x, y) for x, fields in own["component"].items() for y in _members(fields))
        starts = draft.used_names().union(*map(_members, draft.common_causes.values()))
        kept = reachable(starts, members, directed=True) - {gate.name for gate in draft.gates}
        draft.components = {x: y for x, y in own["component"].items() if x in kept}
        return build(draft)

    def _lay_out(self, draft: Draft, own: dict[str, dict[str, Any]], is_after: bool) -> None:
        structure = self._models[is_after].structure
        draft.take_structure(structure)
        if "structure" in own["structure"]:
            return
        if isinstance(structure, Network):
            vertices = {x: "" for m in self._models for x in getattr(m.structure, "vertices", ())}
            links = [link for links in own["link"].values() for link in links]
            terminals = list(own["structure"]["terminals"])
            draft.graph = Graph(vertices, links, terminals, directed=structure.directed)
            return
        gates, top = self._shapes.laid_out(own["gate"]), own["structure"].get("top")
        if draft.event_trees:  # which may use any gate
            draft.gates, draft.top = gates, 0 if TOP in own["gate"] else top
        else:
            draft.gates, draft.top = pruned(gates, [[x.name for x in gates].index(top)]), 0


def _named(names: Iterable[str]) -> Iterator[Item]:
    return (Item(kind, name) for name in names for kind in ("component", "gate"))


def _members(fields: Mapping[str, str]) -> list[str]:
    names = [text for path, text in fields.items() if may_name_a_member(path)]
    return names + [name.rpartition("#")[0] for name in names]
