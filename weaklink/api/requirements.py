"""What a design must reach: a `--require` such as `reliability>=0.99`, or a target probability."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

from weaklink.api.operations import MEASURED_BY, MEASURES, OPERATIONS
from weaklink.api.options import quantity
from weaklink.engine.solvers.interface import SMALLEST_EXACT
from weaklink.errors import InputError, suggestion, warn
from weaklink.model.formula import ARITHMETIC, parse
from weaklink.model.functions import FormulaError
from weaklink.numerics.control import ROUNDING

# What `report` can be required to show: the measures of every operation that takes --require.
REPORT_MEASURES = tuple(name for name, operation in MEASURED_BY.items() if operation.requirement)
_FORM = re.compile(r"\s*(\w+)\s*(<=|>=|<|>)(.*)")


class Requirement(NamedTuple):
    measure: str
    relation: str
    bound: Decimal | str  # text if it has a unit
    text: str

    @staticmethod
    def parse(text: str, measures: Sequence[str]) -> Requirement:
        match = _FORM.fullmatch(text)
        if not match:
            raise InputError(
                f"the requirement {text!r} must look like 'reliability>=0.99', in quotes."
            )
        measure, relation, bound = match.groups()
        if measure not in measures and measure in REPORT_MEASURES:
            owner = MEASURED_BY[measure].name
            raise InputError(
                f"the requirement {text!r} is not for this command. `{owner}` and `report` take it."
            )
        if measure not in measures:
            near = suggestion(measure, (*measures, *REPORT_MEASURES))  # availability is no slip
            hint = near or f" Use one of {', '.join(measures)}."
            raise InputError(f"the requirement {text!r} names no measure.{hint}")
        try:
            value = parse(bound.strip(), ()).value({})
        except (FormulaError, KeyError):
            if MEASURES[measure].dimension and re.match(r"\s*[\d.]", bound):
                return Requirement(
                    measure, relation, bound.strip(), f"{measure} {relation} {bound.strip()}"
                )
            raise InputError(f"the requirement {text!r} must end in a number.") from None
        if MEASURES[measure].complement and not 0 <= value <= 1:
            raise InputError(f"the requirement {text!r} must end in a probability, from 0 to 1.")
        return Requirement(measure, relation, value, f"{measure} {relation} {bound.strip()}")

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
        """A measure that has no value meets nothing. `time_unit` is for a result that has none."""
        limit = self.limit(time_unit or getattr(analysis, "time_unit", None))
        value, bound = getattr(analysis, self.measure), float(limit)
        if value is None:
            why = getattr(analysis, "left_out", {}).get(self.measure)
            why = f": {why}" if why else ""
            warn(f"the model has no {self.measure}, so it cannot meet {self.text!r}{why}.")
            return False
        if bound > 0.5 and (complement := MEASURES[self.measure].complement):
            value = -getattr(analysis, complement)  # near 1, only the complement has the digits
            bound = -float(ARITHMETIC.subtract(1, limit))
        if math.isclose(value, bound, rel_tol=ROUNDING):  # two 0.9 in parallel do reach 0.99
            return "=" in self.relation
        return bool(value > bound) == (">" in self.relation)


def requirements_for(operation: str, texts: Iterable[str]) -> list[Requirement]:
    """The requirements in these texts, each on a measure that the operation gives."""
    measures = [measure.name for measure in OPERATIONS[operation].measures]
    return [Requirement.parse(text, measures) for text in texts]


def verdicts_on(result: object, requirements: Iterable[Requirement]) -> dict[str, bool]:
    return {requirement.text: requirement.is_met(result) for requirement in requirements}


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
