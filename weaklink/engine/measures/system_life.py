"""The whole system as one life, so that whatever measures a life measures it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.solvers.interface import SMALLEST_EXACT, Conditionals
from weaklink.lives.base import Exponential, Fixed, Life
from weaklink.lives.families import Gamma, Lognormal, Normal, Uniform, Weibull
from weaklink.numerics.control import Array, quiet
from weaklink.numerics.marks import Marks

_BATCH = 1 << 20  # units times points
_CANCELLED = 1e-5
_LEVEL = 1e-3  # an exponent this near 0 is a density that levels off

# Given a column of values for each field, these give a row of chances and of densities for each.
_STACKABLE = (Fixed, Exponential, Weibull, Gamma, Lognormal, Normal, Uniform)


class SystemLife(Life):
    """It is a life only if no unit comes back and no failure can bring the system back."""

    def __init__(self, solved: Conditionals, lives: list[Life], job: Job) -> None:
        self._solved, self._job = solved, job
        numbers: dict[Life, int] = {}
        self._rows = np.array([numbers.setdefault(life, len(numbers)) for life in lives], int)
        self._lives = list(numbers)
        self._stacks = list(_stacked(self._lives))

    def chances(self, times: Array) -> tuple[Array, Array]:
        found = []
        for batch in self._batches(times):
            q, r = self._by_unit(lambda life, t: life.chances(t), batch, 2)
            found.append(self._evaluate(q, r, len(batch)))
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
            ended = np.array([np.isinf(life.hazards(batch)[0]) for life in self._lives], float)
            found.append(self._evaluate(ended[self._rows], 1 - ended[self._rows], len(batch))[1])
        return np.concatenate(found) == 0

    @cached_property
    def marks(self) -> Marks:
        return Marks.union(life.marks for life in self._lives)

    @cached_property
    def never(self) -> float:
        lasting = np.array([life.never for life in self._lives], float)[self._rows]
        chance = float(self._evaluate(1 - lasting, lasting, 1)[1][0])
        possible = np.sign(lasting)  # in case the chance is too small for a float
        return chance or float(self._evaluate(1 - possible, possible, 1)[1][0]) * SMALLEST_EXACT

    @property
    def is_numerical(self) -> bool:
        return any(life.is_numerical for life in self._lives)

    def _batches(self, times: Array) -> Iterator[Array]:
        size = max(8, _BATCH // max(1, len(self._rows)))
        for start in range(0, max(1, times.size), size):
            self._job.beat()
            yield times.ravel()[start : start + size]

    def _by_unit(
        self, measure: Callable[[Life, Array], Sequence[Array]], times: Array, count: int
    ) -> list[Array]:
        """Each of a measure's results, with a row for each unit."""
        tables = np.empty((count, len(self._lives), len(times)))
        for rows, life in self._stacks:
            for table, values in zip(tables, measure(life, times), strict=True):
                table[rows] = values
        return [table[self._rows] for table in tables]

    def _evaluate(self, failed: Array, working: Array, points: int) -> Array:
        inputs = failed.ravel().data, working.ravel().data
        return np.array(self._solved.evaluate(*inputs, points, self._job))

    def _density(self, times: Array) -> Array:
        found = []
        for batch in self._batches(times):
            tables = self._by_unit(lambda life, t: (*life.chances(t), life.density(t)), batch, 3)
            q, r, f = (table.ravel().data for table in tables)
            density, size = np.array(self._solved.slope(q, r, f, len(batch), self._job))
            if count := int((blurred := np.abs(density) < _CANCELLED * size).sum()):
                q, r = (table[:, blurred].ravel().data for table in tables[:2])
                slopes = np.reshape(self._solved.gradient(q, r, count, self._job), (-1, count))
                density[blurred] = (slopes * tables[2][:, blurred]).sum(axis=0)
            found.append(density)
        return np.concatenate(found).reshape(times.shape) + 0.0


def _stacked(lives: list[Life]) -> Iterator[tuple[list[int], Life]]:
    """Lives of one family as one, with the places of those it stands for."""
    families = defaultdict(list)
    for number, life in enumerate(lives):
        if isinstance(life, _STACKABLE):
            families[type(life)].append(
                (number, [getattr(life, name) for name in life.__match_args__])
            )
        else:
            yield [number], life
    for family, members in families.items():
        numbers, fields = zip(*members, strict=True)
        yield list(numbers), family(*np.array(fields).T[:, :, None])
