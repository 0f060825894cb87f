"""`commit`, `list` and `history`: the operations on a store."""

from __future__ import annotations

import getpass
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from weaklink.api.compiling import Analyser
from weaklink.api.loading import load, looks_like_a_file, revise
from weaklink.api.options import EngineOptions, FilePath, ModelOptions, Source, mission_time
from weaklink.api.results import Commit, Design, Designs, History, Revision
from weaklink.engine.network.connectivity import AnyLogic
from weaklink.engine.probability import probabilities
from weaklink.errors import InputError, LimitError, StoreError, WeaklinkError, some, warn
from weaklink.model.build import build
from weaklink.model.design import Model
from weaklink.model.draft import Draft
from weaklink.storage import revisions
from weaklink.storage.location import locate


def commit(
    model: Source,
    name: str | None = None,
    message: str | None = None,
    *,
    author: str | None = None,
    time: float | None = None,
    **options: Unpack[ModelOptions],
) -> Commit:
    """Store a model as the next revision of the design `name`, by default the model's own name.

    Nothing is added if the latest revision is the same. `time` is stored as the mission time, and
    `options`, those of `load`, are stored as part of the model.
    """
    loaded = load(model, **options)
    if time is not None:
        loaded = build(replace(Draft.of(loaded), mission_time=repr(mission_time(time, None))))
    name = loaded.name if name is None else name
    if (
        name != name.strip()
        or not name
        or "@" in name
        or not name.isprintable()
        or looks_like_a_file(name)
    ):
        raise InputError(
            f"{loaded.source}: {name!r} cannot be a design's name. It must be printable, have no "
            "'@' or outer spaces, and not look like a file. Give another with --name."
        )
    store = locate(options.get("db"))
    number, created = revisions.add_revision(
        store, name, loaded, message or "", author or _author()
    )
    return Commit(design=name, revision=number, created=created)


def _author() -> str:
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
                updated_at=_stamp(last),
            )
            for last in latest
        ]
    )


def history(
    design: str,
    time: float | None = None,
    *,
    set: Mapping[str, object] | None = None,
    top: str | None = None,
    db: FilePath | None = None,
    **options: Unpack[EngineOptions],
) -> History:
    """Every revision of a design, oldest first, all at one time: by default the latest's.

    A revision that cannot be analysed says why in `error`. Limits apply to each revision.
    """
    if unknown := options.keys() - EngineOptions.__annotations__.keys():
        raise TypeError(f"history() got an unexpected keyword argument {min(unknown)!r}")
    store = locate(db)
    if "@" in design:
        raise InputError(
            f"{design}: history takes a design, such as {design.partition('@')[0]!r}, not one "
            "revision."
        )
    entries = revisions.entries(store, design)
    units = sorted({entry.time_unit for entry in entries} - {""})
    if len(units) > 1:
        raise InputError(
            f"{design}: its revisions have different time units ({', '.join(units)}), so no one "
            f"time suits them all. Analyse each by itself, as {design}@{entries[-1].number}."
        )
    if units and not all(entry.time_unit for entry in entries):
        warn(f"{design}: the revisions with no time_unit are taken to be in {units[0]}.")
    if top is None and len(tops := dict.fromkeys(e.top for e in entries if e.top)) > 1:
        warn(f"{design}: its revisions have different top events: {some(tops)}.")
    walk = _Walk(store, set, top, options)
    # The options must suit the latest revision: a misspelt one is an error, not a blank history.
    latest = Analyser(walk.latest(entries), options).model
    time = mission_time(time, latest.mission_time)
    return History(
        design=design,
        time=time,
        time_unit=units[0] if units else None,
        revisions=[walk.describe(entry, time) for entry in entries],
    )


class _Walk:
    def __init__(
        self,
        store: Path,
        overrides: Mapping[str, object] | None,
        top: str | None,
        options: EngineOptions,
    ) -> None:
        self.store, self.overrides, self.top, self.options = store, overrides, top, options
        self.too_hard: dict[AnyLogic, str] = {}

    def load(self, entry: revisions.Entry) -> Model:
        return revise(
            revisions.load_revision(self.store, entry.design, entry.number),
            self.overrides,
            self.top,
        )

    def latest(self, entries: list[revisions.Entry]) -> Model:
        """The newest revision that is not damaged."""
        for entry in entries[:0:-1]:
            with suppress(StoreError):
                return self.load(entry)
        return self.load(entries[0])

    def describe(self, entry: revisions.Entry, time: float | None) -> Revision:
        failed = working = error = None
        try:
            failed, working = self.measure(
                Analyser(self.load(entry), self.options, as_a_whole=True), time
            )
        except WeaklinkError as cause:
            error = str(cause)
        return Revision(
            revision=entry.number,
            message=entry.message,
            author=entry.author,
            created_at=_stamp(entry),
            reliability=working,
            failure_probability=failed,
            error=error,
        )

    def measure(self, analyser: Analyser, time: float | None) -> tuple[float, float]:
        units, logic = analyser.chances(time), analyser.system.logic
        if logic in self.too_hard:
            raise LimitError(analyser.model.source + self.too_hard[logic])
        try:
            with analyser.job as job:
                return probabilities(analyser.diagram(), units, job)
        except LimitError as error:
            self.too_hard[logic] = str(error).removeprefix(analyser.model.source)
            raise


def _stamp(entry: revisions.Entry) -> str:
    return f"{entry.created_at.isoformat(timespec='seconds')}+00:00"
