"""Priority gates over independent lives."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from weaklink.lives.base import Life
from weaklink.lives.tabulated import ByDensity
from weaklink.numerics.control import Array, quiet
from weaklink.numerics.marks import Marks

_ZERO = np.zeros(1)


def in_order(lives: Sequence[Life]) -> Life:
    """The time by which all have failed, if they do so from left to right."""
    whole = lives[0]
    for life in lives[1:]:
        whole = _weighted(life, lambda times, before=whole: before.chances(times)[0], [whole])  # type: ignore[misc]
    return whole


def first_of(lives: Sequence[Life]) -> Life:
    """The time at which the first fails, if no other has failed before."""

    def others_work(times: Array) -> Array:
        chances = (life.chances(times)[1] for life in lives[1:])
        return np.where(times > 0, math.prod(chances, start=1.0), 1.0)

    return _weighted(lives[0], others_work, lives[1:])


@quiet
def _weighted(life: Life, counts: Callable[[Array], Array], others: Sequence[Life]) -> Life:
    """A life whose failure counts only with a chance that depends on its time."""
    marks = Marks.union(own.marks for own in (life, *others))
    at_once = float(life.chances(_ZERO)[0][0] * counts(_ZERO)[0])

    def density(times: Array) -> Array:
        chance = counts(times)
        return np.where(chance > 0, np.maximum(life.density(times), 0) * chance, 0.0)

    found = ByDensity(density, marks, at_once)
    return found.with_the_rest_lasting()
