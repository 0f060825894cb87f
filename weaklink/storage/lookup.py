"""Finds a kept result on a connection that stays open. Opening one costs more than the query."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, Select, bindparam, select
from sqlalchemy.exc import SQLAlchemyError

from weaklink._version import VERSION
from weaklink.errors import StoreError
from weaklink.model.design import Origin
from weaklink.storage.database import lasting_connection
from weaklink.storage.location import Store
from weaklink.storage.results import Answer, Request, build_hash, is_sound
from weaklink.storage.revisions import MAIN
from weaklink.storage.tables import branches, designs, results, revisions, tags

_OF_DESIGN = (
    select(revisions.c.id, revisions.c.number, revisions.c.content_hash, revisions.c.mission_time)
    .join_from(designs, revisions)
    .where(designs.c.name == bindparam("design"))
)
_BY_NUMBER = _OF_DESIGN.where(revisions.c.number == bindparam("revision"))
_BY_TAG = _OF_DESIGN.join(tags, tags.c.revision_id == revisions.c.id).where(
    tags.c.name == bindparam("revision")
)
_BY_BRANCH = _OF_DESIGN.join(branches, branches.c.revision_id == revisions.c.id).where(
    branches.c.name == bindparam("revision")
)
_ANSWER = select(results).filter_by(
    revision_id=bindparam("id"),
    request_hash=bindparam("hash"),
    program_version=VERSION,
    build=bindparam("code"),
)


class Found(NamedTuple):
    origin: Origin
    mission_formula: str | None


class Lookup:
    """For one thread. Each query sees all that was committed before it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._connection: Connection | None = None
        self._file: tuple[int, int] | None = None

    def revision(self, design: str, revision: int | str | None) -> Found | None:
        given = {"design": design, "revision": MAIN if revision is None else revision}
        if isinstance(revision, int):
            rows = self._rows(_BY_NUMBER, given)
        else:
            rows = (self._rows(_BY_TAG, given) if revision else []) or self._rows(_BY_BRANCH, given)
        found = (Found(Origin(r.id, r.number, r.content_hash), r.mission_time) for r in rows)
        return next(found, None)

    def answer(self, request: Request) -> Answer | None:
        rows = self._rows(
            _ANSWER, {"id": request.origin.id, "hash": request.hash, "code": build_hash()}
        )
        return next((Answer(row.result, row.warnings) for row in rows if is_sound(row)), None)

    def close(self) -> None:
        if self._connection is not None:
            with suppress(SQLAlchemyError):
                self._connection.close()
            self._connection = None

    def _rows(self, query: Select[Any], values: dict[str, Any]) -> list[Row[Any]]:
        try:
            status = self._store.file.stat() if self._store.file else None
            file = (status.st_dev, status.st_ino) if status else None
            if self._connection is None or file != self._file:  # another file has taken its place
                self.close()
                self._connection, self._file = lasting_connection(self._store), file
            return list(self._connection.execute(query, values))
        except (SQLAlchemyError, OSError, UnicodeError) as error:
            self.close()
            raise StoreError(f"{self._store}: {error}") from None
