"""The mean life of a system at many points at once, where only the numbers of its lives differ.

Each point has its own times and its own error checks, so its value depends on no other point.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.solvers.interface import Probabilities
from weaklink.errors import LimitError
from weaklink.lives.base import Exponential, Life
from weaklink.lives.derived import HazardShare
from weaklink.lives.families import Gamma, Uniform, Weibull
from weaklink.numerics.control import FIRST, LAST, Array, quiet
from weaklink.numerics.quadrature import integrate_each

_MOST_POINTS = 256  # integrated together
_STEPS = 1 << 21  # the cost of the points under one time limit, at one time each
_CELLS = 1 << 18  # units times times in one table
_BISECTIONS = 10  # which leave a time within a factor of e
_LAST_SURVIVORS = 1e-30  # the share of them at which an integral ends
_FEWEST_AT_START = 1e-200
_NEGLIGIBLE = 1e-13  # of the mean, for what lies beyond the end
_BEYOND = np.append(0, 2.0 ** np.arange(11))  # in log t from the end; these times bound the tail
# Panels start at these distances in log t from the median. After it they are so close that a
# falling reliability can hide nothing between their nodes.
_MARKS = np.array([-40, -24, -12, -6, -3, -1.5, 0, *np.arange(1.5, 200, 4)])


def suits_mean_lives(analyser: Analyser) -> bool:
    """Does the reliability only ever fall, with nothing that `life` would refuse or warn of?"""
    model = analyser.model
    return (
        model.has_plain_top
        and not (model.has_weighted_subject or model.given)
        and analyser.system.logic.is_monotone()
        and not (analyser.why_unknown() or analyser.why_no_life() or analyser.why_no_whole_life())
        and not analyser.first_component_where(  # its far tail takes no arrays of parameters
            lambda life: isinstance(life, HazardShare) and isinstance(life.life, Gamma)
        )
    )


def mean_lives(analyser: Analyser, moving: Mapping[int, Life], points: Array) -> Array:
    """The mean life at each of these points; NaN where it has to be worked out by itself.

    `moving` has, by unit, the lives that hold an array over all points for some of their numbers.
    """
    found, solved = np.full(len(points), np.nan), analyser.solved(Probabilities)
    with suppress(LimitError):
        with analyser.afresh().job:
            system = _Systems(solved, analyser.system.lives, moving)
        step = max(1, min(_STEPS // solved.point_cost, _MOST_POINTS // (1 + len(system.kinks))))
        for start in range(0, len(points), step):
            with analyser.afresh().job as job:
                job.begin("integrating the reliability")
                found[start : start + step] = system.means(points[start : start + step], job)
    return found


class _Systems:
    """One logic with the lives of every point."""

    def __init__(
        self, solved: Probabilities, lives: list[Life], moving: Mapping[int, Life]
    ) -> None:
        self._solved, self._units = solved, len(lives)
        fixed: dict[Life, list[int]] = {}
        varied: dict[int, list[int]] = {}
        for row, life in enumerate(lives):
            if row in moving:
                varied.setdefault(id(moving[row]), []).append(row)
            else:
                fixed.setdefault(life, []).append(row)
        self._fixed = list(fixed.items())
        self._moving = [(moving[rows[0]], rows) for rows in varied.values()]
        self.kinks = [
            *map(np.atleast_1d, sorted({kink for life in fixed for kink in life.marks.kinks})),
            *(kink for life, _ in self._moving for kink in _kinks(life) if np.any(kink > 0)),
        ]

    @quiet
    def means(self, points: Array, job: Job) -> Array:
        def working(which: Array, times: Array) -> Array:
            return self._reliability(points[which], times, job)

        every = np.arange(len(points))
        alive = working(every, np.zeros((len(points), 1)))
        wanted = alive * [0.5, _LAST_SURVIVORS]
        low, high = (np.full(wanted.shape, np.log(time)) for time in (FIRST, LAST))
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            is_past = working(every, np.exp(middle)) <= wanted
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        median, end = high.T
        beyond = np.minimum(np.exp(end[:, None] + _BEYOND), LAST)
        left = working(every, beyond)
        tail = (left[:, :-1] * beyond[:, 1:]).sum(axis=1)
        may_last, may_be_heavy = self._may_work_for_ever(points, job)
        is_sound = (alive[:, 0] > _FEWEST_AT_START) & (low[:, 0] > np.log(FIRST))
        is_sound &= (end - median < _MARKS[-1]) & ~may_be_heavy & ~may_last
        found = np.where(may_last, np.inf, np.nan)
        if len(sound := np.flatnonzero(is_sound)):
            kinks = np.array([_at(kink, points[sound]) for kink in self.kinks])
            found[sound] = integrate_each(
                lambda which, times: working(sound[which], times),
                np.exp(end[sound]),
                np.exp(median[sound, None] + _MARKS),
                kinks.reshape(-1, len(sound)).T,
            )
        return np.where(may_last | (tail <= _NEGLIGIBLE * found), found, np.nan)

    def _may_work_for_ever(self, points: Array, job: Job) -> tuple[Array, Array]:
        """Whether it may never fail, and whether it may outlast the last time; however unlikely."""
        lasting, last = np.empty((self._units, len(points), 2)), np.array([[LAST]])
        for life, rows in self._fixed:
            lasting[rows] = life.never > 0, life.chances(last[0])[1][0] > 0
        for whole, rows in self._moving:
            life = _life_at(whole, points)
            lasting[rows, :, :1], lasting[rows, :, 1:] = _may_last(life), life.chances(last)[1] > 0
        never, late = self._evaluate(1 - lasting, lasting, job).T > 0
        return never, late

    def _reliability(self, points: Array, times: Array, job: Job) -> Array:
        """With a row of times for each of these points."""
        found, step = np.empty(times.shape), max(1, _CELLS // (self._units * times.shape[1] or 1))
        for start in range(0, len(points), step):
            job.beat()
            own, which = times[start : start + step], points[start : start + step]
            failed, working = np.empty((2, self._units, *own.shape))
            for life, rows in self._fixed:
                failed[rows], working[rows] = (
                    x.reshape(own.shape) for x in life.chances(own.ravel())
                )
            for life, rows in self._moving:
                failed[rows], working[rows] = _life_at(life, which).chances(own)
            found[start : start + step] = self._evaluate(failed, working, job)
        return found

    def _evaluate(self, failed: Array, working: Array, job: Job) -> Array:
        shape = failed.shape[1:]
        inputs = failed.ravel().data, working.ravel().data, shape[0] * shape[1]
        return np.frombuffer(self._solved.evaluate(*inputs, job)[1]).reshape(shape)


def _at(values: Array, points: Array) -> Array:
    """A number that does not move is held only once."""
    return values[points if len(values) > 1 else 0 * points]


def _life_at(life: Any, points: Array) -> Life:
    """The life with a column for each of its numbers, and a row in that for each point."""
    if isinstance(life, HazardShare):
        return HazardShare(_life_at(life.life, points), life.share)
    numbers = {name: np.atleast_1d(getattr(life, name)) for name in life.__match_args__}
    found: Life = replace(life, **{key: _at(x, points)[:, None] for key, x in numbers.items()})
    return found


def _kinks(life: Life) -> list[Array]:
    if isinstance(life, HazardShare):
        return _kinks(life.life)
    if isinstance(life, Uniform):
        return [np.atleast_1d(life.low), np.atleast_1d(life.high)]
    return [np.atleast_1d(life.location)] if isinstance(life, Weibull) else []


def _may_last(life: Life) -> Array:
    if isinstance(life, HazardShare):
        return _may_last(life.life)
    return np.asarray(life.rate == 0 if isinstance(life, Exponential) else life.never > 0)
