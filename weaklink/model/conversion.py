"""Turns each time and rate that has a unit into a bare number in the model's unit, at load."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from weaklink.model.draft import Draft, Subject
from weaklink.model.fields import FIELD, Dimension, dimension_of
from weaklink.model.formula import MAX_LENGTH, TIME, Call, Step, is_number, number_in, parse
from weaklink.model.functions import COMPARISONS, FormulaError
from weaklink.model.graph import dependency_order
from weaklink.model.life_kinds import KIND_FIELDS
from weaklink.model.units import (
    HOUR,
    Unit,
    is_unit_word,
    ratio,
    scaled,
    spelt,
    split_quantity,
    time_or_rate,
    wrong_dimension,
)

_EXPONENTS = {"time": 1, "rate": -1}
_PER_TIME = ("hazard", "density")
_IN_ANY_UNIT = ("mu", "coefficient")  # whose value depends on the unit, though it is not in it
_OF_TIME = KIND_FIELDS["formula"]
_ALIKE = ("+", "-", "min", "max", "abs", "mod", *COMPARISONS)  # whose arguments share a dimension
_WORD = r"[^\W\d]\w*(?![\w.]|\s*\()"
_IN_A_FORMULA = re.compile(
    r"`[^`]*`"
    rf"|(?<![\w.])(?<!\d,)(?P<number>(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?+)\s*(?!per\b)(?P<after>{_WORD})"
    rf"|(?P<sign>[*/]|\bper\b)\s*(?P<alone>{_WORD}|(?=\d))"
)


class _Reading(NamedTuple):
    """A text in which `quantities` stand as parameters named by their position."""

    template: str
    quantities: list[tuple[Decimal, Unit]]


class _Size(NamedTuple):
    """A formula's power of time, taking bare numbers to have none. None is any power, as 0 has."""

    exponent: Fraction | int | None = 0
    has_unit: bool = False
    is_sound: bool = True  # whether it never adds a time to a bare number, or the like


class _Value(NamedTuple):
    subject: Subject
    label: str
    path: str
    text: str


def settle_time_unit(draft: Draft) -> None:
    """A model that gives units but no `time_unit` is in hours, with no bare time or rate."""
    if draft.may_have_units and not draft.time_unit:
        _Conversion(draft).settle()


def convert_units(draft: Draft) -> None:
    """Rewrite the draft's values. One whose unit does not fit is a fault."""
    if draft.may_have_units:
        settle_time_unit(draft)
        _Conversion(draft).convert()
        draft.may_have_units = False


