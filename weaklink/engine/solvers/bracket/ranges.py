"""What is known of a probability for certain."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

_UNDERFLOW = 1e-306  # as in the kernel
_FAINTEST = 1e-300


class Range(NamedTuple):
    """The least and greatest chances that an event holds, and that it does not.

    Each of the four is a bound by itself, so a tiny one keeps its digits.
    """

    least: float = 0.0
    most: float = 1.0
    least_not: float = 0.0
    most_not: float = 1.0

    @property
    def width(self) -> float:
        """From the lesser chance, which has the digits."""
        return (
            self.most - self.least if self.most <= self.most_not else self.most_not - self.least_not
        )

    def opposite(self) -> Range:
        return Range(self.least_not, self.most_not, self.least, self.most)

    def meet(self, other: Range) -> Range:
        """What both say together."""
        return Range(
            max(self.least, other.least),
            min(self.most, other.most),
            max(self.least_not, other.least_not),
            min(self.most_not, other.most_not),
        )

    def widened(self, error: float) -> Range:
        """By a relative error. The greater chance moves only as far as the lesser one does."""
        least, least_not = (x * (1 - error) * (x > _UNDERFLOW) for x in self[::2])
        most, most_not = (min(1.0, x * (1 + error) + _UNDERFLOW) for x in self[1::2])
        return Range(least, most, least_not, most_not).meet(
            Range(
                max(0.0, math.nextafter(1 - most_not, 0)),
                math.nextafter(1 - least_not, 1),
                max(0.0, math.nextafter(1 - most, 0)),
                math.nextafter(1 - least, 1),
            )
        )

    def is_closed(self, error: float) -> bool:
        """Do the ends of both chances agree to this relative error?"""
        return (
            self.most - self.least <= error * self.most + _FAINTEST
            and self.most_not - self.least_not <= error * self.most_not + _FAINTEST
        )


NEVER = Range(0.0, 0.0, 1.0, 1.0)


def table(ranges: Iterable[Range]) -> array[float]:
    """As the kernel takes them."""
    return array("d", chain.from_iterable(ranges))
