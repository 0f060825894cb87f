"""Lives made from other lives."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weaklink.lives.base import HazardLife, Life, by_the_smaller, cumulative_hazard
from weaklink.numerics.control import Array, quiet
from weaklink.numerics.marks import Marks
from weaklink.numerics.quadrature import integrate

_CANCELLED = 1e-4


@dataclass(frozen=True)
class Mixture(Life):
    shares: tuple[float, ...]  # each above 0
    lives: tuple[Life, ...]

    def chances(self, times: Array) -> tuple[Array, Array]:
        failed, working = self._mean([life.chances(times) for life in self.lives])
        return np.minimum(failed, 1), np.minimum(working, 1)

    def density(self, times: Array) -> Array:
        return self._mean([life.density(times) for life in self.lives])

    @quiet
    def hazards(self, times: Array) -> tuple[Array, Array]:
        """Relative to the part that lasts best, so that the far tail does not underflow."""
        cumulative, rate = np.swapaxes([life.hazards(times) for life in self.lives], 0, 1)
        least = cumulative.min(axis=0)
        left = np.exp(least - cumulative)
        alive = self._mean(left)
        total = np.where(least > 1, least - np.log(alive), cumulative_hazard(*self.chances(times)))
        mixed = self._mean(np.where(left > 0, left * rate, 0)) / alive
        return np.where(least < np.inf, total, np.inf), np.where(least < np.inf, mixed, np.inf)

    def _mean(self, values: Array | list[Array] | list[tuple[Array, Array]]) -> Array:
        return np.tensordot(self.shares, values, 1)

    @cached_property
    def marks(self) -> Marks:
        return Marks.union(life.marks for life in self.lives)

    @property
    def never(self) -> float:
        return sum(share * life.never for share, life in zip(self.shares, self.lives, strict=True))

    @property
    def stays_failed(self) -> bool:
        return all(life.stays_failed for life in self.lives)

    @property
    def is_numerical(self) -> bool:
        return any(life.is_numerical for life in self.lives)


@dataclass(frozen=True)
class Derived(Life):
    life: Life

    @property
    def marks(self) -> Marks:
        return self.life.marks

    @property
    def stays_failed(self) -> bool:
        return self.life.stays_failed

    @property
    def is_numerical(self) -> bool:
        return self.life.is_numerical


@dataclass(frozen=True)
class HazardShare(Derived, HazardLife):
    """Fails with a part, above 0, of another life's hazard."""

    share: float

    def hazards(self, times: Array) -> tuple[Array, Array]:
        cumulative, rate = self.life.hazards(times)
        return self.share * cumulative, self.share * rate

    @property
    def never(self) -> float:
        return float(self.life.never**self.share)


@dataclass(frozen=True)
class Continued(Derived, HazardLife):
    """The same life, with its hazard rate held level from a time at which it is all but over."""

    time: float

    @quiet
    def hazards(self, times: Array) -> tuple[Array, Array]:
        cumulative, rate = self.life.hazards(np.minimum(times, self.time))
        return np.where(
            times > self.time, cumulative + rate * (times - self.time), cumulative
        ), rate


@dataclass(frozen=True)
class Vote(Derived):
    """Independent copies, of which `need` must work."""

    copies: int
    need: int

    def chances(self, times: Array) -> tuple[Array, Array]:
        from scipy.special import betainc

        failed, working = self.life.chances(times)
        fatal = self.copies - self.need + 1
        return betainc(fatal, self.need, failed), betainc(self.need, fatal, working)

    @quiet
    def density(self, times: Array) -> Array:
        from scipy.special import betaln, xlogy

        failed, working = self.life.chances(times)
        spare = self.copies - self.need
        logs = xlogy(spare, failed) + xlogy(self.need - 1, working) - betaln(spare + 1, self.need)
        density = self.life.density(times)
        return np.where(np.isinf(density), np.inf, np.exp(logs) * density)

    @property
    def never(self) -> float:
        from scipy.special import betainc

        return float(betainc(self.need, self.copies - self.need + 1, self.life.never))


@dataclass(frozen=True)
class Remaining(Derived):
    """The life that is left to a survivor of `age`.

    A small chance of failing is a difference that may cancel. If `precise`, it is then integrated.
    """

    age: float
    precise: bool = False

    @cached_property
    def start(self) -> tuple[float, float]:
        """The chances at that age."""
        failed, working = self.life.chances(np.array([self.age]))
        return float(failed[0]), float(working[0])

    def chances(self, times: Array) -> tuple[Array, Array]:
        failed, working = self.life.chances(self.age + times)
        had_failed, worked = self.start
        lost = failed - had_failed if had_failed < 0.5 else worked - working
        blurred = (lost < _CANCELLED * min(had_failed, worked)) | (times < _CANCELLED * self.age)
        if self.precise and (blurred := blurred & (times > 0)).any():
            spans, rough = times[blurred], lost[blurred]
            summed = integrate(lambda u, _: [self.density(u)], spans, self.marks) * worked
            # The sum misses what a pole at this very age puts within one rounding of it.
            noise = 1e-11 * min(had_failed, worked) + 1e-15 * self.age * summed / spans
            lost[blurred] = np.where(rough - summed > noise, rough, summed)
        return by_the_smaller(np.maximum(lost / worked, 0), working / worked)

    def density(self, times: Array) -> Array:
        return self.life.density(self.age + times) / self.start[1]

    @cached_property
    def marks(self) -> Marks:
        return self.life.marks.since(self.age)

    @property
    def never(self) -> float:
        return min(self.life.never / self.start[1], 1.0)


@dataclass(frozen=True)
class Delayed(Derived):
    """A life that starts only after a time."""

    delay: float

    def chances(self, times: Array) -> tuple[Array, Array]:
        failed, working = self.life.chances(np.maximum(times - self.delay, 0))
        return np.where(times < self.delay, 0.0, failed), np.where(times < self.delay, 1.0, working)

    def density(self, times: Array) -> Array:
        return np.where(
            times < self.delay, 0.0, self.life.density(np.maximum(times - self.delay, 0))
        )

    @cached_property
    def marks(self) -> Marks:
        return self.life.marks.plus(Marks(kinks=np.array([self.delay])))

    @property
    def never(self) -> float:
        return self.life.never
