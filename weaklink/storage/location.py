"""Where the store is. Kept apart so that analysing a file never imports SQLAlchemy."""

from __future__ import annotations

import os
from pathlib import Path

from weaklink.errors import StoreError


def locate(db: str | os.PathLike[str] | None) -> Path:
    """The file named by `db`, else by WEAKLINK_DB, else weaklink.db in the working folder."""
    given = os.fspath(db or os.environ.get("WEAKLINK_DB") or "weaklink.db")
    scheme, is_url, rest = given.partition("://")
    if is_url:
        if scheme not in ("sqlite", "sqlite+pysqlite"):
            raise StoreError(
                f"a {scheme!r} store is not supported. Give an SQLite file, or sqlite:///FILE."
            )
        if not rest.startswith("/") or "?" in rest:
            raise StoreError(
                f"{given}: an SQLite URL has the form sqlite:///FILE, with no options."
            )
        given = rest[1:]
    if given in ("", ":memory:"):
        raise StoreError("a store must be a file; one in memory would lose every commit.")
    return Path(os.path.expanduser(given))  # noqa: PTH111  (Path.expanduser raises for ~unknown)
