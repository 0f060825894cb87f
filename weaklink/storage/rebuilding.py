"""Revisions from their rows, each checked against its content hash."""

from __future__ import annotations

from typing import Any, Generic

from sqlalchemy import Connection, Row, select

from weaklink.errors import InputError, StoreError
from weaklink.model.build import build
from weaklink.model.design import Model, Origin
from weaklink.model.digest import model_digest
from weaklink.model.draft import Draft
from weaklink.storage.components import (
    COMMON_CAUSES,
    COMPONENTS,
    Content,
    Held,
    Version,
    field_rows,
    parameter_rows,
)
from weaklink.storage.database import reading
from weaklink.storage.location import Store
from weaklink.storage.structures import load_structure
from weaklink.storage.tables import revisions, structures

_DAMAGE = (InputError, LookupError, TypeError, AttributeError)


class _Sweep(Generic[Content]):
    """What holds at each revision, for revisions that are asked for in rising order."""

    def __init__(self, rows: list[Held[Content]]) -> None:
        self._rows, self._number = rows, 0
        self._coming: list[Held[Content]] = []
        self._current: list[Held[Content]] = []

    def at(self, number: int) -> dict[str, Content]:
        if not 0 < self._number <= number:
            self._coming, self._current = sorted(self._rows, key=lambda row: -row.first), []
        self._number = number
        while self._coming and self._coming[-1].first <= number:
            self._current.append(self._coming.pop())
        self._current = [row for row in self._current if row.last is None or row.last >= number]
        self._current.sort(key=lambda row: row.name)
        return {row.name: row.content for row in self._current}


class Rebuilder:
    """Reads a range of a design's revisions at once. Rows never change, so it outlasts its
    connection, and opens another only for a structure."""

    def __init__(
        self, connection: Connection, store: Store, name: str, first: Version, last: int
    ) -> None:
        self._store, self._name = store, name
        query = select(revisions, structures.c.kind).join(structures)
        query = query.where(
            revisions.c.design_id == first.design_id, revisions.c.number.between(first.number, last)
        )
        self._rows = {row.number: row for row in connection.execute(query)}
        self._parameters = _Sweep(parameter_rows(connection, first, last))
        self._components = _Sweep(field_rows(connection, first, last, COMPONENTS))
        self._causes = _Sweep(field_rows(connection, first, last, COMMON_CAUSES))
        self._shape: tuple[object, Draft] | None = None
        self._previous: Model | None = None

    def model(self, number: int, connection: Connection | None = None) -> Model:
        source = f"{self._name}@{number}"
        damaged = f"{self._store}: {source} is damaged: its rows are not those that were committed."
        try:
            row = self._rows[number]
            model = build(self._draft(row, source, connection), like=self._previous)
        except _DAMAGE as error:
            raise StoreError(damaged + f"\n{error}" * isinstance(error, InputError)) from None
        if model_digest(model) != row.content_hash:
            raise StoreError(damaged)
        self._previous = model
        return model

    def _draft(self, row: Row[Any], source: str, connection: Connection | None) -> Draft:
        if not self._shape or self._shape[0] != (row.structure_id, row.top):
            shape = Draft(source, self._name, kind=row.kind)
            if connection is None:
                with reading(self._store) as own:
                    load_structure(own, row.structure_id, row.top, shape)
            else:
                load_structure(connection, row.structure_id, row.top, shape)
            self._shape, self._previous = ((row.structure_id, row.top), shape), None
        shape = self._shape[1]
        return Draft(
            source=source,
            name=self._name,
            description=row.description,
            time_unit=row.time_unit,
            mission_time=row.mission_time,
            parameters=self._parameters.at(row.number),
            components=self._components.at(row.number),
            common_causes=self._causes.at(row.number),
            kind=shape.kind,
            gates=shape.gates,
            top=shape.top,
            graph=shape.graph,
            store=self._store.address,
            origin=Origin(row.id, row.number, row.content_hash),
        )
