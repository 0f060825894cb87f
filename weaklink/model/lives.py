"""When a unit fails. Each life gives both outcomes from its own formula, never one as 1 - other."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias


class Chances(NamedTuple):
    failed: float
    working: float
    density: float  # of the time of failure


class Fixed(NamedTuple):
    """Failed from time 0, or never."""

    failed: float
    working: float

    def at(self, time: float | None) -> Chances | None:
        return Chances(self.failed, self.working, 0.0)


class Exponential(NamedTuple):
    rate: float

    def at(self, time: float | None) -> Chances | None:
        if time is None:
            return None
        working = math.exp(-self.rate * time)
        failed = -math.expm1(-self.rate * time)  # 1 - exp(-x) is 0 below 1e-16
        return Chances(failed, working, self.rate * working)


Life: TypeAlias = Fixed | Exponential
