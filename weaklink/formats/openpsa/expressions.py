"""Open-PSA basic events and parameters, as the draft's components and formulas."""

from __future__ import annotations

from weaklink.formats.openpsa.definitions import (
    MISSION_TIME,
    Definition,
    Definitions,
    label_of,
    stray_content,
)
from weaklink.formats.openpsa.units import check_units
from weaklink.formats.xml_syntax import Element
from weaklink.model.draft import Draft
from weaklink.model.formula import FormulaError, plain_number, spell_name

_CONSTANTS = ("float", "int", "bool")
_INFIX = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / ", "pow": "^"}
_ARITY = {"pow": 2, "exponential": 2} | dict.fromkeys(
    ("neg", "abs", "exp", "log", "log10", "sqrt"), 1
)
_ATTRIBUTES = {"parameter": {"name", "unit"}} | {tag: {"unit"} for tag in MISSION_TIME}
_ATTRIBUTES |= {tag: {"value"} for tag in _CONSTANTS}
_OPERATIONS = (*_INFIX, *_ARITY, "min", "max", "mean")
_MAX_DEPTH = 40


class _UnreadableError(Exception):
    """Ends the reading of one definition, whose fault has been reported."""


def read_probabilities(definitions: Definitions, draft: Draft) -> None:
    reader = _Reader(definitions, draft)
    for definition in (*definitions.parameters.values(), *definitions.events.values()):
        try:
            if definition.kind == "parameter":
                reader.parameter(definition)
            elif definition.kind == "basic-event":
                reader.basic_event(definition)
        except _UnreadableError:
            continue
    if not draft.faults.messages:
        check_units(definitions, draft)


class _Reader:
    def __init__(self, definitions: Definitions, draft: Draft) -> None:
        self.definitions, self.draft = definitions, draft
        self.used = {source for gate in draft.gates for source in gate.inputs}

    def refuse(self, element: Element, owner: Definition, cause: str) -> _UnreadableError:
        self.draft.faults.add(element.place, f"{owner.title} {cause}.")
        return _UnreadableError()

    def check(self, element: Element, owner: Definition) -> None:
        is_known = element.tag in _ATTRIBUTES or element.tag in _OPERATIONS
        if is_known and (cause := stray_content(element, _ATTRIBUTES.get(element.tag, ()))):
            raise self.refuse(element, owner, cause)

    def expression(self, owner: Definition) -> Element:
        if len(body := owner.body) != 1:
            raise self.refuse(
                owner.element, owner, f"has {len(body)} expressions; it must have one"
            )
        return body[0]

    def parameter(self, owner: Definition) -> None:
        element = self.expression(owner)
        if self.is_mission_time(element, owner) or self.rate(element, owner):
            return  # not a number: it is written out where it is used
        self.draft.parameters[owner.name] = self.text(element, owner)
        self.draft.places["parameter", owner.name] = owner.element.place

    def basic_event(self, owner: Definition) -> None:
        if not owner.body and owner.name not in self.used:
            return
        fields = self.draft.components[owner.name] = {"description": label_of(owner.element)}
        self.draft.places["component", owner.name] = owner.element.place
        if not owner.body:
            return  # has no probability, unless --set gives one
        element = self.expression(owner)
        if rate := self.rate(element, owner):
            fields.update(life="exponential", rate=rate)
        else:
            fields["failure_probability"] = self.text(element, owner)

    def follow(self, element: Element, owner: Definition) -> tuple[Element, Definition]:
        """The expression behind a chain of parameters, and the definition that holds it."""
        for _ in range(_MAX_DEPTH):  # a cycle is reported when the parameters are evaluated
            self.check(element, owner)
            if element.tag != "parameter":
                break
            owner = self.find(element, owner)
            element = self.expression(owner)
        return element, owner

    def find(self, element: Element, owner: Definition) -> Definition:
        found = self.definitions.find(element, owner, ("parameter",))
        if found is None:
            raise _UnreadableError
        return found

    def is_mission_time(self, element: Element, owner: Definition) -> bool:
        return self.follow(element, owner)[0].tag in MISSION_TIME

    def rate(self, element: Element, owner: Definition) -> str | None:
        """The rate, if the expression is an exponential life over the mission time."""
        element, owner = self.follow(element, owner)
        if element.tag != "exponential" or len(element.children) != 2:
            return None
        rate, time = element.children
        return self.text(rate, owner) if self.is_mission_time(time, owner) else None

    def text(self, element: Element, owner: Definition, depth: int = 0) -> str:
        """An expression that does not depend on the mission time, as a formula."""
        tag, count = element.tag, len(element.children)
        self.check(element, owner)
        if tag in _CONSTANTS:
            return self.constant(element, owner)
        if self.is_mission_time(element, owner) or (
            tag == "parameter" and self.rate(element, owner)
        ):
            raise self.refuse(
                element,
                owner,
                "uses <system-mission-time> in arithmetic, which is not supported; it can "
                "only be the time of a basic event's <exponential>",
            )
        if tag == "parameter":
            return spell_name(self.find(element, owner).name)
        if tag not in _OPERATIONS:
            raise self.refuse(element, owner, f"uses <{tag}>, which is not supported")
        if not count or count != _ARITY.get(tag, count):
            raise self.refuse(
                element,
                owner,
                f"has <{tag}> with {count} arguments; it takes {_ARITY.get(tag, '1 or more')}",
            )
        if depth > _MAX_DEPTH:
            raise self.refuse(element, owner, f"nests expressions more than {_MAX_DEPTH} deep")
        arguments = [self.text(child, owner, depth + 1) for child in element.children]
        terms = [
            f"({text})" if set(text) & set(" ^") or text[0] == "-" else text for text in arguments
        ]
        if tag in _INFIX:
            return _INFIX[tag].join(terms)
        if tag == "neg":
            return f"-{terms[0]}"
        if tag == "mean":
            return f"({' + '.join(terms)}) / {count}"
        if tag == "exponential":
            return f"1 - exp(-{terms[0]} * {terms[1]})"
        return f"{tag}({', '.join(arguments)})"

    def constant(self, element: Element, owner: Definition) -> str:
        text = element.attributes.get("value", "").strip()
        try:
            number = plain_number({"true": "1", "false": "0"}.get(text, text))
        except FormulaError:
            number = None
        if number is None or element.children:
            hint = "; write it with a decimal point, not a comma" if "," in text else ""
            raise self.refuse(
                element,
                owner,
                f"has <{element.tag}> with the value {text!r}, which is not a number{hint}",
            )
        return number.text
