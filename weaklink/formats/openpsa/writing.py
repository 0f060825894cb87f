"""A model as the text of an Open-PSA file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from weaklink.formats.openpsa.layout import Group, Layout, needed_notes
from weaklink.formats.openpsa.notes import MARK, attribute, identifier, identifiers, label
from weaklink.formats.openpsa.terms import Term
from weaklink.model.design import Gate, Model, Structure
from weaklink.model.gates import CONSTANTS

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})
_WIDTH = 80  # of an element on one line, before it is indented


def write_open_psa(model: Model, structure: Structure) -> str:
    """`structure` is the model's own, or its network as gates."""
    return _Writer(model, Layout(model, structure)).text()


def _element(tag: str, inner: Iterable[str] = (), **attributes: object) -> str:
    start = tag + "".join(f' {k}="{str(x).translate(_ESCAPES)}"' for k, x in attributes.items())
    if not (parts := list(inner)):
        return f"<{start}/>"
    if len(start) + len(tag) + sum(map(len, parts)) <= _WIDTH:
        return f"<{start}>{''.join(parts)}</{tag}>"
    body = "\n".join(parts).replace("\n", "\n  ")
    return f"<{start}>\n  {body}\n</{tag}>"


def _notes(name: str, written: str, given: Mapping[str, str]) -> list[str]:
    """The label, and then the attributes."""
    notes = ({} if name == written else {"name": name}) | dict(given)
    shown = label(description := notes.get("description", ""))
    if shown == description:
        notes.pop("description", None)
    pairs = [attribute(key, text) for key, text in notes.items() if text]
    attributes = [_element("attribute", name=key, value=text) for key, text in pairs]
    parts = [f"<label>{shown.translate(_ESCAPES)}</label>"] if shown else []
    return [*parts, _element("attributes", attributes)] if pairs else parts


class _Writer:
    def __init__(self, model: Model, layout: Layout) -> None:
        self.model, self.layout = model, layout
        gates = (gate.name for gate in layout.gates if gate.name is not None)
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
        tree = [self.gate(i) for i, gate in enumerate(layout.gates) if gate.name is not None]
        data = [self.parameter(name) for name in model.parameters]
        data += [self.event(name) for name in layout.events if name not in members]
        parts = [
            *_notes(model.name, name, notes),
            _element("define-fault-tree", tree, name=name),
            *(self.group(*entry) for entry in layout.groups.items()),
            _element("model-data", data),
        ]
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{_element("opsa-mef", parts, name=name)}\n'

    def kind(self, place: int) -> str:
        is_house = place > 0 and self.layout.gates[place].operator in CONSTANTS
        return "house-event" if is_house else "gate"

    def gate(self, place: int) -> str:
        gate = self.layout.gates[place]
        written = self.events[name := gate.name or ""]
        parts = [*_notes(name, written, {"description": gate.description}), self.formula(gate)]
        return _element(f"define-{self.kind(place)}", parts, name=written)

    def formula(self, gate: Gate) -> str:
        inputs = [self.input(source) for source in gate.inputs]
        if gate.operator in CONSTANTS:
            return _element("constant", value=gate.operator)
        if gate.operator == "at_least":
            return _element("atleast", inputs, min=gate.threshold)
        return inputs[0] if gate.operator == "same" else _element(gate.operator, inputs)

    def input(self, source: str | int) -> str:
        if isinstance(source, str):
            return _element("basic-event", name=self.events[source])
        gate = self.layout.gates[source]
        if gate.name is None:
            return self.formula(gate)
        return _element(self.kind(source), name=self.events[gate.name])

    def parameter(self, name: str) -> str:
        value, text = self.layout.formulas.parameters[name], self.model.parameters[name]
        notes = _notes(name, self.parameters[name], {} if text == value.text else {"formula": text})
        parts = [*notes, self.expression(value)]
        return _element("define-parameter", parts, name=self.parameters[name])

    def event(self, name: str) -> str:
        event, written = self.layout.events[name], self.events[name]
        parts = [*_notes(name, written, needed_notes(event)), self.expression(event.chance)]
        return _element("define-basic-event", parts, name=written)

    def group(self, name: str, group: Group) -> str:
        """Its members have no definitions, so it holds their notes too."""
        notes = dict(group.notes)
        for unit in group.members:
            written = self.events[unit]
            own = {"name": unit * (unit != written), **needed_notes(self.layout.events[unit])}
            notes |= {f"member.{written}.{path}": text for path, text in own.items()}
        factors = (
            _element("factor", [self.expression(factor)], level=level)
            for level, factor in group.form.factors.items()
        )
        chance = self.layout.events[group.members[0]].chance
        parts = [
            *_notes(name, self.groups[name], notes),
            _element("members", map(self.input, group.members)),
            _element("distribution", [self.expression(chance)]),
            _element("factors", factors),
        ]
        return _element("define-CCF-group", parts, name=self.groups[name], model=group.form.model)

    def expression(self, term: Term) -> str:
        if term.tag == "float":
            return _element("float", value=term.text)
        if term.tag == "parameter":
            return _element("parameter", name=self.parameters[term.text])
        return _element(term.tag, map(self.expression, term.children))
