"""The reliability and mean life of one model after another, where most change only a few lives.

Each unit's chances are kept on one grid of times, so a model costs a pass over the diagram and
the rows that it changes. The grid is even in log t, where the trapezoid rule converges
geometrically for a smooth life.
"""

from __future__ import annotations

import math
from array import array
from copy import copy
from typing import NamedTuple

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser, Setup
from weaklink.engine.solvers.interface import Conditionals, Probabilities
from weaklink.engine.system import UnitChances, system_of
from weaklink.lives.base import Exponential, Fixed, Life
from weaklink.lives.moments import time_to
from weaklink.lives.partial import PartlyKnown
from weaklink.model.design import Component, Model, replaced_in
from weaklink.numerics.control import TOLERANCE, quiet

_BEFORE, _MOST_AFTER = 12, 30  # how far the grid reaches from the median, in log t
_LAST_SURVIVORS = 1e-20  # the grid ends a little after the reliability has fallen to this
_FAR = np.array([2.0**power for power in range(1, 10)])  # further points, which bound the tail
_FIRST_STEP, _FINEST_STEP = 1 / 8, 1 / 128
_ERROR = 1e-8  # relative, that each of the checks allows
_MAX_CELLS = 1 << 22
_FEWEST_SURVIVORS = 1e-200
_PATIENCE = 20  # models that a grid must serve to pay for another


class Measures(NamedTuple):
    reliability: float | None  # None if a time is needed
    failure_probability: float | None
    hazard: float | None
    mttf: float | None
    cost: float | None
    weight: float | None
    engine: str
    tolerance: float | None


class Successive:
    def __init__(self, setup: Setup, *, with_life: bool) -> None:
        self._setup, self._with_life = setup, with_life
        self._tables: _Tables | None = None

    @property
    def analyser(self) -> Analyser:
        """That of the model which was measured last."""
        assert self._tables is not None
        return self._tables.analyser

    def measure(self, model: Model, time: float | None) -> Measures | None:
        """None if this model needs the ordinary route."""
        if not (self._tables and self._tables.move_to(model, time)):
            self._tables = None
            self._tables = _Tables(Analyser(model, self._setup, as_a_whole=True), time)
        return self._tables.measures(self._with_life)


class _Tables:
    """For one logic and one mission time."""

    def __init__(self, analyser: Analyser, time: float | None) -> None:
        self.analyser, self._time, system = analyser, time, analyser.system
        self._is_suited = system.logic.is_monotone() and not system.is_random_graph
        self._rows: dict[str, list[int]] = {}
        for row, name in enumerate(system.components):
            self._rows.setdefault(name, []).append(row)
        self._units = UnitChances(*(array("d", bytes(8 * len(system.names))) for _ in range(3)))
        self._unsuited, self._timeless, self._numerical = set[int](), set[int](), set[int]()
        self._grid: _Grid | None = None
        self._credit = 4 * _PATIENCE
        self._totals = analyser.model.total("cost"), analyser.model.total("weight")
        self._set_lives(dict(enumerate(system.lives)))

    def move_to(self, model: Model, time: float | None) -> bool:
        """Take another model's lives, if it has the same logic."""
        old, system = self.analyser.model, self.analyser.system
        if time != self._time or model.structure is not old.structure or system.rests_on_lives:
            return False
        before, lives = old.components, dict[int, Life]()
        changed = replaced_in(before, model.components)
        is_plain = model.common_causes is old.common_causes and not model.structure.demands
        if is_plain and all(x in before and _is_alike(before[x], y) for x, y in changed.items()):
            for name, component in changed.items():
                lives |= dict.fromkeys(self._rows.get(name, ()), component.life)
        else:
            new = system_of(model)
            if (new.logic, new.components) != (system.logic, system.components):
                return False
            lives = {row: life for row, life in enumerate(new.lives) if life != system.lives[row]}
            self._totals = model.total("cost"), model.total("weight")
        self.analyser = copy(self.analyser)
        self.analyser.model = model
        self.analyser = self.analyser.afresh()
        self._set_lives(lives)
        return True

    def _set_lives(self, lives: dict[int, Life]) -> None:
        with self.analyser.job:
            for row, life in lives.items() if self._is_suited else ():
                self.analyser.system.lives[row] = life
                is_known = life.stays_failed and not isinstance(life, PartlyKnown)
                point = life.at(self._time) if is_known else None
                for rows, holds in (
                    (self._unsuited, not is_known or bool(point and math.isinf(point.density))),
                    (self._timeless, point is None),
                    (self._numerical, life.is_numerical),
                ):
                    (rows.add if holds else rows.discard)(row)
                for column, value in zip(self._units, point or (), strict=False):
                    column[row] = value
                if self._grid and is_known:
                    self._grid.set_life(row, life)

    def measures(self, with_life: bool) -> Measures | None:
        analyser = self.analyser
        if not self._is_suited or self._unsuited or analyser.why_no_whole_life():
            return None
        with analyser.job as job:
            if not isinstance(solved := analyser.solved(Probabilities), Conditionals):
                return None
            mean = self._mean_life(solved) if with_life else None
            if with_life and mean is None:
                return None
            if self._timeless:
                return Measures(None, None, None, mean, *self._totals, solved.engine, None)
            failed, working, density = solved.at(self._units, job, with_density=True)
        if working < _FEWEST_SURVIVORS:
            return None
        tolerance = TOLERANCE if self._numerical else None
        hazard = density / working
        return Measures(working, failed, hazard, mean, *self._totals, solved.engine, tolerance)

    def _mean_life(self, solved: Conditionals) -> float | None:
        """A grid that does not suit is made again, and finer, unless that has stopped paying."""
        job, step = self.analyser.job, _FIRST_STEP
        self._credit += 1
        if self._grid:
            if (mean := self._grid.mean_life(solved, job)) is not None:
                return mean
            step = max(self._grid.step / (1 if self._grid.is_fine else 2), _FINEST_STEP)
        lives = self.analyser.system.lives
        if self._credit < _PATIENCE or len(lives) * 2 * _BEFORE / step > _MAX_CELLS:
            return None
        self._credit -= _PATIENCE
        whole = self.analyser.over_time()
        median = 1.0 if whole.never else time_to(whole, 0.5, 0.5, 0.1)
        median = median if 1e-100 < median < 1e100 else 1.0
        end = median if whole.never else max(time_to(whole, 1, _LAST_SURVIVORS, 0.1), median)
        reach = math.ceil(min(math.log(end / median) + 1, _MOST_AFTER))
        self._grid = _Grid(lives, median, reach, step)
        return self._grid.mean_life(solved, job)


