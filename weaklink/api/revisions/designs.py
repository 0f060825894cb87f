"""`commit`, `list`, `tag` and `results`: the plain operations on a store."""

from __future__ import annotations

import getpass
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Unpack

from weaklink.api.loading import load, looks_like_a_file, split_reference, with_mission_time
from weaklink.api.options import FilePath, ModelOptions, Source, Time
from weaklink.errors import InputError, warn
from weaklink.model.design import can_refer_by
from weaklink.model.formula import is_number
from weaklink.storage import revisions
from weaklink.storage.location import locate
from weaklink.storage.results import kept_results


@dataclass(frozen=True, kw_only=True)
class Commit:
    design: str
    revision: int
    created: bool


@dataclass(frozen=True, kw_only=True)
class Design:
    name: str
    revision_count: int
    message: str
    updated_at: str


@dataclass(frozen=True, kw_only=True)
class Designs:
    designs: Sequence[Design]


@dataclass(frozen=True, kw_only=True)
class Tag:
    design: str
    revision: int
    tag: str


@dataclass(frozen=True, kw_only=True)
class StoredResult:
    """`result` is as the command's `--json` had it. Only a `current` one is reused."""

    command: str
    settings: Mapping[str, Any]
    version: str
    build: str
    current: bool
    created_at: str
    warnings: Sequence[str]
    result: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class StoredResults:
    design: str
    revision: int
    results: Sequence[StoredResult]


def commit(
    model: Source,
    name: str | None = None,
    message: str | None = None,
    *,
    author: str | None = None,
    time: Time | None = None,
    **options: Unpack[ModelOptions],
) -> Commit:
    """Store a model as the next revision of the design `name`, by default the model's own name.

    Nothing is added if the latest revision is the same. `time` is stored as the mission time, and
    `options`, those of `load`, are stored as part of the model.
    """
    loaded = load(model, **options)
    loaded = with_mission_time(loaded, time)
    name = loaded.name if name is None else name
    if name in ("", ".", "..") or not can_refer_by(name) or looks_like_a_file(name):
        raise InputError(
            f"{loaded.source}: {name!r} cannot be a design's name. It must be printable, have no "
            "'@' or outer spaces, and not look like a file. Give another with --name."
        )
    store = locate(options.get("db"))
    number, created = revisions.add_revision(
        store, name, loaded, message or "", author or default_author()
    )
    return Commit(design=name, revision=number, created=created)


def default_author() -> str:
    try:
        return os.environ.get("WEAKLINK_AUTHOR") or getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def list_designs(*, db: FilePath | None = None) -> Designs:
    """The designs in the store, by name. A store that does not exist has none."""
    latest = revisions.latest_entries(locate(db))
    return Designs(
        designs=[
            Design(
                name=last.design,
                revision_count=last.number,
                message=last.message,
                updated_at=stamp(last.created_at),
            )
            for last in latest
        ]
    )


def tag(
    model: str,
    tag: str,
    *,
    force: bool = False,
    delete: bool = False,
    author: str | None = None,
    db: FilePath | None = None,
) -> Tag:
    """Name a revision, so that `design@tag` means it. `force` moves a tag that names another."""
    design, revision = split_reference(model)
    if (
        not (tag and can_refer_by(tag))
        or tag == "latest"
        or is_number(tag)
        or looks_like_a_file(f"{design}@{tag}")
    ):
        raise InputError(
            f"{tag!r} cannot be a tag. It must be printable, have no '@' or outer spaces, and not "
            "be a number or 'latest', nor end like a file's name."
        )
    if delete:
        number = revisions.remove_tag(locate(db), design, tag)
    else:
        number = revisions.set_tag(
            locate(db), design, revision, tag, author or default_author(), force=force
        )
    return Tag(design=design, revision=number, tag=tag)


def results(model: Source, *, db: FilePath | None = None) -> StoredResults:
    """Every result that is kept with a revision, oldest first, whichever program gave it."""
    loaded = load(model, db=db)
    if loaded.origin is None:
        raise InputError(
            f"{loaded.source}: results are kept only with stored revisions. Commit it first."
        )
    kept = kept_results(locate(loaded.store), loaded.origin)
    if damaged := sum(one.answer is None for one in kept):
        warn(f"{loaded.source}: {damaged:,} of its results are damaged, and are not shown.")
    return StoredResults(
        design=loaded.name,
        revision=loaded.origin.number,
        results=[
            StoredResult(
                command=one.command,
                settings=json.loads(one.settings),
                version=one.version,
                build=one.build,
                current=one.is_current,
                created_at=stamp(one.created_at),
                warnings=json.loads(one.answer.warnings),
                result=json.loads(one.answer.result),
            )
            for one in kept
            if one.answer
        ],
    )


def stamp(moment: datetime) -> str:
    return f"{moment.isoformat(timespec='seconds')}+00:00"
