"""A library: a parts list from which each component that has a `part` takes its fields."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from weaklink.errors import InputError, some
from weaklink.model.choices import choice_path, in_force, inherited, separate
from weaklink.model.design import Model, Use
from weaklink.model.draft import Draft
from weaklink.model.fields import COPY_FIELDS, GROUP_FIELDS, LIFE_FIELDS
from weaklink.model.subsystems.flattening import holders
from weaklink.model.subsystems.translation import Translation, is_same_value

LIBRARY = "(library)"  # ends the name of a library's use, after the prefix of those that it serves
_Fields = Mapping[str, str]


class Library:
    def __init__(self, model: Model, use: Use, scope: str, unit: str) -> None:
        self.use, self.scope, self._model = use, scope, model
        self.translation = Translation(model, f"{scope}library.", unit)
        self._rows: dict[str, dict[str, str] | None] = {}
        self.names: dict[str, list[str]] = {}  # the rows that each part number or name means
        for name, component in model.components.items():
            for part in _part_numbers(name, component.fields):
                self.names.setdefault(part, []).append(name)

    def row(self, part: str) -> dict[str, str] | None:
        """The fields of one unit of a part; None if the library does not have it."""
        if part not in self._rows:
            rows = list(map(self._row_named, self.names.get(part, ())))
            bare = [row | {"description": ""} for row in rows]
            if any(row != bare[0] for row in bare):
                raise InputError(
                    f"{self.use.label} has the part {part!r} more than once, with other values: "
                    f"{some(self.names[part])}."
                )
            self._rows[part] = rows[0] if rows else None
        return self._rows[part]

    def _row_named(self, name: str) -> dict[str, str]:
        if self._model.components[name].members:
            raise InputError(f"{self.use.label}: {name!r} is a group, and so no part of a library.")
        fields = self.translation.fields(in_force(self._model.components[name].fields))
        return {path: text for path, text in fields.items() if path not in (*COPY_FIELDS, "part")}

    def offered(self, fields: _Fields) -> dict[str, str]:
        """All that the library has for a component, by the path that each field would have."""
        found: dict[str, str] = {}
        for choice, part in parts_of(fields).items():
            row = self.row(part) or {}
            found |= row if choice is None else {choice_path(choice, x): row[x] for x in row}
        return found

    def fill(self, fields: _Fields) -> dict[str, str]:
        """A component's own fields, with those of the library that they do not replace."""
        own, choices = separate(fields)
        taken: dict[str, str] = {}
        for choice, part in parts_of(fields).items():
            given = own if choice is None else inherited(own, choices[choice]) | choices[choice]
            row = self.row(part) or {}
            is_group = any(path.partition(".")[0] in GROUP_FIELDS for path in given)
            if is_group or given.get("life", row.get("life", "")).lower() != row.get("life", ""):
                row = {x: row[x] for x in row if x.partition(".")[0] not in ("life", *LIFE_FIELDS)}
            row = inherited(row, given)
            taken |= row if choice is None else {choice_path(choice, x): row[x] for x in row}
        return {**fields, **taken}

    def own_fields(self, name: str, fields: _Fields, filled: _Fields) -> dict[str, str]:
        """A component's fields without those that it took when it had the fields `filled`."""
        offered = self.offered(filled)
        mark = f"own.{name.removeprefix(self.scope)}:"
        return {
            path: text
            for path, text in fields.items()
            if mark + path in self.use.fields or not is_same_value(text, offered.get(path))
        }


def parts_of(fields: _Fields) -> dict[str | None, str]:
    """A component's part number under None, or else that of each of its choices."""
    if "choice" not in fields and not any(path.startswith("choices.") for path in fields):
        return {None: fields["part"]} if fields.get("part") else {}
    own, choices = separate(fields)
    parts = {name: given.get("part") or own.get("part") for name, given in choices.items()}
    return {name: part for name, part in parts.items() if part}


def served_by(draft: Draft, scope: str) -> list[str]:
    """The components with this prefix that are not within a subsystem of its own."""
    inner = {
        name for name, use in draft.uses.items() if len(name) > len(scope) and not use.is_library
    }
    names = (name for name in draft.components if name.startswith(scope))
    return [name for name in names if not inner or inner.isdisjoint(holders(name))]


def change_library(
    draft: Draft,
    old: Library | None,
    new: Library,
    names: Iterable[str],
    filled: Mapping[str, _Fields] | None = None,
) -> None:
    """Give these components the new library's fields in place of the old one's.

    `filled` has their fields as they were with the old, if they have been edited since.
    """
    marks = defaultdict(set)
    for mark in new.use.marks:
        marks[mark.rpartition(":")[0]].add(mark)
    for name in names:
        fields = draft.components[name]
        before = fields if filled is None else filled.get(name, {})
        if (
            old
            and parts_of(fields) == parts_of(before)
            and old.offered(fields) == new.offered(fields)
        ):
            continue
        own = old.own_fields(name, fields, before) if old else fields
        inner = name.removeprefix(new.scope)
        marks[inner] = {f"{inner}:{path}" for path in own.keys() & new.offered(own).keys()}
        draft.components[name] = new.fill(own)
    given = old.translation.parameters() if old else {}
    for name in (name for name, text in given.items() if draft.parameters.get(name) == text):
        del draft.parameters[name]
    draft.parameters = new.translation.parameters() | draft.parameters
    new.use = draft.uses[new.scope + LIBRARY] = new.use.marked(set().union(*marks.values()))


def check_parts(draft: Draft, library: Library, names: Iterable[str]) -> None:
    """A part that the library lacks is a fault, unless the component has numbers of its own."""
    for name in names:
        fields = draft.components[name]
        for part in (x for x in parts_of(fields).values() if library.row(x) is None):
            cause = f"the library {library.use.label} has no part {part!r}, which {name!r} is"
            hint = draft.faults.suggestion(part, library.names)
            given = {path.partition(".")[0] for path in in_force(fields)}
            if draft.needs_numbers and given.isdisjoint((*LIFE_FIELDS, *GROUP_FIELDS)):
                draft.fault(("component", name, "part"), f"{cause}.{hint}")
                draft.lost.add(("component", name))
            else:
                draft.warn(("component", name, "part"), f"{cause}, so it takes nothing.{hint}")


def changed_parts(old: Model, new: Model) -> set[str] | None:
    """The part numbers whose rows differ between two libraries; None if any may."""
    if (old.time_unit, old.parameters) != (new.time_unit, new.parameters):
        return None
    rows = [
        {(name, frozenset(x.fields.items())) for name, x in m.components.items()}
        for m in (old, new)
    ]
    return {
        part for name, fields in rows[0] ^ rows[1] for part in _part_numbers(name, dict(fields))
    }


def _part_numbers(name: str, fields: _Fields) -> set[str]:
    bare = re.sub(r" \(line \d+\)$", "", name)  # as a parts list tells its repeats apart
    return {bare, in_force(fields).get("part", bare)}
