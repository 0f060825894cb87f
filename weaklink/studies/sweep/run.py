"""`study run`. docs/studies.md defines the fields of its result."""

from __future__ import annotations

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Unpack

import numpy as np

from weaklink.api.analysers import setup_for
from weaklink.api.operations import MEASURES
from weaklink.api.options import EngineOptions, FilePath, Source, refuse_other_keywords
from weaklink.api.revisions.designs import default_author
from weaklink.engine.limits import cores, report_progress
from weaklink.errors import InputError, warn
from weaklink.model.fields import RESOURCES
from weaklink.plain_data import to_plain
from weaklink.result import Result
from weaklink.storage import studies
from weaklink.storage.location import Store, locate
from weaklink.storage.results import build_hash
from weaklink.studies.sweep import workers as study_workers
from weaklink.studies.sweep.definition import Study
from weaklink.studies.sweep.results import Cases, Results, defined, records
from weaklink.studies.sweep.setup import prepare_study
from weaklink.studies.sweep.statistics import centred_ranks
from weaklink.studies.sweep.variants import Task, sweep_of

_SAVE_SECONDS = 0.5
_RANKED_SAMPLES = 8_192
_FEWEST_FOR_THREADS = 256  # points for each model that is built


@dataclass(frozen=True, kw_only=True)
class Statistics:
    """Over the points that have a value. `standard_error` is that of the mean of one case."""

    min: float | None
    max: float | None
    mean: float | None
    p05: float | None
    p50: float | None
    p95: float | None
    std: float | None
    standard_error: float | None


@dataclass(frozen=True, kw_only=True)
class StudyRun(Result):
    """`ranking` has each input's rank correlation with the first measure, in the best case."""

    study: str
    run: int
    models: Sequence[str]
    points: int
    failed: int
    resumed: int
    samples: int | None
    seed: int
    time: float | None
    time_unit: str | None
    tolerance: float | None
    best: Mapping[str, Any] | None
    summary: Mapping[str, Statistics]
    ranking: Mapping[str, float]
    ranked_samples: int


