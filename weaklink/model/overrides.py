"""`--set` and `--top`: changes made to a draft before it is checked."""

from __future__ import annotations

from collections.abc import Mapping

from weaklink.errors import suggestion
from weaklink.model.components import ALL_LIFE_FIELDS, FIELDS, LIFE_FIELDS
from weaklink.model.draft import Draft
from weaklink.model.structure import CONSTANTS

_KINDS = ("parameter", "field", "event")


def choose_top(draft: Draft, top: str) -> None:
    if draft.kind != "gates":
        draft.fault((), f"--top chooses a gate of a fault tree, and this model has {draft.kind!r}.")
        return
    draft.top = top
    draft.places.pop(("top",), None)


def apply_overrides(draft: Draft, overrides: Mapping[str, str]) -> None:
    """Each name is a parameter, COMPONENT.FIELD, or a constant gate (a house event)."""
    events = {
        gate.name: i
        for i, gate in enumerate(draft.gates)
        if gate.name and gate.operator in CONSTANTS
    }
    for given, text in overrides.items():
        place = f"{draft.source}: --set {given}"
        prefix, _, rest = given.partition(":")
        name, kinds = (rest, (prefix,)) if prefix in _KINDS and rest else (given, _KINDS)
        component, _, field = name.rpartition(".")
        exists = {
            "parameter": name in draft.parameters,
            "field": component in draft.components and field in FIELDS,
            "event": name in events,
        }
        match [kind for kind in kinds if exists[kind]]:
            case ["parameter"]:
                draft.parameters[name] = text
                draft.places["parameter", name] = place
                draft.overridden.append(("parameter", name))
            case ["field"]:
                _set_field(draft.components[component], field, text)
                draft.places["component", component, field] = place
                draft.overridden.append(("component", component))
            case ["event"] if text.lower() in CONSTANTS:
                draft.gates[events[name]] = draft.gates[events[name]]._replace(
                    operator=text.lower()
                )
                draft.overridden.append(("event", name))
            case ["event"]:
                draft.faults.add(
                    place, f"{name!r} is a house event: it is true or false, not {text!r}."
                )
            case []:
                draft.faults.add(place, _unknown(draft, name, list(events)))
            case several:
                ways = " or ".join(f"{kind}:{name}" for kind in several)
                draft.faults.add(place, f"{name!r} could mean two things. Write {ways}.")


def _set_field(fields: dict[str, str], field: str, text: str) -> None:
    """A way of giving the life replaces the way it was given before."""
    if field in ALL_LIFE_FIELDS:
        for other in ALL_LIFE_FIELDS:
            fields.pop(other, None)
        if field in LIFE_FIELDS[""]:
            fields.pop("life", None)
    fields[field] = text


def _unknown(draft: Draft, name: str, events: list[str]) -> str:
    component, dot, field = name.rpartition(".")
    if name in draft.components:
        return f"{name!r} is a component. Name its field too, as in {name}.failure_probability."
    if component in draft.components:
        return f"{field!r} is not a field of a component.{suggestion(field, FIELDS)}"
    if dot and field in FIELDS:
        return f"there is no component {component!r}.{suggestion(component, draft.components)}"
    return f"there is no parameter {name!r}.{suggestion(name, [*draft.parameters, *events])}"
