"""What a design has changed within one of its subsystems, which outlasts an update."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from weaklink.errors import InputError, some
from weaklink.model.draft import Draft
from weaklink.model.gates import CONSTANTS
from weaklink.model.subsystems.flattening import copy_names, within
from weaklink.model.subsystems.translation import is_same_value


class _Place(NamedTuple):
    section: str  # of the draft
    name: str  # after the subsystem's prefix
    field: str = ""


class LocalEdits:
    """Where a draft's subsystem differs from that of `plain`, a draft that has only taken it in."""

    def __init__(self, draft: Draft, plain: Draft, name: str) -> None:
        self._name, self._copies = name, copy_names(name, draft.uses[name])
        self._before, now = _values(plain, name), _values(draft, name)
        self._edits = [
            {
                place: now[copy].get(place)
                for place in self._before[copy] | now[copy]
                if not is_same_value(self._before[copy].get(place), now[copy].get(place))
            }
            for copy in self._copies
        ]

    def apply(self, draft: Draft) -> None:
        """Make them again, in a draft that has taken in the subsystem anew."""
        copies, fresh = copy_names(self._name, draft.uses[self._name]), _values(draft, self._name)
        edits, origins = self._edits, self._copies
        if copies != self._copies:
            if any(own != edits[0] for own in edits):
                raise InputError(
                    f"{draft.source}: the copies of {self._name!r} have been changed in different "
                    "ways, so their number cannot change."
                )
            edits, origins = edits[:1] * len(copies), origins[:1] * len(copies)
        gates = {gate.name: index for index, gate in enumerate(draft.gates)}
        hiding, lost = [], []
        for copy, origin, own in zip(copies, origins, edits, strict=True):
            for place, text in own.items():
                name, owners = f"{copy}.{place.name}", getattr(draft, place.section)
                label = f"{name}.{place.field}".removesuffix(".")
                if name not in owners if place.field else place not in fresh[copy]:
                    lost.append(label)
                    continue
                if not is_same_value(self._before[origin].get(place), fresh[copy].get(place)):
                    hiding.append(label)
                if place.field:
                    fields = owners[name] | {place.field: text}
                    owners[name] = {path: x for path, x in fields.items() if x is not None}
                elif place.section == "gates":
                    owners[gates[name]] = owners[gates[name]]._replace(operator=text)
                else:
                    owners[name] = text
        used = draft.uses[self._name].label
        if hiding:
            draft.warn((), f"its own value stays for {some(hiding)}, which {used} has changed.")
        if lost:
            draft.warn(
                (), f"its own value is dropped for {some(lost)}, which {used} does not have."
            )


def _values(draft: Draft, name: str) -> dict[str, dict[_Place, str]]:
    """By copy, all that `--set` could change in a subsystem."""
    events = {
        gate.name or "": {"": gate.operator} for gate in draft.gates if gate.operator in CONSTANTS
    }
    sections = {
        "components": draft.components,
        "common_causes": draft.common_causes,
        "gates": events,
    }
    sections["parameters"] = {own: {"": text} for own, text in draft.parameters.items()}
    found: dict[str, dict[_Place, str]] = defaultdict(dict)
    start = within(name)
    for section, owners in sections.items():
        for own, fields in owners.items():
            if (match := start.match(own)) and match[0].endswith("."):
                inner = own[match.end() :]
                found[match[0][:-1]] |= {_Place(section, inner, x): y for x, y in fields.items()}
    return found
