"""Several files that each have event trees, as one model.

What two files define alike is one thing. A gate, a component or a part of a tree that a later file
defines otherwise stays that file's own, under another name: each initiator then has the very answer
that it has alone.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from weaklink.errors import InputError, some
from weaklink.model.conversion import settle_time_unit
from weaklink.model.draft import Draft
from weaklink.model.event_trees.parts import (
    EVENT_KEYS,
    REFERENCES,
    key_of,
    last_key,
    name_of,
    references_in,
)
from weaklink.model.formula import is_number, number_in
from weaklink.model.graph import order_despite_cycles
from weaklink.model.groups import may_name_a_member
from weaklink.model.units import ratio


def joined_plant(drafts: Sequence[Draft]) -> Draft:
    """The first draft, with the others added."""
    for draft in drafts:
        settle_time_unit(draft)
        if (
            draft.kind != "gates"
            or draft.library
            or any("design" in x for x in draft.components.values())
        ):
            raise InputError(
                f"{draft.source}: files with event trees are joined only if they are fault trees, "
                "with no subsystem and no library. Commit each, or write them in one file."
            )
    plant = _Plant(drafts[0])
    for draft in drafts[1:]:
        plant.add(draft)
    drafts[0].top = None  # each may have had its own
    drafts[0].places.pop(("top",), None)
    return drafts[0]


class _Plant:
    def __init__(self, whole: Draft) -> None:
        self.whole = whole
        self.shapes: dict[object, int] = {}  # a number for each way that a gate is written
        self.names: dict[
            tuple[str, str, object], str
        ] = {}  # by the kind, the name and the definition
        self.taken: set[tuple[str, str]] = set()
        self.label, self.apart = "", list[str]()
        first = Draft(whole.source, "", components=whole.components, gates=whole.gates)
        first.event_trees, first.places = whole.event_trees, whole.places
        whole.components, whole.gates, whole.event_trees = {}, [], {}
        whole.places = {key: place for key, place in first.places.items() if key[0] != "gate"}
        self.copy(first)

    def add(self, draft: Draft) -> None:
        whole, self.label, self.apart = (
            self.whole,
            re.split(r"[/\\]", draft.source)[-1].rpartition(".")[0] or draft.name,
            [],
        )
        for key in ("time_unit", "mission_time"):
            ours, theirs = getattr(whole, key), getattr(draft, key)
            is_same = ours == theirs or (
                key == "time_unit" and ours and theirs and ratio(ours, theirs) == 1
            )
            if ours and theirs and not is_same:
                self.refuse(draft, f"the {key}")
            setattr(whole, key, ours or theirs)
        for kind in ("parameters", "common_causes", "crews", "constraints"):
            ours, theirs = getattr(whole, kind), getattr(draft, kind)
            for name in theirs.keys() & ours.keys():
                if ours[name] != theirs[name]:
                    self.refuse(draft, repr(name))
        self.check_shared_rules(draft)
        for kind in ("parameters", "common_causes", "crews", "constraints"):
            getattr(whole, kind).update(getattr(draft, kind))
        self.copy(draft)
        if tied := _tied(whole).intersection(self.apart):
            self.refuse(draft, repr(min(tied)))
        for kind in ("requirements", "checks", "warnings"):
            getattr(whole, kind).extend(getattr(draft, kind))
        whole.faults.messages += draft.faults.messages
        whole.lost |= draft.lost
        whole.may_have_units |= draft.may_have_units
        whole.places = {x: y for x, y in draft.places.items() if x[0] != "gate"} | whole.places
        if self.apart:
            whole.warnings.append(
                f"{draft.source}: it defines {some(self.apart, 5)} otherwise than an earlier file. "
                f"Its own are kept, with '({self.label})' after their names."
            )

    def refuse(self, draft: Draft, what: str) -> None:
        raise InputError(
            f"{draft.source}: it differs from an earlier file in {what}, so they cannot be one "
            "model. Make them agree, or analyse each by itself."
        )

    def check_shared_rules(self, draft: Draft) -> None:
        """What bears on every initiator must not reach those of a file that does not have it."""
        sides = (self.whole, draft)
        if not all(
            any(x["kind"] == "initiator" for x in side.event_trees.values()) for side in sides
        ):
            return
        ours, theirs = (
            {x: y for x, y in side.event_trees.items() if y["kind"] in ("phase", "substitution")}
            for side in sides
        )
        if ours != theirs:
            self.refuse(draft, "its phases or substitutions")
        shared = self.whole.components.keys() & draft.components.keys()
        if odd := (_tied(self.whole) ^ _tied(draft)) & shared:
            self.refuse(draft, f"what ties {min(odd)!r} to other components")

    def name(self, kind: str, name: str, definition: object) -> tuple[str, bool]:
        """What the whole calls something, and whether it is new there."""
        if is_new := (kind, name, definition) not in self.names:
            own = name
            while (kind, own) in self.taken:
                own += f" ({self.label})"
            self.apart += [name] if own != name else []
            self.names[kind, name, definition] = own
            self.taken.add((kind, own))
        return self.names[kind, name, definition], is_new

    def copy(self, draft: Draft) -> None:
        whole, events = self.whole, dict[str, str]()
        for name, fields in draft.components.items():
            values = (
                (x, number_in(y) if is_number(y) else y)
                for x, y in fields.items()
                if x != "description"
            )
            events[name], is_new = self.name("event", name, frozenset(values))
            whole.components |= {events[name]: fields} if is_new else {}
        self.copy_gates(draft, events)
        parts = {key: key for key in draft.event_trees}

        def onward(key: str) -> list[str]:
            return [own for own in references_in(draft.event_trees[key]) if own in parts]

        for key in order_despite_cycles(parts, onward):
            fields = dict(draft.event_trees[key])
            for path, text in fields.items():
                if (last := last_key(path)) in EVENT_KEYS:
                    fields[path] = events.get(text, text)
                elif kind := REFERENCES.get(last):
                    fields[path] = name_of(kind, parts.get(own := key_of(kind, text), own))
            if fields["kind"] == "outcome":
                whole.event_trees.setdefault(key, fields)
                continue
            parts[key], _ = self.name("part", key, frozenset(fields.items()))
            if parts[key] != key and fields["kind"] not in ("branch", "rule"):
                self.refuse(draft, repr(key))
            whole.event_trees[parts[key]] = fields

    def copy_gates(self, draft: Draft, events: dict[str, str]) -> None:
        """`events` gains the name of each."""
        gates, whole = draft.gates, self.whole
        named: Mapping[str | int | None, int] = {x.name: n for n, x in enumerate(gates) if x.name}

        def inputs(index: int) -> list[int]:
            found = (named.get(source, source) for source in gates[index].inputs)
            return [source for source in found if isinstance(source, int)]

        places: dict[int, int] = {}  # in the whole, of each that has no name
        for index in order_despite_cycles(range(len(gates)), inputs):
            gate = gates[index]
            sources = (events.get(x, x) if isinstance(x, str) else places[x] for x in gate.inputs)
            gate = gate._replace(inputs=tuple(sources))
            shape = (
                *gate[:1],
                gate.threshold,
                gate.inputs if gate.kind.is_ordered else frozenset(Counter(gate.inputs).items()),
            )
            if gate.name is None:
                places[index] = self.shapes.setdefault(shape, len(whole.gates))
                is_new = places[index] == len(whole.gates)
            else:
                events[gate.name], is_new = self.name("event", gate.name, shape)
                gate = gate._replace(name=events[gate.name])
            if is_new:
                whole.places["gate", len(whole.gates)] = draft.place(("gate", index))
                whole.gates.append(gate)


def _tied(draft: Draft) -> set[str]:
    """The names that a common cause, a crew, a constraint or a group refers to."""
    owners = (draft.components, draft.common_causes, draft.crews, draft.constraints)
    fields = (pair for named in owners for own in named.values() for pair in own.items())
    return {text for path, text in fields if may_name_a_member(path) or path == "trigger"}
