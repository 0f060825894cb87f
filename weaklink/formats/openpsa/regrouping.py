"""Makes copies and common causes again from the gates and events that they were written as.

Each is regrouped only if all of its parts are as they were written, and nothing else uses them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

from weaklink.errors import some
from weaklink.formats.openpsa import causes
from weaklink.formats.openpsa.connectives import vote
from weaklink.formats.openpsa.definitions import Definition
from weaklink.formats.openpsa.restoring import Notes, described
from weaklink.formats.openpsa.terms import UnwritableError
from weaklink.model.choices import in_force
from weaklink.model.design import Gate, natural_key
from weaklink.model.draft import Draft
from weaklink.model.event_trees.parts import EVENT_KEYS, last_key
from weaklink.model.fields import COPY_FIELDS
from weaklink.model.parameters import Parameters


def regroup(notes: Notes, whole: dict[str, dict[str, str]]) -> None:
    """`whole` has the noted fields of the events that they still describe."""
    _Regrouper(notes, whole).run()


class _Regrouper:
    def __init__(self, notes: Notes, whole: dict[str, dict[str, str]]) -> None:
        self.notes, self.whole, self.draft = notes, whole, notes.draft
        self.gates = {gate.name: gate for gate in self.draft.gates if gate.name is not None}
        self.uses = Counter(source for gate in self.draft.gates for source in gate.inputs)
        self.uses.update(self.draft.tree_names())
        self.folded: dict[str, str] = {}  # gates that are gone, each with what stands for it
        self.numbers = Parameters(Draft("", "", parameters=self.draft.parameters))
        self.apart: list[str] = []

    def run(self) -> None:
        draft, events = self.draft, self.notes.events
        for group in self.notes.definitions.groups.values():
            with suppress(UnwritableError):
                self.restore_group(group)
        struck, copied = defaultdict(list), defaultdict(list)
        for name in draft.components:
            if cause := self.notes.of(events[name]).get("cause"):
                struck[cause].append(name)
            if "copies" in in_force(self.notes.of(events[name])):
                copied[name.rpartition("#")[0] or name].append(name)
        for cause, units in struck.items():
            with suppress(UnwritableError):
                self.fold_cause(cause, sorted(units, key=natural_key))
            if cause not in draft.common_causes:
                self.apart.append(cause)
        for name, fields in self.whole.items():
            if name in draft.components:
                own = in_force(fields)
                single = {path: text for path, text in own.items() if path not in COPY_FIELDS}
                draft.components[name] = single if "copies" in own else fields
        self.apart += [name for name, units in copied.items() if not self.fold_copies(name, units)]
        self.remove_folded()
        self.warn()

    def restore_group(self, group: Definition) -> None:
        """The spelling of its fields, which are the format's own."""
        noted, read = self.notes.of(group), self.draft.common_causes[group.name]
        read["description"] = described(noted, read["description"])
        members = self.notes.definitions.members[group.name]
        fields = self.whole.get(members[0], self.draft.components[members[0]])
        split = noted.get("split") or causes.evident_split(in_force(fields)) or ""
        form = causes.as_group(noted, split, len(members), self.notes.formulas)
        factors = [x for part in group.body if part.tag == "factors" for x in part.children]
        if (
            form
            and form.model == group.element.attributes["model"]
            and [x.attributes.get("level") for x in factors] == list(map(str, form.factors))
            and len(group.body) == 3
            and self.notes.says([x.children[0] for x in factors], [*form.factors.values()], group)
        ):
            own = _members(members) | {"description": read["description"]}
            self.draft.common_causes[group.name] = _without_members(noted) | own

    def fold_cause(self, name: str, units: list[str]) -> None:
        notes, draft = self.notes, self.draft
        first = notes.events[units[0]]
        given = {k[6:]: text for k, text in notes.of(first).items() if k.startswith("cause.")}
        members = {unit: notes.noted_fields(notes.events[unit]) for unit in units}
        chances = {notes.chance(fields) for fields in members.values()}
        split = given.get("split") or causes.evident_split(in_force(members[units[0]]))
        if (
            name in draft.common_causes
            or len(chances) > 1
            or split not in ("hazard", "probability")
        ):
            return
        if (chance := chances.pop()) is None:
            return
        most = len(draft.components)
        events, inputs = causes.expand(name, given, split, units, chance, notes.formulas, most)
        gates = {causes.gate_name(name, unit): unit for unit in units}
        gates = {gate: unit for gate, unit in gates.items() if gate in self.gates}
        uses = Counter(event for unit in gates.values() for event in inputs[unit])
        if all(self.is_gate(gate, vote(1, inputs[unit])) for gate, unit in gates.items()) and all(
            event in draft.components
            and event not in notes.grouped
            and self.uses[event] == uses[event]
            and notes.says(notes.events[event].body, [part], notes.events[event])
            for event, part in events.items()
        ):
            for event in events.keys() - inputs.keys():
                del draft.components[event]
            for gate, unit in gates.items():
                self.folded[gate], self.uses[unit] = unit, self.uses[gate]
            self.whole |= members
            draft.common_causes[name] = _without_members(given) | _members(units)
            draft.places["common cause", name] = first.element.place

    def fold_copies(self, name: str, found: list[str]) -> bool:
        draft, size = self.draft, len(found)
        units = [f"{name}#{number}" for number in range(1, size + 1)]
        fields = self.whole.get(units[0])
        if not fields or name in draft.components or set(found) != set(units):
            return False
        own = in_force(fields)
        copies = self.count(own["copies"])
        need = copies if own.get("need") == "all" else self.count(own.get("need", "1"))
        is_used = name in self.gates
        if (
            copies != size
            or need not in range(1, size + 1)
            or (is_used and not self.is_gate(name, vote(size - int(need) + 1, units)))
            or any(self.whole.get(unit) != fields or self.uses[unit] != is_used for unit in units)
            or any(unit not in draft.components for unit in units)
        ):
            return False
        for unit in units:
            del draft.components[unit]
        draft.components[name], self.folded[name] = fields, name
        draft.places["component", name] = draft.places["component", units[0]]
        for cause, given in draft.common_causes.items():
            members = [text for path, text in given.items() if path.startswith("members.")]
            if (copied := set(units)).issubset(members):
                rest = [member for member in members if member not in copied]
                draft.common_causes[cause] = _without_members(given) | _members([*rest, name])
        return True

    def count(self, text: str) -> Decimal:
        number = self.numbers.number(text, (), "")
        return number.value if number else Decimal()

    def is_gate(self, name: str, wanted: Gate) -> bool:
        """Is it this gate, and under another?"""
        gate = self.gates[name]
        inputs = Counter(self.folded.get(x, x) if isinstance(x, str) else x for x in gate.inputs)
        is_alike = (gate.operator, gate.threshold) == (wanted.operator, wanted.threshold)
        return is_alike and inputs == Counter(wanted.inputs) and self.uses[name] > 0

    def remove_folded(self) -> None:
        draft = self.draft
        kept = [place for place, gate in enumerate(draft.gates) if gate.name not in self.folded]
        moved: dict[str | int, str | int] = {old: new for new, old in enumerate(kept)}
        places = {k: x for k, x in draft.places.items() if k[0] != "gate" or k[1] in moved}
        draft.places = {
            ("gate", moved[k[1]]) if k[0] == "gate" else k: x for k, x in places.items()
        }
        moved |= self.folded.items()
        for fields in draft.event_trees.values():
            for path, text in fields.items():
                if last_key(path) in EVENT_KEYS:
                    fields[path] = self.folded.get(text, text)
        draft.gates = [
            gate._replace(inputs=tuple(moved.get(source, source) for source in gate.inputs))
            for gate in map(draft.gates.__getitem__, kept)
        ]

    def warn(self) -> None:
        edited = "edited since the export"
        if self.apart:
            self.draft.warn((), f"read as separate events, being {edited}: {some(self.apart)}.")
        if lost := [
            name
            for name, fields in self.draft.components.items()
            if "choice" not in fields
            and name in self.notes.events
            and "choice" in self.notes.of(self.notes.events[name])
        ]:
            self.draft.warn((), f"read without their choices, being {edited}: {some(lost)}.")


def _members(names: Sequence[str]) -> dict[str, str]:
    return {f"members.{number}": name for number, name in enumerate(names, 1)}


def _without_members(fields: Mapping[str, str]) -> dict[str, str]:
    return {path: text for path, text in fields.items() if path.partition(".")[0] != "members"}
