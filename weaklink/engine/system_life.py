"""The whole system as one life, so that whatever measures a life measures it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from weaklink.engine import kernel
from weaklink.engine.limits import Job
from weaklink.engine.probability import SMALLEST_EXACT
from weaklink.lives.base import Life
from weaklink.numerics.control import Array, quiet
from weaklink.numerics.marks import Marks

_BATCH = 1 << 21  # units times points
_LEVEL = 1e-3  # an exponent this near 0 is a density that levels off


class SystemLife(Life):
    """It is a life only if no unit comes back and no failure can bring the system back."""

    def __init__(self, diagram: kernel.Diagram, lives: list[Life], job: Job) -> None:
        self._diagram, self._job = diagram, job
        numbers: dict[Life, int] = {}
        self._rows = np.array([numbers.setdefault(life, len(numbers)) for life in lives], int)
        self._lives = list(numbers)

    def chances(self, times: Array) -> tuple[Array, Array]:
        found = [self._evaluate(*self._inputs(batch), len(batch)) for batch in self._batches(times)]
        failed, working = np.concatenate(found, axis=1)
        return failed.reshape(times.shape), working.reshape(times.shape)

    @quiet
    def density(self, times: Array) -> Array:
        density = self._density(times)
        if (at_pole := ~np.isfinite(density)).any():
            # A unit's infinite density may meet an importance of 0. Just after, it is a power of t.
            poles = times[at_pole]
            far, near = (
                self._density(np.where(poles, poles * (1 + relative), first))
                for relative, first in ((1e-10, 1e-80), (1e-13, 1e-83))
            )
            exponent = np.log(far / near) / np.log(1e3)
            density[at_pole] = np.select([exponent > _LEVEL, exponent < -_LEVEL], [0, np.inf], near)
        return density

    def has_surely_failed(self, times: Array) -> Array:
        """Is the reliability 0, and not just too small for a float?"""
        found = []
        for batch in self._batches(times):
            ended = self._by_unit([np.isinf(life.hazards(batch)[0]) for life in self._lives])
            found.append(self._evaluate(ended, 1 - ended, len(batch))[1] == 0)
        return np.concatenate(found)

    @cached_property
    def marks(self) -> Marks:
        return Marks.union(life.marks for life in self._lives)

    @cached_property
    def never(self) -> float:
        lasting = self._by_unit([np.array([life.never]) for life in self._lives])
        chance = float(self._evaluate(1 - lasting, lasting, 1)[1][0])
        possible = np.sign(lasting)  # in case the chance is too small for a float
        return chance or float(self._evaluate(1 - possible, possible, 1)[1][0]) * SMALLEST_EXACT

    def _batches(self, times: Array) -> Iterator[Array]:
        size = max(8, _BATCH // max(1, len(self._rows)))
        for start in range(0, max(1, times.size), size):
            self._job.beat()
            yield times.ravel()[start : start + size]

    def _by_unit(self, rows: list[Array]) -> Array:
        return np.array(rows, float)[self._rows].ravel()

    def _inputs(self, times: Array) -> tuple[Array, Array]:
        chances = [life.chances(times) for life in self._lives]
        return self._by_unit([c[0] for c in chances]), self._by_unit([c[1] for c in chances])

    def _evaluate(self, failed: Array, working: Array, points: int) -> Array:
        return np.array(
            kernel.evaluate(self._diagram, failed.data, working.data, points, self._job)
        )

    def _density(self, times: Array) -> Array:
        found = []
        for batch in self._batches(times):
            failed, working = self._inputs(batch)
            slopes = kernel.gradient(
                self._diagram, failed.data, working.data, len(batch), self._job
            )
            densities = self._by_unit([life.density(batch) for life in self._lives])
            found.append(
                (np.asarray(slopes) * densities).reshape(len(self._rows), len(batch)).sum(axis=0)
            )
        return np.concatenate(found).reshape(times.shape) + 0.0
