"""Checks a whole store, and copies it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

from sqlalchemy import Connection, func, insert, select

from weaklink.errors import StoreError
from weaklink.storage import diagrams, results, studies
from weaklink.storage.database import reading, writing
from weaklink.storage.location import Store
from weaklink.storage.rebuilding import Rebuilder
from weaklink.storage.revisions import MAIN, all_entries, pointers
from weaklink.storage.sqlite import SQLite, new_file
from weaklink.storage.tables import branches, designs, metadata, revisions, tags, uses

_ROWS = 2_000


def count_revisions(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(revisions)) or 0


def faults_of(connection: Connection, store: Store, report: Callable[[str], None]) -> Iterator[str]:
    """What is wrong with the file, its keys, and each revision and tag."""
    if store.file:  # a server holds its own pages and keys
        for (line,) in connection.exec_driver_sql("PRAGMA integrity_check").all():
            if line != "ok":
                yield f"the file is damaged: {line}."
        broken = connection.exec_driver_sql("PRAGMA foreign_key_check").all()
        for table, parent in sorted({(row[0], row[2]) for row in broken}):
            yield f"rows of {table} refer to rows of {parent} that are gone."
    for key, name in connection.execute(select(designs).order_by(designs.c.id)).all():
        numbers = set(connection.scalars(select(revisions.c.number).filter_by(design_id=key)))
        latest = max([1, *numbers, *_last_mentioned(connection, key)])
        rebuilder = Rebuilder(connection, store, name)
        for number in range(1, min(latest, len(numbers) + _ROWS) + 1):
            report(f"checking {name}@{number}")
            try:
                rebuilder.model(number, connection)
            except StoreError:
                yield f"{name}@{number} is {'damaged' if number in numbers else 'missing'}."
        if MAIN not in pointers(connection, branches, key):
            yield f"{name!r} has no branch {MAIN}."
        for entry in all_entries(connection, key):
            if not all(0 < parent < entry.number for parent in entry.parents):
                yield f"{entry.label} has a parent that is not an earlier revision."
    for table, kind in ((tags, "tag"), (branches, "branch")):
        astray = select(table.c.name).join(revisions)
        for name in connection.scalars(astray.where(table.c.design_id != revisions.c.design_id)):
            yield f"the {kind} {name!r} points to a revision of another design."
    used = select(uses.c.name).join(revisions)
    for name in connection.scalars(used.where(uses.c.content_hash != revisions.c.content_hash)):
        yield f"the use {name!r} points to another revision than the one that it pinned."
    for run in studies.damaged_runs(connection):
        yield f"the run {run.label} is damaged."


def _last_mentioned(connection: Connection, design: int) -> list[int]:
    """The rows that a lost latest revision brought are still there."""
    ranged = (table for table in metadata.tables.values() if "first_revision" in table.c)
    queries = (select(func.max(t.c.first_revision)).filter_by(design_id=design) for t in ranged)
    return [number for query in queries if (number := connection.scalar(query))]


def damaged_caches(connection: Connection) -> dict[str, int]:
    return {
        "diagram": diagrams.count_damaged(connection),
        "result": results.count_damaged(connection),
    }


def copy_store(store: Store, destination: Path) -> int:
    """Copy one moment of the store to a new SQLite file, and count the revisions in the copy."""
    with reading(store) as source:
        if store.file:
            SQLite(store.file, create=False).copy_to(destination)
        else:
            with new_file(destination) as partial, writing(Store(partial), create=True) as target:
                for table in metadata.sorted_tables:
                    size = 1 if "data" in table.c else _ROWS
                    query = select(table).execution_options(yield_per=size)
                    for rows in source.execute(query).mappings().partitions():
                        target.execute(insert(table), list(map(dict, rows)))
    with reading(Store(destination)) as copy:
        return count_revisions(copy)
