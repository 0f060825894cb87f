"""Results as JSON text, with the revision, settings and program that gave them."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, insert, select

from weaklink._version import VERSION
from weaklink.errors import StoreError
from weaklink.model.design import Origin
from weaklink.storage.database import CACHE_PATIENCE, reading, writing
from weaklink.storage.location import Store
from weaklink.storage.revisions import now
from weaklink.storage.tables import results, revisions

_BATCH = 500
_CHECKED = ("command", "settings", "program_version", "build", "result", "warnings", "request_hash")


@cache
def build_hash() -> str:
    """A hash of the code that computes. A result is reused only by the code that gave it."""
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for folder in ("api", "engine", "lives", "model", "numerics", "studies"):
        for path in sorted((root / folder).rglob("*")):
            if path.suffix in (".py", ".so", ".pyd"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


class Request(NamedTuple):
    origin: Origin
    command: str
    settings: str

    @property
    def hash(self) -> str:
        """Equal for the same question about the same content."""
        return _digest(self.origin.content_hash, self.command, self.settings)


class Answer(NamedTuple):
    result: str
    warnings: str


class Kept(NamedTuple):
    command: str
    settings: str
    version: str
    build: str
    created_at: datetime
    answer: Answer | None  # None if the row is damaged

    @property
    def is_current(self) -> bool:
        return (self.version, self.build) == (VERSION, build_hash())


def find_answers(store: Store, requests: Sequence[Request]) -> list[Answer | None]:
    """For each request, what this very program has answered before."""
    found: dict[tuple[int, str], Answer] = {}
    with suppress(StoreError), reading(store) as connection:
        for start in range(0, len(requests), _BATCH):
            batch = requests[start : start + _BATCH]
            query = select(results).filter_by(program_version=VERSION, build=build_hash())
            query = query.where(results.c.revision_id.in_([one.origin.id for one in batch]))
            query = query.where(results.c.command == batch[0].command)
            if len(batch) == 1:
                query = query.where(results.c.request_hash == batch[0].hash)
            for row in filter(is_sound, connection.execute(query)):
                found[row.revision_id, row.request_hash] = Answer(row.result, row.warnings)
    return [found.get((request.origin.id, request.hash)) for request in requests]


def save_answers(store: Store, answers: Sequence[tuple[Request, Answer]]) -> None:
    """Does nothing if the store is read-only, full or busy."""
    if not answers:
        return
    with suppress(StoreError), writing(store, patience=CACHE_PATIENCE) as connection:
        # A model can outlive its store, and another store take its place.
        held = select(revisions.c.id, revisions.c.content_hash)
        held = held.where(revisions.c.id.in_([request.origin.id for request, _ in answers]))
        known = set(map(tuple, connection.execute(held)))
        rows = [
            _row(request, answer)
            for request, answer in answers
            if (request.origin.id, request.origin.content_hash) in known
        ]
        if rows:
            connection.execute(insert(results), rows)


def kept_results(store: Store, origin: Origin) -> list[Kept]:
    """Oldest first."""
    query = select(results).filter_by(revision_id=origin.id).order_by(results.c.id)
    with reading(store) as connection:
        return [
            Kept(
                row.command,
                row.settings,
                row.program_version,
                row.build,
                row.created_at,
                Answer(row.result, row.warnings) if is_sound(row) else None,
            )
            for row in connection.execute(query)
        ]


def count_damaged(connection: Connection) -> int:
    return sum(not is_sound(row) for row in connection.execute(select(results)))


def _row(request: Request, answer: Answer) -> dict[str, object]:
    texts = (request.command, request.settings, VERSION, build_hash(), *answer, request.hash)
    own = {"revision_id": request.origin.id, "created_at": now(), "checksum": _digest(*texts)}
    return dict(zip(_CHECKED, texts, strict=True)) | own


def is_sound(row: Row[Any]) -> bool:
    return bool(row.checksum == _digest(*(str(getattr(row, name)) for name in _CHECKED)))


def _digest(*texts: str) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()