class _Conversion:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.values = draft, list(self._values(draft))
        texts = {value.text for value in self.values}
        self.readings = {t: found for t in texts if not is_number(t) and (found := self._read(t))}
        self.sizes: dict[str, _Size] = {}  # of the parameters
        if self.readings:
            programs = {name: self._program(text) for name, text in draft.parameters.items()}
            needs = {
                n: [str(step) for step in own if step in programs] for n, own in programs.items()
            }
            for name in dependency_order(needs, needs.__getitem__) or ():
                self.sizes[name] = self._size(draft.parameters[name])

    @staticmethod
    def _values(draft: Draft) -> Iterator[_Value]:
        if draft.mission_time is not None:
            yield _Value(("mission_time",), "the mission time", "time", draft.mission_time)
        for name, text in draft.parameters.items():
            yield _Value(("parameter", name), f"parameter {name!r}", "", text)
        for name, fields in draft.components.items():
            for path, text in fields.items():
                field = FIELD.get(path.rstrip(".0123456789").rpartition(".")[2])
                if field and field.range and text not in draft.components:
                    label = f"the {path} of component {name!r}"
                    yield _Value(("component", name, path), label, field.name, text)
        for name, fields in draft.event_trees.items():
            for path, text in fields.items():
                key = path.rpartition(".")[2]
                # A frequency with its own `per` is a bare number, which is not converted.
                is_rate = key == "frequency" and "per" not in fields
                if key in ("frequency", "chance", "fraction", "when", "to"):
                    like = "rate" if is_rate else "" if key in ("when", "to") else "share"
                    yield _Value(("event tree", name, path), f"the {key} in {name!r}", like, text)

    def _read(self, text: str) -> _Reading | None:
        """None if it has no unit."""
        known, model_unit, found = self.draft.parameters, self.draft.time_unit, []
        if text in known or len(text) > MAX_LENGTH:
            return None
        if whole := split_quantity(text, model_unit, known):
            return _Reading("`0`", [whole])
        head, bracket, label = text.rpartition(" [")  # as a table gives its column's unit
        if bracket and label.endswith("]") and (unit := time_or_rate(label[:-1], model_unit)):
            if (number := number_in(head)) is not None:
                return _Reading("`0`", [(number, unit)])
            return _Reading(f"{head} [`0`]", [(Decimal(1), unit)])

        def replaced(match: re.Match[str]) -> str:
            word = match["after"] or match["alone"]
            if not word:
                return "/ " if match["sign"] == "per" and "per" not in known else match[0]
            # A lone letter is more likely a parameter that is missing, unless it follows a number.
            is_doubtful = len(word) == 1 and not (
                match["after"] or re.search(r"[\d)]\s*(/|per)$", text[: match.end("sign")][-20:])
            )
            is_name = any(
                one in known
                for one in (word, re.split(r"[^\w.-]", text[match.end() - len(word) :])[0])
            )
            unit = time_or_rate(word, model_unit) if is_unit_word(word, model_unit) else None
            if is_name or is_doubtful or not unit:
                return match[0]
            if match["number"] and re.search(r"(\^|\*\*)[-+ ]*$", text[: match.start()][-9:]):
                found.append((Decimal(1), unit))  # the unit is the power's, not the exponent's
                return f"{match['number']} * `{len(found) - 1}`"
            found.append((number_in(match["number"] or "1") or Decimal(), unit))
            sign = {"per": "/"}.get(match["sign"], match["sign"] or "")
            return f"{sign} `{len(found) - 1}`"

        template = _IN_A_FORMULA.sub(replaced, text)
        return _Reading(template, found) if found and self._parsed(template) else None

    def _parsed(self, text: str, timed: bool = False) -> tuple[Step, ...]:
        try:
            return parse(text, self.draft.parameters, timed=timed).program
        except FormulaError:  # which the value's own check reports
            return ()

    def _program(self, text: str, timed: bool = False) -> tuple[Step, ...]:
        reading = self.readings.get(text)
        return self._parsed(reading.template if reading else text, timed)

    def _size(self, text: str, timed: bool = False) -> _Size:
        quantities = self.readings[text].quantities if text in self.readings else []
        if quantities and self.readings[text].template.endswith("]"):
            return _Size(quantities[0][1].exponent, True)
        own = {str(n): _Size(unit.exponent, True) for n, (_, unit) in enumerate(quantities)}
        own[TIME] = _Size(1)
        stack: list[_Size] = []
        before: Step = TIME
        for step in self._program(text, timed):
            if isinstance(step, Call):
                stack[-step.arguments :] = [_after(step.function, stack[-step.arguments :], before)]
            elif isinstance(step, str):
                stack.append(own.get(step) or self.sizes.get(step, _Size()))
            else:
                stack.append(_Size(0 if step else None))
            before = step
        return stack[0] if stack else _Size(None)

    def settle(self) -> None:
        draft = self.draft
        used = {unit.time for own in self.readings.values() for _, unit in own.quantities}
        if not used:
            return
        draft.time_unit = HOUR if any(ratio(unit, HOUR) for unit in used) else min(used)
        for value in self.values:
            size, wanted = self._size(value.text, value.path in _OF_TIME), _exponent(value.path)
            if value.path in _IN_ANY_UNIT:
                is_bare = not size.has_unit
            else:
                is_bare = not size.is_sound or size.exponent not in (None, wanted)
            if is_bare and value.path and not self._mismatch(value, size):
                draft.fault(
                    value.subject,
                    f"{value.label} is {value.text!r}, and its unit is not known: other values "
                    "have "
                    "units, but the model has no 'time_unit'. Give the value its unit, or say "
                    "what bare numbers are in, as in 'time_unit: h'.",
                )

    def _mismatch(self, value: _Value, size: _Size) -> str:
        """Why a value is surely of the wrong dimension, whatever its bare numbers are."""
        wanted = _exponent(value.path)
        is_whole = len(self._program(value.text)) == 1
        if not (value.path and size.has_unit and size.exponent in (1, -1)):
            return ""
        if size.exponent == -wanted or (is_whole and size.exponent != wanted):
            names: dict[object, Dimension] = {1: "time", -1: "rate", 0: ""}
            return wrong_dimension(names[size.exponent], names[wanted])
        return ""

    def convert(self) -> None:
        draft = self.draft
        for value in self.values if self.readings else ():
            if is_number(value.text):
                continue
            size = self._size(value.text, value.path in _OF_TIME)
            try:
                if cause := self._mismatch(value, size):
                    raise FormulaError(cause)
                if size.has_unit and Decimal(8760) in self._program(value.text):
                    cause = "a value with a unit is converted already, so the 8760 may be a slip"
                    draft.warn(value.subject, f"{value.label} is {value.text!r}: {cause}.")
                if value.text in self.readings:
                    self._replace(value.subject, self._converted(self.readings[value.text]))
            except FormulaError as error:
                draft.fault(value.subject, f"{value.label} is {value.text!r}: {error}.")
                self._replace(value.subject, None)

    def _converted(self, reading: _Reading) -> str:
        unit = self.draft.time_unit
        numbers = [spelt(scaled(number, own.factor(unit))) for number, own in reading.quantities]
        if reading.template.endswith("]"):
            if numbers != ["1"]:
                raise FormulaError("it must be a plain number, since its unit scales it")
            return reading.template.rpartition(" [")[0]
        text = re.sub(r"`(\d+)`", lambda match: numbers[int(match[1])], reading.template).strip()
        formula = parse(text, self.draft.parameters, timed=True)
        if is_number(text) or any(isinstance(step, str) for step in formula.program):
            return text
        has_deviate = "_deviate" in text or "histogram" in text  # which a study draws from
        return text if has_deviate else spelt(Decimal(f"{formula.value({}):.16e}"))

    def _replace(self, subject: Subject, text: str | None) -> None:
        """With no text, take the value out, so that its fault is not reported twice."""
        draft = self.draft
        match subject:
            case ("parameter", str(name)) if text is None:
                del draft.parameters[name]
                draft.lost.add(subject)
            case ("parameter", str(name)) if text:
                draft.parameters[name] = text
            case ("component", str(name), str(path)) if text:
                draft.components[name] = draft.components[name] | {path: text}
            case ("event tree", str(name), str(path)) if text:
                draft.event_trees[name] = draft.event_trees[name] | {path: text}
            case ("component" | "event tree", *_):
                draft.lost.add(subject[:2])
            case _:
                draft.mission_time = text


def _exponent(field: str) -> int:
    """The power of time that a field's value has."""
    return -1 if field in _PER_TIME else _EXPONENTS.get(dimension_of(field), 0)


def _after(function: str, given: list[_Size], last: Step) -> _Size:
    """The size of a call's result. `last` is the step before it, such as a power's exponent."""
    powers = [one.exponent for one in given]
    is_sound, known = all(one.is_sound for one in given), {p for p in powers if p is not None}
    exponent: Fraction | int | None = 0
    if function in ("*", "/"):
        first, second = powers
        sign = 1 if function == "*" else -1
        exponent = None if first is None or second is None else first + sign * second
    elif function in _ALIKE or function == "if":
        known = {p for p in powers[function == "if" :] if p is not None}
        is_sound &= len(known) < 2
        exponent = 0 if function in COMPARISONS else max(known, key=bool, default=None)
    elif function == "^" and isinstance(last, Decimal):
        exponent = powers[0] and powers[0] * Fraction(last)
    elif function.endswith("_deviate"):
        exponent = max(known, key=bool, default=None)
    else:
        is_sound &= known <= {0} or function.startswith("log")
    return _Size(exponent, any(one.has_unit for one in given), is_sound)
