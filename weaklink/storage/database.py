"""Opens the store: its transactions, its schema version, and its failures as clear errors."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Insert
from sqlalchemy.exc import SQLAlchemyError

from weaklink import migrations
from weaklink.errors import MissingError, StoreError
from weaklink.storage.location import Store
from weaklink.storage.sqlite import PATIENCE, SQLite, is_private_copy

if TYPE_CHECKING:
    from weaklink.storage.postgresql import PostgreSQL

CACHE_PATIENCE = 2.0  # seconds to wait to keep what can be computed again

_MIGRATING = threading.Lock()  # Alembic keeps its context in a global
_forbidden = threading.Event()


class NoStoreError(MissingError):
    def __init__(self, store: Store) -> None:
        super().__init__(f"{store}: there is no store here. `weaklink commit FILE` starts one.")


@contextmanager
def reading(store: Store, *, may_upgrade: bool = True) -> Iterator[Connection]:
    """A consistent view of an existing store."""
    if not store.may_exist:
        raise NoStoreError(store)
    with _connect(store, create=False) as (dialect, connection):
        version = _schema_version(dialect, connection, store)
        if version is None:
            raise NoStoreError(store)
        may_change = (may_upgrade and not _forbidden.is_set()) or is_private_copy(store)
        if version == migrations.VERSIONS[-1] or (dialect.is_writable and may_change):
            _migrate(dialect, connection, store, version)
            dialect.begin_reading(connection)
            yield connection
            return
    with reading(dialect.private_copy()) as connection:  # which can be brought up to date
        yield connection


@contextmanager
def writing(
    store: Store, *, create: bool = False, patience: float = PATIENCE
) -> Iterator[Connection]:
    """One transaction, which holds the write lock from its start and commits on success."""
    if _forbidden.is_set():
        raise StoreError(f"{store}: the store was opened as read-only.")
    if create:
        _require_folder(store)
    if not (create or store.may_exist):
        raise NoStoreError(store)
    with _connect(store, create=create) as (dialect, connection):
        version = _schema_version(dialect, connection, store)
        if not dialect.is_writable:
            raise StoreError(f"{store}: the store, or its folder, is read-only.")
        if version is None and not create:
            raise NoStoreError(store)
        _migrate(dialect, connection, store, version)
        dialect.begin_writing(connection, patience)
        yield connection
        connection.commit()


def inserted_id(connection: Connection, statement: Insert) -> int:
    """Insert one row and give its id. RETURNING would need SQLite 3.35."""
    key = connection.execute(statement).inserted_primary_key
    assert key is not None
    return int(key[0])


def forbid_writing() -> None:
    """From now on this process changes no store: no revision, result, diagram or schema."""
    _forbidden.set()


def check_store(store: Store, *, may_write: bool) -> None:
    """For a server, before it starts. One that may write can start a store, and upgrade one."""
    if not may_write:
        with _connect(store, create=False) if store.may_exist else nullcontext() as opened:
            version = opened and _schema_version(*opened, store)
        if not version:
            raise NoStoreError(store)
        return
    _require_folder(store)
    with suppress(NoStoreError), reading(store):
        pass


def lasting_connection(store: Store) -> Connection:
    """For single queries, each a transaction of its own. The schema is not checked."""
    dialect = _dialect(store, create=False)
    if not dialect.is_writable:  # it would be read as if it could never change
        raise StoreError(f"{store}: the store, or its folder, is read-only.")
    connection = dialect.connect()
    return connection if store.file else connection.execution_options(isolation_level="AUTOCOMMIT")


def _require_folder(store: Store) -> None:
    if store.file and not store.file.parent.is_dir():
        raise StoreError(f"{store}: the folder {store.file.parent} does not exist.")


def _dialect(store: Store, *, create: bool) -> SQLite | PostgreSQL:
    if store.file:
        return SQLite(store.file, create)
    from weaklink.storage import postgresql

    return postgresql.PostgreSQL(store)


@contextmanager
def _connect(store: Store, *, create: bool) -> Iterator[tuple[SQLite | PostgreSQL, Connection]]:
    dialect = _dialect(store, create=create)
    try:
        with dialect.connect() as connection:
            yield dialect, connection
    except UnicodeError:
        raise StoreError(f"{store}: a name or message is not valid Unicode text.") from None
    except SQLAlchemyError as error:
        raise StoreError(
            f"{store}: {dialect.explain(getattr(error, 'orig', None) or error)}."
        ) from None


def _schema_version(
    dialect: SQLite | PostgreSQL, connection: Connection, store: Store
) -> str | None:
    """None for an empty database. Anything that is not ours to write is refused."""
    tables = set(dialect.column(connection, dialect.TABLES))
    if not tables:
        return None
    if not {"alembic_version", "designs", "revisions"} <= tables:
        raise StoreError(f"{store}: this database is not a weaklink store.")
    version = ", ".join(dialect.column(connection, "SELECT version_num FROM alembic_version"))
    if version not in migrations.VERSIONS:
        raise StoreError(
            f"{store}: the store has schema {version!r}, which is newer than this weaklink knows "
            f"({migrations.VERSIONS[-1]}). Upgrade weaklink to open it."
        )
    return version


def _migrate(
    dialect: SQLite | PostgreSQL, connection: Connection, store: Store, version: str | None
) -> None:
    if version == migrations.VERSIONS[-1]:
        return
    with _MIGRATING:
        dialect.begin_migrating(connection, PATIENCE)
        # Another process may have done it while this one waited.
        version = _schema_version(dialect, connection, store)
        copy = None
        if version != migrations.VERSIONS[-1]:
            copy = version and dialect.keep_schema(connection, version)
            migrations.upgrade(connection)
        connection.commit()
    if copy:  # not a warning, which a program may have made an error
        message = "%s: its schema was upgraded. The store as it was is kept in %s."
        logging.getLogger("weaklink").warning(message, store, copy)
