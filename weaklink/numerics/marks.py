"""Where a function of time does something, so that no integral steps over it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from weaklink.numerics.control import FIRST, LAST, Array, quiet

# A life is marked where its cumulative hazard has these values.
LEVELS = np.array([1e-250, 1e-80, 1e-30, 1e-12, 1e-5, 0.02, 0.7, 4, 12, 30, 80, 250, 700])

_WIDEST = 64.0
_NARROWEST = 1e-13
_MAX_SUMMED_KINKS = 24
_NONE = np.empty(0)


class Marks(NamedTuple):
    times: Array = _NONE
    spans: Array = _NONE  # for each time, the distance in log t over which the function changes
    kinks: Array = _NONE  # times above 0 at which it may have a corner, a jump or a pole

    @staticmethod
    @quiet
    def at(times: Array, kinks: Iterable[float] = ()) -> Marks:
        times = _distinct(times)
        gaps = np.diff(np.log(times), prepend=-np.inf, append=np.inf)
        spans = np.minimum(np.minimum(gaps[:-1], gaps[1:]), _WIDEST)
        return Marks(times, spans, _distinct(np.array([*kinks], float)))

    @staticmethod
    def union(parts: Iterable[Marks]) -> Marks:
        return _thinned(*map(np.concatenate, zip(Marks(), *parts, strict=True)))

    @quiet
    def scaled(self, factor: float) -> Marks:
        return _thinned(self.times * factor, self.spans, self.kinks * factor)

    @quiet
    def since(self, origin: float) -> Marks:
        """On a clock that starts at `origin`."""
        later = self.times - origin
        return _thinned(later, self.spans * self.times / later, self.kinks - origin)

    @quiet
    def plus(self, other: Marks) -> Marks:
        """For the sum of two times, either of which may be 0."""
        (mine, my_widths), (theirs, their_widths) = self._widths(), other._widths()
        sums = np.add.outer(mine, theirs).ravel()
        spans = np.hypot.outer(my_widths, their_widths).ravel() / sums
        kinks = _distinct(sums[spans == 0])
        if len(kinks) > _MAX_SUMMED_KINKS:  # a sum of many times is smooth but at its ends
            kinks = kinks[[0, -1]]
        return _thinned(sums[spans > 0], spans[spans > 0], kinks)

    def _widths(self) -> tuple[Array, Array]:
        sharp = np.append(self.kinks, 0)
        return np.append(self.times, sharp), np.append(self.times * self.spans, 0 * sharp)


def _distinct(times: Array) -> Array:
    times = np.sort(times[(times > FIRST) & (times < LAST)])
    return times[np.diff(times, prepend=0) > _NARROWEST * times]


def _thinned(times: Array, spans: Array, kinks: Array) -> Marks:
    """Each time moved to a grid as coarse as its span, so that thousands of lives share a few."""
    inside = np.flatnonzero((times > FIRST) & (times < LAST))
    inside = inside[np.argsort(spans[inside])]
    spans = np.clip(spans[inside], _NARROWEST, _WIDEST)
    steps = np.exp2(np.ceil(np.log2(spans)))
    logs, first = np.unique(np.round(np.log(times[inside]) / steps) * steps, return_index=True)
    return Marks(np.exp(logs), spans[first], _distinct(kinks))