def _is_alike(one: Component, other: Component) -> bool:
    """Whether they differ in nothing but their lives and their texts."""
    return (one.copies, one.need, one.amounts, one.members) == (
        other.copies,
        other.need,
        other.amounts,
        other.members,
    )


class _Grid:
    """Its columns are the even grid, the far points, time 0, and whether a unit may never fail."""

    def __init__(self, lives: list[Life], median: float, reach: int, step: float) -> None:
        self.step, self.is_fine = step, True
        logs = round(math.log(median)) + np.arange(-_BEFORE, reach + step / 2, step)
        self._size = len(logs)
        self._times = np.append(np.exp(np.minimum([*logs, *(logs[-1] + _FAR)], 690)), 0)
        self._failed, self._working = np.empty((2, len(lives), len(self._times) + 1))
        self._kinked = set[int]()
        for row, life in enumerate(lives):
            self.set_life(row, life)

    @quiet
    def set_life(self, row: int, life: Life) -> None:
        self._failed[row, :-1], self._working[row, :-1] = life.chances(self._times)
        self._failed[row, -1], self._working[row, -1] = not life.never, bool(life.never)
        is_smooth = isinstance(life, Fixed | Exponential) or not len(life.marks.kinks)
        (self._kinked.discard if is_smooth else self._kinked.add)(row)

    def mean_life(self, solved: Conditionals, job: Job) -> float | None:
        """None unless both ends are negligible, and every other point gives the same sum."""
        rows, columns = (
            (self._failed.ravel().data, self._working.ravel().data),
            len(self._times) + 1,
        )
        working = np.frombuffer(solved.evaluate(*rows, columns, job)[1])
        if working[-1]:
            return math.inf
        size, times = self._size, self._times
        terms = working[:size] * times[:size]
        fine, coarse = (
            step * float(own.sum() + own[0] / math.expm1(step))
            for step, own in ((self.step, terms), (2 * self.step, terms[::2]))
        )
        early = (working[-2] - working[0]) * times[0]
        late = working[size - 1 : -3] @ times[size:-1] + working[-3] * 1e300
        self.is_fine = abs(fine - coarse) <= _ERROR * fine
        is_sound = self.is_fine and not self._kinked and max(early, late) <= _ERROR / 100 * fine
        return fine if is_sound and fine > 0 else None
