"""Open-PSA units. They are labels and are not converted, so a mixture must not pass unnoticed."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from weaklink.formats.openpsa.definitions import MISSION_TIME, Definition, Definitions, keyword
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.draft import Draft
from weaklink.model.formula import number_in

_TIMELESS = ("", "bool", "int", "float", "demands")
# Each label's scale, and its power of time.
_LABELS = {
    "hours": ("hours", 1),
    "hours-1": ("hours", -1),
    "years": ("years", 1),
    "years-1": ("years", -1),
    "fit": ("fit", -1),
}
_HOURS_IN = {"hours": 1.0, "years": 8760.0, "fit": 1e9}
_HOURS = ("", "h", "hr", "hrs", "hour", "hours")
_NEAR = 0.003  # a year may be taken as 365, 365.25 or 366 days
_MAX_FACTORS = 6


class _Use(NamedTuple):
    """A value with a unit, and the plain numbers by which the expression multiplies it."""

    unit: str
    place: str
    factors: tuple[float, ...]

    def scales(self) -> set[str]:
        """Its own, and each other that some of its factors convert it to."""
        own, exponent = _LABELS.get(self.unit, (self.unit, 0))
        sizes = range(1, len(self.factors) + 1) if exponent else ()
        products = [math.prod(part) for size in sizes for part in combinations(self.factors, size)]
        return {own} | {
            other
            for other, hours in _HOURS_IN.items()
            for product in products
            if math.isclose(product, (_HOURS_IN[own] / hours) ** exponent, rel_tol=_NEAR)
        }


def check_units(
    definitions: Definitions, draft: Draft, values: Callable[[], Mapping[str, Decimal]]
) -> None:
    """Refuse a basic event whose expression mixes scales of time, and does not convert them itself.

    A lone unit other than the model's is a warning: the plain numbers beside it may be in either.
    `values` gives those of the parameters.
    """
    own = "hours" if draft.time_unit.lower() in _HOURS else draft.time_unit
    for event in definitions.events.values():
        if event.kind != "basic-event" or not (uses := _uses(event, definitions, own, values)):
            continue
        units = {use.unit: use.place for use in reversed(uses)}
        if not (shared := set.intersection(*(use.scales() for use in uses))):
            mixed = ", ".join(f"{unit} ({place})" for unit, place in reversed(units.items()))
            cause = f"{event.title} mixes the units {mixed}. Convert them all to {own}."
            draft.faults.add(event.element.place, cause)
        elif len(units) == 1 and own not in shared and units.keys().isdisjoint((own, f"{own}-1")):
            ((unit, place),) = units.items()
            cause = f"{event.title} uses a value in {unit} ({place}), which is not converted."
            draft.warn(("component", event.name), cause)


def _uses(
    event: Definition,
    definitions: Definitions,
    mission_unit: str,
    values: Callable[[], Mapping[str, Decimal]],
) -> list[_Use]:
    """The values with a unit of time in an event's expression, through its parameters."""

    def constant(element: Element, owner: Definition, depth: int = 0) -> float | None:
        if element.tag == "parameter":
            found = definitions.find(element, owner, ("parameter",))
            return float(values().get(found.name, 0)) or None if found else None
        if element.tag in ("mul", "div") and depth < _MAX_FACTORS:
            parts = [constant(child, owner, depth + 1) or 0.0 for child in element.children]
            rest = math.prod(parts[1:])
            return (
                (parts[0] * rest if element.tag == "mul" else parts[0] / rest)
                if parts and rest
                else None
            )
        return float(number_in(keyword(element, "value")) or 0) or None

    found: list[_Use] = []
    seen: set[object] = set()
    pending: list[tuple[Element, Definition, tuple[float, ...]]] = [
        (part, event, ()) for part in event.body
    ]
    for element, owner, factors in pending:  # grows as it is read
        unit = keyword(element, "unit")
        if element.tag in MISSION_TIME:
            found.append(_Use(mission_unit, "the mission time", factors))
        if unit not in _TIMELESS:
            found.append(_Use(unit, element.place, factors))
        if element.tag == "parameter":
            parameter = definitions.find(element, owner, ("parameter",))
            if parameter and (parameter.name, factors) not in seen and len(seen) < 10_000:
                seen.add((parameter.name, factors))
                pending.append((parameter.element, parameter, factors))
        elif element.tag in ("mul", "div") and len(element.children) <= _MAX_FACTORS:
            signs = [
                1 if element.tag == "mul" or not n else -1 for n in range(len(element.children))
            ]
            numbers = [constant(child, owner) for child in element.children]
            for place, (child, sign) in enumerate(zip(element.children, signs, strict=True)):
                others = [
                    x ** (s * sign)
                    for n, (x, s) in enumerate(zip(numbers, signs, strict=True))
                    if x and n != place and 1e-30 < x < 1e30
                ]
                own = (*others, *(x**sign for x in factors))[:_MAX_FACTORS]
                pending.append((child, owner, own))
        else:
            pending += [(child, owner, factors) for child in element.children]
    return found
