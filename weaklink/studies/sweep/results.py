"""A stored run's values, read a batch at a time, as a table of its points or of its cases."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from weaklink.api.options import FilePath, check_reference
from weaklink.errors import ConflictError, InputError
from weaklink.numerics.control import Array
from weaklink.plain_data import from_plain
from weaklink.storage import studies
from weaklink.storage.location import Store, locate
from weaklink.studies.sweep.definition import Study
from weaklink.studies.sweep.points import Grid, Numbers
from weaklink.studies.sweep.statistics import Spread, spread, spreads

Columns: TypeAlias = dict[str, NDArray[Any]]

BATCH = 1 << 20  # values


class Notes(NamedTuple):
    failed: int
    reasons: Counter[str]
    warnings: list[str]
    tolerance: float | None


def open_run(reference: str, db: FilePath | None) -> Results:
    check_reference(reference, "run", "sizing@2")
    name, at, number = reference.partition("@")
    if at and number != "latest" and not (number.isascii() and number.isdigit()):
        raise InputError(f"{reference}: after '@' comes a run's number, or 'latest'.")
    store = locate(db)
    run = studies.find_run(store, name, int(number) if number.isdigit() else None)
    if run.done < run.points:
        raise ConflictError(
            f"{store}: the run {run.label} has {run.done:,} of its {run.points:,} points. Run the "
            "same study again to finish it."
        )
    return Results(store, run)


class Results:
    def __init__(self, store: Store, run: studies.Run) -> None:
        self.store, self.run = store, run
        self.study: Study = from_plain(json.loads(run.definition), Study)
        self.grid, self.samples = Grid(self.study), self.study.samples or 1
        self._firsts = np.array(studies.first_points(store, run))
        self.step = max(1, BATCH // len(self.study.measures))
        self._spreads: dict[tuple[int, int], list[Spread]] = {}

    def _chunks(self, points: Numbers) -> Iterator[tuple[studies.Chunk, Numbers, Numbers]]:
        """Each chunk that holds some of the points; which those are; and where in it they are."""
        order = np.argsort(points, kind="stable")
        cuts = np.searchsorted(points[order], [*self._firsts, self.run.points])
        used = np.flatnonzero(np.diff(cuts))
        firsts = self._firsts[used].tolist()
        chunks = studies.read_chunks(self.store, self.run, firsts) if firsts else []
        for chunk, number in zip(chunks, used, strict=True):
            own = order[cuts[number] : cuts[number + 1]]
            yield chunk, own, points[own] - chunk.first_point

    def values(self, points: Numbers) -> Array:
        """A row for each measure."""
        found = np.empty((len(self.study.measures), len(points)))
        for chunk, own, places in self._chunks(points):
            found[:, own] = np.frombuffer(chunk.data, "<f8").reshape(len(found), -1)[:, places]
        return found

    def _between(self, start: int, stop: int) -> Array:
        """The values of a range of points, which need no sorting into their chunks."""
        found = np.empty((len(self.study.measures), stop - start))
        first, last = np.searchsorted(self._firsts, [start + 1, stop])
        firsts = self._firsts[first - 1 : last].tolist()
        for chunk in studies.read_chunks(self.store, self.run, firsts):
            own = np.frombuffer(chunk.data, "<f8").reshape(len(found), -1)
            own = own[:, max(start - chunk.first_point, 0) : stop - chunk.first_point]
            found[:, max(chunk.first_point - start, 0) :][:, : own.shape[1]] = own
        return found

    def errors(self, points: Numbers) -> NDArray[Any]:
        found = np.full(len(points), None)
        for chunk, own, places in self._chunks(points):
            reasons = np.full(chunk.points, None)
            for reason, rows in json.loads(chunk.notes)["errors"].items():
                reasons[rows] = [f"{old} {reason}" if old else reason for old in reasons[rows]]
            found[own] = reasons[places]
        return found

    @cached_property
    def notes(self) -> Notes:
        failed, reasons, warnings, tolerance = 0, Counter[str](), list[str](), None
        for chunk in studies.read_chunks(self.store, self.run, self._firsts.tolist()):
            notes = json.loads(chunk.notes)
            failed += len({row for rows in notes["errors"].values() for row in rows})
            for reason, rows in notes["errors"].items():
                if reason in reasons or len(reasons) < 1_000:  # each may name its own value
                    reasons[reason] += len(rows)
            warnings = list(dict.fromkeys(warnings + notes["warnings"]))[:5]
            tolerance = tolerance or notes["tolerance"]
        return Notes(failed, reasons, warnings, tolerance)

    def spreads(self, start: int, stop: int) -> list[Spread]:
        """Of each measure over a range of points. They are kept, as each takes many passes."""
        if (start, stop) not in self._spreads:
            self._spreads[start, stop] = self._spreads_of(start, stop)
        return self._spreads[start, stop]

    def _spreads_of(self, start: int, stop: int) -> list[Spread]:
        if stop - start <= self.step:
            table = spreads(self._between(start, stop))
            return [Spread(*column) for column in table.T.tolist()]

        def batches(row: int) -> Iterator[Array]:
            for first in range(start, stop, self.step):
                yield self._between(first, min(first + self.step, stop))[row]

        return [spread(partial(batches, row)) for row in range(len(self.study.measures))]

    def settings(self, points: Numbers) -> Columns:
        """The model and the varied values."""
        subjects, places, _ = self.grid.locate(points)
        labels = np.array([subject.label for subject in self.study.subjects], object)
        varied = {self.heading(n): self.grid.values[n][own] for n, own in places.items()}
        return {"model": labels[subjects], **varied}

    def heading(self, name: str) -> str:
        """An input's column. A parameter can be called like a measure."""
        is_taken = name in (
            "model",
            "sample",
            "error",
            "failed",
            "before",
            "after",
            "change",
            *self.study.measures,
        )
        return f"parameter:{name}" if is_taken else name


