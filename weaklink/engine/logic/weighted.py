"""Logic in which some events are weighted sums: so much capacity has been lost.

As gates, a sum of a hundred unlike weights takes a million, so it is kept whole for its solver.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder
from weaklink.numerics.control import AccuracyError

if TYPE_CHECKING:
    from numpy.typing import NDArray

_MAX_GATES = 500_000


class WeightedSum(NamedTuple):
    """It occurs when the weights of the terms that have occurred add up to the limit."""

    terms: Logic  # with a root for each weight
    weights: tuple[int, ...]  # falling, which keeps its diagram small
    limit: int

    def levels(self, most: int, beat: Callable[[], None]) -> Iterator[tuple[int, NDArray[Any]]]:
        """Its decision diagram from the bottom up: each term, and the low and high of its nodes.

        0 is false, 1 is true, and from 2 on they are the nodes of the level below. A node stands
        for the weight that is still needed. Those weights are listed from the top down and from
        the bottom up, whichever has fewer, until the two lists meet.
        """
        import numpy as np

        weights, limit = self.weights, self.limit
        left = list(accumulate(reversed(weights), initial=0))[::-1]
        kind = np.int64 if left[0] < 2**62 else object
        down, up, size = [np.array([limit], kind)], [np.array([0], kind)], 0
        while len(down) + len(up) <= len(weights):
            beat()
            if len(down[-1]) <= len(up[-1]):
                found = _merged(down[-1] - weights[len(down) - 1], down[-1])
                down.append(found[(found > 0) & (found <= left[len(down)])])
            else:
                term = len(weights) - len(up)
                found = _merged(up[-1], np.minimum(up[-1] + weights[term], limit))
                up.append(found[found >= limit - (left[0] - left[term])])
            if (size := size + len(found)) > most:
                raise AccuracyError(
                    f"the capacities under a demand have over {most:,} different sums. Round them "
                    "to fewer digits"
                )
        needs = down + [own[own > 0] for own in reversed(up)]
        for term in reversed(range(len(weights))):
            beat()
            below, after = needs[term + 1], np.stack([needs[term], needs[term] - weights[term]])
            places = np.searchsorted(below, after)
            yield term, np.where(after <= 0, 1, np.where(places == len(below), 0, places + 2))


def _merged(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """The distinct values of two rising arrays."""
    import numpy as np

    both = np.sort(np.concatenate([first, second]), kind="stable")
    return both[np.concatenate([[True], both[1:] != both[:-1]])] if len(both) else both


@dataclass(frozen=True)
class Weighted:
    """In `outer` and in the terms, the variables after the units' stand for the sums, in turn."""

    variables: int
    sums: tuple[WeightedSum, ...]
    outer: Logic

    def is_monotone(self) -> bool:
        return True  # only a block diagram has a demand

    def fingerprint(self) -> str:
        import hashlib

        return hashlib.sha256(repr(self).encode()).hexdigest()

    def as_logic(self, beat: Callable[[], None] = lambda: None) -> Logic:
        """The same as plain gates, with two for each node of a sum's diagram."""
        builder = LogicBuilder(self.variables)
        literals = [
            *range(2, 2 * self.variables + 2, 2),
            *[FALSE] * (self.outer.variables - self.variables),
        ]
        for variable, own in enumerate(self.sums, self.variables):
            terms, nodes = builder.copy_roots(own.terms, literals), [FALSE, TRUE]
            for term, branches in own.levels(_MAX_GATES // 2, beat):
                nodes[2:] = [
                    builder.any_of([nodes[low], builder.all_of([terms[term], nodes[high]])])
                    if nodes[low] != nodes[high]
                    else nodes[low]
                    for low, high in branches.T.tolist()
                ]
            literals[variable] = nodes[2]
        return builder.finish(*builder.copy_roots(self.outer, literals))


def whole_numbers(values: Sequence[Decimal]) -> list[int]:
    """The least whole numbers in the same ratios. A third that was cut off is taken as a third."""
    exact = [Fraction(value) for value in values]
    simple = (one.limit_denominator(10**9) for one in exact)
    exact = [
        near if abs(near - one) * 10**100 <= one else one
        for near, one in zip(simple, exact, strict=True)
    ]
    scale = math.lcm(*(one.denominator for one in exact))
    common = math.gcd(*(whole := [int(one * scale) for one in exact])) or 1
    return [one // common for one in whole]
