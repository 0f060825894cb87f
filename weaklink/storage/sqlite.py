"""What is particular to a store in an SQLite file: locks, read-only files, and copies."""

from __future__ import annotations

import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from itertools import count
from pathlib import Path, PurePath

from sqlalchemy import Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import SQLAlchemyError

from weaklink.errors import StoreError
from weaklink.storage.location import Store

PATIENCE = 60.0  # seconds to wait for another writer

_LOCK_WAIT = 0.1  # SQLite's own wait, during which Ctrl-C is not heard
_PRIVATE_COPY = ".private-copy"
_NOT_A_STORE = "this file is not a weaklink store"


class SQLite:
    TABLES = "SELECT name FROM sqlite_master"

    def __init__(self, file: Path, create: bool) -> None:
        if (
            file.is_file() and file.stat().st_size == 1
        ):  # which SQLite takes as empty, and overwrites
            raise StoreError(f"{file}: {_NOT_A_STORE}.")
        self._file, real = file, file.resolve()
        self.is_writable = all(os.access(p, os.W_OK) for p in (real, real.parent) if p.exists())
        mode = "rwc" if create else "rw"
        if not self.is_writable:
            # With no log beside it, nothing is writing it, and reading must not start a log.
            mode = "ro" if Path(f"{real}-wal").exists() else "ro&immutable=1"
        if mode == "ro" and not Path(f"{real}-shm").exists():
            real = _copy_with_log(real)  # SQLite reads a log only through an index beside it
        self._uri = f"{file_uri(real)}?mode={mode}"

    def connect(self) -> Connection:
        return _engine(self._uri).connect()

    def explain(self, cause: BaseException) -> str:
        if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            return _NOT_A_STORE
        return f"the store cannot be used: {cause}"

    def column(
        self, connection: Connection, statement: str, patience: float = PATIENCE
    ) -> list[str]:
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

    def begin_reading(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN")
        self.column(connection, "SELECT 1 FROM alembic_version")  # takes the snapshot

    def begin_writing(self, connection: Connection, patience: float) -> None:
        self.column(connection, "PRAGMA synchronous = FULL")
        self.column(connection, "BEGIN IMMEDIATE", patience)

    def begin_migrating(self, connection: Connection, patience: float) -> None:
        self.column(connection, "PRAGMA journal_mode = WAL")
        self.begin_writing(connection, patience)

    def keep_schema(self, _: Connection, version: str) -> str | None:
        """Copy the store, whose write lock is held, to a new file beside it."""
        if is_private_copy(Store(self._file)):
            return None
        names = (f"{self._file}.schema-{version}{f'-{n}' * (n > 1)}.bak" for n in count(1))
        copy = next(path for path in map(Path, names) if not path.exists())
        self.copy_to(copy)
        return str(copy)

    def copy_to(self, destination: Path) -> None:
        """A consistent copy, though others may be writing."""
        with (
            new_file(destination) as partial,
            closing(sqlite3.connect(self._uri, uri=True, timeout=PATIENCE)) as source,
            closing(sqlite3.connect(partial)) as target,
        ):
            source.backup(target)
            partial.chmod(self._file.stat().st_mode & 0o666 | 0o600)  # for no more readers

    def private_copy(self) -> Store:
        status = self._file.stat()
        folder = _scratch_folder(self._uri, status.st_mtime_ns, status.st_size)
        if not (copy := Path(folder.name) / _PRIVATE_COPY).exists():
            self.copy_to(copy)
        return Store(copy)


def file_uri(path: PurePath) -> str:
    """SQLite takes no host, so that of a UNC path stays in the path: file:////server/share."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _copy_with_log(file: Path) -> Path:
    parts = (file, Path(f"{file}-wal"))
    try:
        states = [(part.stat().st_mtime_ns, part.stat().st_size) for part in parts]
        if not (copy := Path(_scratch_folder(file, *states).name) / "store.db").exists():
            shutil.copyfile(parts[1], f"{copy}-wal")
            shutil.copyfile(file, f"{copy}.partial")
            Path(f"{copy}.partial").rename(copy)
    except OSError as error:
        raise StoreError(
            f"{file}: the store and its log cannot be read: {error.strerror}."
        ) from None
    return copy


def is_private_copy(store: Store) -> bool:
    return store.file is not None and store.file.name == _PRIVATE_COPY


@contextmanager
def new_file(destination: Path) -> Iterator[Path]:
    """A place to write a database, which takes its name only once it is whole."""
    try:
        with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".weaklink-") as folder:
            yield (partial := Path(folder) / "partial.db")
            partial.rename(destination)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise StoreError(f"{destination}: the copy cannot be made: {cause}.") from None


@lru_cache(maxsize=8)
def _scratch_folder(*_: object) -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="weaklink-", ignore_cleanup_errors=True)


@lru_cache(maxsize=8)
def _engine(uri: str) -> Engine:
    """Holds compiled statements between calls, but no open file."""

    def connect() -> sqlite3.Connection:
        # With no isolation level the driver begins no transactions, so ours cover DDL too.
        connection = sqlite3.connect(uri, uri=True, timeout=_LOCK_WAIT, isolation_level=None)
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=NullPool)
