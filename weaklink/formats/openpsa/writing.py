"""A model as the text of an Open-PSA file."""

from __future__ import annotations

from weaklink.formats.openpsa.elements import xml_element, xml_notes
from weaklink.formats.openpsa.layout import Group, Layout, needed_notes
from weaklink.formats.openpsa.notes import MARK, identifier, identifiers
from weaklink.formats.openpsa.terms import Term
from weaklink.model.design import Gate, Model, Structure
from weaklink.model.gates import CONSTANTS


def write_open_psa(model: Model, structure: Structure) -> str:
    """`structure` is the model's own, or its network as gates."""
    return _Writer(model, Layout(model, structure)).text()


class _Writer:
    def __init__(self, model: Model, layout: Layout) -> None:
        self.model, self.layout = model, layout
        gates = (str(layout.gates[place].name) for place in layout.defined())
        self.events = identifiers([*layout.events, *gates])
        self.parameters = identifiers(model.parameters)
        self.groups = identifiers(layout.groups)

    def text(self) -> str:
        model, layout = self.model, self.layout
        name = identifier(model.name)
        notes = {MARK: "1", "description": model.description, "time_unit": model.time_unit}
        notes["mission_time"] = model.mission_formula or ""
        notes["requirements"] = "; ".join(model.requirements)
        members = {unit for group in layout.groups.values() for unit in group.members}
        tree = list(map(self.gate, layout.defined()))
        event_trees = []
        if model.event_trees:
            from weaklink.formats.openpsa.tree_writing import TreeWriter

            event_trees = TreeWriter(model, self).elements()
            if isinstance(top := layout.roots.get(""), int):
                notes["top"] = self.events[layout.gates[top].name or ""]
        data = [self.parameter(name) for name in model.parameters]
        data += [self.event(name) for name in layout.events if name not in members]
        parts = [
            *xml_notes(model.name, name, notes),
            *event_trees,
            xml_element("define-fault-tree", tree, name=name),
            *(self.group(*entry) for entry in layout.groups.items()),
            xml_element("model-data", data),
        ]
        return (
            f'<?xml version="1.0" encoding="UTF-8"?>\n{xml_element("opsa-mef", parts, name=name)}\n'
        )

    def kind(self, place: int) -> str:
        is_house = place > 0 and self.layout.gates[place].operator in CONSTANTS
        return "house-event" if is_house else "gate"

    def gate(self, place: int) -> str:
        gate = self.layout.gates[place]
        written = self.events[name := gate.name or ""]
        parts = [*xml_notes(name, written, {"description": gate.description}), self.formula(gate)]
        return xml_element(f"define-{self.kind(place)}", parts, name=written)

    def formula(self, gate: Gate) -> str:
        inputs = [self.input(source) for source in gate.inputs]
        if gate.operator in CONSTANTS:
            return xml_element("constant", value=gate.operator)
        if gate.operator == "at_least":
            return xml_element("atleast", inputs, min=gate.threshold)
        return inputs[0] if gate.operator == "same" else xml_element(gate.operator, inputs)

    def input(self, source: str | int) -> str:
        if isinstance(source, str):
            return xml_element("basic-event", name=self.events[source])
        gate = self.layout.gates[source]
        if gate.name is None:
            return self.formula(gate)
        return xml_element(self.kind(source), name=self.events[gate.name])

    def parameter(self, name: str) -> str:
        value, text = self.layout.formulas.parameters[name], self.model.parameters[name]
        notes = xml_notes(
            name, self.parameters[name], {} if text == value.text else {"formula": text}
        )
        parts = [*notes, self.expression(value)]
        return xml_element("define-parameter", parts, name=self.parameters[name])

    def event(self, name: str) -> str:
        event, written = self.layout.events[name], self.events[name]
        parts = [*xml_notes(name, written, needed_notes(event)), self.expression(event.chance)]
        return xml_element("define-basic-event", parts, name=written)

    def group(self, name: str, group: Group) -> str:
        """Its members have no definitions, so it holds their notes too."""
        notes = dict(group.notes)
        for unit in group.members:
            written = self.events[unit]
            own = {"name": unit * (unit != written), **needed_notes(self.layout.events[unit])}
            notes |= {f"member.{written}.{path}": text for path, text in own.items()}
        factors = (
            xml_element("factor", [self.expression(factor)], level=level)
            for level, factor in group.form.factors.items()
        )
        chance = self.layout.events[group.members[0]].chance
        parts = [
            *xml_notes(name, self.groups[name], notes),
            xml_element("members", map(self.input, group.members)),
            xml_element("distribution", [self.expression(chance)]),
            xml_element("factors", factors),
        ]
        return xml_element(
            "define-CCF-group", parts, name=self.groups[name], model=group.form.model
        )

    def expression(self, term: Term) -> str:
        if term.tag == "float":
            return xml_element("float", value=term.text)
        if term.tag == "parameter":
            return xml_element("parameter", name=self.parameters[term.text])
        return xml_element(term.tag, map(self.expression, term.children))
