"""What a design must reach: a `--require` such as `reliability>=0.99`, or a target probability."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from weaklink.api.operations import MEASURED_BY, MEASURES
from weaklink.api.options import quantity
from weaklink.engine.solvers.interface import SMALLEST_EXACT
from weaklink.errors import InputError, suggestion, warn
from weaklink.model.design import Model
from weaklink.model.draft import Draft
from weaklink.model.formula import ARITHMETIC, parse
from weaklink.model.functions import FormulaError
from weaklink.numerics.control import ROUNDING

_FORM = re.compile(r"\s*(\w+)(?:\((.+)\))?\s*(<=|>=|<|>)(.*)")


class Requirement(NamedTuple):
    measure: str
    relation: str
    bound: Decimal | str  # text if it has a unit
    text: str
    outcome: str | None = None  # of an event tree, as in `frequency(fire) <= 1e-4`

    @staticmethod
    def parse(
        text: str, measures: Collection[str] = MEASURES, *, may_name_outcome: bool = False
    ) -> Requirement:
        match = _FORM.fullmatch(text)
        if not match:
            raise InputError(
                f"the requirement {text!r} must look like 'reliability>=0.99', in quotes."
                + (" For an outcome, write 'frequency(fire)<=1e-4'." if "frequency" in text else "")
            )
        measure, outcome, relation, bound = match.groups()
        if outcome and not may_name_outcome:
            raise InputError(f"the bound {text!r} names an outcome, which it cannot do here.")
        outcome = outcome and outcome.strip()
        spelt = f"{measure}{f'({outcome})' if outcome else ''} {relation} {bound.strip()}"
        if measure not in measures and measure in MEASURES:
            raise InputError(
                f"the requirement {text!r} is not for this command. `verify` takes it."
            )
        if measure not in measures:
            near = suggestion(measure, MEASURES)
            hint = near or f" Use one of {', '.join(measures)}."
            raise InputError(f"the requirement {text!r} names no measure.{hint}")
        try:
            value = parse(bound.strip(), ()).value({})
        except (FormulaError, KeyError):
            if MEASURES[measure].dimension and re.match(r"\s*[\d.]", bound):
                return Requirement(measure, relation, bound.strip(), spelt, outcome)
            raise InputError(f"the requirement {text!r} must end in a number.") from None
        if MEASURES[measure].complement and not 0 <= value <= 1:
            raise InputError(f"the requirement {text!r} must end in a probability, from 0 to 1.")
        return Requirement(measure, relation, value, spelt, outcome)

    def limit(self, time_unit: str | None) -> Decimal:
        """The bound in a result's unit of time."""
        if isinstance(self.bound, Decimal):
            return self.bound
        unit = time_unit or ("h" if self.measure == "downtime_per_year" else "")
        value = quantity(
            self.bound, f"bound on the {self.measure}", MEASURES[self.measure].dimension, unit
        )
        if isinstance(value, str):
            raise InputError(
                f"the requirement {self.text!r} must end in a number, or one with a known unit."
            )
        return Decimal(value)

    def is_met(self, analysis: object, time_unit: str | None = None) -> bool:
        """A measure with no value meets nothing, and an estimate only what all its interval does.

        `time_unit` is for a result that has none.
        """
        if self.measure == "frequency":
            if getattr(analysis, "frequency", None) is None:
                why = getattr(analysis, "left_out", {}).get("frequency", "no outcome is named")
                warn(f"there is no frequency, so it cannot meet {self.text!r}: {why}.")
                return False
            limit = self.limit(getattr(analysis, "frequency_unit", None))
        else:
            limit = self.limit(time_unit or getattr(analysis, "time_unit", None))
        value, bound = getattr(analysis, self.measure), float(limit)
        if value is None:
            why = getattr(analysis, "left_out", {}).get(self.measure)
            why = f": {why}" if why else ""
            warn(f"the model has no {self.measure}, so it cannot meet {self.text!r}{why}.")
            return False
        if interval := getattr(analysis, "intervals", {}).get(self.measure):
            if interval.lower < bound < interval.upper:
                warn(f"the simulation cannot tell whether {self.text!r} holds. Simulate more.")
            value = interval.lower if ">" in self.relation else interval.upper
        elif bound > 0.5 and (complement := MEASURES[self.measure].complement):
            value = -getattr(analysis, complement)  # near 1, only the complement has the digits
            bound = -float(ARITHMETIC.subtract(1, limit))
        if math.isclose(value, bound, rel_tol=ROUNDING):  # two 0.9 in parallel do reach 0.99
            return "=" in self.relation
        return bool(value > bound) == (">" in self.relation)


