"""Open-PSA gates, house events and Boolean formulas, as the draft's gates."""

from __future__ import annotations

from weaklink.formats.openpsa.definitions import (
    EVENTS,
    Definition,
    Definitions,
    label_of,
    stray_content,
)
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.design import Gate
from weaklink.model.draft import Draft

_REFERENCES = ("event", *EVENTS)
_TRUTH = {"true": "true", "1": "true", "false": "false", "0": "false"}
_ARITY = {"not": 1, "null": 1, "imply": 2, "constant": 0, "bool": 0, "true": 0, "false": 0}
_ANY_ARITY = ("and", "or", "xor", "nand", "nor", "iff", "atleast", "cardinality")
_ATTRIBUTES = {
    "atleast": {"min"},
    "cardinality": {"min", "max"},
    "constant": {"value"},
    "bool": {"value"},
    **{tag: {"name", "type"} for tag in _REFERENCES},
}
_FALSE = Gate("false", ())


def read_gates(definitions: Definitions, draft: Draft) -> None:
    reader = _Reader(definitions, draft)
    for definition in definitions.events.values():
        if definition.kind != "basic-event":
            reader.define(definition)


def read_formula(
    element: Element, owner: Definition, definitions: Definitions, draft: Draft
) -> list[Gate]:
    """A formula that stands outside any gate, as gates of its own. The first is the whole."""
    reader = _Reader(definitions, Draft(draft.source, "", faults=draft.faults))
    reader.fill(reader.add(_FALSE), element, owner)
    return reader.draft.gates


class _Reader:
    def __init__(self, definitions: Definitions, draft: Draft) -> None:
        self.definitions, self.draft = definitions, draft

    def define(self, owner: Definition) -> None:
        body = owner.body
        position = self.add(_FALSE)
        self.draft.places["gate", position] = owner.element.place
        if len(body) > 1 or (not body and owner.kind == "gate"):
            self.fault(owner.element, owner, f"has {len(body)} formulas; it must have one")
        elif body and owner.kind == "house-event" and _ARITY.get(body[0].tag) != 0:
            self.fault(body[0], owner, f"must be a constant, not <{body[0].tag}>")
        elif body:
            self.fill(position, body[0], owner)
        gate = self.draft.gates[position]
        self.draft.gates[position] = Gate(*gate[:3], owner.name, label_of(owner.element))

    def fill(self, position: int, formula: Element, owner: Definition) -> None:
        pending = [(position, formula)]
        for place, element in pending:  # grows as nested formulas are met
            self.draft.gates[place] = self.formula(element, owner, pending)

    def add(self, gate: Gate) -> int:
        self.draft.gates.append(gate)
        return len(self.draft.gates) - 1

    def fault(self, element: Element, owner: Definition, cause: str) -> Gate:
        self.draft.faults.add(element.place, f"{owner.title} {cause}.")
        return _FALSE

    def is_well_formed(self, element: Element, owner: Definition) -> bool:
        tag, count = element.tag, len(element.children)
        if tag in _ANY_ARITY and count and not (element.attributes or element.text):
            return True
        arity = 0 if tag in _REFERENCES else _ARITY.get(tag)
        if arity is None and tag not in _ANY_ARITY:
            cause = f"uses <{tag}>, which is not supported"
        elif stray := stray_content(element, _ATTRIBUTES.get(tag, ())):
            cause = stray
        elif count == arity or (arity is None and count):
            return True
        else:
            wanted = "1 or more" if arity is None else arity
            cause = f"has <{tag}> with {count} inputs; it takes {wanted}"
        self.fault(element, owner, cause)
        return False

    def reference(self, element: Element, owner: Definition) -> str:
        kind = element.attributes.get("type", "").strip() or element.tag
        if kind not in _REFERENCES or element.tag not in ("event", kind):
            self.fault(
                element, owner, f"has <{element.tag}> with the type {kind!r}, which contradicts it"
            )
            return ""
        found = self.definitions.find(element, owner, EVENTS if kind == "event" else (kind,))
        return found.name if found else ""

    def formula(
        self, element: Element, owner: Definition, pending: list[tuple[int, Element]]
    ) -> Gate:
        if not self.is_well_formed(element, owner):
            return _FALSE
        if element.tag in _REFERENCES:
            return Gate("same", (self.reference(element, owner),))
        inputs: list[str | int] = []
        by_name, by_path = self.definitions.events, self.definitions.events_by_path
        for child in element.children:
            # Most of a large file is bare references to what is public or in the same container.
            name = child.attributes.get("name", "")
            if (
                (found := by_path.get(owner.scope + name) or by_name.get(name))
                and child.tag in (found.kind, "event")
                and not (len(child.attributes) > 1 or child.children or child.text)
            ):
                inputs.append(found.name)
            elif child.tag not in _REFERENCES:
                inputs.append(position := self.add(_FALSE))
                pending.append((position, child))
            elif self.is_well_formed(child, owner):
                inputs.append(self.reference(child, owner))
        if len(inputs) < len(element.children):
            return _FALSE
        return self.connective(element, tuple(inputs), owner)

    def connective(
        self, element: Element, inputs: tuple[str | int, ...], owner: Definition
    ) -> Gate:
        match element.tag:
            case "and" | "or" | "not" | "xor" | "true" | "false":
                return Gate(element.tag, inputs)
            case "null":
                return Gate("same", inputs)
            case "nand" | "nor":
                return self.negated(Gate(element.tag[1:], inputs))
            case "iff":  # associative, so true when an even number of its inputs are false
                return Gate("xor", inputs) if len(inputs) % 2 else self.negated(Gate("xor", inputs))
            case "imply":
                return Gate("or", (self.add(Gate("not", inputs[:1])), inputs[1]))
            case "constant" | "bool":
                value = element.attributes.get("value", "").strip()
                if value.lower() not in _TRUTH:
                    return self.fault(
                        element, owner, f"has the constant {value!r}; it must be true or false"
                    )
                return Gate(_TRUTH[value.lower()], ())
            case _:
                return self.count(element, inputs, owner)

    def negated(self, gate: Gate) -> Gate:
        return Gate("not", (self.add(gate),))

    def count(self, element: Element, inputs: tuple[str | int, ...], owner: Definition) -> Gate:
        """<atleast> and <cardinality>."""
        limits = {key: element.attributes.get(key, "").strip() for key in _ATTRIBUTES[element.tag]}
        for key, text in sorted(limits.items()):
            if not (text.isascii() and text.isdigit() and len(text) < 10):
                return self.fault(
                    element,
                    owner,
                    f"has <{element.tag}> with {key}={text!r}; it must be a whole number",
                )
        least, most = int(limits["min"]), min(len(inputs), int(limits.get("max", len(inputs))))
        if least > most:
            return self.fault(
                element,
                owner,
                f"has <{element.tag}> with min={least}, but at most {most} of its inputs can count",
            )
        enough = Gate("at_least", inputs, least) if least else Gate("true", ())
        if most == len(inputs):
            return enough
        return Gate(
            "and", (self.add(enough), self.add(self.negated(Gate("at_least", inputs, most + 1))))
        )
