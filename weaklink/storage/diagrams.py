"""The diagrams that are kept in the store, as bytes that only the engine reads."""

from __future__ import annotations

import hashlib
from contextlib import suppress

from sqlalchemy import Connection, delete, insert, select

from weaklink.errors import StoreError
from weaklink.storage.database import CACHE_PATIENCE, reading, writing
from weaklink.storage.location import Store
from weaklink.storage.tables import diagrams


def load_diagram(store: Store, key: tuple[str, str, int]) -> bytes | None:
    """The data kept under a logic's hash, an engine and a format version, if it is sound."""
    query = select(diagrams.c.checksum, diagrams.c.data).filter_by(**_columns(key))
    with suppress(StoreError, TypeError):
        with reading(store) as connection:
            row = connection.execute(query).first()
        if row is not None and row.checksum == _checksum(key[0], row.data):
            return bytes(row.data)
    return None


def save_diagram(store: Store, key: tuple[str, str, int], data: bytes) -> None:
    """Does nothing if the store is read-only, full or busy."""
    row = _columns(key) | {"checksum": _checksum(key[0], data), "data": data}
    with suppress(StoreError), writing(store, patience=CACHE_PATIENCE) as connection:
        connection.execute(delete(diagrams).filter_by(**_columns(key)))
        connection.execute(insert(diagrams).values(row))


def _columns(key: tuple[str, str, int]) -> dict[str, object]:
    return dict(zip(("logic_hash", "engine", "format_version"), key, strict=True))


def count_damaged(connection: Connection) -> int:
    keys = connection.execute(select(*diagrams.primary_key)).all()
    one = select(diagrams.c.logic_hash, diagrams.c.checksum, diagrams.c.data)
    rows = (connection.execute(one.filter_by(**key._asdict())).one() for key in keys)
    return sum(
        not isinstance(data, bytes) or total != _checksum(name, data) for name, total, data in rows
    )


def _checksum(logic_hash: str, data: bytes) -> str:
    """Covers the key too, so that a sound diagram in the wrong row is not used."""
    digest = hashlib.sha256(logic_hash.encode())
    digest.update(data)
    return digest.hexdigest()
