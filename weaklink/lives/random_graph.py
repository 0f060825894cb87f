"""The time until a complete graph of alike links falls apart, by recursion on its size."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from weaklink.lives.base import by_the_smaller
from weaklink.lives.derived import Derived
from weaklink.numerics.control import Array, heartbeat, quiet


@dataclass(frozen=True)
class RandomGraph(Derived):
    """With q for a link's failure and C(k) for the chance that k vertices are connected:

    it has failed if one vertex's connected part has some size k below n, which has the chance
    (n-1 choose k-1) C(k) q^(k(n-k)) (Gilbert, 1959). C itself comes from a recursion that adds
    too, so that neither is 1 minus the other. Everything is in logarithms.
    """

    vertices: int

    def chances(self, times: Array) -> tuple[Array, Array]:
        failed, working, _ = self._of_links(*self.life.chances(times))
        return failed, working

    @quiet
    def density(self, times: Array) -> Array:
        density, slope = self.life.density(times), self._of_links(*self.life.chances(times))[2]
        return np.where(np.isinf(density), np.inf, density * slope)

    @property
    def never(self) -> float:
        lasting = np.array([self.life.never])
        return float(self._of_links(1 - lasting, lasting)[1][0])

    @quiet
    def _of_links(self, failed: Array, working: Array) -> tuple[Array, Array, Array]:
        """The graph's two chances, and the slope of its failure in a link's."""
        n = self.vertices
        log_q = np.where(failed < 0.5, np.log(failed), np.log1p(-working)).ravel()
        log_q = np.maximum(log_q, -1e200)
        factorials = np.array([math.lgamma(k + 1) for k in range(n)])[:, None]
        connected = np.zeros((n + 1, log_q.size))
        some_link = np.log(-np.expm1(np.arange(n)[:, None] * log_q))
        for size in range(2, n + 1):
            heartbeat.get()()
            # Without one vertex, the part of a second has k vertices and needs a link to the first.
            k = np.arange(1, size)
            splits = connected[k] + connected[size - k] + (k * (size - 1 - k))[:, None] * log_q
            splits += factorials[size - 2] - factorials[k - 1] - factorials[size - 1 - k]
            connected[size] = np.logaddexp.reduce(splits + some_link[k])
        parts = connected[k] + (k * (n - k))[:, None] * log_q
        parts += factorials[n - 1] - factorials[k - 1] - factorials[n - k]
        down, up = np.exp(parts).sum(axis=0), np.exp(connected[n])
        # A link decides when the rest of the graph is in two parts, one at each of its ends.
        slope = n * (n - 1) / 2 * np.exp(splits + (k - 1)[:, None] * log_q).sum(axis=0)
        found = *by_the_smaller(down, up), slope
        down, up, slope = (value.reshape(failed.shape) for value in found)
        return down, up, slope
