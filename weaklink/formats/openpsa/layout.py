"""What a model is written as: its gates, events and groups, still under their own names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from weaklink.formats.openpsa import causes
from weaklink.formats.openpsa.connectives import plain_tree, vote
from weaklink.formats.openpsa.formulas import Formulas
from weaklink.formats.openpsa.laws import law, life_fields, plain_fields
from weaklink.formats.openpsa.terms import Term, UnwritableError
from weaklink.model.choices import in_force
from weaklink.model.design import CommonCause, Gate, Model, Structure
from weaklink.model.draft import Faults

MAX_EVENTS = 200_000
_MAX_NESTING = 20
_ABOVE = "\0"  # starts the name of a gate that only holds others


class Event(NamedTuple):
    chance: Term
    notes: dict[str, str]  # the description among them


class Group(NamedTuple):
    form: causes.Group
    members: list[str]
    notes: dict[str, str]


class Layout:
    """Raises InputError, naming all that cannot be written.

    A gate with no name stands inside the one gate that uses it, or is a constant.
    """

    def __init__(self, model: Model, structure: Structure) -> None:
        self._model, self._faults = model, Faults()
        self.formulas = Formulas(model.parameters)
        self.events: dict[str, Event] = {}
        self.groups: dict[str, Group] = {}
        self.gates: list[Gate] = []  # from the top down
        self._causes: dict[str, Gate] = {}  # the gate that stands for a unit
        for name, cause in self.formulas.faults.items():
            self._refuse(f"parameter {name!r} {cause}")
        if sum(part.units for part in model.components.values()) > MAX_EVENTS:
            self._refuse(f"the model would be more than {MAX_EVENTS:,} events")
        else:
            self._add_components()
        self._faults.raise_any()
        for name, common in model.common_causes.items():
            with self._writing(f"common cause {name!r}"):
                self._add_cause(name, common)
        with self._writing("the structure"):
            self._add_tree(plain_tree(self._with_every_root(structure)))
        self._faults.raise_any()

    def _refuse(self, cause: str) -> None:
        self._faults.add(self._model.source, f"cannot be written as Open-PSA: {cause}.")

    @contextmanager
    def _writing(self, title: str) -> Iterator[None]:
        try:
            yield
        except UnwritableError as error:
            self._refuse(f"{title} {error}")

    def _add_components(self) -> None:
        components = self._model.components
        members = {member for part in components.values() for member in part.members}
        for name, part in components.items():
            if name in members:  # its group is refused
                continue
            with self._writing(f"component {name!r}"):
                event = Event(law(in_force(part.fields), self.formulas), dict(part.fields))
                self.events |= dict.fromkeys(part.unit_names(name), event)

    def _add_cause(self, name: str, cause: CommonCause) -> None:
        units = list(cause.units)
        chance, first = self.events[units[0]]
        life = life_fields(in_force(first))
        for unit in units:
            if self.events[unit].chance != chance:  # the same life, spelt another way
                own = in_force(self.events[unit].notes)
                rest = {path: own[path] for path in own.keys() - life_fields(own).keys()}
                self.events[unit] = Event(chance, dict(sorted(rest.items())) | life)
        notes = {path: x for path, x in cause.fields.items() if not path.startswith("members.")}
        if causes.evident_split(life) != cause.split:
            notes["split"] = cause.split
        if form := causes.as_group(notes, cause.split, len(units), self.formulas):
            self.groups[name] = Group(form, units, notes)
            return
        room = MAX_EVENTS - len(self.events)
        events, inputs = causes.expand(name, notes, cause.split, units, chance, self.formulas, room)
        for event, part in events.items():
            self.events[event] = Event(part, self.events[event].notes if event in inputs else {})
        for unit in units:
            own = self.events[unit].notes | {"cause": name}
            if unit == units[0]:
                own |= {f"cause.{path}": text for path, text in notes.items()}
            self.events[unit] = Event(events[unit], own)
            self._causes[unit] = Gate("or", tuple(inputs[unit]), 0, causes.gate_name(name, unit))

    def _with_every_root(self, structure: Structure) -> Structure:
        """With event trees, a gate that is not written is put above all that they could use."""
        model = self._model
        if not model.event_trees:
            return structure
        named = {gate.name: index for index, gate in enumerate(structure.gates) if gate.name}
        roots: dict[str, str | int] = {x: x for x in model.under_trees if x in model.components}
        roots |= named | ({"": structure.top} if structure.has_top else {})
        gates = [*structure.gates, Gate("true", ())]
        above = [Gate("same", (source,), 0, _ABOVE + name) for name, source in roots.items()]
        inputs = tuple(range(len(gates) - 1, len(gates) + len(above)))
        gates += [*above, Gate("or", inputs, 0, _ABOVE * 2)]
        return Structure(structure.kind, tuple(gates), len(gates) - 1)

    @cached_property
    def roots(self) -> dict[str, str | int]:
        """With event trees, what each name is written as. The top event has the empty name."""
        above = (gate for gate in self.gates if (gate.name or "").startswith(_ABOVE))
        return {str(gate.name)[1:]: gate.inputs[0] for gate in above if gate.inputs}

    def defined(self) -> list[int]:
        """The places of the gates that are written with a name."""
        return [n for n, x in enumerate(self.gates) if x.name and not x.name.startswith(_ABOVE)]

    def _add_tree(self, tree: Structure) -> None:
        order = tree.under_top[::-1]
        places: dict[str | int, str | int] = {index: place for place, index in enumerate(order)}
        self.gates = [tree.gates[index] for index in order]
        places |= {name: self._component(name) for name in tree.components_under_top}
        for place, gate in enumerate(self.gates[: len(order)]):
            self.gates[place] = gate._replace(inputs=tuple(places[x] for x in gate.inputs))
        names = Counter([*self.events, *(g.name for g in self.gates if g.name is not None)])
        for name in [name for name, count in names.items() if count > 1]:
            self._refuse(f"{name!r} would name both an event and a gate. Rename one")
        self._name_gates({*names, *self._model.components})

    def _component(self, name: str) -> str | int:
        part = self._model.components[name]
        units = [
            self._add(self._causes[unit]) if unit in self._causes else unit
            for unit in part.unit_names(name)
        ]
        if part.copies is None:
            return units[0]
        return self._add(vote(part.copies - part.need + 1, units)._replace(name=name))

    def _add(self, gate: Gate) -> int:
        self.gates.append(gate)
        return len(self.gates) - 1

    def _name_gates(self, taken: set[str]) -> None:
        """Those that cannot stand inside another: the top, and the shared, described and deep."""
        uses = Counter(source for gate in self.gates for source in gate.inputs)
        if self._model.event_trees:  # a tree may refer to each of these many times
            uses.update(self.roots.values())
        depths: dict[int, int] = {}
        count = 0
        for place, gate in enumerate(self.gates):
            is_inner = gate.name is None and not gate.description and place > 0
            if is_inner and gate.inputs:
                is_inner = uses[place] == 1 and depths[place] < _MAX_NESTING
            if gate.name is None and not is_inner:
                name = "top" if place == 0 else ""
                while not name or name in taken:
                    count += 1
                    name = f"gate-{count}"
                self.gates[place] = gate._replace(name=name)
            depths |= dict.fromkeys(gate.gate_inputs(), depths[place] + 1 if is_inner else 1)


def needed_notes(event: Event) -> Mapping[str, str]:
    """Without a life that the expression itself gives word for word."""
    life = life_fields(event.notes)
    if life != plain_fields(event.chance) or event.notes.keys() & {"choice", "copies", "cause"}:
        return event.notes
    return {path: text for path, text in event.notes.items() if path not in life}
