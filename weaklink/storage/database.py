"""Opens the store: its transactions, its schema version, and its failures as clear errors."""

from __future__ import annotations

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import SQLAlchemyError

from weaklink import migrations
from weaklink.errors import StoreError

_PATIENCE = 60.0  # seconds to wait for another writer
_LOCK_WAIT = 0.1  # SQLite's own wait, during which Ctrl-C is not heard
_MIGRATING = threading.Lock()  # Alembic keeps its context in a global


class NoStoreError(StoreError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path}: there is no store here. `weaklink commit FILE` starts one.")


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A consistent view of an existing store."""
    if not path.exists():
        raise NoStoreError(path)
    with _connect(path, "rw") as connection:
        version = _schema_version(connection, path)
        if version is None:
            raise NoStoreError(path)
        if version != migrations.VERSIONS[-1]:
            _migrate(connection, path)
        connection.exec_driver_sql("BEGIN")
        yield connection


@contextmanager
def writing(
    path: Path, *, create: bool = False, patience: float = _PATIENCE
) -> Iterator[Connection]:
    """One transaction, which holds the write lock from its start and commits on success."""
    if create and not path.parent.is_dir():
        raise StoreError(f"{path}: the folder {path.parent} does not exist.")
    with _connect(path, "rwc" if create else "rw") as connection:
        if _schema_version(connection, path) != migrations.VERSIONS[-1]:
            _migrate(connection, path)
        _when_free(connection, "BEGIN IMMEDIATE", patience)
        yield connection
        connection.commit()


@contextmanager
def _connect(path: Path, mode: str) -> Iterator[Connection]:
    not_a_store = StoreError(f"{path}: this file is not a weaklink store.")
    if path.is_file() and path.stat().st_size == 1:  # which SQLite takes as empty, and overwrites
        raise not_a_store
    try:
        with _engine(f"{path.absolute().as_uri()}?mode={mode}").connect() as connection:
            yield connection
    except UnicodeError:
        raise StoreError(f"{path}: a name or message is not valid Unicode text.") from None
    except SQLAlchemyError as error:
        cause = getattr(error, "orig", None) or error
        if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            raise not_a_store from None
        raise StoreError(f"{path}: the store cannot be used: {cause}.") from None


@lru_cache(maxsize=8)
def _engine(uri: str) -> Engine:
    """Holds compiled statements between calls, but no open file."""

    def connect() -> sqlite3.Connection:
        # With no isolation level the driver begins no transactions, so ours cover DDL too.
        connection = sqlite3.connect(uri, uri=True, timeout=_LOCK_WAIT, isolation_level=None)
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=NullPool)


def _when_free(connection: Connection, statement: str, patience: float = _PATIENCE) -> list[str]:
    """Run a statement once no other process is in the way, and give its first column."""
    deadline = time.monotonic() + patience
    while True:
        try:
            result = connection.exec_driver_sql(statement)
            return list(result.scalars()) if result.returns_rows else []
        except SQLAlchemyError as error:
            code = getattr(getattr(error, "orig", None), "sqlite_errorcode", 0)
            if code & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def _schema_version(connection: Connection, path: Path) -> str | None:
    """None for an empty database. Anything that is not ours to write is refused."""
    tables = set(_when_free(connection, "SELECT name FROM sqlite_master"))
    if not tables:
        return None
    if not {"alembic_version", "designs", "revisions"} <= tables:
        raise StoreError(f"{path}: this database is not a weaklink store.")
    version = ", ".join(_when_free(connection, "SELECT version_num FROM alembic_version"))
    if version not in migrations.VERSIONS:
        raise StoreError(
            f"{path}: the store has schema {version!r}, which is newer than this weaklink knows "
            f"({migrations.VERSIONS[-1]}). Upgrade weaklink to open it."
        )
    return version


def _migrate(connection: Connection, path: Path) -> None:
    _when_free(connection, "PRAGMA journal_mode = WAL")
    with _MIGRATING:
        _when_free(connection, "BEGIN IMMEDIATE")
        # Another process may have done it while this one waited.
        if _schema_version(connection, path) != migrations.VERSIONS[-1]:
            migrations.upgrade(connection)
        connection.commit()