def study_run(
    study: FilePath | Mapping[str, Any],
    *models: Source,
    jobs: int | None = None,
    scheduler: str | None = None,
    db: FilePath | None = None,
    **options: Unpack[EngineOptions],
) -> StudyRun:
    """Run a study, from its file or a mapping with the same keys, and keep it in the store.

    `models` replace the study's own. A run of the same study that was cut short is resumed.
    """
    refuse_other_keywords("study_run", options)
    if jobs is not None and not (isinstance(jobs, Integral) and jobs > 0):
        raise InputError(f"the number of jobs is {jobs!r}; it must be 1 or more.")
    back_end, limits, _ = setup_for(options)
    checked, snapshots = prepare_study(study, models, db)
    store, definition = locate(db), json.dumps(to_plain(checked))
    engine = {"engine": back_end, "memory_limit": limits.memory, "time_limit": limits.seconds}
    tasks = [
        Task(definition, position, one.yaml, json.dumps(engine), build_hash(), store.address)
        for position, one in enumerate(snapshots)
    ]
    paces = [(sweep.chunk_size, sweep.points_per_build) for sweep in map(sweep_of, tasks)]
    span = checked.points // len(tasks)
    most = min(jobs or cores(), sum(-(-span // size) for size, _ in paces))
    in_arrays = all(each >= min(_FEWEST_FOR_THREADS, span) for _, each in paces)
    with (
        study_workers.local(most, in_arrays=in_arrays)
        if scheduler is None
        else study_workers.cluster(scheduler)
    ) as workers:
        run = studies.start_run(
            store, checked.name, definition, checked.points, snapshots, default_author()
        )
        saved = set(studies.first_points(store, run))
        orders = (
            (task, first, min(size, (task.position + 1) * span - first))
            for task, (size, _) in zip(tasks, paces, strict=True)
            for first in range(task.position * span, (task.position + 1) * span, size)
            if first not in saved
        )
        with closing(workers.chunks(orders)) as chunks:
            _keep(store, run, chunks)
    report_progress(f"{run.label}: summing up")
    return _outcome(Results(store, run))


def _keep(store: Store, run: studies.Run, chunks: Iterator[studies.Chunk]) -> None:
    held, done, due = [], run.done, time.monotonic() + _SAVE_SECONDS
    try:
        for chunk in chunks:
            held.append(chunk)
            done += chunk.points
            report_progress(f"{run.label}: {done:,} of {run.points:,} points")
            if time.monotonic() > due:
                ready, held, due = held, [], time.monotonic() + _SAVE_SECONDS
                studies.save_chunks(store, run, ready)
    finally:
        if held:
            studies.save_chunks(store, run, held)


def _outcome(results: Results) -> StudyRun:
    study, run, notes = results.study, results.run, results.notes
    has_error = study.cases == 1 and study.samples
    summary = {
        name: Statistics(
            **{key: defined(value) for key, value in spread._asdict().items()}
            | ({} if has_error else {"standard_error": None})
        )
        for name, spread in zip(study.measures, results.spreads(0, study.points), strict=True)
    }
    for message in notes.warnings:
        warn(message)
    empty = [name for name, one in summary.items() if one.mean is None]
    unpriced = [name for name in empty if name in RESOURCES]
    reason = (
        notes.reasons.most_common(1)[0][0]
        if notes.failed
        else f"no component has a {' or a '.join(unpriced)}."
    )
    if len(empty) == len(summary):
        raise InputError(f"{run.label}: none of its {run.points:,} points has a value: {reason}")
    if notes.failed:
        warn(
            f"{run.label}: {notes.failed:,} of its {run.points:,} points lack a value, and the "
            f"statistics are of the others. Most often: {reason}"
        )
    elif unpriced:
        warn(f"{run.label}: {reason}")
    cases = Cases(results)
    best = _best_case(cases, study)
    ranking, ranked = ({}, 0) if best is None else _ranking(results, best)
    return StudyRun(
        study=run.study,
        run=run.number,
        models=[subject.label for subject in study.subjects],
        points=run.points,
        failed=notes.failed,
        resumed=run.done,
        samples=study.samples,
        seed=study.seed,
        time=study.fixed_time,
        time_unit=study.time_unit,
        tolerance=notes.tolerance,
        best=None if best is None else next(records(cases.columns(np.array([best]), cases.names))),
        summary=summary,
        ranking=ranking,
        ranked_samples=ranked,
    )


def _best_case(cases: Cases, study: Study) -> int | None:
    """By the first measure. Later ones break a tie, as between reliabilities that round to 1."""
    best = None
    for start in range(0, cases.size, cases.step):
        rows = np.arange(start, min(start + cases.step, cases.size))
        columns = cases.columns(rows, study.measures)
        keys = np.array([-MEASURES[name].direction * own for name, own in columns.items()])
        if not np.isnan(keys[0, first := np.lexsort(keys[::-1])[0]]):
            found = (*np.where(np.isnan(keys), np.inf, keys)[:, first], int(rows[first]))
            best = min(best or found, found)
    return None if best is None else int(best[-1])


def _ranking(results: Results, case: int) -> tuple[dict[str, float], int]:
    study = results.study
    samples = np.arange(min(study.samples or 0, _RANKED_SAMPLES))
    values = results.values(case * results.samples + samples)[0]
    samples, values = samples[~np.isnan(values)], values[~np.isnan(values)]
    if len(samples) < 3:
        return {}, 0
    ranks, subject = (
        centred_ranks(values),
        study.subjects[case * len(study.subjects) // study.cases],
    )
    found = {
        name: float(
            (ranks * centred_ranks(results.grid.draws(name, own, samples))).sum().clip(-1, 1)
        )
        for name, own in study.inputs(subject).items()
    }
    return dict(sorted(found.items(), key=lambda pair: -abs(pair[1]))), len(samples)
