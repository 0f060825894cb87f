"""Open-PSA units. They are labels and are not converted, so a mixture must not pass unnoticed."""

from __future__ import annotations

from weaklink.formats.openpsa.definitions import MISSION_TIME, Definition, Definitions
from weaklink.formats.syntax.xml_syntax import Element
from weaklink.model.draft import Draft

_TIMELESS = ("bool", "int", "float", "demands")
_SCALES = {"hours-1": "hours", "years-1": "years"}
_HOURS = ("", "h", "hr", "hrs", "hour", "hours")


def check_units(definitions: Definitions, draft: Draft) -> None:
    """Refuse a basic event whose expression, through its parameters, mixes scales of time.

    A lone unit other than the model's is a warning: the plain numbers beside it may be in either.
    """
    own = "hours" if draft.time_unit.lower() in _HOURS else draft.time_unit
    for event in definitions.events.values():
        if event.kind == "basic-event":
            units = _units(event, definitions, own)
            if len({_SCALES.get(unit, unit) for unit in units}) > 1:
                mixed = ", ".join(f"{unit} ({place})" for unit, place in units.items())
                cause = f"{event.title} mixes the units {mixed}. Convert them all to {own}."
                draft.faults.add(event.element.place, cause)
            elif len(units) == 1 and units.keys().isdisjoint((own, f"{own}-1")):
                ((unit, place),) = units.items()
                cause = f"{event.title} uses a value in {unit} ({place}), which is not converted."
                draft.warn(("component", event.name), cause)


def _units(event: Definition, definitions: Definitions, mission_unit: str) -> dict[str, str]:
    """The units of time that an event's expression uses, each with its first place."""
    found: dict[str, str] = {}
    seen = set()
    pending: list[tuple[Element, Definition]] = [(part, event) for part in event.body]
    for element, owner in pending:  # grows as it is read
        pending += [(child, owner) for child in element.children]
        if element.tag in MISSION_TIME:
            found.setdefault(mission_unit, "the mission time")
        if (unit := element.attributes.get("unit", "float")) not in _TIMELESS:
            found.setdefault(unit, element.place)
        if element.tag == "parameter":
            parameter = definitions.find(element, owner, ("parameter",))
            if parameter and parameter.name not in seen:
                seen.add(parameter.name)
                pending.append((parameter.element, parameter))
    return found