def parse_requirements(texts: str | Iterable[str]) -> list[Requirement]:
    every = [texts] if isinstance(texts, str) else texts
    return [Requirement.parse(text, may_name_outcome=True) for text in every]


def check_requirements(draft: Draft) -> None:
    """Spell a model's own requirements one way, and report those that could never be judged."""
    for place, text in enumerate(draft.requirements):
        try:
            draft.requirements[place] = (requirement := parse_requirements(text)[0]).text
            _check_needs(requirement, {})
            names = {name for fields in draft.event_trees.values() for name in fields.values()}
            if (outcome := requirement.outcome) and outcome not in names:
                hint = suggestion(outcome, names)
                raise InputError(f"the requirement {text!r} names no outcome.{hint}")
        except InputError as error:
            draft.fault(("requirement", text), str(error))


def _check_needs(requirement: Requirement, settings: Mapping[str, Any]) -> None:
    needs, operation = MEASURES[requirement.measure].needs, MEASURED_BY[requirement.measure]
    if needs and settings.get(needs) is None:
        raise InputError(
            f"the requirement {requirement.text!r} needs --{needs}, so it is for "
            f"`{operation.name} --require`."
        )


class Judge:
    """Checks requirements on any measure of a model, by calling the operation that gives it.

    `settings` are arguments for those that take them, such as the time. `known` has results that
    are at hand, by their operations' names.
    """

    def __init__(
        self,
        model: Model | None,
        settings: Mapping[str, Any],
        engine: Mapping[str, Any],
        known: Mapping[str, Any] | None = None,
    ) -> None:
        self._model, self._engine = model, engine
        self._settings = {**settings, "limit": 0, "max_order": 1}  # which is enough for `cuts`
        self._results: dict[tuple[str, str | None], Any] = {
            (name, None): one for name, one in (known or {}).items() if one and name != "cuts"
        }

    def result(self, requirement: Requirement) -> Any:
        """The result that has its measure."""
        _check_needs(requirement, self._settings)
        operation = MEASURED_BY[requirement.measure]
        if (key := (operation.name, requirement.outcome)) not in self._results:
            options = {**self._engine, **({"outcome": key[1]} if key[1] else {})}
            self._results[key] = operation.call(self._model, self._settings, options)
        return self._results[key]

    def verdicts(self, requirements: Iterable[Requirement]) -> dict[str, bool]:
        return {one.text: one.is_met(self.result(one)) for one in requirements}


def target_chance(given: object, label: str) -> Decimal:
    """A probability or a percentage as it is written, so that 1 minus it has all its digits."""
    text = str(given).strip()
    try:
        chance = Decimal(text.removesuffix("%"))
        is_sound = 0 < chance < (100 if text.endswith("%") else 1)
    except InvalidOperation:
        is_sound = False
    if not is_sound:
        raise InputError(
            f"the target {label} is {text!r}; it must be above 0 and below 1, "
            "or a percentage such as 99.9%."
        )
    if text.endswith("%"):
        chance = ARITHMETIC.divide(chance, 100)
    if float(min(chance, ARITHMETIC.subtract(1, chance))) < SMALLEST_EXACT:
        raise InputError(f"the target {text} is within {SMALLEST_EXACT:g} of 0 or 1: too close.")
    return chance
