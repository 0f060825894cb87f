"""Bounds that need less than a distribution: from ageing classes, and whatever the dependence."""

from __future__ import annotations

import math
from array import array

from weaklink.engine.effort import LeftOut
from weaklink.engine.limits import Job
from weaklink.engine.solvers.interface import Probabilities
from weaklink.lives.base import Chance, Exponential, Life
from weaklink.lives.partial import IncreasingRate, PartlyKnown, extremes


def reliability_range(
    solved: Probabilities, lives: list[Life], time: float, job: Job
) -> tuple[Chance, Chance]:
    """A coherent system's chances with every unit at its worst, and with every unit at its best."""
    ends = {life: extremes(life, time) for life in dict.fromkeys(lives)}
    chances = [chance for life in lives for chance in ends[life]]
    down, up = (array("d", column) for column in zip(*chances, strict=True))
    worst, best = map(Chance, *solved.evaluate(down, up, 2, job))
    return worst, best


def longest_mean(lives: list[Life]) -> float:
    """An upper bound on the mean of the longest of these lives, however they depend on each other.

    It is the least c + Σ∫R from c on, which is where the R add up to 1.
    """
    from collections import Counter

    import numpy as np

    from weaklink.lives.derived import Remaining
    from weaklink.lives.moments import moments
    from weaklink.numerics.control import LAST
    from weaklink.numerics.roots import narrow

    # Of all IFR lives with one mean, the exponential has the most left after any time.
    counts = Counter(Exponential(1 / x.mean) if isinstance(x, IncreasingRate) else x for x in lives)
    if any(isinstance(life, PartlyKnown) or not life.stays_failed for life in counts):
        raise LeftOut("a component has no known mean life")
    if any(life.never for life in counts):
        return math.inf
    times = narrow(
        lambda t: np.sum([n * life.chances(t)[1] for life, n in counts.items()], axis=0) <= 1,
        np.zeros(1),
        np.array([LAST]),
        1e-9,
    )[0]
    total = start = float(times[0])
    for life, count in counts.items():
        remaining = Remaining(life, start)
        if remaining.start[1] > 1e-100:
            if (mean := moments(remaining)[0]) is None:
                raise LeftOut("the tail of a life is too heavy to give a mean")
            total += count * remaining.start[1] * mean
    return total
