"""Revisions from their rows, each checked against its content hash."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, select

from weaklink.errors import InputError, StoreError
from weaklink.model.build import build, with_other_lives
from weaklink.model.design import Model, Origin, Use, replaced_in
from weaklink.model.digest import Digester
from weaklink.model.draft import Draft
from weaklink.storage.components import Contents, Held, Version, read_rows
from weaklink.storage.database import reading
from weaklink.storage.location import Store
from weaklink.storage.structures import load_structure
from weaklink.storage.tables import designs, revisions, structures

_DAMAGE = (InputError, LookupError, TypeError, AttributeError)


class _Sweep:
    """What holds at each revision. It is quickest for revisions that come in rising order."""

    def __init__(self, rows: list[Held]) -> None:
        ends = [(row.last + 1, False, row) for row in rows]
        self._events = sorted(ends + [(x.first, True, x) for x in rows], key=lambda x: x[:2])
        self._next, self._number = 0, 0
        self._current: dict[str, dict[str, Any]] = {}

    def at(self, number: int) -> dict[str, dict[str, Any]]:
        """By name, in order. It is the very same mapping for as long as nothing changes."""
        if number < self._number:
            self._next, self._current = 0, {}
        self._number, changes = number, dict[str, Any]()
        while self._next < len(self._events) and self._events[self._next][0] <= number:
            _, starts, row = self._events[self._next]
            changes[row.name] = row.fields if starts else None
            self._next += 1
        if changes:
            now = self._current | changes
            if len(now) > len(self._current) or None in changes.values():
                now = {name: now[name] for name in sorted(now) if now[name] is not None}
            self._current = now
        return self._current


class Rebuilder:
    """Reads the revisions of a design for which the conditions hold, all at once.

    Rows never change, so it outlasts its connection, and opens another only for a structure.
    """

    def __init__(
        self, connection: Connection, store: Store, name: str, *conditions: ColumnElement[bool]
    ) -> None:
        self._store, self._name = store, name
        query = select(revisions, structures.c.kind).join(structures).join(designs)
        query = query.where(designs.c.name == name, *conditions).order_by(revisions.c.number)
        self.rows = {row.number: row for row in connection.execute(query)}
        lines = defaultdict(list)
        for row in self.rows.values():
            lines[row.line].append(Version(row.design_id, row.number, row.line))
        held = {n: read_rows(connection, own[0], own[-1].number) for n, own in lines.items()}
        self._lines = {n: {k: _Sweep(x) for k, x in own.items()} for n, own in held.items()}
        pinned = {x.fields.get("revision_id") for own in held.values() for x in own["uses"]}
        used = select(revisions.c.id, designs.c.name, revisions.c.number).join(designs)
        used = used.where(revisions.c.id.in_(pinned - {None}))
        self._used = {row.id: row[1:] for row in (connection.execute(used) if pinned else ())}
        self._shape: tuple[object, Draft] | None = None
        self._previous: tuple[Row[Any], Contents, Model] | None = None
        self._digester = Digester()

    def contents(self, number: int) -> Contents:
        """A revision's rows as they are, unchecked."""
        sweeps = self._lines[self.rows[number].line]
        return {label: sweep.at(number) for label, sweep in sweeps.items()}

    def model(self, number: int, connection: Connection | None = None) -> Model:
        source = f"{self._name}@{number}"
        damaged = f"{self._store}: {source} is damaged: its rows are not those that were committed."
        try:
            row, contents = self.rows[number], self.contents(number)
            origin = Origin(row.id, row.number, row.content_hash)
            if not (model := self._from_previous(row, contents, source, origin)):
                draft = self._draft(row, contents, self._structure(row, connection))
                draft.source, draft.origin = source, origin
                model = build(draft, like=self._previous and self._previous[2])
        except _DAMAGE as error:
            cause = f"\n{error}" if isinstance(error, InputError) else ""
            raise StoreError(damaged + cause) from None
        if self._digester.of(model) != row.content_hash:
            raise StoreError(damaged)
        self._previous = row, contents, model
        return model

    def _from_previous(
        self, row: Row[Any], contents: Contents, source: str, origin: Origin
    ) -> Model | None:
        """The quick way, for a revision that changes only the numbers of some components."""
        if self._previous is None:
            return None
        earlier, before, model = self._previous
        same = ("structure_id", "top", "description", "time_unit", "mission_time")
        old, new = before["components"], contents["components"]
        if (
            len(old) != len(new)
            or any(getattr(row, key) != getattr(earlier, key) for key in same)
            or any(contents[key] is not before[key] for key in contents if key != "components")
        ):
            return None
        return with_other_lives(model, replaced_in(old, new), source, origin)

    def _structure(self, row: Row[Any], connection: Connection | None) -> Draft:
        if not self._shape or self._shape[0] != (row.structure_id, row.top):
            shape = Draft("", "", kind=row.kind)
            with nullcontext(connection) if connection else reading(self._store) as own:
                load_structure(own, row.structure_id, row.top, shape)
            self._shape, self._previous = ((row.structure_id, row.top), shape), None
        return self._shape[1]

    def _draft(self, row: Row[Any], contents: Mapping[str, Any], shape: Draft) -> Draft:
        required = contents["requirements"]
        return Draft(
            source="",
            name=self._name,
            description=row.description,
            time_unit=row.time_unit,
            mission_time=row.mission_time,
            parameters={name: own["expression"] for name, own in contents["parameters"].items()},
            components=dict(contents["components"]),
            common_causes=dict(contents["common_causes"]),
            crews=dict(contents["crews"]),
            constraints=dict(contents["constraints"]),
            event_trees=dict(contents["event_trees"]),
            uses={name: self._use(dict(fields)) for name, fields in contents["uses"].items()},
            requirements=sorted(required, key=lambda text: required[text]["position"]),
            kind=shape.kind,
            gates=shape.gates,
            top=shape.top,
            graph=shape.graph,
            store=self._store.address,
        )

    def _use(self, fields: dict[str, Any]) -> Use:
        pin = self._used[fields.pop("revision_id")] if "file" not in fields else ()
        return Use(fields, *pin)
