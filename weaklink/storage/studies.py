"""The runs of studies. A run is finished once its chunks cover its points."""

from __future__ import annotations

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, func, insert, select

from weaklink._version import VERSION
from weaklink.errors import MissingError, StoreError, suggestion
from weaklink.model.design import Origin
from weaklink.storage.database import NoStoreError, inserted_id, reading, writing
from weaklink.storage.location import Store
from weaklink.storage.results import build_hash
from weaklink.storage.revisions import Entry, now
from weaklink.storage.tables import snapshots, study_chunks, study_models, study_runs


class Run(NamedTuple):
    id: int
    study: str
    number: int
    definition: str
    checksum: str
    points: int
    author: str
    created_at: datetime
    program_version: str
    build: str
    done: int

    @property
    def label(self) -> str:
        return f"{self.study}@{self.number}"


class Snapshot(NamedTuple):
    content_hash: str
    yaml: str
    origin: Origin | None


class Chunk(NamedTuple):
    first_point: int
    points: int
    notes: str
    data: bytes


_DONE = select(func.coalesce(func.sum(study_chunks.c.points), 0)).where(
    study_chunks.c.run_id == study_runs.c.id
)
_RUNS = select(study_runs, _DONE.scalar_subquery()).order_by(study_runs.c.number)


def _digest(text: str, data: bytes = b"") -> str:
    return hashlib.sha256(text.encode() + data).hexdigest()


def _checksum(chunk: Chunk) -> str:
    return _digest(f"{chunk.first_point} {chunk.points} {chunk.notes}", chunk.data)


def start_run(
    store: Store, name: str, definition: str, points: int, models: Sequence[Snapshot], author: str
) -> Run:
    """The unfinished run of this very definition by this very program, or else a new one."""
    with writing(store, create=True) as connection:
        own = _RUNS.where(study_runs.c.study == name)
        same = own.where(study_runs.c.checksum == _digest(definition))
        for run in map(Run._make, connection.execute(same).all()):
            if run.done < points and (run.program_version, run.build) == (VERSION, build_hash()):
                return run
        new = Run(0, name, 0, definition, "", points, author, now(), VERSION, build_hash(), 0)
        key = _insert_run(connection, new, models)
        return Run(*connection.execute(own.where(study_runs.c.id == key)).one())


def save_chunks(store: Store, run: Run, chunks: Sequence[Chunk]) -> None:
    """Those that another process on the same run has saved meanwhile are passed over."""
    with writing(store) as connection:
        firsts = [chunk.first_point for chunk in chunks]
        held = select(study_chunks.c.first_point).filter_by(run_id=run.id)
        within = study_chunks.c.first_point.between(min(firsts), max(firsts))
        saved = set(connection.scalars(held.where(within)))
        if rows := [
            {**chunk._asdict(), "run_id": run.id, "checksum": _checksum(chunk)}
            for chunk in chunks
            if chunk.first_point not in saved
        ]:
            connection.execute(insert(study_chunks), rows)


def all_runs(store: Store) -> list[Run]:
    try:
        with reading(store) as connection:
            return sorted(map(Run._make, connection.execute(_RUNS)), key=lambda run: run[1:3])
    except NoStoreError:
        return []


def find_run(store: Store, name: str, number: int | None) -> Run:
    """By default the latest."""
    with reading(store) as connection:
        numbers = list(connection.scalars(select(study_runs.c.number).filter_by(study=name)))
        if not numbers:
            hint = suggestion(name, connection.scalars(select(study_runs.c.study).distinct()))
            raise MissingError(f"{store}: there is no study {name!r}.{hint}")
        if number is not None and number not in numbers:
            raise MissingError(
                f"{store}: {name!r} has no run {number}; its last is {max(numbers)}."
            )
        query = _RUNS.where(
            study_runs.c.study == name, study_runs.c.number == (number or max(numbers))
        )
        run = Run(*connection.execute(query).one())
    if run.checksum != _digest(run.definition):
        raise _damaged(store, run)
    return run


def first_points(store: Store, run: Run) -> list[int]:
    """Where each saved chunk starts, in order."""
    query = select(study_chunks.c.first_point).filter_by(run_id=run.id)
    with reading(store) as connection:
        return sorted(connection.scalars(query))


def read_chunks(store: Store, run: Run, firsts: Sequence[int]) -> Iterator[Chunk]:
    """The chunks that start at these points, which are in order."""
    wanted, column = set(firsts), study_chunks.c.first_point
    query = select(study_chunks).filter_by(run_id=run.id).order_by(column)
    query = query.where(
        column.in_(firsts) if len(firsts) < 500 else column.between(firsts[0], firsts[-1])
    )
    with reading(store) as connection:
        for row in connection.execute(query.execution_options(yield_per=16)):
            if row.first_point in wanted:
                if not (chunk := _sound(row)):
                    raise _damaged(store, run)
                yield chunk


