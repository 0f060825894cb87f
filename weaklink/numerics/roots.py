"""Where conditions on time turn true, by cutting every bracket into many parts at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from weaklink.numerics.control import Array, heartbeat

_PARTS = 17


def narrow(
    is_past: Callable[[Array], Array], low: Array, high: Array, tolerance: float = 0.0
) -> tuple[Array, Array]:
    """For each bracket, a time at which its condition is false, and one just after where it holds.

    `is_past` gets a row of times for each bracket. With no tolerance, the two are neighbours.
    """
    # The bits of a positive float, read as an integer, grow as its logarithm does.
    left, right = (np.array(end, float).view(np.int64) for end in (low, high))
    rows = np.arange(len(left))
    while (right - left > max(1, tolerance * 2**52)).any():
        heartbeat.get()()
        step = -((left - right) // _PARTS)
        cuts = left[:, None] + step[:, None] * np.arange(_PARTS + 1)
        cuts = np.minimum(cuts, right[:, None])
        past = np.pad(
            is_past(cuts[:, 1:-1].copy().view(float)), ((0, 0), (0, 1)), constant_values=1
        )
        first = (past | (cuts[:, 1:] == right[:, None])).argmax(axis=1)
        left, right = cuts[rows, first], cuts[rows, first + 1]
    return left.view(float), right.view(float)
