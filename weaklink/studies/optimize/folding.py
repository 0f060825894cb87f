"""Merges the stages that are in series or in parallel, so that less is left to branch on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, Logic
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.solvers.interface import Probabilities
from weaklink.numerics.control import Array
from weaklink.studies.optimize.stages import Indices, Stage, Use, merge

_VALUES_AT_ONCE = 1_000_000


class Layout(NamedTuple):
    """A solved system, the stages that vary in it, and the chances of its other units."""

    solved: Probabilities
    stages: list[Stage]
    failed: Array
    working: Array

    def chances(self, rows: Indices, job: Job) -> tuple[Array, Array]:
        """The system's Q and R for each design: a row, with an option for each stage."""
        step, found = max(1, _VALUES_AT_ONCE // len(self.failed)), []
        for start in range(0, len(rows), step):
            some = rows[start : start + step]
            found.append(self.solved.evaluate(*self.units(some), len(some), job))
        failed, working = (np.concatenate(column) for column in zip(*found, strict=True))
        return failed, working

    def units(self, rows: Indices) -> tuple[memoryview, memoryview]:
        failed, working = (np.repeat(x[:, None], len(rows), 1) for x in (self.failed, self.working))
        for stage, own in zip(self.stages, rows.T, strict=True):
            failed[stage.unit], working[stage.unit] = stage.failed[own], stage.working[own]
        return failed.ravel().data, working.ravel().data

    def single_points(self, job: Job) -> list[Stage]:
        """The stages whose failure alone fails the system, and so are in series with the rest."""
        down = (self.working == 0).astype(float)
        down[units := [stage.unit for stage in self.stages]] = 0
        slopes = self.solved.birnbaum(down.data, (1 - down).data, units, job)
        return [stage for stage, slope in zip(self.stages, slopes, strict=True) if slope > 0]

    def with_stages(self, stages: Iterable[Stage], gone: Mapping[int, bool]) -> Layout:
        """A unit that is `gone` into another is left failed or working, whichever has no effect."""
        failed, working, varied = self.failed.copy(), self.working.copy(), []
        for unit, is_failed in gone.items():
            failed[unit], working[unit] = is_failed, not is_failed
        for stage in stages:
            failed[stage.unit], working[stage.unit] = stage.failed[0], stage.working[0]
            varied += [stage] if stage.source else []
        return Layout(self.solved, varied, failed, working)


def fold_single_points(layout: Layout, spare: Use, job: Job) -> Layout:
    folder = _Folder(layout.stages, spare, job)
    folder.join([stage.unit for stage in layout.single_points(job)], in_series=True)
    return layout.with_stages(folder.stages.values(), folder.gone)


def fold_gates(layout: Layout, logic: AnyLogic, spare: Use, job: Job) -> Layout:
    """Merge the inputs of each AND or OR that nothing else reads, from the bottom up.

    The series at the top is left, since it can be merged with a bound. Some design must fit.
    """
    if not (isinstance(logic, Logic) and logic.is_monotone()):
        return layout
    nothing = np.zeros((1, len(spare)), spare.dtype)
    fixed = [
        Stage(unit, nothing, layout.failed[[unit]], layout.working[[unit]], None)
        for unit in range(logic.variables)
    ]
    folder, readers = _Folder(fixed + layout.stages, spare, job), logic.readers()
    # The signals that are just one stage: its unit, and the literal that means its failure.
    whole = {unit + 1: (unit, 2 * unit + 2) for unit in range(logic.variables)}
    for stage in layout.single_points(job):
        del whole[stage.unit + 1]
    for signal, gate in logic.numbered():
        own = [x for x in gate.inputs if x >> 1 in whole and len(readers[x >> 1]) == 1]
        if gate.operator != AND or not own or logic.root == 2 * signal + 1:
            continue
        in_series = own[0] != whole[own[0] >> 1][1]  # the gate says that all of them work
        left = folder.join([whole[literal >> 1][0] for literal in own], in_series)
        if len(left) == 1 and len(own) == len(gate.inputs):
            whole[signal] = left[0], 2 * signal + in_series
    return layout.with_stages(folder.stages.values(), folder.gone)


class _Folder:
    def __init__(self, stages: Iterable[Stage], spare: Use, job: Job) -> None:
        self.stages, self.spare, self.job = {stage.unit: stage for stage in stages}, spare, job
        self.gone: dict[int, bool] = {}

    def join(self, units: Iterable[int], in_series: bool) -> list[int]:
        """Merge them as far as their size allows, and give the units that are left."""
        left: list[int] = []
        for unit in sorted(units, key=lambda unit: len(self.stages[unit].use)):
            merged = left and merge(
                self.stages[left[-1]], self.stages[unit], in_series, self.spare, self.job.beat
            )
            if merged:
                self.stages[left[-1]], self.gone[unit] = merged, not in_series
                del self.stages[unit]
            else:
                left.append(unit)
        return left
