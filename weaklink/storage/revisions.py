"""Finds, lists and reads back a design's revisions."""

from __future__ import annotations

from collections import defaultdict
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, func, select

from weaklink.errors import MissingError, StoreError, some, suggestion
from weaklink.model.design import Model, Origin
from weaklink.model.graph import reachable
from weaklink.storage.database import NoStoreError, reading
from weaklink.storage.location import Store
from weaklink.storage.rebuilding import Rebuilder
from weaklink.storage.tables import branches, designs, lineage, revisions, tags

MAIN = "main"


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
    design_id: int
    parent: int | None
    merged: int | None  # its second parent
    branch: str  # that it was committed on
    line: int

    @property
    def origin(self) -> Origin:
        return Origin(self.id, self.number, self.content_hash)

    @property
    def parents(self) -> list[int]:
        return [number for number in (self.parent, self.merged) if number]

    @property
    def label(self) -> str:
        return f"{self.design}@{self.number}"


class Log(NamedTuple):
    """Some of a design's revisions, oldest first, and the means to rebuild them."""

    entries: list[Entry]
    tags: dict[int, list[str]]  # by revision id
    rebuilder: Rebuilder


ENTRIES = select(designs.c.name, *(revisions.c[name] for name in Entry._fields[1:])).join_from(
    designs, revisions
)


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def latest_entries(store: Store) -> list[Entry]:
    """The head of each design's main branch, by the design's name. With no store there are none."""
    query = ENTRIES.join(branches, branches.c.revision_id == revisions.c.id)
    try:
        with reading(store) as connection:
            return sorted(
                map(Entry._make, connection.execute(query.where(branches.c.name == MAIN)))
            )
    except NoStoreError:
        return []


def holds_content(store: Store, digest: str) -> bool:
    """Whether any revision of any design has this content hash."""
    with reading(store) as connection:
        return bool(connection.scalar(select(revisions.c.id).filter_by(content_hash=digest)))


def read_log(
    store: Store, name: str, revision: int | str | None = None, last: int | None = None
) -> Log:
    """A revision and its first parents back to the start, or the `last` so many of those."""
    with reading(store) as connection:
        head = resolve(connection, store, name, revision)
        lines = select(lineage.c.ancestor).filter_by(design_id=head.design_id, line=head.line)
        reach = lines.with_only_columns(func.coalesce(lineage.c.fork, head.number)).where(
            lineage.c.ancestor == revisions.c.line
        )
        before = revisions.c.number <= reach.correlate(revisions).scalar_subquery()
        query = ENTRIES.where(designs.c.id == head.design_id, before)
        query = query.order_by(revisions.c.number.desc()).limit(last and min(int(last), 2**31))
        entries = list(map(Entry._make, connection.execute(query)))[::-1] or [head]
        since = revisions.c.number >= entries[0].number
        return _log(connection, store, entries, before, since)


def read_whole_log(store: Store, name: str) -> Log:
    """Every revision, on whatever branch."""
    with reading(store) as connection:
        design = resolve(connection, store, name, None).design_id
        return _log(connection, store, all_entries(connection, design))


def forks_of(store: Store, entries: list[Entry]) -> tuple[dict[int, list[str]], dict[int, str]]:
    """The branches that leave each of these revisions, and the branch of each that they merge."""
    numbers, forks = {entry.number for entry in entries}, defaultdict(list)
    if not entries:
        return {}, {}
    row = revisions.c
    own = select(row.number, row.parent, row.branch).filter_by(design_id=entries[0].design_id)
    merged = own.with_only_columns(row.merged).correlate(None)
    with reading(store) as connection:
        starts = connection.execute(own.where(row.number == row.line).order_by(row.number)).all()
        ends = connection.execute(own.where(row.number.in_(merged))).all()
    for number, parent, branch in starts:
        if parent in numbers and number not in numbers:
            forks[parent].append(branch)
    return forks, {number: branch for number, _, branch in ends}


def all_entries(connection: Connection, design: int) -> list[Entry]:
    query = ENTRIES.where(designs.c.id == design).order_by(revisions.c.number)
    return list(map(Entry._make, connection.execute(query)))


def _log(connection: Connection, store: Store, entries: list[Entry], *conditions: Any) -> Log:
    named = defaultdict(list)
    for tag, entry in pointers(connection, tags, entries[0].design_id).items():
        named[entry.id].append(tag)
    return Log(entries, dict(named), Rebuilder(connection, store, entries[0].design, *conditions))


def entry_of(store: Store, key: int) -> tuple[Entry, list[str]]:
    """A revision by its id, and its tags."""
    with reading(store) as connection:
        row = connection.execute(ENTRIES.where(revisions.c.id == key)).first()
        if row is None:
            raise StoreError(f"{store}: it no longer holds the revision that was read from it.")
        names = connection.scalars(select(tags.c.name).filter_by(revision_id=key))
        return Entry(*row), sorted(names)


def load_revision(store: Store, name: str, revision: int | str | None) -> Model:
    """A revision by its number, tag or branch, by default the head of main, rebuilt and checked."""
    with reading(store) as connection:
        number = resolve(connection, store, name, revision).number
        rebuilder = Rebuilder(connection, store, name, revisions.c.number == number)
        return rebuilder.model(number, connection)


def pointers(connection: Connection, table: Table, design: int) -> dict[str, Entry]:
    """A design's tags or its branches, by name, each with its revision."""
    query = ENTRIES.add_columns(table.c.name).join(table, table.c.revision_id == revisions.c.id)
    rows = connection.execute(query.where(table.c.design_id == design))
    return dict(sorted((row[-1], Entry(*row[:-1])) for row in rows))


def resolve(connection: Connection, store: Store, name: str, revision: int | str | None) -> Entry:
    """A tag goes before a branch, since one named main may be older than branches are."""
    design: int | None = connection.scalar(select(designs.c.id).filter_by(name=name))
    if design is None:
        hint = suggestion(name, connection.scalars(select(designs.c.name)))
        raise MissingError(f"{store}: there is no design {name!r}.{hint}")
    if isinstance(revision, int):
        query = ENTRIES.where(designs.c.id == design, revisions.c.number == revision)
        if row := connection.execute(query).first():
            return Entry(*row)
        last = last_number(connection, design)
        if 1 <= revision <= last:
            raise StoreError(f"{store}: {name}@{revision} is damaged: its row is gone.")
        raise MissingError(f"{store}: {name!r} has no revision {revision}; its latest is {last}.")
    known = pointers(connection, branches, design)
    if revision is None and MAIN not in known:
        raise StoreError(f"{store}: {name!r} is damaged: the head of {MAIN} is gone.")
    known |= {} if revision is None else pointers(connection, tags, design)
    if revision is not None and revision not in known:
        hint = suggestion(revision, known) or f" It has {some(sorted(known))}."
        raise MissingError(f"{store}: {name!r} has no tag {revision!r}, and no such branch.{hint}")
    return known[revision or MAIN]


def last_number(connection: Connection, design: int) -> int:
    return connection.scalar(select(func.max(revisions.c.number)).filter_by(design_id=design)) or 0


def ancestry(parents: dict[int, list[int]], *numbers: int) -> set[int]:
    """These revisions and all that they come from, given each revision's parents."""
    links = ((child, parent) for child, own in parents.items() for parent in own)
    return reachable(numbers, links, directed=True)