def _sound(row: Row[Any]) -> Chunk | None:
    chunk = Chunk(row.first_point, row.points, row.notes, row.data)
    return chunk if isinstance(row.data, bytes) and _checksum(chunk) == row.checksum else None


def _damaged(store: Store, run: Run) -> StoreError:
    return StoreError(f"{store}: the run {run.label} is damaged. Run the study again.")


def damaged_runs(connection: Connection) -> Iterator[Run]:
    for run in map(Run._make, connection.execute(_RUNS).all()):
        query = select(study_chunks).filter_by(run_id=run.id).execution_options(yield_per=16)
        broken = sum(_sound(row) is None for row in connection.execute(query))
        if broken or run.checksum != _digest(run.definition):
            yield run


def run_snapshots(store: Store, run: Run) -> list[str]:
    """The run's models, each as the text of a model file."""
    query = select(snapshots.c.yaml).join(study_models).where(study_models.c.run_id == run.id)
    with reading(store) as connection:
        return list(connection.scalars(query.order_by(study_models.c.position)))


def copy_runs(
    source: Connection,
    target: Connection,
    other: Store,
    ours: Mapping[int, Entry],
    *,
    are_all: bool,
) -> int:
    """Copy the runs on the revisions whose ids are in `ours`, or all runs. Gives how many are new.

    A run that is here already gets the chunks that it lacks.
    """
    known = defaultdict(list)
    for run in map(Run._make, target.execute(_RUNS).all()):
        if run.checksum == _digest(run.definition):
            known[_identity(run)].append(run.id)
    added = 0
    for run in map(Run._make, source.execute(_RUNS).all()):
        query = select(study_models, snapshots.c.yaml).join(snapshots)
        query = query.where(study_models.c.run_id == run.id).order_by(study_models.c.position)
        models = [(row, ours.get(row.revision_id)) for row in source.execute(query)]
        if not (are_all or any(entry for _, entry in models)):
            continue
        if run.checksum != _digest(run.definition):
            raise _damaged(other, run)
        if same := known.get(_identity(run)):
            key = same.pop(0)
        else:
            definition = _relabelled(run.definition, [entry for _, entry in models])
            own = [Snapshot(row.content_hash, row.yaml, x and x.origin) for row, x in models]
            key, added = _insert_run(target, run._replace(definition=definition), own), added + 1
        held = set(target.scalars(select(study_chunks.c.first_point).filter_by(run_id=key)))
        chunks = select(study_chunks).filter_by(run_id=run.id)
        for first in (
            set(source.scalars(chunks.with_only_columns(study_chunks.c.first_point))) - held
        ):
            if not _sound(row := source.execute(chunks.filter_by(first_point=first)).one()):
                raise _damaged(other, run)
            target.execute(insert(study_chunks).values(row._asdict() | {"run_id": key}))
    return added


def _identity(run: Run) -> tuple[Any, ...]:
    """The same in every store that has the run, whatever its revisions' numbers are there."""
    study = json.loads(run.definition)
    study["subjects"] = [subject | {"label": ""} for subject in study["subjects"]]
    return run.study, run.author, run.created_at, json.dumps(study)


def _relabelled(definition: str, entries: Sequence[Entry | None]) -> str:
    """With each model that is a revision under the number that it has here."""
    study = json.loads(definition)
    for subject, entry in zip(study["subjects"], entries, strict=False):
        if entry:
            subject["label"] = re.sub(r"(?<=@)\d+", str(entry.number), subject["label"], count=1)
    return definition if study == json.loads(definition) else json.dumps(study)


def _insert_run(connection: Connection, run: Run, models: Sequence[Snapshot]) -> int:
    """Add it as its study's next run, and give its id."""
    last = connection.scalar(select(func.max(study_runs.c.number)).filter_by(study=run.study))
    row = run._replace(number=(last or 0) + 1, checksum=_digest(run.definition))._asdict()
    del row["id"], row["done"]
    key = inserted_id(connection, insert(study_runs).values(row))
    for position, (digest, text, origin) in enumerate(models):
        if not connection.scalar(select(snapshots.c.content_hash).filter_by(content_hash=digest)):
            connection.execute(insert(snapshots).values(content_hash=digest, yaml=text))
        own = {"position": position, "revision_id": origin and origin.id, "content_hash": digest}
        connection.execute(insert(study_models).values(run_id=key, **own))
    return key
