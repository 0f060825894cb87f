"""Adds, lists, tags and reads back a design's revisions."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, func, insert, select

from weaklink._version import VERSION
from weaklink.errors import ConflictError, MissingError, StoreError, some, suggestion
from weaklink.model.design import Model, Origin
from weaklink.model.digest import model_digest
from weaklink.storage.components import Version, save_changes
from weaklink.storage.database import NoStoreError, inserted_id, reading, writing
from weaklink.storage.location import Store
from weaklink.storage.rebuilding import Rebuilder
from weaklink.storage.structures import save_structure
from weaklink.storage.tables import designs, revisions, tags


class Entry(NamedTuple):
    """What the log says of a revision."""

    design: str
    number: int
    message: str
    author: str
    created_at: datetime
    time_unit: str
    top: str | None
    id: int
    content_hash: str

    @property
    def origin(self) -> Origin:
        return Origin(self.id, self.number, self.content_hash)


class Log(NamedTuple):
    """Some of a design's revisions, oldest first, and the means to rebuild them."""

    entries: list[Entry]
    tags: dict[int, list[str]]  # by revision id
    rebuilder: Rebuilder


_ENTRIES = select(designs.c.name, *(revisions.c[name] for name in Entry._fields[1:])).join_from(
    designs, revisions
)


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def add_revision(
    store: Store, name: str, model: Model, message: str, author: str
) -> tuple[int, bool]:
    """The revision that holds the model, and whether it is new: it is not if the latest does."""
    digest = model_digest(model)
    with writing(store, create=True) as connection:
        design = connection.scalar(select(designs.c.id).filter_by(name=name))
        if design is None:
            design = inserted_id(connection, insert(designs).values(name=name))
        log = select(revisions.c.number, revisions.c.content_hash).filter_by(design_id=design)
        latest = connection.execute(log.order_by(revisions.c.number.desc()).limit(1)).first()
        if latest and latest.content_hash == digest:
            with suppress(StoreError):  # a damaged revision does not hold the model
                _rebuild(connection, store, name, Version(design, latest.number))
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
            created_at=now(),
            program_version=VERSION,
        )
        connection.execute(row)
        save_changes(connection, version, model)
        try:
            _rebuild(connection, store, name, version)
        except StoreError:
            raise StoreError(
                f"{store}: nothing was committed, because the new revision would share rows that "
                "are damaged. Restore a copy of the store, or commit to another with --db."
            ) from None
        return version.number, True


def latest_entries(store: Store) -> list[Entry]:
    """Each design's latest revision, by the design's name. With no store, there are none."""
    others = revisions.alias()
    newest = select(func.max(others.c.number)).where(others.c.design_id == designs.c.id)
    query = _ENTRIES.where(revisions.c.number == newest.correlate(designs).scalar_subquery())
    try:
        with reading(store) as connection:
            return sorted(Entry(*row) for row in connection.execute(query))
    except NoStoreError:
        return []


def holds_content(store: Store, digest: str) -> bool:
    """Whether any revision of any design has this content hash."""
    with reading(store) as connection:
        return (
            connection.execute(select(revisions.c.id).filter_by(content_hash=digest)).first()
            is not None
        )


def read_log(store: Store, name: str, last: int | None = None) -> Log:
    """Every revision, or the `last` so many."""
    with reading(store) as connection:
        latest = _resolve(connection, store, name, None)
        first = latest._replace(number=max(1, latest.number + 1 - (last or latest.number)))
        query = _ENTRIES.where(designs.c.id == latest.design_id, revisions.c.number >= first.number)
        entries = [Entry(*row) for row in connection.execute(query.order_by(revisions.c.number))]
        named = defaultdict(list)
        own = select(tags.c.name, tags.c.revision_id).filter_by(design_id=latest.design_id)
        for tag, key in sorted(connection.execute(own)):
            named[key].append(tag)
        return Log(entries, dict(named), Rebuilder(connection, store, name, first, latest.number))


def entry_of(store: Store, key: int) -> tuple[Entry, list[str]]:
    """A revision by its id, and its tags."""
    with reading(store) as connection:
        row = connection.execute(_ENTRIES.where(revisions.c.id == key)).first()
        if row is None:
            raise StoreError(f"{store}: it no longer holds the revision that was read from it.")
        names = connection.scalars(select(tags.c.name).filter_by(revision_id=key))
        return Entry(*row), sorted(names)


def load_revision(store: Store, name: str, revision: int | str | None) -> Model:
    """A revision by its number or tag, by default the latest, rebuilt and checked."""
    with reading(store) as connection:
        return _rebuild(connection, store, name, _resolve(connection, store, name, revision))


def set_tag(
    store: Store, name: str, revision: int | str | None, tag: str, author: str, *, force: bool
) -> int:
    """The revision that has the tag now."""
    with writing(store) as connection:
        version = _resolve(connection, store, name, revision)
        held = _tagged(connection, version.design_id).get(tag)
        if held not in (None, version.number) and not force:
            raise ConflictError(f"{store}: {name}@{tag} is revision {held}. --force moves the tag.")
        if held != version.number:
            key = connection.scalar(select(revisions.c.id).filter_by(**version._asdict()))
            own = {"design_id": version.design_id, "name": tag}
            connection.execute(delete(tags).filter_by(**own))
            connection.execute(
                insert(tags).values(**own, revision_id=key, author=author, created_at=now())
            )
        return version.number


def remove_tag(store: Store, name: str, tag: str) -> int:
    """The revision that had the tag."""
    with writing(store) as connection:
        version = _resolve(connection, store, name, tag)
        connection.execute(delete(tags).filter_by(design_id=version.design_id, name=tag))
        return version.number


def _rebuild(connection: Connection, store: Store, name: str, version: Version) -> Model:
    return Rebuilder(connection, store, name, version, version.number).model(
        version.number, connection
    )


def _tagged(connection: Connection, design: int) -> dict[str, int]:
    query = select(tags.c.name, revisions.c.number).join_from(tags, revisions)
    return {
        row.name: row.number for row in connection.execute(query.where(tags.c.design_id == design))
    }


def _resolve(
    connection: Connection, store: Store, name: str, revision: int | str | None
) -> Version:
    design: int | None = connection.scalar(select(designs.c.id).filter_by(name=name))
    if design is None:
        hint = suggestion(name, connection.scalars(select(designs.c.name)))
        raise MissingError(f"{store}: there is no design {name!r}.{hint}")
    if isinstance(revision, str):
        if revision not in (known := _tagged(connection, design)):
            hint = suggestion(revision, known) or f" Its tags are {some(sorted(known))}." * bool(
                known
            )
            raise MissingError(f"{store}: {name!r} has no tag {revision!r}.{hint}")
        return Version(design, known[revision])
    latest = (
        connection.scalar(select(func.max(revisions.c.number)).filter_by(design_id=design)) or 0
    )
    if revision is not None and not 1 <= revision <= latest:
        raise MissingError(f"{store}: {name!r} has no revision {revision}; its latest is {latest}.")
    return Version(design, revision or latest)
