"""Components and parameters as rows that each hold for a range of a design's revisions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Connection, Table, bindparam, insert, select, update

from weaklink.model.components import TEXT_FIELDS
from weaklink.model.design import Model
from weaklink.model.formula import plain_number
from weaklink.storage.tables import components, lifetime_parameters, parameters

Content = TypeVar("Content")


class Version(NamedTuple):
    design_id: int
    number: int


def load_parameters(connection: Connection, version: Version) -> dict[str, str]:
    query = select(parameters.c.name, parameters.c.expression).where(_holds(parameters, version))
    return {
        row.name: row.expression for row in connection.execute(query.order_by(parameters.c.name))
    }


def load_components(connection: Connection, version: Version) -> dict[str, dict[str, str]]:
    query = (
        select(components.c.name, lifetime_parameters.c.name, lifetime_parameters.c.expression)
        .add_columns(*(components.c[field] for field in TEXT_FIELDS))
        .select_from(components.outerjoin(lifetime_parameters))
        .where(_holds(components, version))
        .order_by(components.c.name)
    )
    found: dict[str, dict[str, str]] = {}
    for name, field, expression, *texts in connection.execute(query):
        if name not in found:
            found[name] = {key: text for key, text in zip(TEXT_FIELDS, texts, strict=True) if text}
        if field is not None:
            found[name][field] = expression
    return found


def save_changes(connection: Connection, version: Version, model: Model) -> None:
    """Close the rows that the new revision changes or drops, and add those that it brings."""
    opening = {"design_id": version.design_id, "first_revision": version.number}
    before = load_parameters(connection, version)
    if changed := _close_stale(connection, parameters, version, before, model.parameters):
        rows = [{"name": name, **_number(text)} for name, text in changed.items()]
        connection.execute(insert(parameters).values(opening), rows)

    fields = {name: component.fields for name, component in model.components.items()}
    added = _close_stale(
        connection, components, version, load_components(connection, version), fields
    )
    if not added:
        return
    connection.execute(
        insert(components).values(opening),
        [
            {"name": name} | {key: own.get(key) for key in TEXT_FIELDS}
            for name, own in added.items()
        ],
    )
    keys = select(components.c.id, components.c.name).filter_by(**opening, last_revision=None)
    connection.execute(
        insert(lifetime_parameters),
        [
            {"component_id": key, "name": field, **_number(text)}
            for key, name in connection.execute(keys).all()
            for field, text in added[name].items()
            if field not in TEXT_FIELDS
        ],
    )


def _holds(table: Table, version: Version) -> ColumnElement[bool]:
    last = table.c.last_revision
    return (
        (table.c.design_id == version.design_id)
        & (table.c.first_revision <= version.number)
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


def _number(text: str) -> dict[str, object]:
    return {"expression": text, "value": float(text) if plain_number(text) else None}
