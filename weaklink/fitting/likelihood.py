"""A likelihood of a location and a spread: its maximum, and how far it reaches.

Every search is along one line and keeps its answer bracketed, so none depends on a good start.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize

from weaklink.fitting import Unfit
from weaklink.fitting.laws import Law
from weaklink.fitting.sample import Sample, Tally

_NO_MAXIMUM = "its likelihood has no maximum that can be computed"
_MAX_LOG_SPREAD = 300
_MAX_STRIDES = 400
_DIFFERENCE = 1e-5
_CONTOUR_POINTS = 16
_CONDENSE_FROM = 2_000
_CELLS_PER_GRAIN = 128


class Point(NamedTuple):
    location: float
    log_spread: float


class Likelihood:
    def __init__(self, law: Callable[[float], Law], sample: Sample) -> None:
        self._law = law
        self._sample = sample
        self._condensed = cache(lambda width: Sample(*(_condense(t, width) for t in sample)))
        self._peak = cache(self._find_peak)

    def maximum(self) -> tuple[Point, float]:
        """The most likely point, and its log-likelihood."""

        def slope(log_spread: float) -> float:
            above, below = (self._peak(log_spread + h)[1] for h in (_DIFFERENCE, -_DIFFERENCE))
            return (above - below) / (2 * _DIFFERENCE * self._sample.failed.units)

        extent = float(np.ptp(np.concatenate([tally.values for tally in self._sample])))
        log_spread = _root(slope, math.log(extent / 4), 0.5, 1e-10)
        location, height = self._peak(log_spread)
        return Point(location, log_spread), height

    def contour(self, best: Point, drop: float) -> Callable[[float], Point]:
        """The closed curve on which the log-likelihood is `drop` below its maximum, by angle."""
        floor = self._peak(best.log_spread)[1] - drop
        stride = math.sqrt(drop / self._sample.failed.units)
        low = _root(lambda s: floor - self._peak(s)[1], best.log_spread, stride, 1e-11)
        high = _root(lambda s: self._peak(s)[1] - floor, best.log_spread, stride, 1e-11)

        @cache
        def point(angle: float) -> Point:
            log_spread = (low + high - (high - low) * math.cos(angle)) / 2
            location, height = self._peak(log_spread)
            if height > floor:
                law, sample = self._slice(log_spread)
                side = math.copysign(1, math.sin(angle))
                location = _root(
                    lambda at: side * (_height(law, sample, at) - floor),
                    location,
                    law.grain * stride,
                    law.grain * stride * 1e-10,
                )
            return Point(location, log_spread)

        return point

    def _slice(self, log_spread: float) -> tuple[Law, Sample]:
        if abs(log_spread) > _MAX_LOG_SPREAD:
            raise Unfit(_NO_MAXIMUM)
        law = self._law(math.exp(log_spread))
        return law, self._condensed(2.0 ** math.floor(math.log2(law.grain / _CELLS_PER_GRAIN)))

    def _find_peak(self, log_spread: float) -> tuple[float, float]:
        """The most likely location at this spread, and its log-likelihood."""
        law, sample = self._slice(log_spread)
        failed, running = sample

        def slope(location: float) -> float:
            total = failed.total(law.decay(failed.values - location))
            if running.values.size:
                total += running.total(law.hazard(running.values - location))
            return total * law.grain / failures

        failures = failed.units
        location = _root(slope, 0.0, law.grain, law.grain * 1e-13)
        return location, _height(law, sample, location)


def extremes(
    contour: Callable[[float], Point], measure: Callable[[Point], float]
) -> tuple[float, float]:
    """The least and the greatest measure on a contour: the ends of its profile interval."""
    return (
        _least(lambda angle: measure(contour(angle))),
        -_least(lambda angle: -measure(contour(angle))),
    )


def _least(around: Callable[[float], float]) -> float:
    """A closed curve can dip more than once, so every dip of a coarse round is followed down."""
    step = math.tau / _CONTOUR_POINTS
    values = [around(n * step) for n in range(_CONTOUR_POINTS)]
    dips = [
        optimize.minimize_scalar(around, bounds=((n - 1) * step, (n + 1) * step), method="bounded")
        for n, value in enumerate(values)
        if values[n - 1] > value <= values[(n + 1) % _CONTOUR_POINTS]
    ]
    return min(values + [float(dip.fun) for dip in dips])


def _height(law: Law, sample: Sample, location: float) -> float:
    failed, running = sample
    height = failed.total(law.log_density(failed.values - location))
    if running.values.size:
        height += running.total(law.log_survival(running.values - location))
    return height


def _root(
    falling: Callable[[float], float], start: float, stride: float, tolerance: float
) -> float:
    """Where the function reaches 0: above `start` if it is positive there, and below if not."""

    @cache
    def tamed(at: float) -> float:
        if math.isnan(value := falling(at)):
            raise Unfit(_NO_MAXIMUM)
        return math.asinh(max(-1e300, min(value, 1e300)))  # an exponential becomes a line

    side = math.copysign(1, tamed(start))
    for _ in range(_MAX_STRIDES):
        end = start + side * stride
        if side * tamed(end) <= 0:
            root, search = optimize.brentq(
                tamed, start, end, xtol=tolerance, maxiter=500, full_output=True, disp=False
            )
            if search.converged:
                return float(root)
            break
        start, stride = end, stride * 2
    raise Unfit(_NO_MAXIMUM)


def _condense(tally: Tally, width: float) -> Tally:
    """Two values for each cell of this width, which keep its count and first three moments.

    That is Gauss's rule, so a smooth sum over a cell is off by about width⁴ / 4000 of its fourth
    derivative: 1e-12 a unit. It makes a large sample cost no more than a few thousand rows.
    """
    values, counts = tally
    starts = np.flatnonzero(np.diff(np.floor(values / width), prepend=-np.inf))
    if values.size < max(_CONDENSE_FROM, 4 * starts.size):
        return tally
    units = np.add.reduceat(counts, starts)
    mean = np.add.reduceat(counts * values, starts) / units
    offsets = (values - np.repeat(mean, np.diff(starts, append=values.size))) / width
    second, third = (np.add.reduceat(counts * offsets**n, starts) / units for n in (2, 3))
    std = np.sqrt(second)
    reach = np.exp(np.arcsinh(third / np.maximum(2 * std**3, 1e-300)))
    return Tally(
        np.column_stack((mean - width * std / reach, mean + width * std * reach)).ravel(),
        np.column_stack((units / (1 + reach**-2), units / (1 + reach**2))).ravel(),
    )
