"""A likelihood of a location and a spread: its maximum, and how far it reaches.

Every search is along one line and keeps its answer bracketed, so none depends on a good start.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import optimize

from weaklink.fitting import Unfit, terms
from weaklink.fitting.laws import Law
from weaklink.fitting.sample import Sample, Tally

_NO_MAXIMUM = "its likelihood has no maximum that can be computed"
_MAX_LOG_SPREAD = 300
_MAX_STRIDES = 400
_DIFFERENCE = 1e-5
_CONTOUR_POINTS = 16
_FLAT = 1e-7  # a maximum must stand above its surroundings by more than this
_WIDEST = 6  # how far beyond the most likely log spread a contour is followed
_BESIDE_CUT = 1e-3
_CONDENSE_FROM = 2_000
_CELLS_PER_GRAIN = 128


class Point(NamedTuple):
    location: float
    log_spread: float


class Held(NamedTuple):
    """A field that is known: the spread itself, or else the location as a function of it."""

    log_spread: float | None = None
    location: Callable[[float], float] | None = None


class Contour(NamedTuple):
    """The closed curve, by angle, on which the log-likelihood is at some floor.

    If it `is_open`, no spread is too wide for the data, and the curve is cut off at the angle π.
    """

    point: Callable[[float], Point]
    is_open: bool = False

    def extremes(self, measure: Callable[[Point], float]) -> tuple[float, float]:
        """The least and the greatest measure on it: the ends of that measure's profile interval."""
        ends = []
        for sign in (1, -1):

            def signed(angle: float, sign: int = sign) -> float:
                return sign * measure(self.point(angle))

            least = _least(signed)
            near_cut = (signed(math.pi + side * _BESIDE_CUT) for side in (-1, 1))
            is_cut = self.is_open and min(near_cut) <= least + 0.01 * abs(least)
            ends.append(sign * (-math.inf if is_cut else least))
        return ends[0], ends[1]


class Likelihood:
    """`share` is that of the units that can fail at all; None is the most likely at each point."""

    def __init__(
        self, law: Callable[[float], Law], sample: Sample, held: Held, share: float | None = 1.0
    ) -> None:
        self._law, self._sample, self._held, self._share = law, sample, held, share
        self._condensed = cache(lambda width: _condensed(sample, width))
        self._peak = cache(self._find_peak)

    def with_share(self, share: float) -> Likelihood:
        return Likelihood(self._law, self._sample, self._held, share)

    def share_at(self, point: Point) -> float:
        return terms.height(*self._slice(point.log_spread), point.location, self._share)[1]

    def maximum(self, near: Point | None = None) -> tuple[Point, float]:
        """The most likely point, and its log-likelihood."""

        def slope(log_spread: float) -> float:
            above, below = (self._peak(log_spread + h)[1] for h in (_DIFFERENCE, -_DIFFERENCE))
            return (above - below) / (2 * _DIFFERENCE * self._sample.failures)

        if (log_spread := self._held.log_spread) is None:
            starts = self._sample.between.starts
            times = np.concatenate([self._sample.times, starts[np.isfinite(starts)], [0.0]])
            start = near.log_spread if near else math.log(float(np.ptp(times)) / 4 or 1)
            log_spread = root(slope, start, 0.5, 1e-10)
            if self._peak(log_spread + 1)[1] > self._peak(log_spread)[1] - _FLAT:
                raise Unfit(_NO_MAXIMUM)
        location, height = self._peak(log_spread)
        return Point(location, log_spread), height

    def contour(self, best: Point, drop: float) -> Contour:
        """Where the log-likelihood is `drop` below its maximum."""
        floor = self._peak(best.log_spread)[1] - drop
        stride = math.sqrt(drop / self._sample.failures)
        low = high = best.log_spread
        is_open = False
        if self._held.log_spread is None:
            low = root(lambda s: floor - self._peak(s)[1], low, stride, 1e-11)
            high, is_open = self._widest(high, floor, stride)

        @cache
        def point(angle: float) -> Point:
            log_spread = (low + high - (high - low) * math.cos(angle)) / 2
            location, height = self._peak(log_spread)
            if height > floor and self._held.location is None:
                law, sample = self._slice(log_spread)
                side = math.copysign(1, math.sin(angle))
                location = root(
                    lambda at: side * (terms.height(law, sample, at, self._share)[0] - floor),
                    location,
                    law.grain * stride,
                    law.grain * stride * 1e-10,
                )
            return Point(location, log_spread)

        return Contour(point, is_open)

    def _widest(self, start: float, floor: float, stride: float) -> tuple[float, bool]:
        """The greatest log spread that reaches the floor; or a vast one, if it seems that all do.

        With late entries, intervals or defectives, the likelihood can level off above it.
        """
        sample, reached = self._sample, start
        if sample.entered.units or sample.between.counts.size or self._share != 1:
            with suppress(Unfit):
                while self._peak(reached + 1)[1] > floor:
                    if (reached := reached + 1) > start + _WIDEST:
                        return reached, True
                return root(
                    lambda s: self._peak(min(s, reached + 1))[1] - floor, reached, stride, 1e-11
                ), False
            return reached, True
        return root(lambda s: self._peak(s)[1] - floor, start, stride, 1e-11), False

    def _slice(self, log_spread: float) -> tuple[Law, Sample]:
        if abs(log_spread) > _MAX_LOG_SPREAD:
            raise Unfit(_NO_MAXIMUM)
        law = self._law(math.exp(log_spread))
        return law, self._condensed(2.0 ** math.floor(math.log2(law.grain / _CELLS_PER_GRAIN)))

    def _find_peak(self, log_spread: float) -> tuple[float, float]:
        """The most likely location at this spread, and its log-likelihood."""
        law, sample = self._slice(log_spread)
        scale = law.grain / sample.failures
        if self._held.location:
            location = self._held.location(log_spread)
        else:
            location = root(
                lambda at: terms.slope(law, sample, at, self._share) * scale,
                0.0,
                law.grain,
                law.grain * 1e-13,
            )
        return location, terms.height(law, sample, location, self._share)[0]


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


def root(falling: Callable[[float], float], start: float, stride: float, tolerance: float) -> float:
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


def _condensed(sample: Sample, width: float) -> Sample:
    failed, running, between, entered = sample
    return Sample(
        _condense(failed, width), _condense(running, width), between, _condense(entered, width)
    )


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