class Points:
    """A row for each point."""

    def __init__(self, results: Results) -> None:
        study = results.study
        self.results, self.size = results, study.points
        drawn = dict.fromkeys(name for one in study.subjects for name in study.inputs(one))
        self.drawn = {results.heading(name): name for name in drawn}
        self.step = max(256, BATCH // (len(study.measures) + len(study.vary) + len(drawn) + 3))
        self.names = [
            *results.settings(np.arange(0)),
            *["sample"] * bool(study.samples),
            *self.drawn,
            *study.measures,
            "error",
        ]

    def columns(self, rows: Numbers, names: Iterable[str]) -> Columns:
        results, study, wanted = self.results, self.results.study, list(names)
        subjects, _, samples = results.grid.locate(rows)
        found = results.settings(rows) | {"sample": samples + 1}
        if not set(wanted).isdisjoint(study.measures):
            found |= zip(study.measures, results.values(rows), strict=True)
        if "error" in wanted:
            found["error"] = results.errors(rows)
        members = {number: subjects == number for number in np.unique(subjects).tolist()}
        inputs = {number: study.inputs(study.subjects[number]) for number in members}
        for heading in filter(self.drawn.__contains__, wanted):
            name, found[heading] = self.drawn[heading], np.full(len(rows), np.nan)
            for number, own in members.items():
                if distribution := inputs[number].get(name):
                    found[heading][own] = results.grid.draws(name, distribution, samples[own])
        return {name: found[name] for name in wanted}


class Cases:
    """A row for each case, in which a measure is its mean over the samples."""

    _MORE = ("standard_error", "p05", "p50", "p95")

    def __init__(self, results: Results) -> None:
        self.results, self.size = results, results.study.cases
        self.step = max(1, results.step // max(results.samples, len(Spread._fields)))
        self._places = {
            f"{name}/{field}".removesuffix("/mean"): (row, Spread._fields.index(field))
            for row, name in enumerate(results.study.measures)
            for field in ("mean", *(self._MORE if results.study.samples else ()))
        }
        self.names = [*results.settings(np.arange(0)), *self._places, "failed"]

    def columns(self, rows: Numbers, names: Iterable[str]) -> Columns:
        results, samples, wanted = self.results, self.results.samples, list(names)
        found = results.settings(rows * samples)
        if not self._places.keys().isdisjoint(wanted):
            if samples > results.step or self.size == 1:
                each = [results.spreads(row * samples, (row + 1) * samples) for row in rows]
                tables = np.moveaxis(np.array(each), 0, -1)
            else:
                values = results.values(np.add.outer(rows * samples, np.arange(samples)).ravel())
                tables = np.array([spreads(own.reshape(-1, samples)) for own in values])
            found |= {name: tables[place] for name, place in self._places.items()}
        if "failed" in wanted:
            found["failed"] = np.zeros(len(rows), int)
            for first in range(0, samples if results.notes.failed else 0, results.step):
                own = np.arange(first, min(first + results.step, samples))
                errors = results.errors(np.add.outer(rows * samples, own).ravel())
                found["failed"] += errors.astype(bool).reshape(len(rows), -1).sum(axis=1)
        return {name: found[name] for name in wanted}


def records(columns: Columns) -> Iterator[dict[str, Any]]:
    for row in zip(*(column.tolist() for column in columns.values()), strict=True):
        yield dict(zip(columns, map(defined, row), strict=True))


def defined(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
