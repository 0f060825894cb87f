"""The distributions of an error `d`: a time, or its logarithm, less a location.

Each has a log-concave density, so at any one spread the likelihood has a single peak.
"""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from weaklink.numerics.control import Array

_LOG_ROOT_TAU = math.log(math.tau) / 2
_LARGE_SHAPE = 1e5
_SMALLEST_SURVIVAL = 1e-250
_FRACTION_DEPTH = 20


class Law(Protocol):
    @property
    def grain(self) -> float:
        """A distance over which all four functions are smooth."""

    def log_density(self, d: Array) -> Array: ...

    def decay(self, d: Array) -> Array:
        """Minus the slope of the log density."""

    def log_survival(self, d: Array) -> Array: ...

    def hazard(self, d: Array) -> Array:
        """Minus the slope of the log survival."""

    def quantile(self, failed: float) -> float:
        """The error below which this share lies."""


class Extreme(NamedTuple):
    """The logarithm of a Weibull life of shape 1 / spread, less that of its scale."""

    spread: float

    @property
    def grain(self) -> float:
        return self.spread

    def log_density(self, d: Array) -> Array:
        return d / self.spread + self.log_survival(d) - math.log(self.spread)

    def decay(self, d: Array) -> Array:
        return np.expm1(d / self.spread) / self.spread

    def log_survival(self, d: Array) -> Array:
        return -np.exp(d / self.spread)

    def hazard(self, d: Array) -> Array:
        return np.exp(d / self.spread) / self.spread

    def quantile(self, failed: float) -> float:
        return self.spread * math.log(-math.log1p(-failed))


class Gaussian(NamedTuple):
    spread: float

    @property
    def grain(self) -> float:
        return self.spread

    def log_density(self, d: Array) -> Array:
        return -((d / self.spread) ** 2) / 2 - (math.log(self.spread) + _LOG_ROOT_TAU)

    def decay(self, d: Array) -> Array:
        return d / self.spread / self.spread

    def log_survival(self, d: Array) -> Array:
        return np.asarray(special.log_ndtr(-d / self.spread))

    def hazard(self, d: Array) -> Array:
        scaled_tail = special.erfcx(d / (self.spread * math.sqrt(2)))
        return np.asarray(math.sqrt(2 / math.pi) / self.spread / scaled_tail)

    def quantile(self, failed: float) -> float:
        return self.spread * float(special.ndtri(failed))


class LogGamma(NamedTuple):
    """The logarithm of a gamma life of shape 1 / spread², less that of its mean."""

    spread: float

    @property
    def grain(self) -> float:
        return min(self.spread, 1)

    @property
    def shape(self) -> float:
        return self.spread**-2

    def log_density(self, d: Array) -> Array:
        return _log_peak(self.shape) - self.shape * _excess(d)

    def decay(self, d: Array) -> Array:
        return self.shape * np.expm1(d)

    def log_survival(self, d: Array) -> Array:
        return self._tail(d)[0]

    def hazard(self, d: Array) -> Array:
        return self._tail(d)[1]

    def quantile(self, failed: float) -> float:
        shape = self.shape
        first_term = (math.log(failed) + math.lgamma(shape + 1)) / shape  # which cannot underflow
        exact = first_term if first_term < -40 else math.log(special.gammaincinv(shape, failed))
        return exact - math.log(shape)

    def _tail(self, d: Array) -> tuple[Array, Array]:
        """The log survival and the hazard, also where scipy's functions underflow or stray."""
        shape, log_density = self.shape, self.log_density(d)
        if shape > _LARGE_SHAPE:
            # Barndorff-Nielsen's r*, whose error falls as shape^-1.5. scipy's series stops short.
            eta = np.sign(d) * np.sqrt(2 * _excess(np.minimum(d, 700)))
            log_survival = special.log_ndtr(-eta / self.spread - (1 / 3 - eta / 36) * self.spread)
        else:
            log_survival = _log_gamma_survival(shape, d + math.log(shape))
        far = log_survival < math.log(_SMALLEST_SURVIVAL)
        hazard = np.exp(log_density - np.where(far, 0, log_survival))
        if far.any():
            hazard[far] = _far_gamma_hazard(shape, np.minimum(d[far], 500))
            log_survival[far] = log_density[far] - np.log(hazard[far])
        return log_survival, hazard


def _excess(d: Array) -> Array:
    """exp(d) - 1 - d, which cancels near 0."""
    series = d * d * (1 / 2 + d * (1 / 6 + d * (1 / 24 + d * (1 / 120 + d * (1 / 720 + d / 5040)))))
    return np.where(np.abs(d) < 0.02, series, np.expm1(d) - d)


def _log_peak(shape: float) -> float:
    """k ln k - k - ln Γ(k), by Stirling's series where the terms would cancel."""
    if shape < 30:
        return shape * math.log(shape) - shape - math.lgamma(shape)
    square = shape**-2
    series = (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680))) / shape
    return math.log(shape) / 2 - _LOG_ROOT_TAU - series


def _log_gamma_survival(shape: float, log_x: Array) -> Array:
    x = np.exp(log_x)
    tiny = log_x < -40  # x may underflow where x^shape does not
    log_first_term = shape * np.minimum(log_x, -40) - math.lgamma(shape + 1)
    failed = np.where(tiny, np.exp(log_first_term), special.gammainc(shape, x))
    working = np.where(tiny, -np.expm1(log_first_term), special.gammaincc(shape, x))
    return np.where(failed < 0.5, np.log1p(-np.minimum(failed, 0.5)), np.log(working))


def _far_gamma_hazard(shape: float, d: Array) -> Array:
    """Legendre's continued fraction, which needs few terms this far out."""
    beyond = shape * np.expm1(d)
    fraction = beyond + 2 * _FRACTION_DEPTH + 1
    for n in range(_FRACTION_DEPTH, 0, -1):
        fraction = beyond + (2 * n - 1) + n * (shape - n) / fraction
    return fraction
