"""What a design has changed within one of its subsystems, which outlasts an update."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from weaklink.errors import InputError, some
from weaklink.model.copies import without_copies
from weaklink.model.design import Use
from weaklink.model.draft import Draft
from weaklink.model.formula import is_number
from weaklink.model.gates import CONSTANTS
from weaklink.model.overrides import set_field
from weaklink.model.subsystems.flattening import copy_names, holders, within
from weaklink.model.subsystems.library import Library, served_by
from weaklink.model.subsystems.translation import is_same_value

DROPPED = "its own value is dropped"


class _Place(NamedTuple):
    section: str  # of the draft
    name: str  # after the subsystem's prefix
    field: str = ""


def outer_uses(uses: Mapping[str, Use]) -> dict[str, Use]:
    """Those that are not within a stored subsystem, which sees to its own."""
    stored = {name for name, use in uses.items() if use.design}
    return {name: use for name, use in uses.items() if stored.isdisjoint(holders(name))}


def mark_own_values(draft: Draft, libraries: Mapping[str, Library]) -> None:
    """Note what has just been set in a subsystem or over a library, even to the same value."""
    outer, marks = outer_uses(draft.uses), defaultdict(set)
    serving = {x: name for name, one in libraries.items() for x in served_by(draft, one.scope)}
    for subject in draft.places:
        match subject:
            case ("component", str(name), str(path)) if path in draft.components.get(name, ()):
                library = libraries.get(serving.get(name, ""))
                if library and path in library.offered(draft.components[name]):
                    marks[serving[name]].add(f"{name.removeprefix(library.scope)}:{path}")
            case ("parameter", str(name)):
                path = ""
            case _:
                continue
        for holder in (x for x in holders(name) if x in outer and outer[x].design):
            marks[holder].add(f"{name[len(holder) :]}:{path}")
    for name, new in marks.items():
        draft.uses[name] = outer[name].marked(outer[name].marks | new)


class LocalEdits:
    """Where a draft's subsystem is marked, or differs from that of a `plain` draft of just it."""

    def __init__(self, draft: Draft, plain: Draft, name: str, *, only_parts: bool = False) -> None:
        self._name, self._copies = name, copy_names(name, draft.uses[name])
        self._before, now, marks = (
            _values(plain, name),
            _values(draft, name),
            draft.uses[name].marks,
        )
        self._edits = [
            {
                place: now[copy].get(place)
                for place in self._before[copy] | now[copy]
                if not only_parts or place.field.rpartition(".")[2] == "part"
                if f"{copy[len(name) :]}.{place.name}:{place.field}" in marks
                or not is_same_value(self._before[copy].get(place), now[copy].get(place))
            }
            for copy in self._copies
        ]

    def apply(self, draft: Draft) -> list[str]:
        """Make them again once the subsystem is taken in anew, and give the warnings."""
        use, fresh = draft.uses[self._name], _values(draft, self._name)
        copies, edits, origins = copy_names(self._name, use), self._edits, self._copies
        if copies != self._copies:
            if any(own != edits[0] for own in edits):
                raise InputError(
                    f"the copies of {self._name!r} have been changed in different ways, so their "
                    "number cannot change."
                )
            edits, origins = edits[:1] * len(copies), origins[:1] * len(copies)
        hiding, lost, marks = [], [], []
        for copy, origin, own in zip(copies, origins, edits, strict=True):
            before, after = self._before[origin], fresh[copy]
            names = defaultdict(set)  # what each now stands for, as an inner subsystem gains copies
            for section, name, _ in after if own else ():
                for key in {name, without_copies(name)}:
                    names[section, key].add(name)
            for place, text in own.items():
                label = f"{copy}.{place.name}.{place.field}".removesuffix(".")
                lost += [] if names[place[:2]] or text is None else [label]
                for name in sorted(names[place[:2]]):
                    hiding += [label] if _has_moved(place, name, before, after) else []
                    _make(draft, place._replace(name=f"{copy}.{name}"), text)
                    marks += [f"{copy[len(self._name) :]}.{name}:{place.field}"] if text else []
        draft.uses[self._name] = use.marked(marks)
        notes = (
            [
                f"its own value stays for {some(dict.fromkeys(hiding))}, which {use.label} has "
                "changed."
            ]
            if hiding
            else []
        )
        return notes + (
            [f"{DROPPED} for {some(lost)}, which the design no longer has."] if lost else []
        )


def _has_moved(
    place: _Place, name: str, before: Mapping[_Place, str], after: Mapping[_Place, str]
) -> bool:
    """Whether the subsystem's own value has changed, or a parameter that it is written with."""
    old, new = before.get(place), after.get(place._replace(name=name))
    if old is None or new is None or is_number(old) or is_number(new):
        return not is_same_value(old, new)
    used = (x for x in before if x.section == "parameters" and f".{x.name}" in old)
    old, new = (without_copies(text).replace("`", "") for text in (old, new))
    return old != new or any(
        is_number(before[x]) and before[x] != after.get(x, before[x]) for x in used
    )


def _make(draft: Draft, place: _Place, text: str | None) -> None:
    owners, (section, name, field) = getattr(draft, place.section), place
    if field:
        owners[name] = {path: own for path, own in owners[name].items() if path != field}
        if text is not None:
            set_field(owners[name], field, text)
    elif section == "gates":
        index = next(index for index, gate in enumerate(owners) if gate.name == name)
        owners[index] = owners[index]._replace(operator=text)
    else:
        owners[name] = text
        draft.overridden.append(("parameter", name))


def _values(draft: Draft, name: str) -> dict[str, dict[_Place, str]]:
    """By copy, all that `--set` could change in a subsystem."""
    events = {
        gate.name or "": {"": gate.operator} for gate in draft.gates if gate.operator in CONSTANTS
    }
    sections = {
        "components": draft.components,
        "common_causes": draft.common_causes,
        "crews": draft.crews,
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
