"""The pieces on which a function is taken to be a polynomial, and the scale they are laid on.

Between two kinks, the position x of a time is the log of its distance from the left one over its
distance from the right one. A pole or a power at either end is then a plain exponential in x.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from weaklink.numerics.control import Array

CLOSEST = 1e-11  # to a kink, relative to its time; nearer, a function is taken to be a power

_DEGREE = 16

# Lobatto's nodes include both ends, so that a sharp step cannot hide beside one.
_BASIS = legendre.Legendre.basis(_DEGREE)
# Newer numpy gives roots as complex numbers, even real ones.
NODES = np.array([-1, *legendre.legroots(_BASIS.deriv().coef).real, 1])
WEIGHTS = 2 / (_DEGREE * (_DEGREE + 1) * _BASIS(NODES) ** 2)
TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, _DEGREE)).T


class Panels(NamedTuple):
    stretch: Array  # which stretch between kinks each lies in
    low: Array
    high: Array

    @staticmethod
    def between(edges: Array) -> Panels:
        """From a row of positions for each stretch, in any order; NaN is no position."""
        edges = np.sort(edges, axis=1)
        stretch, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
        return Panels(stretch, edges[stretch, column], edges[stretch, column + 1])

    @property
    def radius(self) -> Array:
        return (self.high - self.low) / 2

    def at(self, nodes: Array) -> Array:
        """A row of positions for each panel, from nodes that run from -1 to 1."""
        return self.low[:, None] + self.radius[:, None] * (nodes + 1)

    def where(self, chosen: Array) -> Panels:
        return Panels(self.stretch[chosen], self.low[chosen], self.high[chosen])

    def halves(self) -> Panels:
        """All the left halves, then all the right ones."""
        middle = self.low + self.radius
        return Panels(
            np.tile(self.stretch, 2), np.append(self.low, middle), np.append(middle, self.high)
        )


def distances(x: Array, length: Array) -> tuple[Array, Array]:
    """From the left end of a stretch and from its right end, each to full precision."""
    ratio = np.exp(-np.abs(x))
    far = length / (1 + ratio)
    near = far * ratio
    return np.where(x < 0, near, far), np.where(x < 0, far, near)


def roughness(values: Array) -> Array:
    """How far each row of values at the nodes is from a polynomial: its last coefficients."""
    return np.abs(values @ TO_SERIES[:, -2:]).sum(axis=-1)


def has_stalled(errors: Array, before: Array) -> Array:
    """Did neither half of a panel improve on the whole? Then what is left is rounding."""
    if not before.size:
        return np.zeros(errors.shape, bool)
    left, right = np.split(errors, 2, axis=-1)
    return np.tile(np.minimum(left, right) > before / 16, 2)
