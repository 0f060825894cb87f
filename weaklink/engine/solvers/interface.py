"""What a measure can ask of a solved system, and what a solver is.

Each class of `Solved` is one need. A solver answers a need if what it gives is of that class.
"""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Sequence
from importlib import import_module
from operator import mul
from typing import NamedTuple, TypeAlias

from weaklink.engine.kernel import Diagram, Family
from weaklink.engine.limits import Job
from weaklink.engine.system import System, UnitChances
from weaklink.errors import warn
from weaklink.lives.base import Chance, LifePoint

Floats: TypeAlias = "array[float] | memoryview"  # a row of points for each unit

SMALLEST_EXACT = 1e-300  # a little above where floats start to lose digits


class Solved:
    """A system's logic, made ready for questions with any probabilities of its units."""

    engine = ""  # the name of the solver that answered, which results give


class Probabilities(Solved, ABC):
    """The need for the system's failure probability Q and its reliability R."""

    point_cost: int  # roughly, the steps that one point takes

    @abstractmethod
    def evaluate(
        self, failed: Floats, working: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        """Q and R at each of several points."""

    @abstractmethod
    def at(self, units: UnitChances, job: Job, *, with_density: bool = False) -> LifePoint:
        """Q and R at one point, with a warning if Q is too small for a float.

        The density of the system's life is NaN unless it is asked for and can be had precisely.
        For that, the units' densities must be finite.
        """

    def birnbaum(
        self, failed: Floats, working: Floats, units: Sequence[int], job: Job
    ) -> list[float]:
        """For these units, Q with the unit failed less Q with it working.

        That subtraction can lose digits, unless the solver also answers `Conditionals`.
        """
        found = []
        for unit in units:
            down, up = (array("d", [x for x in own for _ in (0, 1)]) for own in (failed, working))
            down[2 * unit], down[2 * unit + 1], up[2 * unit], up[2 * unit + 1] = 1, 0, 0, 1
            q, r = self.evaluate(down, up, 2, job)
            found.append(q[0] - q[1] if q[0] < 0.5 else r[1] - r[0])
        return found


class Conditionals(Probabilities):
    """The need for the effect of every unit at once, as importance and lifetime have."""

    subtracts = False  # whether a Birnbaum importance is only the difference of two conditionals

    @abstractmethod
    def gradient(self, failed: Floats, working: Floats, points: int, job: Job) -> array[float]:
        """Every unit's Birnbaum importance by point, to full precision unless it `subtracts`."""

    @abstractmethod
    def conditionals(self, units: UnitChances, job: Job) -> tuple[array[float], array[float]]:
        """For each unit, Q given that it has failed, and Q given that it works."""

    @abstractmethod
    def slope(
        self, failed: Floats, working: Floats, density: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        """dQ/dt at each point, and what its size would be if none of its terms cancelled."""

    def density(self, units: UnitChances, job: Job) -> float:
        """The density of the system's life, if every unit's is finite."""
        if not any(units.density):
            return 0.0
        return math.fsum(map(mul, self.gradient(*units[:2], 1, job), units.density))

    def birnbaum(
        self, failed: Floats, working: Floats, units: Sequence[int], job: Job
    ) -> list[float]:
        every = self.gradient(failed, working, 1, job)
        return [every[unit] for unit in units]


class Bound(NamedTuple):
    """The sets whose members' costs add up to the limit at most."""

    costs: array[int]
    limit: int


class BoundedCutSets(Solved, ABC):
    """The need for the most probable minimal cut sets, or the smallest."""

    @abstractmethod
    def sets_within(self, bound: Bound, job: Job) -> Family:
        """Minimal cut sets, among which are all of those within the bound."""

    @abstractmethod
    def most_probable(
        self, chances: Sequence[float | None], size: int, job: Job
    ) -> tuple[Family, bool]:
        """Sets among which are the `size` most probable, and whether there are no others."""


class PrimeImplicants(Solved):
    """The need for the least sets of failed and working units that make sure of system failure."""

    family: Family  # of n units, member i is the failure of the i-th, and n + i its working


class CutSets(BoundedCutSets):
    """The need for the minimal sets."""

    def sets_within(self, bound: Bound, job: Job) -> Family:
        return self.minimal_sets(job, paths=False)

    def most_probable(
        self, chances: Sequence[float | None], size: int, job: Job
    ) -> tuple[Family, bool]:
        return self.minimal_sets(job, paths=False), True

    @abstractmethod
    def minimal_sets(self, job: Job, *, paths: bool) -> Family:
        """All the minimal cut sets, or all the minimal path sets."""


class WithDiagram(Conditionals, CutSets):
    """The need for the BDD itself, as a measure of the structure has."""

    diagram: Diagram


class EachRoot(Solved, ABC):
    """The need for the probabilities of several events, from a logic with a root for each."""

    @abstractmethod
    def chances(self, units: UnitChances, job: Job) -> list[Chance]: ...


class Solver(NamedTuple):
    """A method of solving. Its code is imported only when it is used."""

    name: str
    answers: type[Solved]
    suits: Callable[[System], bool]
    function: str  # "module:name", from this package; it takes what `prepare` does

    def prepare(self, system: System, job: Job) -> Solved:
        """Do the work that holds for any probabilities. Raises LeftOut if the method gives up."""
        module, name = self.function.split(":")
        solved: Solved = getattr(import_module(f".{module}", __package__), name)(system, job)
        return solved


def without_underflow(working: float) -> float:
    """A reliability, or 0 if it is below the normal floats, where rounding cannot fade."""
    return working if working >= sys.float_info.min else 0.0


def warn_of_underflow(failed: float, job: Job, *, is_above_zero: bool) -> None:
    size = "above 0 but" if is_above_zero else "0 or"
    warn(
        f"{job.subject}: the failure probability is {size} below {SMALLEST_EXACT:g}, "
        f"too small to compute exactly. It is given as {failed:g}."
    )
