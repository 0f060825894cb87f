"""Open-PSA's expressions as formulas, in which `t` is the mission time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from weaklink.formats.openpsa.definitions import (
    MISSION_TIME,
    Definition,
    Definitions,
    stray_content,
)
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.draft import Draft
from weaklink.model.fields import ANY, FIELD, NOT_NEGATIVE
from weaklink.model.formula import MAX_LENGTH, PI, number_in, plain_number, spell_name
from weaklink.model.functions import FUNCTIONS, FormulaError

_CONSTANTS = ("float", "int", "bool")
_CHAINS = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
_ANY_NUMBER = range(1, 10_000)

# Each term is in brackets where it needs them.
_PATTERNS = {
    "pi": str(PI),
    "neg": "-{0}",
    "not": "{0} == 0",
    "pow": "{0}^{1}",
    "eq": "{0} == {1}",
    "df": "{0} != {1}",
    "lt": "{0} < {1}",
    "gt": "{0} > {1}",
    "leq": "{0} <= {1}",
    "geq": "{0} >= {1}",
    "exponential": "1 - exp(-{0} * {1})",
    "Weibull": "1 - exp(-(max({3} - {2}, 0) / {0})^{1})",
    "GLM": "if({1} + {2} == 0, {0}, "
    "({1} - ({1} - {0} * ({1} + {2})) * exp(-({1} + {2}) * {3})) / ({1} + {2}))",
}
_CALLS = {name.replace("_", "-"): name for name in FUNCTIONS if name[0].isalpha()}
_CALLS["ite"] = _CALLS.pop("if")
_ARITY: dict[str, Sequence[int]] = {
    **dict.fromkeys((*_CHAINS, "mean", "and", "or", "switch"), _ANY_NUMBER),
    **{tag: [sum(f"{{{i}}}" in text for i in range(4))] for tag, text in _PATTERNS.items()},
    **{tag: FUNCTIONS[name].arguments for tag, name in _CALLS.items()},
    "histogram": _ANY_NUMBER[1:],
}
# Each law's arguments, as the fields whose ranges they have.
LAWS = {
    "exponential": ("rate", "time"),
    "Weibull": ("scale", "shape", "location", "time"),
    "GLM": ("on_demand", "rate", "repair_rate", "time"),
}
_PAIRS = {"switch": "case", "histogram": "bin"}
_ATTRIBUTES = {"parameter": {"name", "unit"}} | {tag: {"unit"} for tag in MISSION_TIME}
_ATTRIBUTES |= {tag: {"value"} for tag in _CONSTANTS}
_LEAVES = ("parameter", *MISSION_TIME)
MAX_DEPTH = 40


class UnreadableError(Exception):
    """Ends the reading of one definition, whose fault has been reported."""


class Expressions:
    def __init__(self, definitions: Definitions, draft: Draft) -> None:
        self.definitions, self.draft = definitions, draft
        self.timed = self._timed_parameters()
        self._written_out: dict[str, str] = {}
        self._deviates: dict[Element, str] = {}

    def refuse(self, element: Element, owner: Definition, cause: str) -> UnreadableError:
        self.draft.faults.add(element.place, f"{owner.title} {cause}.")
        return UnreadableError()

    def check(self, element: Element, owner: Definition) -> None:
        is_known = element.tag in _ATTRIBUTES or element.tag in _ARITY
        if is_known and (cause := stray_content(element, _ATTRIBUTES.get(element.tag, ()))):
            raise self.refuse(element, owner, cause)
        if element.children and element.tag in _LEAVES:
            cause = f"has <{element.children[0].tag}> inside <{element.tag}>, which takes nothing"
            raise self.refuse(element, owner, cause)

    def only(self, body: list[Element], element: Element, owner: Definition) -> Element:
        if len(body) != 1:
            raise self.refuse(element, owner, f"has {len(body)} expressions; it must have one")
        return body[0]

    def of(self, owner: Definition) -> Element:
        return self.only(owner.body, owner.element, owner)

    def follow(self, element: Element, owner: Definition) -> tuple[Element, Definition]:
        """The expression behind a chain of parameters, and the definition that holds it."""
        for _ in range(MAX_DEPTH):  # a cycle is reported when the parameters are evaluated
            self.check(element, owner)
            if element.tag != "parameter":
                break
            owner = self._find(element, owner)
            element = self.of(owner)
        return element, owner

    def uses_time(self, element: Element, owner: Definition) -> bool:
        return not self.timed.isdisjoint(self._inputs([element], owner))

    def _inputs(self, elements: list[Element], owner: Definition) -> set[str | None]:
        """The parameters in an expression, and None for the mission time."""
        found: set[str | None] = set()
        for element in elements:  # grows as it is read
            elements += element.children
            if element.tag in MISSION_TIME:
                found.add(None)
            elif element.tag == "parameter" and (
                parameter := self.definitions.find(element, owner, ("parameter",))
            ):
                found.add(parameter.name)
        return found

    def _timed_parameters(self) -> set[str | None]:
        """Those that depend on the mission time, which are written out where they are used."""
        users = defaultdict(list)
        for parameter in self.definitions.parameters.values():
            for name in self._inputs(parameter.body, parameter):
                users[name].append(parameter.name)
        timed: list[str | None] = [None]
        for name in timed:  # grows as users are met
            timed += users.pop(name, [])
        return set(timed)

    def _find(self, element: Element, owner: Definition) -> Definition:
        found = self.definitions.find(element, owner, ("parameter",))
        if found is None:
            raise UnreadableError
        return found

    def text(self, element: Element, owner: Definition, depth: int = 0) -> str:
        tag, count = element.tag, len(element.children)
        self.check(element, owner)
        if depth > MAX_DEPTH:
            cause = f"nests expressions more than {MAX_DEPTH} deep, or in a cycle"
            raise self.refuse(element, owner, cause)
        if tag in _CONSTANTS:
            return self._constant(element, owner)
        if tag in MISSION_TIME:
            return "t"
        if tag == "parameter":
            return self._parameter(self._find(element, owner), depth)
        if tag not in _ARITY:
            raise self.refuse(element, owner, f"uses <{tag}>, which is not supported")
        if count not in (counts := _ARITY[tag]):
            wanted = f"{counts[0]} or more" if len(counts) > 3 else " or ".join(map(str, counts))
            raise self.refuse(
                element, owner, f"has <{tag}> with {count} arguments; it takes {wanted}"
            )
        arguments = [self.text(part, owner, depth + 1) for part in self._arguments(element, owner)]
        for name, part, own in zip(LAWS.get(tag, ()), element.children, arguments, strict=False):
            if not self.uses_time(part, owner):
                label = f"the {name} of <{tag}> in {owner.title}"
                allowed = NOT_NEGATIVE if name == "time" else FIELD[name].range
                self.draft.checks.append((part.place, label, own, allowed or ANY))
        if len(text := _spelt(tag, arguments)) > MAX_LENGTH:
            cause = f"has an expression of more than {MAX_LENGTH:,} characters, written out"
            raise self.refuse(element, owner, cause)
        is_random = tag.endswith("-deviate") or tag == "histogram"
        if is_random and owner.kind == "parameter" and owner.name in self.timed:
            return text if self.uses_time(element, owner) else self._deviate(element, owner, text)
        return text

    def _deviate(self, element: Element, owner: Definition, text: str) -> str:
        """A parameter of its own, so that it stays one draw however often it is written out."""
        name = self._deviates.setdefault(element, f"{owner.name} deviate {len(self._deviates) + 1}")
        self.draft.parameters[name] = text
        self.draft.places["parameter", name] = element.place
        return spell_name(name)

    def _parameter(self, parameter: Definition, depth: int) -> str:
        name = parameter.name
        if name not in self.timed:
            return "`t`" if name == "t" else spell_name(name)
        if name not in self._written_out:
            self._written_out[name] = self.text(self.of(parameter), parameter, depth + 1)
        return self._written_out[name]

    def _arguments(self, element: Element, owner: Definition) -> list[Element]:
        """A switch's cases and a histogram's bins each give two."""
        if element.tag not in _PAIRS:
            return element.children
        is_switch, pair = element.tag == "switch", _PAIRS[element.tag]
        pairs = element.children[:-1] if is_switch else element.children[1:]
        for one in pairs:
            if one.tag != pair or len(one.children) != 2 or stray_content(one, ()):
                cause = f"has <{one.tag}> where <{element.tag}> takes a <{pair}> of two expressions"
                raise self.refuse(one, owner, cause)
        inner = [part for one in pairs for part in one.children]
        if is_switch:
            return [*inner, element.children[-1]]
        self.draft.warnings.append(
            f"{element.place}: {owner.title} has a <histogram>. Each bin is read as an upper end "
            "and a weight, as SCRAM does; the standard's text reads it as a width and a value."
        )
        return [element.children[0], *inner]

    def _constant(self, element: Element, owner: Definition) -> str:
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
        if element.tag == "float":
            return number.text
        value = number_in(number.text) or Decimal()
        if (element.tag == "int" and value != value.to_integral_value()) or (
            element.tag == "bool" and value not in (0, 1)
        ):
            wanted = "a whole number" if element.tag == "int" else "true or false"
            raise self.refuse(
                element,
                owner,
                f"has <{element.tag}> with the value {text!r}, which is not {wanted}",
            )
        return number.text


def _spelt(tag: str, arguments: list[str]) -> str:
    terms = [f"({text})" if set(text) & set(" ^") or text[0] == "-" else text for text in arguments]
    if tag in _CHAINS:
        return _CHAINS[tag].join(terms)
    if tag in _PATTERNS:
        return _PATTERNS[tag].format(*terms)
    if tag == "mean":
        return f"({' + '.join(terms)}) / {len(terms)}"
    if tag in ("and", "or"):
        return f"{'min' if tag == 'and' else 'max'}({', '.join(f'{x} != 0' for x in terms)})"
    if tag == "switch":
        cases = zip(arguments[:-1:2], arguments[1::2], strict=True)
        opened = [f"if({condition}, {value}, " for condition, value in cases]
        return "".join(opened) + arguments[-1] + ")" * len(opened)
    return f"{_CALLS[tag]}({', '.join(arguments)})"
