"""The fields that a component may have, and the check that turns them into a Component."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from weaklink.model.design import Component, Frozen
from weaklink.model.draft import Draft
from weaklink.model.formula import ARITHMETIC
from weaklink.model.lives import Exponential, Fixed, Life
from weaklink.model.parameters import Parameters

MAX_COPIES = 1_000_000


class _Range(NamedTuple):
    holds: Callable[[Decimal], bool]
    wording: str


_PROBABILITY = _Range(lambda x: 0 <= x <= 1, "a probability, from 0 to 1")
_NOT_NEGATIVE = _Range(lambda x: x >= 0, "0 or more")
_POSITIVE = _Range(lambda x: float(x) > 1e-308, "above 0")
_COUNT = _Range(
    lambda x: 1 <= x <= MAX_COPIES and x == int(x), f"a whole number from 1 to {MAX_COPIES:,}"
)

_RANGES = {
    "reliability": _PROBABILITY,
    "failure_probability": _PROBABILITY,
    "rate": _NOT_NEGATIVE,
    "mean": _POSITIVE,
    "copies": _COUNT,
    "need": _COUNT,
    "mttr": _NOT_NEGATIVE,
    "cost": _NOT_NEGATIVE,
    "weight": _NOT_NEGATIVE,
}
TEXT_FIELDS = ("life", "part", "description")
FIELDS = (*_RANGES, *TEXT_FIELDS)

# For each value of `life`, the fields of which exactly one is given.
LIFE_FIELDS = {"": ("reliability", "failure_probability"), "exponential": ("rate", "mean")}
ALL_LIFE_FIELDS = tuple(name for names in LIFE_FIELDS.values() for name in names)


def check_component(name: str, draft: Draft, parameters: Parameters) -> Component | None:
    """The component, or None after reporting its faults."""
    given = draft.components[name]
    kind = given.get("life", "").lower()
    if kind not in LIFE_FIELDS:
        draft.fault(
            ("component", name, "life"),
            f"component {name!r} has life {given['life']!r}, which is not supported. "
            "Use 'exponential', or a fixed 'reliability' or 'failure_probability'.",
        )
        return None
    fields: dict[str, str] = {}
    values: dict[str, Decimal] = {}
    sound = True
    for field, text in given.items():
        subject, label = ("component", name, field), f"the {field} of component {name!r}"
        if field in TEXT_FIELDS or (field == "need" and text == "all"):
            if text:
                fields[field] = kind if field == "life" else text
        elif field not in _RANGES:
            draft.fault(subject, f"component {name!r} {_unknown_field(field, draft)}")
            sound = False
        elif (number := parameters.number(text, subject, label)) is None:
            sound = False
        elif not _RANGES[field].holds(number.value):
            draft.fault(subject, f"{label} is {number}; it must be {_RANGES[field].wording}.")
            sound = False
        else:
            fields[field], values[field] = number
    if not sound:
        return None
    copies = int(values["copies"]) if "copies" in values else None
    need = (copies or 1) if fields.get("need") == "all" else int(values.get("need", 1))
    if cause := _life_fault(kind, values) or _need_fault(need, copies):
        draft.fault(("component", name), f"component {name!r} {cause}.")
        return None
    return Component(
        Frozen(fields), _life(values), copies, need, values.get("cost"), values.get("weight")
    )


def _unknown_field(field: str, draft: Draft) -> str:
    if field[:1].isdigit():
        return f"has a stray {field!r}. Write numbers with no comma: 0.99, or 1200."
    hint = draft.faults.suggestion(field, FIELDS) or f" The fields are {', '.join(FIELDS)}."
    return f"has the field {field!r}, which is not supported.{hint}"


def _life_fault(kind: str, values: dict[str, Decimal]) -> str | None:
    given = [field for field in ALL_LIFE_FIELDS if field in values]
    if len(given) > 1:
        return f"has both {given[0]!r} and {given[1]!r}; give one"
    if given and given[0] in LIFE_FIELDS[kind]:
        return None
    if kind:
        return f"has 'life: {kind}', which takes {' or '.join(map(repr, LIFE_FIELDS[kind]))}"
    if given:
        return f"has {given[0]!r} but no 'life'; add 'life: exponential'"
    return "has no probability: give 'reliability', 'failure_probability' or a 'life'"


def _need_fault(need: int, copies: int | None) -> str | None:
    if need <= (copies or 1):
        return None
    return f"has 'need: {need}' but {'no' if copies is None else f'only {copies}'} 'copies'"


def _life(values: dict[str, Decimal]) -> Life:
    if "rate" in values:
        return Exponential(float(values["rate"]))
    if "mean" in values:
        return Exponential(1 / float(values["mean"]))
    given = values["reliability" if "reliability" in values else "failure_probability"]
    other = ARITHMETIC.subtract(1, given)
    failed, working = (other, given) if "reliability" in values else (given, other)
    # A failure that is possible stays so, however small, and is then warned of.
    return Fixed(max(float(failed), math.ulp(0)) if failed else 0.0, abs(float(working)))
