"""The check of a draft's event trees: their form, their names, their cycles and their size."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from weaklink.errors import some
from weaklink.model.design import Frozen, TreePart
from weaklink.model.draft import Draft, Faults, Subject
from weaklink.model.event_trees.parts import (
    FORMULA_KEYS,
    MAX_DEPTH,
    REFERENCES,
    SECTIONS,
    TEST,
    flattened,
    forks_in,
    key_of,
    last_key,
    name_of,
    nested,
    question_of,
    references_in,
    values_under,
    ways_of,
)
from weaklink.model.fields import ANY, FRACTION, NOT_NEGATIVE, Range
from weaklink.model.formula import TIME, number_in, parse
from weaklink.model.functions import FormulaError
from weaklink.model.gates import CONSTANTS
from weaklink.model.graph import cycles, dependency_order, describe_cycle, reachable
from weaklink.model.parameters import Parameters

MAX_PATHS, _MAX_STEPS = 100_000, 3_000_000
_FORK = ("question", "description", "do")
# The forms of each thing: the key that tells which it is, the others that it needs, and those
# that it may have.
_Forms = Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]]
_BRANCH: _Forms = {
    "if": (("then", "else"), _FORK),
    "chance": (("then", "else"), _FORK),
    "paths": (("question",), _FORK[1:]),
    **dict.fromkeys(("outcome", "branch", "link"), ((), ("do",))),
}
_PATH: _Forms = {"state": (("then",), ("fraction", "do"))}
_STEP: _Forms = {
    **dict.fromkeys(("occurs", "absent", "fraction", "rule", "link"), ((), ())),
    "set": (("to",), ()),
    "when": ((), ("do", "otherwise")),
}
_EVENT: _Forms = {
    **dict.fromkeys(("and", "or", "xor", "not", "constant"), ((), ())),
    "at_least": (("of",), ()),
}
_PARTS: Mapping[str, _Forms] = {
    "initiator": {"tree": ((), ("frequency", "per", "description"))},
    "branch": {"tree": ((), ())},
    "rule": {"do": ((), ())},
    "outcome": {"description": ((), ())},
    "substitution": {"if": (("implies",), ("description",))},
    "phase": {"fraction": ((), ("do", "description"))},
}


class _Size(NamedTuple):
    """Of a part, with all that it refers to written out."""

    paths: int
    steps: int
    depth: int


def check_event_trees(draft: Draft, parameters: Parameters) -> dict[str, TreePart]:
    """The parts, if they are all sound.

    An Open-PSA file's fault trees stand without its event trees. So faults in those are kept in
    `draft.unread_trees`, and refused only where an event tree is asked for.
    """
    model_faults, faults = draft.faults, Faults()
    draft.faults = faults
    try:
        parts = _Checker(draft, parameters).parts()
    finally:
        draft.faults = model_faults
    bears_on_gates = any(x["kind"] in ("substitution", "phase") for x in draft.event_trees.values())
    if faults.messages and draft.may_skip_trees and not (draft.overridden or bears_on_gates):
        draft.skip_trees(
            [x for x, y in draft.event_trees.items() if y["kind"] == "initiator"], faults
        )
    else:
        model_faults.messages += faults.messages
    return {} if faults.messages else parts


class _Checker:
    def __init__(self, draft: Draft, parameters: Parameters) -> None:
        self.draft, self.parameters = draft, parameters
        self.gates = {gate.name: gate for gate in draft.gates if gate.name}
        settings = values_under(draft.event_trees.values(), ["set"])
        self.sets_parameters = not draft.parameters.keys().isdisjoint(settings)
        self.key = self.kind = ""
        self.tests: dict[str, Subject] = {}

    def parts(self) -> dict[str, TreePart]:
        parts = {}
        for key, fields in self.draft.event_trees.items():
            self.key, self.kind, body = key, fields["kind"], nested(fields)
            del body["kind"]
            if ("event tree", self.key) not in self.draft.lost:
                if body or self.kind != "rule":
                    self.mapping(body, "", _PARTS[self.kind])
                checked = {"kind": self.kind, **dict(flattened(body))}
                parts[self.key] = TreePart(Frozen(checked), body)
        if not self.draft.faults.messages and len(parts) == len(self.draft.event_trees):
            self.check_phases([part for part in parts.values() if part.kind == "phase"])
            self.check_units(parts)
            self.check_size(parts)
            self.warn_of_idle_parts(parts)
        return parts

    def subject(self, path: str) -> Subject:
        """The nearest thing around a value that has a place."""
        path = path[1:]
        while path and ("event tree", self.key, path) not in self.draft.places:
            path = path.rpartition(".")[0]
        return ("event tree", self.key, path)

    def fault(self, path: str, cause: str) -> None:
        self.draft.fault(self.subject(path), f"{self.title} {cause}")

    @property
    def title(self) -> str:
        noun = "event tree" if self.kind == "initiator" else self.kind
        return f"{noun} {name_of(self.kind, self.key)!r}"

    def mapping(self, data: Any, path: str, forms: _Forms) -> None:
        """Check that it has one of the forms, and then each of its values."""
        found = [key for key in forms if isinstance(data, dict) and key in data]
        known = [key for form, keys in forms.items() for key in (form, *keys[0], *keys[1])]
        odd = [key for key in data if key not in known] if isinstance(data, dict) else []
        for key in odd:
            hint = self.draft.faults.suggestion(key, known)
            hint = hint or f" There it takes {', '.join(dict.fromkeys(known))}."
            self.fault(f"{path}.{key}", f"has the key {key!r}, which is not supported.{hint}")
        if len(found) != 1:
            if not odd:
                choice = "exactly one of " if len(forms) > 1 else "the key "
                where = f" under {last_key(path)!r}" if path else ""
                self.fault(path, f"needs a mapping with {choice}{some(forms)}{where}.")
            return
        needed, optional = forms[form := found[0]]
        for key in (key for key in needed if key not in data and not odd):
            self.fault(path, f"has {form!r} with no {key!r}.")
        for key in [key for key in data if key not in odd]:
            if key in (form, *needed, *optional):
                self.value(data, key, f"{path}.{key}")
            else:
                self.fault(f"{path}.{key}", f"has {key!r}, which does not go with {form!r}.")

    def value(self, data: dict[str, Any], key: str, path: str) -> None:
        value = data[key]
        if key in ("tree", "then", "else"):
            if not isinstance(value, str):
                self.mapping(value, path, _BRANCH)
            elif not value:
                self.fault(path, f"has nothing under {key!r}. Name an outcome there.")
        elif key in ("if", "occurs", "absent", "not"):
            self.event(value, path)
        elif key in ("and", "or", "xor", "of"):
            self.each(value, path, self.event)
        elif key in ("do", "otherwise"):
            self.each(value, path, self.step)
        elif key == "paths":
            self.each(value, path, lambda item, place: self.mapping(item, place, _PATH))
            states = Counter(str(x["state"]) for x in value if isinstance(x, dict) and "state" in x)
            if twice := [state for state, times in states.items() if times > 1]:
                self.fault(path, f"has a fork with the state {some(twice)} twice.")
        elif not isinstance(value, str) or not (value or key == "description"):
            self.fault(path, f"needs a single value for {key!r}.")
        elif value:
            data[key] = self.text(data, key, path)
        else:
            del data[key]

    def each(self, items: Any, path: str, check: Callable[[Any, str], None]) -> None:
        if not isinstance(items, list):
            self.fault(path, f"needs a list of at least one item for {last_key(path)!r}.")
            return
        for number, item in enumerate(items, 1):
            check(item, f"{path}.{number}")

    def step(self, step: Any, path: str) -> None:
        self.mapping(step, path, {"set": _STEP["set"]} if self.kind == "phase" else _STEP)

    def event(self, event: Any, path: str) -> None:
        draft = self.draft
        if not isinstance(event, str):
            self.mapping(event, path, _EVENT)
        elif event in self.gates or event in draft.components:
            return
        elif not (draft.is_lost("component", event) or draft.is_lost("structure")):
            hint = draft.faults.suggestion(event, [*self.gates, *draft.components])
            if number_in(event) is not None or event in draft.parameters:
                hint = " For a branch probability, write 'chance' in place of 'if'."
            self.fault(path, f"uses {event!r}, which is not a gate or a component.{hint}")

    def text(self, data: dict[str, Any], key: str, path: str) -> str:
        """A single value, as it is spelt in the model."""
        text: str = data[key]
        target = self.gates.get(str(data.get("set")))
        is_house = target is not None and target.operator in CONSTANTS
        if key == "constant" or (key == "to" and is_house and text.lower() in CONSTANTS):
            if text.lower() not in CONSTANTS:
                self.fault(path, f"has the constant {text!r}; it must be true or false.")
            return text.lower()
        if key == "to" and str(data.get("set")) not in self.draft.parameters:
            if is_house:
                self.fault(
                    path, f"sets the house event {data['set']!r} to {text!r}, not true or false."
                )
        elif key in FORMULA_KEYS:
            # One that stands among the steps may be any factor, such as a number of demands.
            is_share = key == "chance" or (
                key == "fraction" and last_key(path[: -len(key)]) != "do"
            )
            allowed = FRACTION if is_share else ANY if key in ("when", "to") else NOT_NEGATIVE
            return self.formula(text, key, path, allowed)
        elif key == "set" and not (is_house or text in self.draft.parameters):
            houses = [name for name, gate in self.gates.items() if gate.operator in CONSTANTS]
            hint = self.draft.faults.suggestion(text, [*houses, *self.draft.parameters])
            self.fault(path, f"sets {text!r}, which is not a house event or a parameter.{hint}")
        elif key == "implies":
            if text.lower() in CONSTANTS:
                return text.lower()
            self.event(text, path)
        elif key == "at_least":
            inputs = len(data["of"]) if isinstance(data.get("of"), list) else 0
            if not (text.isascii() and text.isdigit() and 1 <= float(text) <= inputs):
                self.fault(
                    path, f"has 'at_least: {text}'; it must be from 1 to its {inputs} inputs."
                )
        elif (
            key in REFERENCES
            and key_of(kind := REFERENCES[key], text) not in self.draft.event_trees
        ):
            known = (
                name_of(kind, x) for x, y in self.draft.event_trees.items() if y["kind"] == kind
            )
            section = next(name for name, own in SECTIONS.items() if own == kind)
            hint = self.draft.faults.suggestion(text, known) or f" Define it under {section!r}."
            self.fault(path, f"uses the {kind} {text!r}, which is not defined.{hint}")
        return text

    def formula(self, text: str, key: str, path: str, allowed: Range) -> str:
        subject, label = self.subject(path), f"the {key} in {self.title}"
        is_timed = key in ("frequency", "chance", "fraction") and self.kind != "phase"
        with suppress(FormulaError):  # which the check of a number then reports
            formula = parse(text, self.draft.parameters, timed=is_timed)
            unknown = [name for name in formula.parameters if name not in self.draft.parameters]
            is_on_a_path = self.kind != "phase" and key != "frequency"
            may_be_set = is_on_a_path and self.sets_parameters and formula.parameters
            are_tests = all(TEST in name and is_on_a_path for name in unknown)
            if are_tests and (unknown or may_be_set or TIME in formula.program):
                # Its value depends on the path or the time, and is checked there.
                self.parameters.used.update(formula.parameters)
                self.tests |= dict.fromkeys(unknown, subject)
                return formula.text
        if (number := self.parameters.number(text, subject, label)) is None:
            return text
        if not allowed.holds(number.value):
            self.draft.fault(subject, f"{label} is {number}; it must be {allowed.wording}.")
        return number.text

    def check_phases(self, phases: list[TreePart]) -> None:
        shares = (self.parameters.number(part.body["fraction"], (), "") for part in phases)
        total = math.fsum(float(share.value) for share in shares if share)
        if phases and abs(total - 1) > 1e-4:
            first = next(
                key for key, own in self.draft.event_trees.items() if own["kind"] == "phase"
            )
            cause = f"the fractions of the phases add up to {total:g}; they must add up to 1."
            self.draft.fault(("event tree", first), cause)

    def check_units(self, parts: Mapping[str, TreePart]) -> None:
        units = {x.body.get("per", ""): key for key, x in parts.items() if "frequency" in x.body}
        if len(units) > 1:
            self.draft.fault(
                ("event tree", list(units.values())[1]),
                f"the frequencies of {some(units.values())} are not in one unit, so they could not "
                "be added. Give them all the same 'per', or none.",
            )

    def check_size(self, parts: Mapping[str, TreePart]) -> None:
        """Count the paths without walking them, so that too many are refused at once."""
        refers = {key: references_in(part.fields) for key, part in parts.items()}
        order = dependency_order(parts, refers.__getitem__)
        for cycle in cycles(parts, refers.__getitem__) if order is None else ():
            cause = f"links, branches or rules form a cycle: {describe_cycle(cycle)}."
            self.draft.fault(("event tree", cycle[0]), cause)
        sizes: dict[str, _Size] = {}
        for key in order or ():
            sizes[key] = _size(parts[key].body, "", sizes)
        phases = max(1, sum(part.kind == "phase" for part in parts.values()))
        paths = steps = 0
        for key in (key for key in sizes if parts[key].kind == "initiator"):
            paths, steps = paths + phases * sizes[key].paths, steps + phases * sizes[key].steps
            for what, size, most in (
                ("paths in all", paths, MAX_PATHS),
                ("steps along all their paths", steps, _MAX_STEPS),
                ("levels of forks, links and rules", sizes[key].depth, MAX_DEPTH),
            ):
                if size > most:
                    count = f"{size:,}" if size < 10**15 else "over 1e15"
                    cause = f"with {key!r}, the event trees have {count} {what}"
                    self.draft.fault(("event tree", key), f"{cause}; the most is {most:,}.")
                    return

    def warn_of_idle_parts(self, parts: Mapping[str, TreePart]) -> None:
        starts = [key for key, part in parts.items() if part.kind == "initiator"]
        links = [
            (key, other) for key, part in parts.items() for other in references_in(part.fields)
        ]
        reached = reachable(starts, links, directed=True)
        if idle := [
            x for x, y in parts.items() if y.kind in ("branch", "rule") and x not in reached
        ]:
            self.draft.warn(("event tree", idle[0]), f"no initiator leads to {some(idle)}.")
        forks = (
            x for part in parts.values() if self.tests for x in forks_in(part.body.get("tree"))
        )
        states = {question_of(fork) + TEST + way.state for fork in forks for way in ways_of(fork)}
        states |= {f"initiator{TEST}{key}" for key in starts}
        for test in (test for test in self.tests if test not in states):
            hint = self.draft.faults.suggestion(test, states)
            self.draft.warn(self.tests[test], f"the test `{test}` never holds.{hint}")


def _size(data: Any, key: str, known: Mapping[str, _Size]) -> _Size:
    if isinstance(data, str):
        if key in REFERENCES:
            return known[key_of(REFERENCES[key], data)]
        return _Size(key in ("tree", "then", "else", "outcome"), 0, 0)
    is_mapping = isinstance(data, dict)
    inner = [
        _size(x, y, known) for y, x in (data.items() if is_mapping else (("", x) for x in data))
    ]
    paths, steps, depths = zip(_Size(0, is_mapping, 0), *inner, strict=True)
    return _Size(sum(paths), sum(steps), max(depths) + is_mapping)
