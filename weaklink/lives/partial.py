"""Lives of which only the ageing class and one number are known (Barlow and Proschan, 1975)."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import NoReturn

from weaklink.lives.base import Chance, Life
from weaklink.records import frozen_record


class PartlyKnown(Life):
    """Has no chances, only bounds on them."""

    @abstractmethod
    def hazard_range(self, time: float) -> tuple[float, float]:
        """The least and the greatest cumulative hazard that such a life can have."""

    def at(self, time: float | None) -> None:
        return None

    def chances(self, times: object) -> NoReturn:
        raise TypeError("the distribution is not known")

    def density(self, times: object) -> NoReturn:
        self.chances(times)

    @property
    def marks(self) -> NoReturn:
        self.chances(None)


@frozen_record
class IncreasingRate(PartlyKnown):
    """IFR, with a known mean."""

    mean: float

    def hazard_range(self, time: float) -> tuple[float, float]:
        if time < self.mean:
            return 0.0, time / self.mean
        # The least is the root above 0 of x = (t / mean)(1 - exp(-x)). Newton's steps fall to it.
        ratio = least = time / self.mean
        while ratio > 1 and (slope := 1 - ratio * math.exp(-least)) > 0:
            lower = least - (least + ratio * math.expm1(-least)) / slope
            if not lower < least:
                return least, math.inf
            least = lower
        return 0.0, math.inf


@frozen_record
class IncreasingAverageRate(PartlyKnown):
    """IFRA, with a known cumulative hazard at one time."""

    time: float
    cumulative_hazard: float

    def hazard_range(self, time: float) -> tuple[float, float]:
        steady = self.cumulative_hazard * time / self.time
        return steady if time >= self.time else 0.0, steady if time <= self.time else math.inf


class _Unknown(PartlyKnown):
    """Of a component that has no numbers yet."""

    def hazard_range(self, time: float) -> tuple[float, float]:
        return 0.0, math.inf


UNKNOWN = _Unknown()


def extremes(life: Life, time: float) -> list[Chance]:
    """A life's worst and best chances at a time. They differ only if it is partly known."""
    if isinstance(life, PartlyKnown):
        least, most = life.hazard_range(time)
        return [Chance(0.0 - math.expm1(-hazard), math.exp(-hazard)) for hazard in (most, least)]
    point = life.at(time)
    assert point is not None
    return [Chance(point.failed, point.working)] * 2
