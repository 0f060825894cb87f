"""Repair crews: their check, and the components that each one repairs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from weaklink.model.copies import is_copy, without_copies
from weaklink.model.design import Component, Crew, Frozen, natural_key
from weaklink.model.draft import Draft
from weaklink.model.field_reader import FieldReader
from weaklink.model.fields import COUNT
from weaklink.model.parameters import Parameters

FIELDS = ("members", "size", "order", "description")
_ORDERS = ("arrival", "priority")


def check_crews(
    draft: Draft, parameters: Parameters, components: Mapping[str, Component]
) -> dict[str, Crew]:
    """The sound crews. The faults of the others are reported."""
    crews: dict[str, Crew] = {}
    taken: dict[str, str] = {}
    for name, given in draft.crews.items():
        if ("crew", name) in draft.lost:
            continue
        fields = FieldReader("crew", name, given, draft, parameters, FIELDS)
        fields.text("description")
        size = int(fields.number("size", COUNT) or 1)
        is_priority = fields.word("order", _ORDERS) == "priority"
        paths = fields.items("members")
        listed = list(map(fields.text, paths))
        if not is_priority:
            fields.checked.update(zip(paths, sorted(listed, key=natural_key), strict=True))
        if not listed and fields.is_sound and not fields.has_misspelt("members"):
            fields.refuse("needs a list of 'members'")
        ranks: dict[str, int] = {}
        for rank, member in enumerate(listed):
            for own in _repaired(fields, member, components):
                whole = own if own in components else own.rpartition("#")[0]
                units = components[own].unit_names(own) if own == whole else [own]
                if rival := next((taken[unit] for unit in units if unit in taken), None):
                    where = " twice" if rival == name else f", which is in {rival!r} too"
                    fields.refuse(f"has {own!r}{where}; a component has one crew")
                taken |= dict.fromkeys(units, name)
                ranks[own] = rank * is_priority
        fields.refuse_unread(FIELDS)
        if fields.is_sound:
            crews[name] = Crew(Frozen(fields.checked), size, Frozen(ranks))
    return crews


def _repaired(fields: FieldReader, member: str, components: Mapping[str, Component]) -> list[str]:
    """What a member stands for: itself, or all that has an mttr within a group or a subsystem."""
    draft, whole = fields.draft, member.rpartition("#")[0]
    if member in components:
        found = list(_within_group(member, components))
    elif whole in components and is_copy(member, components[whole]):
        found = [member] * (components[whole].mttr is not None)
        if not found and any(_within_group(whole, components)):
            fields.refuse(f"has one copy of the group {whole!r}; a crew takes all or none of them")
    else:
        inner = [
            name
            for name in components
            if any(f"{own}.".startswith(f"{member}.") for own in (name, without_copies(name)))
        ]
        found = [name for name in inner if components[name].mttr is not None]
        if not inner:
            is_faulty = member in draft.components or draft.is_lost("component", member)
            fields.is_sound = False
            if not is_faulty and not (whole in draft.components and whole not in components):
                hint = draft.faults.suggestion(member, draft.components)
                fields.fault("", f"{fields.title} has {member!r}, which is not a component.{hint}")
            return []
    if not found and draft.needs_numbers:
        fields.warn(f"has {member!r}, which has no 'mttr', and so never needs it")
    return found


def _within_group(name: str, components: Mapping[str, Component]) -> Iterator[str]:
    if components[name].mttr is not None:
        yield name
    else:
        for member in components[name].members:
            yield from _within_group(member, components)
