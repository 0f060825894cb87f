"""`commit`, `list`, `tag` and `results`: the plain operations on a store."""

from __future__ import annotations

import getpass
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from numbers import Integral
from typing import Any, Unpack

from weaklink.api.loading import load, refuse_question, with_mission_time
from weaklink.api.options import FilePath, ModelOptions, Source, Time, check_reference
from weaklink.api.references import check_design_name, check_pointer, split_reference
from weaklink.errors import InputError, warn
from weaklink.model.changes import Change, edits
from weaklink.model.design import Model
from weaklink.result import Result
from weaklink.storage import names, revisions
from weaklink.storage.committing import Added, add_revision
from weaklink.storage.location import locate
from weaklink.storage.results import kept_results
from weaklink.storage.revisions import MAIN


@dataclass(frozen=True, kw_only=True)
class Commit(Result):
    design: str
    revision: int
    created: bool
    branch: str = field(default=MAIN, compare=False, repr=False)
    parents: Sequence[int] = field(default=(), compare=False, repr=False)
    changes: Sequence[Change] = field(default=(), compare=False, repr=False)  # since its parent


@dataclass(frozen=True, kw_only=True)
class Design:
    name: str
    revision_count: int
    message: str
    updated_at: str
    revision: int = field(default=0, compare=False)  # the head of main, as are message and time
    branches: Sequence[str] = field(default=(), compare=False)


@dataclass(frozen=True, kw_only=True)
class Designs(Result):
    designs: Sequence[Design]


@dataclass(frozen=True, kw_only=True)
class Tag(Result):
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
class StoredResults(Result):
    design: str
    revision: int
    results: Sequence[StoredResult]


@dataclass(frozen=True, kw_only=True)
class Renamed(Result):
    before: str
    after: str


def commit(
    model: Source,
    name: str | None = None,
    message: str | None = None,
    *,
    author: str | None = None,
    time: Time | None = None,
    branch: str | None = None,
    parent: int | None = None,
    **options: Unpack[ModelOptions],
) -> Commit:
    """Store a model as the next revision of the design `name`, by default the model's own name.

    It goes on `branch`, by default main, unless that branch's head is the same. It is refused if
    `parent` is not that head. `time` is stored as the mission time, and `options`, those of
    `load`, are stored as part of the model.
    """
    if branch is not None:
        check_pointer(branch, "branch")
    if not isinstance(parent, Integral | None):
        raise InputError(f"the parent is {parent!r}; it must be a revision's number.")
    loaded = with_mission_time(load(model, **options), time)
    refuse_question(loaded, "commit")
    name = loaded.name if name is None else name
    check_design_name(name, f"{loaded.source}: ", " Give another with --name.")
    store, branch = locate(options.get("db")), branch or MAIN
    added = add_revision(
        store, name, loaded, message or "", author or default_author(), branch=branch, parent=parent
    )
    entry, origin = added.entry, loaded.origin
    head, is_own = f"{name}@{entry.parent}", (loaded.name, loaded.store) == (name, store.address)
    if added.restored:
        warn(
            f"{entry.label} is the same as {name}@{added.restored}, so it undoes all that {branch} "
            f"has gained since. If the model was out of date, `weaklink commit {head}"
            f"{f' --branch {branch}' if branch != MAIN else ''}` brings that back."
        )
    elif added.is_new and is_own and origin and entry.parent not in (None, origin.number):
        warn(
            f"{entry.label} was made from {loaded.source}, but follows {head} on {branch}, and "
            "replaces all that this had. --branch names the branch to commit on."
        )
    return commit_result(added, loaded, branch)


def commit_result(added: Added, model: Model, branch: str) -> Commit:
    changes = edits(added.before, model) if added.before else ()
    return Commit(
        design=added.entry.design,
        revision=added.entry.number,
        created=added.is_new,
        branch=branch,
        parents=added.entry.parents,
        changes=list(changes),
    )


def rename(old: str, new: str, *, db: FilePath | None = None) -> Renamed:
    """Give a design another name. Its revisions stay, and the designs that use it follow it."""
    for name in (old, new):
        check_reference(name, "design", "cooling")
    check_design_name(new)
    names.rename_design(locate(db), old, new)
    return Renamed(before=old, after=new)


def default_author() -> str:
    try:
        return os.environ.get("WEAKLINK_AUTHOR") or getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def list_designs(*, db: FilePath | None = None) -> Designs:
    """The designs in the store, by name. A store that does not exist has none."""
    latest = revisions.latest_entries(locate(db))
    sizes = names.design_sizes(locate(db)) if latest else {}
    return Designs(
        designs=[
            Design(
                name=last.design,
                revision_count=sizes[last.design_id][0],
                revision=last.number,
                branches=sizes[last.design_id][1],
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
    check_pointer(tag, "tag")
    if delete:
        number = names.remove_name(locate(db), design, tag)
    else:
        number = names.set_tag(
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
