"""Adds, lists and reads back a design's revisions."""

from __future__ import annotations

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select

from weaklink._version import VERSION
from weaklink.errors import InputError, StoreError, suggestion
from weaklink.model.build import build
from weaklink.model.design import Model
from weaklink.model.digest import model_digest
from weaklink.model.draft import Draft
from weaklink.storage.components import (
    COMMON_CAUSES,
    COMPONENTS,
    Version,
    load_fields,
    load_parameters,
    save_changes,
)
from weaklink.storage.database import NoStoreError, reading, writing
from weaklink.storage.structures import load_structure, save_structure
from weaklink.storage.tables import designs, revisions, structures


class Entry(NamedTuple):
    """What the log says of a revision."""

    design: str
    number: int
    message: str
    author: str
    created_at: datetime
    time_unit: str
    top: str | None


_ENTRIES = select(designs.c.name, *(revisions.c[name] for name in Entry._fields[1:])).join_from(
    designs, revisions
)


def add_revision(
    path: Path, name: str, model: Model, message: str, author: str
) -> tuple[int, bool]:
    """The revision that holds the model, and whether it is new: it is not if the latest does."""
    digest = model_digest(model)
    with writing(path, create=True) as connection:
        design = connection.scalar(select(designs.c.id).filter_by(name=name))
        if design is None:
            design = connection.scalar(insert(designs).values(name=name).returning(designs.c.id))
        log = select(revisions.c.number, revisions.c.content_hash).filter_by(design_id=design)
        latest = connection.execute(log.order_by(revisions.c.number.desc()).limit(1)).first()
        if latest and latest.content_hash == digest:
            with suppress(StoreError):  # a damaged revision does not hold the model
                _rebuild(connection, path, name, Version(design, latest.number))
                return latest.number, False
        version = Version(design, latest.number + 1 if latest else 1)
        row = insert(revisions).values(
            **version._asdict(),
            content_hash=digest,
            structure_id=save_structure(connection, model.structure),
            top=model.structure.top_name,
            description=model.description,
            time_unit=model.time_unit,
            mission_time=model.mission_formula,
            message=message,
            author=author,
            created_at=datetime.now(UTC).replace(tzinfo=None, microsecond=0),
            program_version=VERSION,
        )
        connection.execute(row)
        save_changes(connection, version, model)
        try:
            _rebuild(connection, path, name, version)
        except StoreError:
            raise StoreError(
                f"{path}: nothing was committed, because the new revision would share rows that "
                "are damaged. Restore a copy of the store, or commit to another with --db."
            ) from None
        return version.number, True


def latest_entries(path: Path) -> list[Entry]:
    """Each design's latest revision, by the design's name. With no store, there are none."""
    others = revisions.alias()
    newest = select(func.max(others.c.number)).where(others.c.design_id == designs.c.id)
    query = _ENTRIES.where(revisions.c.number == newest.correlate(designs).scalar_subquery())
    try:
        with reading(path) as connection:
            return [Entry(*row) for row in connection.execute(query.order_by(designs.c.name))]
    except NoStoreError:
        return []


def entries(path: Path, name: str) -> list[Entry]:
    """A design's revisions, oldest first."""
    with reading(path) as connection:
        query = _ENTRIES.where(designs.c.id == _find_design(connection, path, name))
        return [Entry(*row) for row in connection.execute(query.order_by(revisions.c.number))]


def load_revision(path: Path, name: str, number: int | None) -> Model:
    """A revision, by default the latest, rebuilt from its rows and checked against its hash."""
    with reading(path) as connection:
        design = _find_design(connection, path, name)
        latest = (
            connection.scalar(select(func.max(revisions.c.number)).filter_by(design_id=design)) or 0
        )
        if number is not None and not 1 <= number <= latest:
            raise StoreError(f"{path}: {name!r} has no revision {number}; its latest is {latest}.")
        return _rebuild(connection, path, name, Version(design, number or latest))


def _rebuild(connection: Connection, path: Path, name: str, version: Version) -> Model:
    query = select(revisions, structures.c.kind).filter_by(**version._asdict()).join(structures)
    row = connection.execute(query).first()
    source = f"{name}@{version.number}"
    damaged = f"{path}: {source} is damaged: its rows are not those that were committed."
    if row is None:
        raise StoreError(damaged)
    draft = Draft(
        source=source,
        name=name,
        description=row.description,
        time_unit=row.time_unit,
        mission_time=row.mission_time,
        parameters=load_parameters(connection, version),
        components=load_fields(connection, version, COMPONENTS),
        common_causes=load_fields(connection, version, COMMON_CAUSES),
        kind=row.kind,
        store=str(path.absolute()),
    )
    try:
        load_structure(connection, row.structure_id, row.top, draft)
        model = build(draft)
    except (InputError, LookupError, TypeError, AttributeError) as error:
        detail = f"\n{error}" if isinstance(error, InputError) else ""
        raise StoreError(damaged + detail) from None
    if model_digest(model) != row.content_hash:
        raise StoreError(damaged)
    return model


def _find_design(connection: Connection, path: Path, name: str) -> int:
    key: int | None = connection.scalar(select(designs.c.id).filter_by(name=name))
    if key is None:
        hint = suggestion(name, connection.scalars(select(designs.c.name)))
        raise StoreError(f"{path}: there is no design {name!r}.{hint}")
    return key
