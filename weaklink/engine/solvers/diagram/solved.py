"""The answers that come from a BDD, whichever back end built it."""

from __future__ import annotations

import math
from array import array

from weaklink.engine import kernel
from weaklink.engine.kernel import Diagram, Family, Forest
from weaklink.engine.limits import Job
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.solvers.interface import (
    SMALLEST_EXACT,
    EachRoot,
    Floats,
    WithDiagram,
    warn_of_underflow,
    without_underflow,
)
from weaklink.engine.system import UnitChances
from weaklink.lives.base import Chance, LifePoint


class SolvedDiagram(WithDiagram):
    def __init__(self, diagram: Diagram, logic: AnyLogic) -> None:
        self.diagram, self._logic, self.point_cost = diagram, logic, max(1, len(diagram))

    def evaluate(
        self, failed: Floats, working: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        return kernel.evaluate(self.diagram, failed, working, points, job)

    def at(self, units: UnitChances, job: Job, *, with_density: bool = False) -> LifePoint:
        job.begin("evaluating the diagram")
        (failed,), (working,) = self.evaluate(units.failed, units.working, 1, job)
        if failed < SMALLEST_EXACT and kernel.can_fail(self.diagram, *units[:2], job):
            warn_of_underflow(failed, job, is_above_zero=True)
        density = self.density(units, job) if with_density else math.nan
        return LifePoint(failed, without_underflow(working), density)

    def gradient(self, failed: Floats, working: Floats, points: int, job: Job) -> array[float]:
        return kernel.gradient(self.diagram, failed, working, points, job)

    def conditionals(self, units: UnitChances, job: Job) -> tuple[array[float], array[float]]:
        return kernel.conditionals(self.diagram, units.failed, units.working, job)

    def slope(
        self, failed: Floats, working: Floats, density: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        return kernel.slope(self.diagram, failed, working, density, points, job)

    def minimal_sets(self, job: Job, *, paths: bool) -> Family:
        job.begin(f"finding the minimal {'path' if paths else 'cut'} sets")
        return kernel.minimal_sets(self.diagram, paths, self._logic.is_monotone(), job)


class SolvedForest(EachRoot):
    def __init__(self, forest: Forest) -> None:
        self._forest = forest

    def chances(self, units: UnitChances, job: Job) -> list[Chance]:
        job.begin("evaluating the diagram")
        found = self._forest.evaluate(units.failed, units.working, job)
        tiny = {root: failed for root, (failed, _) in enumerate(found) if failed < SMALLEST_EXACT}
        if tiny and self._forest.can_fail(tiny, units.failed, units.working, job):
            warn_of_underflow(max(tiny.values()), job, is_above_zero=True)
        return [Chance(failed, without_underflow(working)) for failed, working in found]
