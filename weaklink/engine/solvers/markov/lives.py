"""What a chain gives to the diagram: the time until it ends, or the chances of its patterns."""

from __future__ import annotations

import math
from array import array
from functools import cached_property

import numpy as np

from weaklink.engine.solvers.markov.solving import SolvedChain
from weaklink.lives.base import Exponential, FromEquations, Life, by_the_smaller
from weaklink.numerics.control import Array, quiet
from weaklink.numerics.marks import Marks


class ChainLife(FromEquations):
    """The time until a chain ends."""

    def __init__(self, chain: SolvedChain) -> None:
        self._chain = chain
        self._last = np.empty(0), np.empty((0, 3))

    def _rows(self, times: Array) -> Array:
        """Failed, the density and working."""
        if not np.array_equal(times.ravel(), self._last[0]):
            rows = self._chain.at(times.ravel())
            self._last = times.flatten(), np.column_stack([rows[:, :2], rows[:, 2:].sum(axis=1)])
        return self._last[1].T.reshape(3, *times.shape)

    def chances(self, times: Array) -> tuple[Array, Array]:
        failed, _, working = self._rows(times)
        return by_the_smaller(failed, working)

    def density(self, times: Array) -> Array:
        return np.array(self._rows(times)[1])

    @cached_property
    def _mean_before_settling(self) -> float:
        return float(np.sum(self._chain.occupation[0]))

    @cached_property
    def marks(self) -> Marks:
        leaving = [rate for rate in self._chain.sparse.leaving if rate]
        mean = self._mean_before_settling
        rates = [min(leaving), max(leaving), 1 / mean] if 0 < mean < math.inf else leaving[:1]
        return Marks.union(Exponential(rate).marks for rate in rates)

    @cached_property
    def never(self) -> float:
        return min(float(np.sum(self._chain.occupation[1])), 1.0)

    @property
    def is_numerical(self) -> bool:
        return True

    def moments(self) -> tuple[float, float] | None:
        if self.never or not (mean := self._mean_before_settling):
            return (math.inf, math.inf) if self.never else (0.0, 0.0)
        if not mean < 1e300:
            return None
        with self._chain.working("solving the equations"):
            shares = array("d", np.divide(self._chain.occupation[0], mean).tobytes())
            half_square = float(np.sum(self._chain.sparse.occupation(shares)[0]))  # over the mean
        return mean, math.sqrt(mean) * math.sqrt(max(2 * half_square - mean, 0))


class Patterns:
    """A chain's chances by pattern, kept for the times that were asked for last."""

    def __init__(self, chain: SolvedChain) -> None:
        self.chain, self.whole = chain, ChainLife(chain)
        self._last: dict[bool, tuple[Array, Array]] = {}

    def at(self, times: Array, *, as_slopes: bool = False) -> Array:
        if as_slopes not in self._last or not np.array_equal(times, self._last[as_slopes][0]):
            self._last[as_slopes] = times.copy(), self.chain.at(times, as_slopes=as_slopes)[:, 2:]
        return self._last[as_slopes][1]


class Conditional(Life):
    """The chance of being in one set of patterns, given that it is that or another.

    It can fall as well as rise, so it is a life only as a part of the whole.
    """

    def __init__(self, patterns: Patterns, chosen: list[int], others: list[int]) -> None:
        self._patterns, self._sides = patterns, (chosen, others)

    def _sums(self, rows: Array) -> Array:
        return np.array([rows[:, side].sum(axis=1) for side in self._sides])

    @quiet
    def chances(self, times: Array) -> tuple[Array, Array]:
        sums = self._sums(self._patterns.at(times.ravel()))
        if (is_new := ~sums.any(axis=0)).any():  # what first flows in then decides
            sums[:, is_new] = np.maximum(
                self._sums(self._patterns.at(times.ravel(), as_slopes=True))[:, is_new], 0
            )
            sums[1, ~sums.any(axis=0)] = 1
        chosen, others = (sums / sums.sum(axis=0)).reshape(2, *times.shape)
        return chosen, others

    @quiet
    def density(self, times: Array) -> Array:
        sums, slopes = (
            self._sums(self._patterns.at(times.ravel(), as_slopes=x)) for x in (False, True)
        )
        shares = sums / (total := sums.sum(axis=0))
        found = (slopes[0] * shares[1] - slopes[1] * shares[0]) / total
        return np.where(total > 1e-280, found, 0.0).reshape(times.shape)

    @property
    def marks(self) -> Marks:
        return self._patterns.whole.marks

    @cached_property
    def never(self) -> float:
        chain = self._patterns.chain
        chosen, others = self._sums(chain.by_pattern(chain.occupation[1])[None])[:, 0]
        return float(others / (chosen + others)) if chosen else 1.0

    @property
    def is_numerical(self) -> bool:
        return True
