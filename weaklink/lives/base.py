"""What every life can tell, and the two that need no numpy for a single time."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from weaklink.numerics.control import Array, quiet
from weaklink.records import frozen_record

if TYPE_CHECKING:
    from weaklink.numerics.marks import Marks


class Chance(NamedTuple):
    """The probabilities of being failed and of working, each to full relative precision."""

    failed: float
    working: float

    def opposite(self) -> Chance:
        return Chance(self.working, self.failed)


class LifePoint(NamedTuple):
    """A life at one time."""

    failed: float
    working: float
    density: float  # of the time of failure


class Life(ABC):
    """The time to a failure, which may be 0 or infinite but has no other likely single value.

    Failed and working each come from their own formula, never one as 1 minus the other.
    """

    @abstractmethod
    def chances(self, times: Array) -> tuple[Array, Array]:
        """The probabilities of having failed and of working."""

    @abstractmethod
    def density(self, times: Array) -> Array:
        """Where it jumps, the value just after. Infinity may stand for a limit not worked out."""

    @property
    @abstractmethod
    def marks(self) -> Marks: ...

    @property
    def never(self) -> float:
        """The probability that it never fails."""
        return 0.0

    @property
    def stays_failed(self) -> bool:
        """If not, the chances are those of being down and up, and there is no density."""
        return True

    @property
    def has_way_back(self) -> bool:
        """Is it a Markov chain that can leave a failed state? Only measures under repair let it."""
        return False

    @property
    def is_numerical(self) -> bool:
        """Is it integrated to a tolerance, rather than exact to rounding?"""
        return False

    def at(self, time: float | None) -> LifePoint | None:
        """None if the chances are not known."""
        if time is None:
            return None
        import numpy as np

        times = np.array([time])
        return LifePoint(
            *(float(value[0]) for value in (*self.chances(times), self.density(times)))
        )

    @quiet
    def hazards(self, times: Array) -> tuple[Array, Array]:
        """The cumulative hazard and its rate. Both are infinite once it has surely failed."""
        import numpy as np

        failed, working = self.chances(times)
        rate = np.where(working > 0, self.density(times) / working, np.inf)
        return cumulative_hazard(failed, working), rate


@quiet
def cumulative_hazard(failed: Array, working: Array) -> Array:
    import numpy as np

    return 0.0 - np.where(failed < 0.5, np.log1p(-failed), np.log(working))


def by_the_smaller(failed: Array, working: Array) -> tuple[Array, Array]:
    """Two chances that add up to 1, from estimates of which the smaller has the more digits."""
    import numpy as np

    early = failed < working
    return np.where(early, failed, 1 - working), np.where(early, 1 - failed, working)


class FromEquations(Life):
    """A life whose mean is known without following it through time."""

    @abstractmethod
    def moments(self) -> tuple[float, float] | None:
        """The mean and the standard deviation; None if they are too large for a float."""


class HazardLife(Life):
    """A life that is given by its hazard."""

    @abstractmethod
    def hazards(self, times: Array) -> tuple[Array, Array]: ...

    def chances(self, times: Array) -> tuple[Array, Array]:
        import numpy as np

        cumulative, _ = self.hazards(times)
        return -np.expm1(-cumulative), np.exp(-cumulative)

    @quiet
    def density(self, times: Array) -> Array:
        import numpy as np

        cumulative, rate = self.hazards(times)
        working = np.exp(-cumulative)
        return np.where(working > 0, rate * working, 0.0)


@frozen_record
class Fixed(Life):
    """Failed from time 0, or never."""

    failed: float
    working: float

    def at(self, time: float | None) -> LifePoint:
        return LifePoint(self.failed, self.working, 0.0)

    def chances(self, times: Array) -> tuple[Array, Array]:
        return 0 * times + self.failed, 0 * times + self.working

    def density(self, times: Array) -> Array:
        return 0 * times

    @property
    def marks(self) -> Marks:
        from weaklink.numerics.marks import Marks

        return Marks()

    @property
    def never(self) -> float:
        return self.working


class Available(Fixed):
    """Up with one probability at any time: it fails and is repaired, at an unknown pace."""

    @property
    def stays_failed(self) -> bool:
        return False


def fixed_if(parts: Iterable[Life | None], whole: Life) -> Life:
    """What is made of fixed parts alone is fixed too."""
    chances = whole.at(0.0) if all(isinstance(part, Fixed | None) for part in parts) else None
    return Fixed(chances.failed, chances.working) if chances else whole


@frozen_record
class Exponential(HazardLife):
    """With a constant failure rate."""

    rate: float

    def at(self, time: float | None) -> LifePoint | None:
        if time is None:
            return None
        working = math.exp(-self.rate * time)
        failed = -math.expm1(-self.rate * time)  # 1 - exp(-x) is 0 below 1e-16
        return LifePoint(failed, working, self.rate * working)

    @quiet
    def hazards(self, times: Array) -> tuple[Array, Array]:
        return self.rate * times, 0 * times + self.rate

    @cached_property
    @quiet
    def marks(self) -> Marks:
        from weaklink.numerics.marks import LEVELS, Marks

        return Marks.at(LEVELS / self.rate)

    @property
    def never(self) -> float:
        return float(self.rate == 0)
