"""Integrals of functions that are smooth between known times, by a Gauss-Kronrod rule."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from weaklink.numerics.control import AccuracyError, Array, heartbeat

_HALF = np.array([0.9604912687080203, 0.7745966692414834, 0.4342437493468026])
_NODES = np.array([*-_HALF, 0, *_HALF[::-1]])
_KRONROD = np.array(
    [0.1046562260264673, 0.2684880898683334, 0.4013974147759622, 0.4509165386584741]
)[[0, 1, 2, 3, 2, 1, 0]]
_GAUSS = np.array([0, 5, 0, 8, 0, 5, 0]) / 9
_TOLERANCE = 1e-8  # on the three-point rule's error, which is far above that of the seven
_MAX_ROUNDS, _MAX_HALVED = 400, 2_000_000


class Integral(NamedTuple):
    totals: Array  # of each function
    peak: tuple[float, float]  # the piece in which the first function was seen at its greatest


def integrate_between(function: Callable[[Array], Array], edges: Array) -> Integral:
    """From the first edge to the last. `function` gives a row, 0 or more, for each integral."""
    left, right = edges[:-1], edges[1:]
    settled, greatest, peak, halved = np.zeros(1), -1.0, (0.0, 0.0), 0
    for _ in range(_MAX_ROUNDS):
        heartbeat.get()()
        middle, radius = (left + right) / 2, (right - left) / 2
        times = middle[:, None] + radius[:, None] * _NODES
        values = function(times.ravel()).reshape(-1, *times.shape)
        if (highest := values[0].max(axis=1)).max() > greatest:
            greatest, peak = highest.max(), (left[highest.argmax()], right[highest.argmax()])
        sums, errors = values @ _KRONROD * radius, np.abs(values @ (_KRONROD - _GAUSS)) * radius
        totals = settled + sums.sum(axis=1)
        # A piece may err by its own part of the tolerance, or by too little to count.
        allowed = _TOLERANCE * np.maximum(sums, 1e-4 * totals[:, None] / len(edges))
        is_open = (errors > allowed).any(axis=0) & (left < middle) & (middle < right)
        if not is_open.any() and np.isfinite(totals).all():
            return Integral(totals, peak)
        if (halved := halved + is_open.sum()) > _MAX_HALVED or not np.isfinite(totals).all():
            break
        settled = settled + sums[:, ~is_open].sum(axis=1)
        left, right = (
            np.append(left[is_open], middle[is_open]),
            np.append(middle[is_open], right[is_open]),
        )
    raise AccuracyError("an integral does not converge")
