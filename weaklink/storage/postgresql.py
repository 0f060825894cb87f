"""What is particular to a store in PostgreSQL, which lives in the connection's current schema."""

from __future__ import annotations

from functools import lru_cache
from typing import NoReturn

from sqlalchemy import Connection, Engine, NullPool, create_engine, make_url, text
from sqlalchemy.exc import ArgumentError

from weaklink.errors import StoreError
from weaklink.storage.location import Store

_LOCK = "SELECT pg_advisory_xact_lock(hashtext('weaklink'), hashtext(current_schema()))"
_MAY_CREATE = "SELECT has_database_privilege(current_database(), 'CREATE')"
_CONNECT_SECONDS = "10"


class PostgreSQL:
    TABLES = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
    is_writable = True  # if it is not, the server says so

    def __init__(self, store: Store) -> None:
        self._store = store

    def connect(self) -> Connection:
        try:
            return _engine(self._store.url).connect()
        except ImportError:
            raise StoreError(
                f"{self._store}: a PostgreSQL store needs psycopg: pip install 'psycopg[binary]'"
            ) from None
        except (ArgumentError, ValueError):
            raise StoreError(
                f"{self._store}: the URL must look like postgresql://USER@HOST:PORT/DATABASE."
            ) from None

    def explain(self, cause: BaseException) -> str:
        return f"the store cannot be used: {str(cause).splitlines()[0].rstrip('.')}"

    def column(self, connection: Connection, statement: str) -> list[str]:
        return list(connection.exec_driver_sql(statement).scalars())

    def begin_reading(self, connection: Connection) -> None:
        connection.rollback()
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")

    def begin_writing(self, connection: Connection, patience: float) -> None:
        """Writers take turns, as in SQLite, and each sees what the one before committed."""
        connection.rollback()
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {int(1000 * patience)}")
        connection.exec_driver_sql(_LOCK)

    begin_migrating = begin_writing

    def keep_schema(self, connection: Connection, version: str) -> str:
        """Copy every table, in the migration's own transaction, to a new schema.

        A user who may make no schema gets the copies beside the tables, with a prefix.
        """
        quote = connection.dialect.identifier_preparer.quote_identifier
        stamp = "SELECT to_char(now(), 'YYYYMMDD_HH24MISS_US')"
        name = f"weaklink_{version}_{connection.scalar(text(stamp))}"
        tables = [x for x in self.column(connection, self.TABLES) if not x.startswith("weaklink_")]
        if may_create := connection.scalar(text(_MAY_CREATE)):
            connection.exec_driver_sql(f"CREATE SCHEMA {quote(name)}")
        for table in tables:
            copy = f"{quote(name)}.{quote(table)}" if may_create else quote(f"{name}_{table}")
            connection.exec_driver_sql(f"CREATE TABLE {copy} AS TABLE {quote(table)}")
        return f"the schema {name}" if may_create else f"the tables {name}_*"

    def private_copy(self) -> NoReturn:
        raise StoreError(
            f"{self._store}: its schema is old, and it was opened as read-only. "
            "`weaklink list` upgrades it."
        )


@lru_cache(maxsize=8)
def _engine(address: str) -> Engine:
    url = make_url(address).set(drivername="postgresql+psycopg")
    options = {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8", **url.query}
    return create_engine(url.set(query=options), poolclass=NullPool)
