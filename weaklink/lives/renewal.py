"""A unit that is as good as new after each repair, which takes an exponential time."""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev, legendre

from weaklink.lives.base import Life
from weaklink.lives.moments import time_to
from weaklink.numerics.control import AccuracyError, Array, heartbeat, quiet

_ORDER = 12
_TOLERANCE = 1e-8  # on a step's last coefficients, which overstate its error
_MAX_WORK = 400_000  # pieces integrated for each node, over all steps
_MAX_DROP = 4.0  # in log R, over one piece of the life
_GRADES = 3.0 ** -np.arange(27)

# Radau's nodes end at the right, which keeps a step stable however quick the repairs are.
_NODES = np.append(legendre.legroots([0] * (_ORDER - 1) + [-1, 1]).real[:-1], 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
_GAUSS, _WEIGHTS = legendre.leggauss(12)


@quiet
def unavailability(life: Life, mttr: float, time: float) -> float:
    """The chance U that it is under repair, from U(t) + ∫ U(u) R(t - u) du / mttr = F(t).

    The integral is the chance that a repair has ended, at u, with no failure since. U is a
    polynomial on each step, and a step is as long as the tolerance allows.
    """
    failed = float(life.chances(np.array([time]))[0][0])
    if not (failed and time):
        return failed
    history = _History(life, mttr, time)
    floor = 1e-2 * failed / (1 + time / mttr)  # below what U must average
    # Steps grow from within the first cycle: a longer one would smooth the cycles away unseen.
    start, width = 0.0, min(time, time_to(life, 0.5, 0.5, 1e-2) or mttr)
    while history.work < _MAX_WORK:
        heartbeat.get()()
        end = min([time, start + width, *history.kinks[history.kinks > start][:1]])
        values = history.solve(start, end)
        series = _TO_SERIES @ values
        # An error within a step shorter than a repair matters only through its integral.
        weight = 1 if end == time else min(1, (end - start) / min(mttr, time))
        excess = np.abs(series[-2:]).sum() * weight / (_TOLERANCE * (np.abs(values).max() + floor))
        width = (end - start) * float(np.clip(0.8 * excess ** (-1 / 8), 0.1, 4))
        if excess <= 1 or end - start < 1e-14 * end:
            if end == time:
                return float(np.clip(values[-1], 0, 1))
            history.add(end, series)
            start = end
    raise AccuracyError("its failures and repairs go through too many sharp cycles")


class _History:
    """U so far, a series on each step."""

    def __init__(self, life: Life, mttr: float, time: float) -> None:
        self.life, self.mttr, self.kinks = life, mttr, life.marks.kinks
        self.edges, self.series = np.zeros(1), np.zeros((0, _ORDER))
        self.work = 0
        self.memory = min(time, time_to(life, 1, 1e-22, 1e-2))
        self.ages = self._pieces()

    def _pieces(self) -> Array:
        """Ages between which one Gauss rule is enough for R, from 0 to the longest that matters."""
        marks = self.life.marks
        reach = min(self.memory, self.mttr)
        graded = [kink * (1 + side * _GRADES[::2]) for kink in self.kinks for side in (-1, 1)]
        spread = np.geomspace(reach, self.memory, 2 + int(math.log(self.memory / reach)))
        ages = np.unique(
            np.concatenate([reach * _GRADES, spread, marks.times, self.kinks, *graded])
        )
        ages = ages[(ages >= reach * _GRADES[-1]) & (ages <= self.memory)]
        for _ in range(40):
            drops = -np.diff(np.log(self.life.chances(ages)[1] + 1e-20))
            steep = (drops > _MAX_DROP) & (np.diff(ages) > 1e-12 * ages[1:])
            if not steep.any():
                break
            ages = np.union1d(ages, (ages[1:] + ages[:-1])[steep] / 2)
        return np.append(0, ages)

    def add(self, end: float, series: Array) -> None:
        self.edges, self.series = np.append(self.edges, end), np.vstack([self.series, series])

    def solve(self, start: float, end: float) -> Array:
        """U at the nodes of the next step."""
        since = (end - start) * (_NODES + 1) / 2
        first = max(0, int(np.searchsorted(self.edges, start - self.memory)) - 1)
        edges = np.append(self.edges[first:], end)
        self.work += len(edges) + len(self.ages)
        lags = (start - edges) + since[:, None]  # from each edge to each node
        cuts = np.hstack([lags, self.ages + 0 * since[:, None]])
        cuts = np.sort(np.clip(cuts, 0, np.minimum(lags[:, :1], self.memory)), axis=1)
        node, column = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
        low, radius = cuts[node, column], (cuts[node, column + 1] - cuts[node, column]) / 2
        step = (lags[node] > low[:, None]).sum(axis=1) - 1
        ages = low[:, None] + radius[:, None] * (_GAUSS + 1)
        weights = self.life.chances(ages)[1] * _WEIGHTS * radius[:, None] / self.mttr
        x = 2 * (lags[node, step, None] - ages) / np.diff(edges)[step, None] - 1
        terms = np.einsum(
            "pn,pnk->pk", weights, chebyshev.chebvander(np.clip(x, -1, 1), _ORDER - 1)
        )
        is_past = step < len(edges) - 2
        known = (terms[is_past] * self.series[first + step[is_past]]).sum(axis=1)
        unknown = np.zeros((_ORDER, _ORDER))
        np.add.at(unknown, node[~is_past], terms[~is_past])
        target = self.life.chances(start + since)[0] - np.bincount(node[is_past], known, _ORDER)
        return np.linalg.solve(np.eye(_ORDER) + unknown @ _TO_SERIES, target)
