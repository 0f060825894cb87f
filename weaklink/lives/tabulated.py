"""Lives that are known only as numbers: a table of the density or the hazard, and its integral."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from weaklink.lives.base import HazardLife, Life, by_the_smaller
from weaklink.numerics.control import TOLERANCE, AccuracyError, Array
from weaklink.numerics.marks import Marks
from weaklink.numerics.table import Table


class _Tabulated(Life):
    def __init__(
        self, function: Callable[[Array], Array], marks: Marks, is_integrable: bool = True
    ) -> None:
        self.table, self._marks = Table(function, marks, is_integrable), marks

    def mark(self, marks: Marks) -> None:
        """For a life whose marks are known only once it has a table."""
        self._marks = marks

    @property
    def marks(self) -> Marks:
        return self._marks

    @property
    def is_numerical(self) -> bool:
        return True


class ByDensity(_Tabulated):
    """`total` is 1 for a distribution, which is the caller's check on what it gave."""

    def __init__(
        self,
        density: Callable[[Array], Array],
        marks: Marks,
        at_once: float = 0.0,
        never: float = 0.0,
    ) -> None:
        super().__init__(density, marks)
        self._at_once, self._never = at_once, never
        self.total = at_once + self.table.total + never

    def with_the_rest_lasting(self) -> ByDensity:
        """For a density that need not add up to 1. Less than the tolerance is taken as none."""
        self._never = 1 - self.total if 1 - self.total > TOLERANCE / 100 else 0.0
        self.total += self._never
        return self.checked()

    def checked(self) -> ByDensity:
        if not abs(self.total - 1) + self.table.error <= TOLERANCE:
            raise AccuracyError(f"its probabilities add up to {self.total:.9g}")
        return self

    def chances(self, times: Array) -> tuple[Array, Array]:
        before, after = self.table.integrals(times)
        failed, working = (self._at_once + before) / self.total, (self._never + after) / self.total
        return by_the_smaller(failed, working)

    def density(self, times: Array) -> Array:
        return self.table(times) / self.total

    @property
    def never(self) -> float:
        return self._never / self.total


class ByHazard(_Tabulated, HazardLife):
    def hazards(self, times: Array) -> tuple[Array, Array]:
        return self.table.integrals(times)[0], self.table(times)


@dataclass(frozen=True)
class Solved(Life):
    """A life that is described by its fields, and worked out when it is first needed."""

    @property
    def solution(self) -> Life:
        raise NotImplementedError

    def chances(self, times: Array) -> tuple[Array, Array]:
        return self.solution.chances(times)

    def density(self, times: Array) -> Array:
        return self.solution.density(times)

    def hazards(self, times: Array) -> tuple[Array, Array]:
        return self.solution.hazards(times)

    @property
    def marks(self) -> Marks:
        return self.solution.marks

    @property
    def never(self) -> float:
        return self.solution.never

    @property
    def is_numerical(self) -> bool:
        return self.solution.is_numerical
