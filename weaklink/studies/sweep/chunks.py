"""Computes one chunk of a study's points: over arrays where that is exact, else one by one."""

from __future__ import annotations

import json
import threading
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from weaklink.api.analysers import sharing
from weaklink.api.loading import revise
from weaklink.api.operations import Operation
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.solvers.interface import Conditionals, Probabilities
from weaklink.errors import InputError, WeaklinkError, listening
from weaklink.model.design import Model
from weaklink.model.fields import RESOURCES
from weaklink.model.formula import number_in
from weaklink.numerics.control import TOLERANCE, Array, quiet
from weaklink.storage.results import build_hash
from weaklink.storage.studies import Chunk
from weaklink.studies.sweep.array_formula import Rounded
from weaklink.studies.sweep.batch import Batch, UnsuitedError
from weaklink.studies.sweep.definition import SETTINGS, TIME, operation_of
from weaklink.studies.sweep.life_arrays import mean_lives, suits_mean_lives
from weaklink.studies.sweep.outcome_arrays import outcome_arrays
from weaklink.studies.sweep.points import Numbers
from weaklink.studies.sweep.variants import Sweep, Task, sweep_of

_STEPS = 1 << 30  # the cost of the points under one time limit
_MAX_WARNINGS = 5
_FAINTEST = 1e-190  # a reliability below which `analyze` decides whether there is a hazard
_ONE_AT_A_TIME = threading.Lock()  # so that threads do not compile the same logic


def compute(task: Task, first: int, size: int) -> Chunk:
    if task.program != build_hash():
        raise InputError("a worker has another build of weaklink. Install the same one on all.")
    with listening(quietly=True) as heard:
        with _ONE_AT_A_TIME:
            sweep = sweep_of(task)
        work = _Work(sweep, np.arange(first, first + size))
        work.run(np.arange(size), sweep.slow)
    notes = {
        "errors": {reason: sorted(set(own)) for reason, own in sorted(work.errors.items())},
        "warnings": list(dict.fromkeys(w for w in heard if w not in sweep.warnings))[
            :_MAX_WARNINGS
        ],
        "tolerance": work.tolerance,
    }
    return Chunk(first, size, json.dumps(notes), work.values.astype("<f8").tobytes())


