"""Estimates and their 95% confidence intervals, from batches of histories, in constant memory."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, gammaincinv, stdtrit

from weaklink.engine.defaults import SIMULATION
from weaklink.engine.measures.results import Interval
from weaklink.errors import warn
from weaklink.numerics.control import Array

FEWEST_FAILURES = 10  # for an estimate that means something
_TAIL, _Z = 0.025, 1.959963984540054
_DROPPED_BITS = 42  # of a time, which leaves about a thousand bins for each doubling


class Sampling(NamedTuple):
    histories: int
    seed: int


class Estimate(NamedTuple):
    value: float
    lower: float
    upper: float

    def times(self, factor: float) -> Estimate:
        return Estimate(*(factor * x for x in self))

    def complement(self) -> Estimate:
        return Estimate(1 - self.value, 1 - self.upper, 1 - self.lower)

    def inverse(self) -> Estimate:
        return Estimate(*(1 / x if x else math.inf for x in (self.value, self.upper, self.lower)))


def result_fields(sampling: Sampling, estimates: dict[str, Estimate | None]) -> dict[str, Any]:
    """The measures, and the fields that say how they were sampled."""
    values = {name: one and one.value for name, one in estimates.items()}
    intervals = {name: Interval(lower=x.lower, upper=x.upper) for name, x in estimates.items() if x}
    method = {"engine": SIMULATION, "exact": False, "tolerance": None, "intervals": intervals}
    return values | method | sampling._asdict()


def warn_if_few(source: str, failures: float, histories: float, what: str) -> None:
    if failures < FEWEST_FAILURES:
        seen = f"only {failures:g}" if failures else "none"
        warn(
            f"{source}: {seen} of {histories:,.0f} histories {what}, too few to tell the chance. "
            "Go by the upper end of its interval, or simulate more."
        )


def proportion(count: float, total: float) -> Estimate:
    """With Clopper and Pearson's interval, which holds however few there are."""
    lower = betaincinv(count, total - count + 1, _TAIL) if count else 0.0
    upper = betaincinv(count + 1, total - count, 1 - _TAIL) if count < total else 1.0
    return Estimate(float(count / total), float(lower), float(upper))


class Means:
    """Of some values that each history has, which are never negative."""

    def __init__(self, columns: int) -> None:
        self.count, self.nonzero = 0, np.zeros(columns)
        self._origin, self._sums = np.zeros(columns), np.zeros(columns)
        self._products = np.zeros((columns, columns))

    def add(self, *columns: Array) -> None:
        values = np.array(columns)
        if not self.count:  # about the first mean, the squares do not cancel
            self._origin = values.mean(axis=1)
        self.count += values.shape[1]
        self.nonzero += np.count_nonzero(values, axis=1)
        values -= self._origin[:, None]
        self._sums += values.sum(axis=1)
        self._products += np.einsum("ik,jk->ij", values, values)

    @property
    def means(self) -> Array:
        return np.where(self.nonzero, self._origin + self._sums / self.count, 0.0)

    def spread(self, weights: Array) -> float:
        """Half the interval of a weighted sum of the means."""
        if self.count < 2:
            return math.inf
        products = self._products - np.outer(self._sums, self._sums) / self.count
        variance = max(float(weights @ products @ weights), 0) / (self.count - 1)
        return float(stdtrit(self.count - 1, 1 - _TAIL)) * math.sqrt(variance / self.count)

    def mean(self, column: int) -> Estimate:
        value, half = float(self.means[column]), self.spread(np.eye(len(self._sums))[column])
        return Estimate(value, max(value - half, 0.0), value + half)

    def share(self, column: int) -> Estimate:
        """For values up to 1. If few are above 0, their mean is at most the share of those."""
        value, lower, upper = self.mean(column)
        if self.nonzero[column] < FEWEST_FAILURES:
            return Estimate(value, 0.0, proportion(self.nonzero[column], self.count).upper)
        return Estimate(value, lower, min(upper, 1.0))

    def events(self, column: int) -> Estimate:
        """For counts. If few are above 0, the interval is Poisson's."""
        found = self.mean(column)
        if self.nonzero[column] >= FEWEST_FAILURES:
            return found
        upper = float(gammaincinv(found.value * self.count + 1, 1 - _TAIL)) / self.count
        return Estimate(found.value, 0.0, max(upper, found.upper))

    def ratio(self, above: int, below: int) -> Estimate:
        value, weights = float(self.means[above] / self.means[below]), np.zeros(len(self._sums))
        weights[above], weights[below] = 1, -value
        half = self.spread(weights) / float(self.means[below])
        return Estimate(value, max(value - half, 0.0), value + half)


class Times:
    """Of failure. A quantile comes from a histogram with bins 0.1% wide."""

    def __init__(self) -> None:
        self.count = self.endless = 0
        self._bins = np.zeros(1 << 63 - _DROPPED_BITS, np.int64)
        self._powers, self._scale = Means(2), 0.0

    def add(self, times: Array) -> None:
        bins, counts = np.unique(times.view(np.int64) >> _DROPPED_BITS, return_counts=True)
        self._bins[bins] += counts
        self.count += len(times)
        self.endless += int(np.isinf(times).sum())
        if len(times) and not self.endless:
            self._scale = self._scale or float(times.mean())
            scaled = times / (self._scale or 1)
            self._powers.add(scaled, (scaled - 1) ** 2)

    def mean(self) -> Estimate:
        return (
            Estimate(*[math.inf] * 3) if self.endless else self._powers.mean(0).times(self._scale)
        )

    def std(self) -> Estimate:
        if self.endless:
            return self.mean()
        shift, square = self._powers.means - [1, 0]
        variance = max(square - shift**2, 0) * self.count / max(self.count - 1, 1)
        half = self._powers.spread(np.array([-2 * shift, 1]))
        ends = (variance, max(variance - half, 0), variance + half)
        return Estimate(*map(math.sqrt, ends)).times(self._scale)

    def quantile(self, share: float) -> Estimate:
        """The interval is between two of the ordered times, or open where there are too few."""
        rank = share * self.count
        half = _Z * math.sqrt(rank * (1 - share)) + 1
        used = np.flatnonzero(self._bins)
        totals = np.cumsum(self._bins[used])

        def time_at(rank: float, side: float | None = None) -> float:
            if not 0 < rank <= self.count:
                return 0.0 if rank <= 0 else math.inf
            own = used[place := np.searchsorted(totals, rank)]
            low, high = (np.array([own, own + 1]) << _DROPPED_BITS).view(float).tolist()
            within = 1 - (totals[place] - rank) / self._bins[own] if side is None else side
            return float(low if low in (0, math.inf) else low + within * (high - low))

        return Estimate(time_at(rank), time_at(rank - half, 0), time_at(rank + half, 1))
