"""The named distributions. scipy is imported where it is used, as it takes a while."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weaklink.lives.base import HazardLife, Life
from weaklink.numerics.control import Array, quiet
from weaklink.numerics.marks import LEVELS, Marks

_SCORES = np.array([-37, -20, -11, -7, -4.3, -2, 0, 2, 4.3, 7, 11, 20, 37])


@dataclass(frozen=True)
class Weibull(HazardLife):
    shape: float
    scale: float
    location: float = 0.0

    @quiet
    def hazards(self, times: Array) -> tuple[Array, Array]:
        age = np.maximum(times - self.location, 0) / self.scale
        rate = self.shape / self.scale * age ** (self.shape - 1)
        return age**self.shape, np.where(times < self.location, 0.0, rate)

    @cached_property
    @quiet
    def marks(self) -> Marks:
        start = (max(-self.location, 0) / np.float64(self.scale)) ** self.shape
        ages = self.scale * (start + LEVELS) ** (1 / self.shape)
        return Marks.at(self.location + ages, [self.location])


@dataclass(frozen=True)
class Gamma(Life):
    shape: float
    scale: float

    @quiet
    def chances(self, times: Array) -> tuple[Array, Array]:
        from scipy.special import gammainc, gammaincc

        return gammainc(self.shape, times / self.scale), gammaincc(self.shape, times / self.scale)

    @quiet
    def density(self, times: Array) -> Array:
        return np.exp(self._log_density(times))

    @quiet
    def hazards(self, times: Array) -> tuple[Array, Array]:
        cumulative, rate = super().hazards(times)
        if (far := cumulative > 600).any():
            # The survival underflows, but its ratio to the density is a Laguerre integral.
            nodes, weights = np.polynomial.laguerre.laggauss(16)
            age = np.minimum(times[far] / self.scale, 1e300)[:, None]
            pace = 1 - (self.shape - 1) / age
            steps = nodes / pace / age
            ratio = np.exp((self.shape - 1) * (np.log1p(steps) - steps)) / pace @ weights
            rate[far] = 1 / (ratio * self.scale)
            cumulative[far] = np.log(rate[far]) - self._log_density(times[far])
        return cumulative, rate

    def _log_density(self, times: Array) -> Array:
        from scipy.special import gammaln, xlogy

        age = np.minimum(times / self.scale, 1e300)
        return xlogy(self.shape - 1, age) - age - gammaln(self.shape) - np.log(self.scale)

    @cached_property
    def marks(self) -> Marks:
        from scipy.special import gammainccinv, gammaincinv

        early = gammaincinv(self.shape, -np.expm1(-LEVELS[LEVELS < 1]))
        late = gammainccinv(self.shape, np.exp(-LEVELS[LEVELS >= 1]))
        return Marks.at(self.scale * np.append(early, late))


class _Gaussian(HazardLife):
    """A life with a standard normal score."""

    def _scores(self, times: Array) -> tuple[Array, Array]:
        """The score at each time, and its slope."""
        raise NotImplementedError

    @quiet
    def hazards(self, times: Array) -> tuple[Array, Array]:
        from scipy.special import erfcx, log_ndtr

        score, slope = self._scores(times)
        ratio = math.sqrt(2 / math.pi) / erfcx(score / math.sqrt(2))
        return 0.0 - log_ndtr(-score), np.where(ratio > 0, ratio * slope, 0.0)


@dataclass(frozen=True)
class Normal(_Gaussian):
    """What lies below 0 has failed at time 0."""

    mean: float
    std: float

    def _scores(self, times: Array) -> tuple[Array, Array]:
        return (times - self.mean) / self.std, np.array(1 / self.std)

    @cached_property
    def marks(self) -> Marks:
        return Marks.at(self.mean + self.std * _SCORES)


@dataclass(frozen=True)
class Lognormal(_Gaussian):
    mu: float
    sigma: float

    def _scores(self, times: Array) -> tuple[Array, Array]:
        return (np.log(times) - self.mu) / self.sigma, 1 / (self.sigma * times)

    @cached_property
    @quiet
    def marks(self) -> Marks:
        return Marks.at(np.exp(self.mu + self.sigma * _SCORES))


@dataclass(frozen=True)
class Uniform(Life):
    low: float
    high: float

    def chances(self, times: Array) -> tuple[Array, Array]:
        within, width = np.clip(times, self.low, self.high), self.high - self.low
        return (within - self.low) / width, (self.high - within) / width

    def density(self, times: Array) -> Array:
        return ((self.low <= times) & (times < self.high)) / (self.high - self.low)

    @cached_property
    def marks(self) -> Marks:
        return Marks.at(np.array([(self.low + self.high) / 2]), [self.low, self.high])


class FixedLength(Uniform):
    """It ends at `high`. It is spread over a moment before that, so that it has a density."""

    @staticmethod
    def of(length: float) -> FixedLength:
        return FixedLength(length * (1 - 1e-8), length)