class _Work:
    """The values and the errors of one chunk. `rows` are places among its points."""

    def __init__(self, sweep: Sweep, points: Numbers) -> None:
        self.sweep, self.study = sweep, sweep.study
        _, self.places, samples = sweep.grid.locate(points)
        self.draws = {name: sweep.grid.draws(name, d, samples) for name, d in sweep.inputs.items()}
        self.values = np.full((len(self.study.measures), len(points)), np.nan)
        self.errors: dict[str, list[int]] = defaultdict(list)
        self.tolerance: float | None = None

    def texts(self, row: int) -> dict[str, str]:
        given = {name: self.study.vary[name][own[row]] for name, own in self.places.items()}
        given |= {name: repr(float(own[row])) for name, own in self.draws.items()}
        return {name: given[name] for name in self.sweep.order}

    def fail(self, rows: Numbers, reason: object) -> None:
        lines = str(reason).split("\n")
        reason = " ".join(line.removeprefix(f"{self.sweep.model.source}: ") for line in lines)
        self.errors[reason] += rows.tolist()

    def run(self, rows: Numbers, slow: list[str]) -> None:
        """Evaluate the rows: as arrays, then with every varied value exact, then one by one."""
        for group in self.groups(rows, slow):
            left = self.evaluate_batch(group, slow) if self.sweep.has_arrays else group
            if len(left) > 1 and self.draws and len(slow) < len(self.places):
                self.run(left, list(self.places))
                continue
            for row in left:
                self.evaluate_point(row)

    def groups(self, rows: Numbers, slow: list[str]) -> Iterator[Numbers]:
        keys = np.zeros(len(rows), np.int64)
        for name in slow:
            keys = keys * len(self.study.vary[name]) + self.places[name][rows]
        order = np.argsort(keys, kind="stable")
        yield from np.split(rows[order], np.flatnonzero(np.diff(keys[order])) + 1)

    def evaluate_batch(self, rows: Numbers, slow: list[str]) -> Numbers:
        """Evaluate rows as arrays; return those that need evaluating one by one."""
        sweep, first = self.sweep, self.texts(rows[0])
        if len(rows) == 1:
            return rows
        fixed = {name: first[name] for name in slow}
        for values in (sweep.typical, first, self.texts(rows[-1])):
            try:
                batch = sweep.batch(fixed, {n: text for n, text in values.items() if n not in slow})
                break
            except UnsuitedError:
                return rows
            except InputError:
                continue
        else:
            return self.fail_alike(rows, fixed)
        try:
            return self.evaluate_arrays(rows, batch)
        except UnsuitedError:
            return rows
        except WeaklinkError as error:
            self.fail(rows, error)
            return rows[:0]

    def fail_alike(self, rows: Numbers, fixed: Mapping[str, str]) -> Numbers:
        """Fail all the rows at once if the fixed values alone are at fault; else return them."""
        reasons = set()
        for values in (fixed, self.texts(rows[0]), self.texts(rows[-1])):
            try:
                revise(self.sweep.model, self.sweep.overrides(values), None)
                return rows
            except InputError as error:
                reasons.add(str(error))
        if len(reasons) > 1:
            return rows
        self.fail(rows, reasons.pop())
        return rows[:0]

    @quiet
    def evaluate_arrays(self, rows: Numbers, batch: Batch) -> Numbers:
        sweep, measures = self.sweep, self.study.measures
        inputs = {
            name: Rounded(*(part[self.places[name][rows]] for part in exact))
            for name, exact in sweep.exact.items()
        }
        inputs |= {name: Rounded(own[rows], np.zeros(1)) for name, own in self.draws.items()}
        times = inputs.pop(TIME).value if TIME in inputs else None
        if self.study.time is not None:
            times = np.array([self.study.time])
        aliased = {sweep.alias(name): own for name, own in inputs.items()}
        analyser = Analyser(batch.model, sweep.setup, as_a_whole=not batch.moves_lives)
        at_a_time = set(measures) - {"mttf"}
        if "mttf" in measures and not suits_mean_lives(analyser):
            return rows
        if batch.model.has_weighted_subject:
            with _ONE_AT_A_TIME:
                units = outcome_arrays(batch, aliased, times, len(rows), sweep.setup)
            if not units.totals.keys() >= set(measures):
                return rows
        else:
            analyser.require_distributions()
            if times is None and ("mttf" not in measures or at_a_time - set(RESOURCES)):
                analyser.chances(batch.model.mission_time)  # an error, if a time is needed
            with analyser.job as job:
                job.begin("working out the lives")
                units = batch.units(
                    analyser.system, aliased, times, len(rows), with_density="hazard" in measures
                )
        invalid = np.zeros(len(rows), bool)
        for reason, own in units.faults.items():
            self.fail(rows[own & ~invalid], reason)
            invalid |= own
        found, doubtful = dict(units.totals), units.doubtful
        if not found.keys() >= at_a_time:
            with _ONE_AT_A_TIME:
                solved = analyser.afresh().solved(Probabilities)
            if "hazard" in measures and not isinstance(solved, Conditionals):
                return rows[~invalid]
            found |= _measures(analyser, solved, units.tables)
            self.tolerance = self.tolerance or analyser.tolerance
            if "hazard" in measures:
                doubtful |= found["reliability"] < _FAINTEST
                if cause := analyser.why_no_life():
                    found["hazard"][:] = np.nan
                    self.fail(rows[~invalid & ~doubtful], f"no hazard: {cause}.")
        if "mttf" in measures:
            moving = batch.moving_lives(analyser.system, aliased, units)
            with _ONE_AT_A_TIME:
                analyser.afresh().solved(Probabilities)
            found["mttf"], sure = np.full(len(rows), np.nan), np.flatnonzero(~invalid & ~doubtful)
            found["mttf"][sure] = mean_lives(analyser, moving, sure)
            doubtful |= np.isnan(found["mttf"])
            self.tolerance = TOLERANCE
        good = ~invalid & ~doubtful
        self.values[:, rows[good]] = [found[name][good] for name in measures]
        return rows[doubtful & ~invalid]

    def evaluate_point(self, row: int) -> None:
        study, texts, rows = self.study, self.texts(row), np.array([row])
        try:
            model = revise(self.sweep.model, self.sweep.overrides(texts), None)
            time = float(number_in(texts[TIME]) or Decimal()) if TIME in texts else study.time
            if time is not None and time < 0:
                raise InputError("the mission time must be 0 or more.")
        except InputError as error:
            self.fail(rows, error)
            return
        results: dict[Operation | None, dict[str, Any]] = {}
        for place, name in enumerate(study.measures):
            if (operation := operation_of(name)) not in results:
                try:
                    results[operation] = self.answer(operation, model, time)
                except WeaklinkError as error:
                    results[operation] = {}
                    self.fail(rows, error)
            result = results[operation]
            self.tolerance = self.tolerance or result.get("tolerance")
            if result.get(name) is not None:
                self.values[place, row] = result[name]
            elif left_out := result.get("left_out"):
                cause = left_out.get(name) or next(iter(left_out.values()))
                self.fail(rows, f"no {name}: {cause}.")

    def answer(
        self, operation: Operation | None, model: Model, time: float | None
    ) -> dict[str, Any]:
        """An operation's result at one point, with the fields of its interval; or the totals."""
        if operation is None:
            return {resource: model.total(resource) for resource in RESOURCES}
        settings = {key: getattr(self.study, key) for key in SETTINGS} | {"time": time}
        with sharing(self.sweep.setup.cache):
            found = vars(operation.call(model, settings, self.sweep.engine))
        return found | (vars(found["interval"]) if found.get("interval") else {})


def _measures(analyser: Analyser, solved: Probabilities, tables: Array) -> dict[str, Array]:
    """Q, R and, if the tables have densities, the hazard rate, at each of their points."""
    parts, step = [], max(1, _STEPS // solved.point_cost)
    for start in range(0, tables.shape[2], step):
        own = tables[:, :, start : start + step]
        inputs = own[0].ravel().data, own[1].ravel().data, own.shape[2]
        with analyser.afresh().job as job:
            job.begin("evaluating the diagram")
            parts.append(np.array(solved.evaluate(*inputs, job)))
            if len(own) > 2 and isinstance(solved, Conditionals):
                slopes = np.reshape(solved.gradient(*inputs, job), own[2].shape)
                parts[-1] = np.vstack(
                    [parts[-1], (slopes * own[2]).sum(axis=0) / parts[-1][1] + 0.0]
                )
    names = ("failure_probability", "reliability", "hazard")
    return dict(zip(names, np.concatenate(parts, axis=1), strict=False))
