"""`db check` and `db backup`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from weaklink.api.options import FilePath
from weaklink.engine.limits import report_progress
from weaklink.errors import InputError, warn
from weaklink.result import Result
from weaklink.storage import upkeep
from weaklink.storage.database import reading
from weaklink.storage.location import locate


@dataclass(frozen=True, kw_only=True)
class StoreCheck(Result):
    ok: bool
    revisions: int
    faults: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Backup(Result):
    file: str
    revisions: int


def db_check(*, db: FilePath | None = None) -> StoreCheck:
    """Check the store's integrity, and every revision against its content hash."""
    store = locate(db)
    with reading(store) as connection:
        faults = list(upkeep.faults_of(connection, store, report_progress))
        for kind, count in upkeep.damaged_caches(connection).items():
            if count:
                warn(
                    f"{store}: {count:,} of its {kind}s are damaged. They are never used, and "
                    "are computed again when needed."
                )
        return StoreCheck(
            ok=not faults, revisions=upkeep.count_revisions(connection), faults=faults
        )


def db_backup(output: FilePath, *, db: FilePath | None = None) -> Backup:
    """Copy one moment of a store, which may be in use, to a new SQLite file."""
    name = os.fspath(output)
    if any(os.path.lexists(name + log) for log in ("", "-wal")):
        raise InputError(f"{name}: this file exists, and a backup never replaces one.")
    return Backup(file=name, revisions=upkeep.copy_store(locate(db), Path(name)))
