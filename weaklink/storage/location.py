"""Where the store is. Kept apart so that analysing a file never imports SQLAlchemy."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from weaklink.errors import StoreError

_POSTGRESQL = ("postgresql", "postgres", "postgresql+psycopg", "postgresql+psycopg2")


@dataclass(frozen=True)
class Store:
    """An SQLite file, or else a PostgreSQL database."""

    file: Path | None
    url: str = field(default="", repr=False)

    def __str__(self) -> str:
        """For messages, so with no password."""
        hidden = re.sub(r"(://[^:/@]*):.*@", r"\1:***@", self.url)
        return str(self.file or re.sub(r"(password=)[^&]*", r"\1***", hidden))

    @property
    def address(self) -> str:
        """What `locate` takes, from any working folder."""
        return str(self.file.absolute()) if self.file else self.url

    @property
    def may_exist(self) -> bool:
        return self.file is None or os.path.exists(self.file)  # noqa: PTH110  (never raises)


def locate(db: str | os.PathLike[str] | None) -> Store:
    """The store named by `db`, else by WEAKLINK_DB, else weaklink.db in the working folder."""
    given = os.fspath(db or os.environ.get("WEAKLINK_DB") or "weaklink.db")
    scheme, is_url, rest = given.partition("://")
    if is_url and scheme in _POSTGRESQL:
        return Store(None, given)
    if is_url:
        if scheme not in ("sqlite", "sqlite+pysqlite"):
            raise StoreError(
                f"a {scheme!r} store is not supported. Give an SQLite file, sqlite:///FILE, or "
                "postgresql://USER@HOST/DATABASE."
            )
        if not rest.startswith("/") or "?" in rest:
            raise StoreError(
                f"{given}: an SQLite URL has the form sqlite:///FILE, with no options."
            )
        given = rest[1:]
    if given in ("", ":memory:"):
        raise StoreError("a store must be a file; one in memory would lose every commit.")
    return Store(Path(os.path.expanduser(given)))  # noqa: PTH111  (Path's raises for ~unknown)
