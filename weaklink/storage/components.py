"""Components, common causes and parameters as rows that each hold for a range of revisions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Generic, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Connection, Table, bindparam, insert, select, update

from weaklink.model.components import is_text
from weaklink.model.design import Model
from weaklink.model.formula import plain_number
from weaklink.storage.tables import (
    common_cause_fields,
    common_causes,
    components,
    lifetime_parameters,
    parameters,
)

Content = TypeVar("Content")


class Version(NamedTuple):
    design_id: int
    number: int


class Kind(NamedTuple):
    """Things with fields. Those in `columns` are in its own row; the rest have a row each."""

    owners: Table
    fields: Table
    columns: tuple[str, ...]


COMPONENTS = Kind(components, lifetime_parameters, ("life", "part", "description"))
COMMON_CAUSES = Kind(common_causes, common_cause_fields, ("model", "description"))


class Held(NamedTuple, Generic[Content]):
    """One row's content, and the revisions that it holds for."""

    first: int
    last: int | None
    name: str
    content: Content


def parameter_rows(connection: Connection, first: Version, last: int) -> list[Held[str]]:
    """The rows that hold for any revision from the first to the last."""
    columns = (
        parameters.c[name] for name in ("first_revision", "last_revision", "name", "expression")
    )
    query = select(*columns).where(_holds(parameters, first, last))
    return [Held(*row) for row in connection.execute(query)]


def field_rows(
    connection: Connection, first: Version, last: int, kind: Kind
) -> list[Held[dict[str, str]]]:
    owners, fields, columns = kind
    query = (
        select(owners.c.id, owners.c.first_revision, owners.c.last_revision, owners.c.name)
        .add_columns(fields.c.name, fields.c.expression, *(owners.c[field] for field in columns))
        .select_from(owners.outerjoin(fields))
        .where(_holds(owners, first, last))
    )
    found: dict[int, Held[dict[str, str]]] = {}
    for key, start, end, name, field, expression, *texts in connection.execute(query):
        if key not in found:
            own = {column: text for column, text in zip(columns, texts, strict=True) if text}
            found[key] = Held(start, end, name, own)
        if field is not None:
            found[key].content[field] = expression
    return list(found.values())


def _at(rows: list[Held[Content]]) -> dict[str, Content]:
    return {row.name: row.content for row in rows}


def save_changes(connection: Connection, version: Version, model: Model) -> None:
    """Close the rows that the new revision changes or drops, and add those that it brings."""
    before = _at(parameter_rows(connection, version, version.number))
    if changed := _close_stale(connection, parameters, version, before, model.parameters):
        rows = [{"name": name, **_number(text)} for name, text in changed.items()]
        connection.execute(insert(parameters).values(_opening(version)), rows)
    for kind, owners in ((COMPONENTS, model.components), (COMMON_CAUSES, model.common_causes)):
        _save_fields(connection, version, kind, {name: own.fields for name, own in owners.items()})


def _save_fields(
    connection: Connection, version: Version, kind: Kind, after: Mapping[str, Mapping[str, str]]
) -> None:
    owners, fields, columns = kind
    added = _close_stale(
        connection,
        owners,
        version,
        _at(field_rows(connection, version, version.number, kind)),
        after,
    )
    if not added:
        return
    connection.execute(
        insert(owners).values(_opening(version)),
        [{"name": name} | {key: own.get(key) for key in columns} for name, own in added.items()],
    )
    keys = select(owners.c.id, owners.c.name).filter_by(**_opening(version), last_revision=None)
    connection.execute(
        insert(fields),
        [
            {fields.c[0].name: key, "name": field, **_number(text, is_text(field))}
            for key, name in connection.execute(keys).all()
            for field, text in added[name].items()
            if field not in columns
        ],
    )


def _opening(version: Version) -> dict[str, int]:
    return {"design_id": version.design_id, "first_revision": version.number}


def _holds(table: Table, version: Version, until: int) -> ColumnElement[bool]:
    last = table.c.last_revision
    return (
        (table.c.design_id == version.design_id)
        & (table.c.first_revision <= until)
        & (last.is_(None) | (last >= version.number))
    )


def _close_stale(
    connection: Connection,
    table: Table,
    version: Version,
    before: Mapping[str, Content],
    after: Mapping[str, Content],
) -> dict[str, Content]:
    """End the rows that no longer hold, and return what needs a new row."""
    current = select(table.c.id, table.c.name).filter_by(
        design_id=version.design_id, last_revision=None
    )
    stale = [
        {"row": key} for key, name in connection.execute(current) if before[name] != after.get(name)
    ]
    if stale:
        closing = update(table).where(table.c.id == bindparam("row"))
        connection.execute(closing.values(last_revision=version.number - 1), stale)
    return {name: content for name, content in after.items() if before.get(name) != content}


def _number(text: str, is_name: bool = False) -> dict[str, object]:
    return {
        "expression": text,
        "value": float(text) if not is_name and plain_number(text) else None,
    }
