"""Components, parameters and the like, as rows that each hold for a range of revisions.

A line is a run of revisions that each follow the one before, named by the number of its first.
A branch starts a line, which has rows only for what it changes and inherits the rest from its fork.
To remove what it inherits, it has a row with an empty range.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import Connection, Table, bindparam, insert, select, update

from weaklink.model.components import is_text
from weaklink.model.design import Model
from weaklink.model.formula import plain_number
from weaklink.storage import tables

Fields: TypeAlias = Mapping[str, Any]
_NO_END = 2**31 - 1


class Version(NamedTuple):
    design_id: int
    number: int
    line: int


class Kind(NamedTuple):
    """Things with fields. Those in `columns` are in its own row; the rest have a row each."""

    owners: Table
    columns: tuple[str, ...]
    fields: Table | None = None


KINDS = {
    "parameters": Kind(tables.parameters, ("expression",)),
    "components": Kind(
        tables.components, ("life", "part", "description"), tables.lifetime_parameters
    ),
    "common_causes": Kind(
        tables.common_causes, ("model", "description"), tables.common_cause_fields
    ),
    "crews": Kind(tables.crews, ("description",), tables.crew_fields),
    "constraints": Kind(tables.constraints, ("kind", "description"), tables.constraint_fields),
    "event_trees": Kind(tables.event_trees, ("kind", "description"), tables.event_tree_fields),
    "uses": Kind(
        tables.uses, ("kind", "follows", "file", "content_hash", "revision_id"), tables.use_fields
    ),
    "requirements": Kind(tables.requirements, ("position",)),
}
Contents: TypeAlias = Mapping[str, Mapping[str, Fields]]  # of a revision: by kind, then by name


class Held(NamedTuple):
    """One row's fields, and the revisions that it holds for."""

    name: str
    first: int
    last: int
    fields: dict[str, Any]


def contents_of(model: Model, pinned: Mapping[str, int]) -> Contents:
    """`pinned` has the id of the revision of each use that is not a file."""
    return {
        "parameters": {name: {"expression": text} for name, text in model.parameters.items()},
        "components": {name: one.fields for name, one in model.components.items()},
        "common_causes": {name: one.fields for name, one in model.common_causes.items()},
        "crews": {name: one.fields for name, one in model.crews.items()},
        "constraints": {name: one.fields for name, one in model.constraints.items()},
        "event_trees": {name: part.fields for name, part in model.event_trees.items()},
        "uses": {
            name: {**use.fields, "revision_id": pinned[name]} if use.design else use.fields
            for name, use in model.uses.items()
        },
        "requirements": {text: {"position": n} for n, text in enumerate(model.requirements, 1)},
    }


def read_rows(connection: Connection, first: Version, last: int) -> dict[str, list[Held]]:
    """By kind, the rows that hold for any revision of a line from the first to the last."""
    lineage = tables.lineage.c
    query = select(lineage.ancestor, lineage.fork).filter_by(
        design_id=first.design_id, line=first.line
    )
    lines = sorted(connection.execute(query))
    found = {}
    for label, kind in KINDS.items():
        rows: list[Held] = []
        for line, fork in lines:
            # A later line's rows hide what it inherits even after they have ended.
            since = (fork or first.number) if line == lines[0].ancestor else 0
            own = _rows_on(connection, kind, first._replace(number=since, line=line), fork or last)
            rows += (x._replace(last=_NO_END) if fork and x.last >= fork else x for x in own)
        if lines[1:]:
            rows.sort(key=lambda row: row[:2])
            rows[:-1] = (
                row._replace(last=min(row.last, after.first - 1)) if row.name == after.name else row
                for row, after in pairwise(rows)
            )
        found[label] = [row for row in rows if row.last >= max(row.first, first.number)]
    return found


def _rows_on(connection: Connection, kind: Kind, first: Version, last: int) -> list[Held]:
    owners, columns, fields = kind
    row = owners.c
    query = select(row.id, row.name, row.first_revision, row.last_revision).where(
        row.design_id == first.design_id,
        row.line == first.line,
        row.first_revision <= last,
        row.last_revision.is_(None) | (row.last_revision >= first.number),
    )
    query = query.add_columns(*(row[column] for column in columns))
    if fields is not None:
        query = query.add_columns(fields.c.name, fields.c.expression).outerjoin(fields)
    found: dict[int, Held] = {}
    rows: Sequence[Any] = connection.execute(query).all()
    for key, name, start, end, *values in rows:
        if key not in found:
            own = {column: value for column, value in zip(columns, values, strict=False) if value}
            found[key] = Held(name, start, _NO_END if end is None else end, own)
        if fields is not None and values[-2] is not None:
            found[key].fields[values[-2]] = values[-1]
    return list(found.values())


def save_changes(
    connection: Connection, version: Version, before: Contents, after: Contents
) -> None:
    """End the rows that a new revision changes or drops, and add those that it brings."""
    for label, kind in KINDS.items():
        old, new = before.get(label, {}), after[label]
        added = {name: fields for name, fields in new.items() if old.get(name) != fields}
        removed = [name for name in old if name not in new]
        if stale := [{"stale": name} for name in (*removed, *added) if name in old]:
            ending = update(kind.owners).filter_by(
                design_id=version.design_id,
                line=version.line,
                last_revision=None,
                name=bindparam("stale"),
            )
            connection.execute(ending.values(last_revision=version.number - 1), stale)
        if removed and version.line > 1:
            blank = {"expression": ""} if "expression" in kind.columns else {}
            hiding = insert(kind.owners).values(_opening(version) | blank)
            rows = [{"name": name, "last_revision": version.number - 1} for name in removed]
            connection.execute(hiding, rows)
        if added:
            _add_rows(connection, version, kind, added)


def _add_rows(
    connection: Connection, version: Version, kind: Kind, added: Mapping[str, Fields]
) -> None:
    owners, columns, fields = kind
    rows = [
        {"name": name, **{key: own.get(key) for key in columns}}
        | (_number(own["expression"]) if "expression" in columns else {})
        for name, own in added.items()
    ]
    connection.execute(insert(owners).values(_opening(version)), rows)
    if fields is None:
        return
    keys = select(owners.c.id, owners.c.name).filter_by(**_opening(version), last_revision=None)
    if rows := [
        {
            fields.c[0].name: key,
            "name": field,
            **_number(text, is_text(field) or field == "trigger"),
        }
        for key, name in connection.execute(keys).all()
        for field, text in added[name].items()
        if field not in columns
    ]:
        connection.execute(insert(fields), rows)


def _opening(version: Version) -> dict[str, Any]:
    return {"design_id": version.design_id, "first_revision": version.number, "line": version.line}


def _number(text: str, is_name: bool = False) -> dict[str, object]:
    value = float(text) if not is_name and plain_number(text) else None
    return {"expression": text, "value": value}
