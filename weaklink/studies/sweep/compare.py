"""`study compare`: the same points in several runs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from weaklink.api.operations import MEASURES
from weaklink.api.options import FilePath, check_limit
from weaklink.errors import InputError, some, warn
from weaklink.numerics.control import ROUNDING, Array, quiet
from weaklink.result import Result
from weaklink.studies.sweep.definition import SETTINGS
from weaklink.studies.sweep.hidden_edits import warn_of_hidden_edits
from weaklink.studies.sweep.points import Numbers
from weaklink.studies.sweep.results import Cases, Points, Results, defined, open_run, records
from weaklink.studies.sweep.show import rows_of
from weaklink.studies.sweep.side_by_side import SideBySide

_MAX_RUNS, _MAX_CASES = 50, 1_000


@dataclass(frozen=True, kw_only=True)
class MeasureChange:
    """Of after minus before, and how many points are better, worse, or lack a value in either."""

    min: float | None
    max: float | None
    mean: float | None
    better: int
    worse: int
    same: int
    missing: int


@dataclass(frozen=True, kw_only=True)
class StudyComparison(Result):
    """`before` is the first run and `after` the last.

    `better` and `worse` are the points at which `measure` changed most between them, each way.
    `against_first` has the same as `change` for each later run. `cases` has a row for each case
    that all the runs have, with a column "MEASURE/RUN" for the mean of its samples; `points`, if it
    is asked for, has such a row for each point.
    """

    before: str
    after: str
    matched: int
    only_before: int
    only_after: int
    change: Mapping[str, MeasureChange]
    measure: str
    better: Sequence[Mapping[str, Any]]
    worse: Sequence[Mapping[str, Any]]
    runs: Sequence[str] = ()
    against_first: Mapping[str, Mapping[str, MeasureChange]] = field(default_factory=dict)
    time: float | None = None
    time_unit: str | None = None
    varied: Sequence[str] = ()
    samples: int | None = None
    case_count: int = 0
    cases: Sequence[dict[str, Any]] = ()
    points: Sequence[dict[str, Any]] | None = None


def study_compare(
    before: str,
    after: str,
    *later: str,
    limit: int = 5,
    summary: bool = False,
    points: bool = False,
    db: FilePath | None = None,
) -> StudyComparison:
    """How each measure changed from one run to others, at the points that they share.

    Only the first 1,000 cases are given, unless `summary` asks for all. `points` adds each point.
    """
    check_limit(limit)
    if len(later) > _MAX_RUNS - 2:
        raise InputError(f"there are {len(later) + 2:,} runs to compare; the most is {_MAX_RUNS}.")
    old, *others = runs = [open_run(reference, db) for reference in (before, after, *later)]
    measures = [
        x for x in others[-1].study.measures if all(x in one.study.measures for one in runs)
    ]
    pairs = [_matching(old, new, measures) for new in others]
    counts = [math.prod(own.shape[1] for own in shared.values()) for shared in pairs]
    tallies = [
        _tallies(old, *each, measures, limit) for each in zip(others, pairs, counts, strict=True)
    ]
    for earlier, new in pairwise(runs):
        warn_of_hidden_edits(earlier, new)
    changes = {
        new.run.label: {name: tally.result(matched) for name, tally in own.items()}
        for new, own, matched in zip(others, tallies, counts, strict=True)
    }
    new = others[-1]
    better, worse = (_rows(new, own) for own in tallies[-1][measures[0]].extremes)
    cases, each = (SideBySide(runs, pairs, measures, kind) for kind in (Cases, Points))
    return StudyComparison(
        before=old.run.label,
        after=new.run.label,
        matched=counts[-1],
        only_before=old.run.points - counts[-1],
        only_after=new.run.points - counts[-1],
        change=changes[new.run.label],
        measure=measures[0],
        better=better,
        worse=worse,
        runs=list(dict.fromkeys(one.run.label for one in runs)),
        against_first=changes,
        time=new.study.fixed_time if old.study.fixed_time == new.study.fixed_time else None,
        time_unit=new.study.time_unit,
        varied=list(map(new.heading, new.study.vary)),
        samples=new.study.samples and min(one.samples for one in runs),
        case_count=cases.size,
        cases=rows_of(cases, range(cases.size if summary else min(cases.size, _MAX_CASES))),
        points=rows_of(each, range(each.size)) if points else None,
    )


def _tallies(
    old: Results,
    new: Results,
    pairs: dict[str | int, Numbers],
    matched: int,
    measures: list[str],
    limit: int,
) -> dict[str, _Tally]:
    tallies = {name: _Tally(name, old, new, limit) for name in measures}
    for points in _batches(old, new, pairs, matched):
        values = old.values(points[0]), new.values(points[1])
        for name, tally in tallies.items():
            rows = (side.study.measures.index(name) for side in (old, new))
            one, other = (own[row] for own, row in zip(values, rows, strict=True))
            tally.add(points[1], one, other)
    return tallies


def _matching(old: Results, new: Results, measures: list[str]) -> dict[str | int, Numbers]:
    """For the model (0), each varied name and the sample (1): the places of what both have."""
    one, other, both = old.study, new.study, f"{old.run.label} and {new.run.label}"
    if not measures:
        raise InputError(f"{both} have no measure in common.")
    if odd := sorted(one.vary.keys() ^ other.vary.keys()):
        raise InputError(f"{both} have no point in common: only one varies {some(odd)}.")
    differing = [key for key in (*SETTINGS, "sample") if getattr(one, key) != getattr(other, key)]
    differing += ["samples"] * (bool(one.samples) != bool(other.samples))
    differing += ["seed"] * bool(one.samples and one.seed != other.seed)
    differing += ["time_unit"] * (len({one.time_unit, other.time_unit} - {None}) > 1)
    if differing:
        raise InputError(f"{both} have no point in common: they differ in {some(differing)}.")
    times = one.fixed_time, other.fixed_time
    if times[0] != times[1] and None not in times:
        warn(
            f"{both} are at different times, {times[0]:g} and {times[1]:g}, which is part of "
            "the change."
        )
    drawn = [
        {(n, repr(d)) for s in study.subjects for n, d in s.deviates.items()}
        for study in (one, other)
    ]
    if odd := sorted({name for name, _ in drawn[0] ^ drawn[1]}):
        warn(f"{both} do not draw the same deviates, which is part of the change: {some(odd)}.")
    labels = [[subject.label for subject in study.subjects] for study in (one, other)]
    if len(labels[0]) == len(labels[1]) and set(labels[0]) != set(labels[1]):
        labels[1] = labels[0]
    pairs: dict[str | int, Numbers] = {0: _common(*labels)}
    for name in other.vary:
        pairs[name] = _common(old.grid.values[name].tolist(), new.grid.values[name].tolist())
    if empty := [key for key, own in pairs.items() if not own.size]:
        raise InputError(
            f"{both} have no point in common: they share no value of {empty[0] or 'model'!r}."
        )
    return pairs | {1: np.broadcast_to(np.arange(size := min(old.samples, new.samples)), (2, size))}


def _common(one: list[Any], other: list[Any]) -> Numbers:
    places = {value: place for place, value in enumerate(one)}
    shared = [(places[value], place) for place, value in enumerate(other) if value in places]
    return np.array(shared, int).reshape(-1, 2).T


def _batches(
    old: Results, new: Results, pairs: dict[str | int, Numbers], matched: int
) -> Iterator[list[Numbers]]:
    """The numbers of the matched points in each run."""
    shape = [own.shape[1] for own in pairs.values()]
    for start in range(0, matched, step := min(old.step, new.step)):
        numbers = np.unravel_index(np.arange(start, min(start + step, matched)), shape)
        at = dict(zip(pairs, numbers, strict=True))
        yield [
            np.ravel_multi_index([pairs[key][side][at[key]] for key in keys], study.shape)
            for side, study in enumerate((old.study, new.study))
            for keys in [list[str | int]([0, *study.vary, 1])]
        ]


class _Tally:
    def __init__(self, measure: str, old: Results, new: Results, limit: int) -> None:
        self.direction, self.limit = MEASURES[measure].direction, limit
        self.noise = max(side.notes.tolerance or ROUNDING for side in (old, new))
        self.low, self.high, self.total, self.known = math.inf, -math.inf, 0.0, 0
        self.counts = [0, 0]
        self.extremes = [np.empty((4, 0))] * 2  # point, before, after and change

    @quiet
    def add(self, points: Numbers, before: Array, after: Array) -> None:
        change = np.where(before == after, 0.0, after - before)
        known = change[~np.isnan(change)]
        self.low, self.high = known.min(initial=self.low), known.max(initial=self.high)
        self.total, self.known = self.total + known.sum(), self.known + len(known)
        is_real = np.abs(change) > self.noise * np.minimum(np.abs(before), np.abs(after))
        table = np.array([points, before, after, change])
        for side, sign in enumerate((self.direction, -self.direction)):
            own = table[:, is_real & (sign * change > 0)]
            self.counts[side] += own.shape[1]
            own = np.hstack([self.extremes[side], own])
            self.extremes[side] = own[:, np.argsort(-np.abs(own[3]), kind="stable")[: self.limit]]

    def result(self, matched: int) -> MeasureChange:
        return MeasureChange(
            min=float(self.low) if self.known else None,
            max=float(self.high) if self.known else None,
            mean=defined(float(self.total) / self.known) if self.known else None,
            better=self.counts[0],
            worse=self.counts[1],
            same=self.known - sum(self.counts),
            missing=matched - self.known,
        )


def _rows(results: Results, extremes: Array) -> list[dict[str, Any]]:
    table, points = Points(results), extremes[0].astype(int)
    names = [*results.settings(points), *["sample"] * bool(results.study.samples)]
    names += map(results.heading, results.study.sample)
    values = dict(zip(("before", "after", "change"), extremes[1:], strict=True))
    return list(records(table.columns(points, names) | values))
