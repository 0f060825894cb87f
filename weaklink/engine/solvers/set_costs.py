"""A cut-off on probability or on order, as a limit on the sum of a set's costs."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence

from weaklink.engine.solvers.interface import Bound

_SCALE = 2.0**44  # a cost is -ln p in these steps
_SLACK = 1e-11  # so that rounding drops no set whose probability is the cut-off itself
_LEAST_LOG = 750.0  # beyond the least float


def probability_bound(chances: Sequence[float], cutoff: float) -> Bound:
    """For a cut-off of 1 at most."""
    limit = int(((-math.log(cutoff) if cutoff else _LEAST_LOG) + _SLACK) * _SCALE)
    return Bound(
        array("q", [int(-math.log(p) * _SCALE) if p else limit + 1 for p in chances]), limit
    )


def order_bound(units: int, order: int) -> Bound:
    return Bound(array("q", [1]) * units, min(order, units))


def tighter(by_probability: Bound, order: int) -> Bound:
    """Of the two, the one that lets the typical set have fewer members."""
    costs = sorted(by_probability.costs)
    is_order = costs and costs[len(costs) // 2] * order < by_probability.limit
    return order_bound(len(costs), order) if is_order else by_probability
