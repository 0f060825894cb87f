"""Many integrals of non-negative functions at once, each to a relative tolerance."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from weaklink.numerics.control import AccuracyError, Array, heartbeat, quiet
from weaklink.numerics.marks import Marks
from weaklink.numerics.panels import (
    CLOSEST,
    NODES,
    WEIGHTS,
    Panels,
    distances,
    has_stalled,
    roughness,
)

# Given the time u since 0 and the time v left to the end, the factors whose product is integrated.
# They are kept apart because the product of two poles can overflow.
Integrand: TypeAlias = Callable[[Array, Array], Iterable[Array]]
# The same, given also the number of the integral that each row of times belongs to.
_Numbered: TypeAlias = Callable[[Array, Array, Array], Iterable[Array]]

_TOLERANCE = 1e-10  # on a panel's last coefficients, which overstate its error
_BASELINE = 3.0  # in x, over which a power is measured
_NOTHING = 1e-280
_NARROW = 1e-5
_LADDER = np.array([-700, -32, -16, -8, -3, 0, 3, 8, 16, 32, 700.0])
_MAX_PANELS = 20_000  # for one integral
_BATCH_PANELS = 20_000
_UNMARKED = Marks()


class _Stretches(NamedTuple):
    """The parts of each range between its kinks."""

    owner: Array
    before: Array  # u at its left end
    after: Array  # v at its right end
    length: Array
    reach: Array  # the least and the greatest position that is sampled
    is_cut: Array  # for each of those, whether a kink set it


@quiet
def integrate(
    integrand: Integrand,
    ends: Array,
    rising: Marks = _UNMARKED,
    falling: Marks = _UNMARKED,
    pace: float = 0.0,
) -> Array:
    """The integral from 0 to each end. Factors with a leading axis give a row for each entry.

    `rising` marks what depends on u, and `falling` what depends on v + pace * u.
    """
    size = len(rising.times) + len(falling.times)
    size += len(_LADDER) * (1 + len(rising.kinks) + len(falling.kinks))
    if pace == 1:
        falling, pace = _UNMARKED, 0.0
    sums = []
    for batch in np.array_split(ends, min(len(ends), 1 + len(ends) * size // _BATCH_PANELS)):
        kinks, times = (
            (given - pace * batch[:, None]) / (1 - pace) for given in (falling.kinks, falling.times)
        )
        stretches = _stretches(batch, rising.kinks, kinks, falling.kinks)
        panels = _first_panels(stretches, rising.times, times[stretches.owner])
        sums.append(_refine(lambda u, v, _: integrand(u, v), batch, stretches, panels, _NARROW))
    return np.concatenate(sums, axis=-1)


@quiet
def integrate_each(
    function: Callable[[Array, Array], Array], ends: Array, times: Array, kinks: Array
) -> Array:
    """The integral from 0 to each end of a monotone function of its own.

    `function` takes the numbers of some integrals, and a row of times for each. `times` and `kinks`
    have a row for each integral. They need not mark every step, so none is taken for rounding.
    """
    none = np.empty((len(ends), 0))
    stretches = _stretches(ends, kinks, none, _UNMARKED.kinks)
    panels = _first_panels(stretches, times[stretches.owner], none[stretches.owner])
    return _refine(lambda u, _, owner: [function(owner, u)], ends, stretches, panels, 0.0)


def _stretches(ends: Array, u_kinks: Array, v_kinks: Array, kink_times: Array) -> _Stretches:
    end = ends[:, None]
    own_u = np.hstack([u_kinks + 0 * end, 0 * end])
    own_v = np.hstack([v_kinks, 0 * end])
    u, v = np.hstack([own_u, end - own_v]), np.hstack([end - own_u, own_v])
    order = np.argsort(np.log(u) - np.log(v), axis=1)  # a kink outside the range sorts last
    u, v = np.take_along_axis(u, order, 1), np.take_along_axis(v, order, 1)
    blur = CLOSEST * np.take_along_axis(np.hstack([own_u, kink_times + 0 * end, 0 * end]), order, 1)
    inside = (u >= 0) & (v >= 0)
    lengths = np.where(u[:, 1:] < v[:, :-1], np.diff(u), -np.diff(v))
    owner, column = np.nonzero(inside[:, 1:] & inside[:, :-1] & (lengths > 0))
    length = lengths[owner, column]
    sharp = np.log(
        length[:, None] / np.column_stack([blur[owner, column], blur[owner, column + 1]])
    )
    furthest = np.clip(np.log(length) + 690, 1, 700)[:, None]  # as far as distances stay normal
    is_cut = (sharp > 2 * _BASELINE) & (sharp < furthest)
    reach = np.where(is_cut, sharp, furthest) * [-1, 1]
    return _Stretches(owner, u[owner, column], v[owner, column + 1], length, reach, is_cut)


def _first_panels(stretches: _Stretches, u_marks: Array, v_marks: Array) -> Panels:
    length = stretches.length[:, None]
    left, right = u_marks - stretches.before[:, None], v_marks - stretches.after[:, None]
    marked = np.log(np.hstack([left / (length - left), (length - right) / right]))
    lowest, highest = np.hsplit(stretches.reach, 2)
    marked[~((lowest < marked) & (marked < highest))] = np.nan
    return Panels.between(np.hstack([marked, np.clip(_LADDER, lowest, highest)]))


def _sample(
    integrand: _Numbered, stretches: _Stretches, which: Array, x: Array
) -> tuple[Array, Array]:
    """The integrand by x at a row of positions in each of these stretches, and du/dx."""
    u, v, length = (column[which, None] for column in stretches[1:4])
    left, right = distances(x, length)
    steps = np.minimum(left, right) * (np.maximum(left, right) / length)
    return _product(integrand(u + left, v + right, stretches.owner[which]), steps), steps


def _by_owner(amounts: Array, owner: Array, count: int) -> Array:
    rows = [np.bincount(owner, row, count) for row in np.atleast_2d(amounts)]
    return np.reshape(rows, (*amounts.shape[:-1], count))


def _slivers(integrand: _Numbered, stretches: _Stretches, count: int) -> Array:
    """What lies closer to a kink than times can tell. A pole has much there, and is a power."""
    which, side = np.nonzero(stretches.is_cut)
    if not len(which):
        return np.zeros(count)
    edge = stretches.reach[which, side][:, None]
    values, _ = _sample(integrand, stretches, which, edge - np.sign(edge) * [0, _BASELINE])
    fading = np.log(values[..., 1] / values[..., 0]) / _BASELINE
    return _by_owner(
        values[..., 0] / np.where(fading > 0.05, fading, 1), stretches.owner[which], count
    )


def _refine(
    integrand: _Numbered, ends: Array, stretches: _Stretches, panels: Panels, narrow: float
) -> Array:
    """In a panel below the share `narrow` of its range, an error that stays put is rounding."""
    settled, before = _slivers(integrand, stretches, len(ends)), np.empty(0)
    while True:
        heartbeat.get()()
        owner = stretches.owner[panels.stretch]
        values, steps = _sample(integrand, stretches, panels.stretch, panels.at(NODES))
        # A matrix product would round a row by where it stands among the others.
        sums = np.einsum("...i,i", values, WEIGHTS) * panels.radius
        errors = roughness(values) * panels.radius
        if not np.isfinite(sums).all() or len(owner) > _MAX_PANELS * max(1, len(ends) // 20):
            raise AccuracyError("an integral does not converge")
        totals = settled + _by_owner(sums, owner, len(ends))
        is_narrow = steps.max(axis=1) * panels.radius < narrow * ends[owner]
        good = errors <= _TOLERANCE * totals[..., owner] + _NOTHING
        good |= is_narrow & has_stalled(errors, before) & (errors < 1e-3 * totals[..., owner])
        done = np.atleast_2d(good).all(axis=0) | (panels.radius < 1e-13)
        if done.all():
            return totals
        settled = settled + _by_owner(sums * done, owner, len(ends))
        panels, before = panels.where(~done).halves(), errors[..., ~done]


def _product(factors: Iterable[Array], steps: Array) -> Array:
    """In the order that neither underflows nor overflows on the way."""
    # A time can round onto a pole, where the integrand is infinite over no width.
    finite = [np.where(np.isinf(factor), 0, factor) for factor in factors]
    bare = reduce(np.multiply, finite)
    return np.where((steps < 1) & (bare < np.inf), bare * steps, reduce(np.multiply, finite, steps))
