"""The ageing class of a life, judged from its hazard on a grid of times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from weaklink.lives.base import Life, cumulative_hazard
from weaklink.lives.moments import time_to
from weaklink.numerics.control import FIRST, LAST, TOLERANCE, Array, quiet

_LEAST_HAZARD = 1e-30  # times t: before and after this, nothing happens
_LEAST_SURVIVORS = 1e-15
_ONSET = 1e-9  # the share of the failures with which the bulk of them begins
_POINTS = 500
_POINTS_A_MARK = 6
_ZOOMS, _ZOOM_POINTS = 9, 16
_BESIDE = 10.0 ** -np.arange(1, 10)


class Ageing(NamedTuple):
    kind: str
    turns: list[float]  # where the hazard has a maximum or a minimum
    first: float
    last: float


@quiet
def judge(life: Life, earliest: float = 0.0) -> Ageing | None:
    """None if it has surely failed at time 0. Times before `earliest` mean nothing to the life."""
    failed, working = life.chances(np.zeros(1))
    if not working[0]:
        return None
    alive = float(working[0])
    end = min(np.nextafter(time_to(life, 1, _LEAST_SURVIVORS * alive), 0), LAST)
    lost = _ONSET * (alive - life.never)
    onset = time_to(life, float(failed[0]) + lost, alive - lost, 1e-14)
    earliest = max(min(earliest, 1e-3 * end), FIRST)
    times = _grid(life, min(max(onset, earliest), end), end)
    times = times[times >= earliest]
    if not len(times):
        return Ageing("constant", [], 0.0, np.inf)
    cumulative, rate = life.hazards(times)
    rises, turns = _turns(rate)
    at_once = cumulative_hazard(failed, working)
    spent = cumulative - at_once
    # The average hazard rises where the hazard is above it.
    excess = (times * rate / spent)[spent > 1e-4 * at_once] - 1
    if not turns:
        kind = {None: "constant", True: "IFR", False: "DFR"}[rises]
    elif len(turns) == 1 and not rises:
        kind = "bathtub"
    elif (excess >= -10 * TOLERANCE).all():
        kind = "IFRA"
    else:
        kind = "DFRA" if (excess <= 10 * TOLERANCE).all() else "none"
    peaks = (np.arange(len(turns)) % 2 == 0) == rises
    places = _zoom(life, times, np.array(turns), peaks) if turns else []
    return Ageing(kind, list(dict.fromkeys(places)), float(times[0]), float(times[-1]))


def _grid(life: Life, onset: float, end: float) -> Array:
    kinks = life.marks.kinks
    beside = np.outer(kinks, [*(1 - _BESIDE), *(1 + _BESIDE)]).ravel()
    ladder = 10.0 ** np.arange(np.log10(FIRST), 31, 5)
    coarse = np.unique([*life.marks.times, *beside, *ladder, *np.geomspace(onset, end, 12)])
    coarse = coarse[coarse <= end]
    active = np.flatnonzero(coarse * life.hazards(coarse)[1] >= _LEAST_HAZARD)
    if not len(active):
        return np.empty(0)
    # A time without failures before a kink is part of the shape.
    start = min([coarse[active[0]], *kinks[:1] / 2])
    stop = coarse[active[-1]]
    logs = np.log(np.unique([start, *coarse[(start <= coarse) & (coarse <= stop)]]))
    steps = np.arange(_POINTS_A_MARK) / _POINTS_A_MARK
    between = logs[:-1, None] + np.diff(logs)[:, None] * steps
    # Half the even points go where most of the failures are.
    starts = (logs[0], np.clip(max(np.log(onset), logs[-1] - 9), logs[0], logs[-1]))
    even = [np.linspace(first, logs[-1], _POINTS // 2) for first in starts]
    times: Array = np.unique(np.exp(np.concatenate([between.ravel(), *even])))
    times = np.minimum(times, stop)
    too_near = min(1e-6 if life.is_numerical else 1e-10, 1e-3 * (1 - onset / end))
    return times[~np.isclose(times[:, None], kinks, rtol=too_near, atol=0).any(axis=1)]


def _turns(rate: Array) -> tuple[bool | None, list[int]]:
    """Whether it first rises, and where it turns back by more than the tolerance."""
    values = rate.tolist()
    first = rising = None
    turns: list[int] = []
    extreme = 0
    for index, value in enumerate(values):
        is_up = value > values[extreme]
        if is_up == rising:
            extreme = index
        elif abs(value - values[extreme]) > TOLERANCE * max(value, values[extreme]) + 1e-200:
            if rising is None:
                first = is_up
            else:
                turns.append(extreme)
            rising, extreme = is_up, index
    return first, turns


def _zoom(life: Life, times: Array, turns: Array, peaks: Array) -> list[float]:
    low, high, rows = times[turns - 1], times[turns + 1], np.arange(len(turns))
    for _ in range(_ZOOMS):
        grid = np.linspace(low, high, _ZOOM_POINTS, axis=1)
        rate = life.hazards(grid)[1]
        best = np.where(peaks, rate.argmax(axis=1), rate.argmin(axis=1))
        low, high = (grid[rows, np.clip(best + side, 0, _ZOOM_POINTS - 1)] for side in (-1, 1))
    return [float(f"{time:.7g}") for time in grid[rows, best]]  # an extreme is flat
