"""A model's gates and parameters, as the settings on a path of an event tree have changed them.

Nothing is edited. What a setting bears on is copied with the new value in it, and a copy that is
like an earlier one is that one.
"""

from __future__ import annotations

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from weaklink.errors import InputError
from weaklink.model.build import build
from weaklink.model.changes import is_word
from weaklink.model.design import Frozen, Gate, Model, Structure
from weaklink.model.draft import Draft
from weaklink.model.event_trees.parts import connective_of, values_under
from weaklink.model.formula import NAME_IN_A_FORMULA, is_number, parse, spell_name
from weaklink.model.functions import FormulaError
from weaklink.model.gates import CONSTANTS, DYNAMIC
from weaklink.model.graph import dependency_order
from weaklink.model.parameters import Parameters

Source: TypeAlias = str | int  # a component's name, or a gate's position

_MAX_VISITS = 3_000_000
_LONGEST_NAME = 60


class Setting(NamedTuple):
    houses: frozenset[tuple[int, str]] = frozenset()  # each house event's position, and its state
    given: frozenset[tuple[str, str]] = frozenset()  # each parameter that is set, and its copy


class Settings:
    """`deciding` has the parameters on which some condition has depended."""

    def __init__(self, model: Model) -> None:
        self._model, own = model, model.structure
        self.gates = list(own.gates) if isinstance(own, Structure) else []
        self._kind = own.kind if isinstance(own, Structure) else "gates"
        self._named = {gate.name: n for n, gate in enumerate(self.gates) if gate.name}
        self._made: dict[Gate, int] = {}
        self._parameters = dict(model.parameters)
        self._copies: dict[tuple[str, str], str] = {}
        self._variants: dict[str, tuple[str, dict[str, str]]] = {}  # the component, and the fields
        self._renamed: dict[frozenset[tuple[str, str]], dict[str, str]] = {frozenset(): {}}
        self._moved: dict[Setting, dict[Source, Source]] = {}
        self._under: dict[Source, frozenset[tuple[str, str]]] = {}
        self._visits = 0
        self.deciding: set[str] = set()

    def model(self) -> Model:
        """With all that has been made, and with no event trees and no top event."""
        model = replace(self._model, event_trees=Frozen(), question=None, requirements=())
        structure = Structure(self._kind, tuple(self.gates), len(self.gates) - 1)
        if not self._variants:
            return replace(model, structure=structure, parameters=Frozen(self._parameters))
        draft = Draft.of(replace(model, structure=structure))
        draft.parameters = self._parameters
        draft.components |= {name: fields for name, (_, fields) in self._variants.items()}
        return replace(build(draft), structure=structure, warnings=())

    def gate(self, operator: str, inputs: Sequence[Source], threshold: int = 0) -> Source:
        """An event. A vote counts failures, even in a block diagram."""
        if operator in ("and", "or") and len(inputs := list(dict.fromkeys(inputs))) == 1:
            return inputs[0]
        if threshold and self._kind in ("blocks", "paths"):
            threshold = len(inputs) - threshold + 1
        return self._add(Gate(operator, tuple(inputs), threshold))

    def _add(self, gate: Gate) -> int:
        position = self._made.setdefault(gate, len(self.gates))
        if position == len(self.gates):
            self.gates.append(gate)
        return position

    def event(self, event: Any, setting: Setting) -> Source:
        """An event as it is written, under a setting."""
        if isinstance(event, dict):
            operator, inputs, threshold = connective_of(event)
            return self.gate(operator, [self.event(x, setting) for x in inputs], threshold)
        source: Source = self._named.get(event, event)
        if setting == Setting():
            return source
        if setting not in self._moved:
            self._moved[setting] = {n: self.gate(state, ()) for n, state in setting.houses}
        moved = self._moved[setting]
        for own in self._new_under(source, moved):
            if isinstance(own, str):
                moved[own] = self._component(own, setting)
                continue
            gate = self.gates[own]
            inputs = [moved[x] for x in gate.inputs]
            is_same = tuple(inputs) == gate.inputs
            if not is_same and self._model.is_dynamic and gate.operator in DYNAMIC:
                raise self._refusal(f"the dynamic gate {gate.name or gate.operator!r}")
            moved[own] = (
                own if is_same else self._add(Gate(gate.operator, tuple(inputs), gate.threshold))
            )
        return moved[source]

    def _new_under(self, source: Source, known: Container[Source]) -> list[Source]:
        """What is at or under an event and is not known yet, inputs first."""

        def inputs(own: Source) -> list[Source]:
            return (
                [x for x in self.gates[own].inputs if x not in known]
                if isinstance(own, int)
                else []
            )

        found = [] if source in known else dependency_order([source], inputs) or []
        self._visits += len(found)
        if self._visits > _MAX_VISITS:
            raise InputError(
                f"{self._model.source}: the settings on the paths of an event tree make more than "
                f"{_MAX_VISITS:,} versions of gates, which is the most."
            )
        return found

    def _refusal(self, what: str) -> InputError:
        return InputError(
            f"{self._model.source}: a setting in an event tree changes {what}, which is not "
            "supported."
        )

    def changed(self, setting: Setting, name: str, value: str) -> Setting:
        """With a house event or a parameter set. `value` has been through `formula`."""
        if value in CONSTANTS:
            houses = dict(setting.houses) | {self._named[name]: value}
            differing = (pair for pair in houses.items() if self.gates[pair[0]].operator != pair[1])
            return setting._replace(houses=frozenset(differing))
        given = dict(setting.given) | {name: self._copy(name, value)}
        return setting._replace(given=frozenset(given.items()))

    def _copy(self, name: str, text: str) -> str:
        """The name of a parameter that stands for this one where it has another formula."""
        if text == self._model.parameters[name]:
            return name
        if (name, text) not in self._copies:
            own = f"{name} at {text}".replace("`", "")[: len(name) + _LONGEST_NAME]
            own += f" ({len(self._copies)})" if own in self._parameters else ""
            self._copies[name, text], self._parameters[own] = own, text
            self._values[own] = self._value(text)
        return self._copies[name, text]

    @cached_property
    def _values(self) -> dict[str, Decimal]:
        return Parameters.of(self._model).values

    def _value(self, text: str) -> Decimal:
        try:
            return parse(text, self._parameters).value(self._values)
        except FormulaError as error:
            raise InputError(
                f"{self._model.source}: {text!r}, in an event tree, has no value: {error}."
            ) from None

    def holds(self, condition: str) -> bool:
        self.deciding.update(parse(condition, self._parameters).parameters)
        return bool(self._value(condition))

    def formula(self, text: str, setting: Setting) -> str:
        if setting.given not in self._renamed:
            renamed = self._renamed[setting.given] = dict(setting.given)
            for name, own in self._model.parameters.items():  # each is after those that it uses
                if name not in renamed and (new := _with_names(own, renamed)) != own:
                    renamed[name] = self._copy(name, new)
        return _with_names(text, self._renamed[setting.given])

    def _component(self, name: str, setting: Setting) -> str:
        """The component, or a variant of it if the setting changes its fields."""
        if not setting.given:
            return name
        model = self._model

        def changed(fields: Mapping[str, str]) -> dict[str, str]:
            new = {x: y if is_word(x) else self.formula(y, setting) for x, y in fields.items()}
            return {} if new == fields else new

        part = model.components[name]
        causes = [cause for cause in model.common_causes.values() if name in cause.units.values()]
        is_tied = causes or part.members or model.is_dynamic or model.structure.demands
        tied = [x.fields for x in causes] + [
            model.components[x].fields for x in self._members(name)
        ]
        if ((fields := changed(part.fields)) and is_tied) or any(map(changed, tied)):
            raise self._refusal(f"{name!r}, whose failure is tied to others'")
        if not fields:
            return name
        new = (text for path, text in fields.items() if text != part.fields[path])
        copies = sorted({x for text in new for x in text.split("`")[1::2]} - set(model.parameters))
        self._variants[variant := f"{name} with {', '.join(copies)}"] = name, fields
        return variant

    def _members(self, name: str) -> list[str]:
        parts = self._model.components
        return (dependency_order([name], lambda own: parts[own].members) or [])[:-1]

    @cached_property
    def _sets_parameters(self) -> bool:
        names = values_under((part.fields for part in self._model.event_trees.values()), ["set"])
        return not self._model.parameters.keys().isdisjoint(names)

    def variants_in(self, event: Source) -> frozenset[tuple[str, str]]:
        """Each component under an event that a setting could change, with its name there."""
        if not self._sets_parameters:
            return frozenset()
        for own in self._new_under(event, self._under):
            if isinstance(own, int):
                self._under[own] = frozenset().union(
                    *map(self._under.__getitem__, self.gates[own].inputs)
                )
            elif own in self._variants:
                self._under[own] = frozenset([(self._variants[own][0], own)])
            else:
                texts = (y for x, y in self._model.components[own].fields.items() if not is_word(x))
                self._under[own] = frozenset([(own, own)] if not all(map(is_number, texts)) else [])
        return self._under[event]


def _with_names(text: str, renamed: Mapping[str, str]) -> str:
    """A formula with other parameters in the place of some."""

    def replaced(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        is_renamed = name in renamed and renamed[name] != name
        return spell_name(renamed[name]) if is_renamed else match[0]

    return re.sub(NAME_IN_A_FORMULA, replaced, text) if renamed else text
