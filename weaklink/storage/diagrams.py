"""Compiled diagrams, kept as plain arrays. They are a cache: a lost or damaged one is rebuilt."""

from __future__ import annotations

import hashlib
import sys
from array import array
from contextlib import suppress

from sqlalchemy import Connection, delete, insert, select

from weaklink.engine.kernel import Diagram
from weaklink.errors import StoreError
from weaklink.storage.database import CACHE_PATIENCE, reading, writing
from weaklink.storage.location import Store
from weaklink.storage.tables import diagrams

# Raise this when the layout, or the meaning of a logic hash, changes. The data is little-endian
# 32-bit integers: components, root, then the variable, low and high arrays.
FORMAT_VERSION = 1

_MAX_NODES = 80_000_000  # SQLite holds up to 1e9 bytes in a row


def load_diagram(store: Store, logic_hash: str, engine: str) -> Diagram | None:
    query = select(diagrams.c.checksum, diagrams.c.data).filter_by(**_key(logic_hash, engine))
    with suppress(StoreError, ValueError, TypeError):
        with reading(store) as connection:
            row = connection.execute(query).first()
        if row is not None and row.checksum == _checksum(logic_hash, row.data):
            (components, root), rest = _words(row.data[:8]), memoryview(row.data)[8:]
            size = len(rest) // 3
            variable, low, high = (_words(rest[i * size : (i + 1) * size]) for i in range(3))
            return Diagram(components, variable, low, high, root)
    return None


def save_diagram(store: Store, logic_hash: str, engine: str, diagram: Diagram) -> None:
    """Does nothing if the store is read-only, full or busy, or the diagram too large for a row."""
    if len(diagram) > _MAX_NODES:
        return
    words = array("i", [diagram.components, diagram.root])
    for column in (diagram.variable, diagram.low, diagram.high):
        words.extend(column)
    data = _little_endian(words).tobytes()
    key = _key(logic_hash, engine)
    with suppress(StoreError), writing(store, patience=CACHE_PATIENCE) as connection:
        connection.execute(delete(diagrams).filter_by(**key))
        connection.execute(
            insert(diagrams).values(**key, checksum=_checksum(logic_hash, data), data=data)
        )


def count_damaged(connection: Connection) -> int:
    keys = connection.execute(select(*diagrams.primary_key)).all()
    one = select(diagrams.c.logic_hash, diagrams.c.checksum, diagrams.c.data)
    rows = (connection.execute(one.filter_by(**key._asdict())).one() for key in keys)
    return sum(
        not isinstance(data, bytes) or total != _checksum(name, data) for name, total, data in rows
    )


def _key(logic_hash: str, engine: str) -> dict[str, object]:
    return {"logic_hash": logic_hash, "engine": engine, "format_version": FORMAT_VERSION}


def _checksum(logic_hash: str, data: bytes) -> str:
    """Covers the key too, so that a sound diagram in the wrong row is not used."""
    digest = hashlib.sha256(logic_hash.encode())
    digest.update(data)
    return digest.hexdigest()


def _words(data: bytes | memoryview) -> array[int]:
    words = array("i")
    words.frombytes(data)
    return _little_endian(words)


def _little_endian(words: array[int]) -> array[int]:
    if sys.byteorder == "big":
        words.byteswap()
    return words
