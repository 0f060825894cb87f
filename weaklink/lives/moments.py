"""The mean, the standard deviation and the quantiles of a life."""

from __future__ import annotations

import math

import numpy as np

from weaklink.lives.base import Life
from weaklink.numerics.control import LAST, Array, quiet
from weaklink.numerics.quadrature import integrate
from weaklink.numerics.roots import narrow

HEAVY_TAIL = "the tail is too heavy to integrate, but does not clearly diverge"

_FAINTEST = 1e-250  # the reliability down to which the tail is integrated
_FAINTEST_TABULATED = 1e-90  # a table's heavy tail is sampled to here, and extrapolated further on
_STEADY = 1e-8  # a change in the tail's exponent that is only rounding


def time_to(life: Life, failed: float, working: float, tolerance: float = 0.0) -> float:
    """The first time by which these chances are reached; they add up to 1."""

    def is_past(times: Array) -> Array:
        down, up = life.chances(times)
        return down >= failed if failed < working else up <= working

    if life.never >= working and not is_past(np.zeros(1))[0]:
        # It may come to rest exactly there, but an approach that only rounds to it is none.
        ends = life.marks.kinks
        if life.never > working or not len(ends) or not is_past(ends[-1:])[0]:
            return math.inf
    edges = np.array([0, *life.marks.times[:: 1 + len(life.marks.times) // 30], LAST])
    past = is_past(edges)
    if past[0] or not past.any():
        return 0.0 if past[0] else math.inf
    first = past.argmax()
    return float(narrow(is_past, edges[[first - 1]], edges[[first]], tolerance)[1][0])


def mean_of(life: Life) -> float | None:
    """For the mean alone, any centre near the median will do."""
    return moments(life, None if life.never else time_to(life, 0.5, 0.5, 0.1))[0]


@quiet
def moments(life: Life, median: float | None = None) -> tuple[float | None, float | None]:
    """The mean and the standard deviation; None for one whose tail cannot be judged (HEAVY_TAIL).

    They are taken about the median, so that a narrow peak far from 0 keeps its width.
    """
    if life.never:
        return math.inf, math.inf
    if not (alive := float(life.chances(np.zeros(1))[1][0])):
        return 0.0, 0.0
    centre = time_to(life, 0.5, 0.5, 1e-12) if median is None else median
    if centre == math.inf:
        return math.inf, math.inf
    scale = max(centre or time_to(life, 1 - alive / 2, alive / 2, 1e-2), 1e-30)
    faintest = _FAINTEST_TABULATED if life.is_numerical else _FAINTEST
    end = min(time_to(life, 1, max(faintest * alive, 1e-300), 1e-3), LAST * min(1, scale))

    def early(u: Array, v: Array) -> tuple[Array, Array]:
        return life.chances(u)[0], np.stack([np.ones(v.shape), 2 * v])

    def late(u: Array, _: Array) -> tuple[Array, Array]:
        # A moment that diverges can overflow on the way.
        powers = [np.ones(u.shape), 2 * u * (tails[1] != math.inf)]
        return life.chances(centre + u)[1], np.stack(powers)

    tails = [_tail(life, power, scale, end) for power in (1, 2)]
    if tails[0] == math.inf:
        return math.inf, math.inf
    below = integrate(early, np.array([centre]), life.marks)[:, 0] if centre else np.zeros(2)
    above = integrate(late, np.array([end - centre]), life.marks.since(centre))[:, 0]
    shift, square = float(above[0] - below[0]), float(above[1] + below[1])
    first, second = (
        tail if tail is not None else _if_faint(life, power, end, total)
        for power, tail, total in zip((1, 2), tails, (centre + shift, square), strict=True)
    )
    if first is None or second is None:
        return None if first is None else centre + shift + first, None
    return centre + shift + first, math.sqrt(max(square + second - (shift + first) ** 2, 0))


def _tail(life: Life, power: int, scale: float, end: float) -> float | None:
    """What lies beyond `end` of a moment, if the reliability falls as a power there."""
    window = math.log(end / scale) / 4
    logs = math.log(end) - window * np.array([2, 1, 0])
    working = life.chances(np.exp(logs))[1]
    if window < 1 or not working[-1]:
        return None
    before, last = -np.diff(np.log(working)) / window
    if abs(last - before) < _STEADY:
        if last <= power + _STEADY:
            return math.inf
        return float(power * np.exp(power * logs[-1] + np.log(working[-1])) / (last - power))
    # A factor of log(t)^-b adds b / log(t) to the exponent. At the limit, only b above 1 converges.
    inverse = np.diff(np.log([2, 3, 4])) / window
    b = (before - last) / (inverse[0] - inverse[1])
    limit = last - b * inverse[1]
    return math.inf if limit < power - 1e-4 or (limit < power + 1e-4 and b < 1.01) else None


def _if_faint(life: Life, power: int, end: float, total: float) -> float | None:
    """0 if the integrand has faded to nothing by `end`."""
    working = life.chances(np.array([end]))[1][0]
    return 0.0 if np.exp(power * np.log(end) + np.log(working)) <= 1e-12 * total else None
