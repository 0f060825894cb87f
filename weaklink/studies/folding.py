"""Merges the stages that are in series or in parallel, so that less is left to branch on."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from weaklink.engine import kernel
from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, Logic
from weaklink.engine.network.connectivity import AnyLogic
from weaklink.numerics.control import Array
from weaklink.studies.stages import Indices, Stage, Use, merge

_VALUES_AT_ONCE = 1_000_000


class Layout(NamedTuple):
    """A diagram, the stages that vary in it, and the chances of its other units."""

    diagram: kernel.Diagram
    stages: list[Stage]
    failed: Array
    working: Array

    def chances(self, rows: Indices, job: Job) -> tuple[Array, Array]:
        """The system's Q and R for each design: a row, with an option for each stage."""
        step, found = max(1, _VALUES_AT_ONCE // len(self.failed)), []
        for start in range(0, len(rows), step):
            some = rows[start : start + step]
            found.append(kernel.evaluate(self.diagram, *self.units(some), len(some), job))
        failed, working = (np.concatenate(column) for column in zip(*found, strict=True))
        return failed, working

    def units(self, rows: Indices) -> tuple[memoryview, memoryview]:
        failed, working = (np.repeat(x[:, None], len(rows), 1) for x in (self.failed, self.working))
        for stage, own in zip(self.stages, rows.T, strict=True):
            failed[stage.unit], working[stage.unit] = stage.failed[own], stage.working[own]
        return failed.ravel().data, working.ravel().data


def fold(layout: Layout, logic: AnyLogic, spare: Use, job: Job) -> Layout:
    """The same problem in fewer stages. The system must be coherent, and some design must fit."""
    folder = _Folder(layout, spare, job)
    if isinstance(logic, Logic) and logic.is_monotone():
        folder.fold_gates(logic)
    folder.fold_single_points()
    failed, working = layout.failed.copy(), layout.working.copy()
    for unit, is_failed in folder.neutral.items():
        failed[unit], working[unit] = is_failed, not is_failed
    for unit, stage in folder.stages.items():
        failed[unit], working[unit] = stage.failed[0], stage.working[0]
    return Layout(layout.diagram, [s for s in folder.stages.values() if s.source], failed, working)


class _Folder:
    """A unit that is merged into another stays in the diagram, in the state that has no effect."""

    def __init__(self, layout: Layout, spare: Use, job: Job) -> None:
        self.diagram, self.spare, self.job = layout.diagram, spare, job
        nothing = np.zeros((1, len(spare)), spare.dtype)
        self.stages = {
            unit: Stage(unit, nothing, layout.failed[[unit]], layout.working[[unit]], None)
            for unit in range(len(layout.failed))
        } | {stage.unit: stage for stage in layout.stages}
        self.neutral: dict[int, bool] = {}  # is it failed?

    def join(self, units: Iterable[int], in_series: bool) -> list[int]:
        """Merge them as far as their size allows, and give the units that are left."""
        left: list[int] = []
        for unit in sorted(units, key=lambda unit: len(self.stages[unit].use)):
            merged = left and merge(
                self.stages[left[-1]], self.stages[unit], in_series, self.spare, self.job.beat
            )
            if merged:
                self.stages[left[-1]], self.neutral[unit] = merged, not in_series
                del self.stages[unit]
            else:
                left.append(unit)
        return left

    def fold_gates(self, logic: Logic) -> None:
        """Merge the inputs of each AND or OR that nothing else reads, from the bottom up."""
        readers = logic.readers()
        # The signals that are just one stage: its unit, and the literal that means its failure.
        whole = {unit + 1: (unit, 2 * unit + 2) for unit in range(logic.variables)}
        for signal, gate in logic.numbered():
            own = [x for x in gate.inputs if x >> 1 in whole and len(readers[x >> 1]) == 1]
            if gate.operator != AND or not own:
                continue
            in_series = own[0] != whole[own[0] >> 1][1]  # the gate says that all of them work
            left = self.join((whole[literal >> 1][0] for literal in own), in_series)
            if len(left) == 1 and len(own) == len(gate.inputs):
                whole[signal] = left[0], 2 * signal + in_series

    def fold_single_points(self) -> None:
        """A stage whose failure alone fails the system is in series with all the rest."""
        down = array("d", [self.neutral.get(unit, 0) for unit in range(self.diagram.components)])
        up = array("d", [1 - chance for chance in down])
        slopes = kernel.gradient(self.diagram, down, up, 1, self.job)
        self.join([unit for unit, s in self.stages.items() if s.source and slopes[unit] > 0], True)
