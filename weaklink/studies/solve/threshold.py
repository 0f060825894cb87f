"""Where a measure of one variable meets a target: a scan, and then a root between two samples.

The measure is a black box that gives a margin: above 0 where the target is met, and None where it
has no value. docs/solve.md says what a scan can miss.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

SURE = 1e4  # the margin of a measure that is 0 or infinite

_DECADES = 12  # of the automatic range, on each side of 1
_DECADES_AROUND = 6  # and at least so many on each side of the present value
_EVERY_COUNT = 24  # so many counts are tried one by one
_EDGE = 1e-12  # how closely the end of the accepted values is found
_DIGITS = 11  # of an answer, or of its distance from 1
_NEARLY_PERFECT = 1e-9
_MAX_TURNS = 8
_TURN_STEPS = 24


class Axis(NamedTuple):
    """The values to search. An infinite end stands for the automatic range."""

    low: float
    high: float
    present: float | None
    is_count: bool
    is_monotone: bool  # known beforehand, so that a few samples are enough


class Boundary(NamedTuple):
    """A value that meets the target, and the nearest that was found not to."""

    value: float
    failing: float


class Findings(NamedTuple):
    low: float
    high: float
    intervals: list[tuple[float, float]]  # in which the target is met
    boundaries: list[Boundary]
    best: float
    worst: float
    is_flat: bool


class GapError(Exception):
    """The measure has no value at a point between two samples that bracket the target."""


class Search:
    """`accepts` is a cheap test that a value is allowed. A margin within `noise` of 0 is a tie."""

    def __init__(
        self,
        margin: Callable[[float], float | None],
        accepts: Callable[[float], bool],
        axis: Axis,
        noise: float,
    ) -> None:
        self._margin, self._accepts, self._axis, self._noise = margin, accepts, axis, noise
        self._known: dict[float, float] = {}
        self._blank: set[float] = set()

    def run(self) -> Findings | None:
        """None if the measure has no value anywhere."""
        self._scan()
        if not self._known:
            return None
        self._find_edges()
        if not self._axis.is_monotone:
            self._follow_turns()
        intervals, boundaries = [], list[Boundary]()
        for run, before, after in list(self._runs()):
            first, last = self._boundary(run, before), self._boundary(run[::-1], after)
            intervals.append((first.value if first else run[0], last.value if last else run[-1]))
            boundaries += filter(None, (first, last))
        known, values = self._known, sorted(self._known)
        # Of equals, take the end that the measure tends to.
        ends = sorted((values[0], values[-1]), key=known.__getitem__)
        best, worst = max(values, key=known.__getitem__), min(values, key=known.__getitem__)
        is_flat = len(values) > 1 and not self._exceeds(best, worst)
        if not self._axis.is_count:
            best = best if self._exceeds(best, ends[1]) else ends[1]
        worst = worst if self._exceeds(ends[0], worst) else ends[0]
        return Findings(values[0], values[-1], intervals, boundaries, best, worst, is_flat)

    def _at(self, value: float) -> float | None:
        if value not in self._known and value not in self._blank:
            if (margin := self._margin(value)) is None:
                self._blank.add(value)
            else:
                self._known[value] = margin
        return self._known.get(value)

    def _inside(self, value: float) -> float:
        if (margin := self._at(value)) is None:
            raise GapError(value)
        return margin

    def _exceeds(self, one: float, other: float) -> bool:
        return self._known[one] > self._known[other] + self._noise

    def _is_met(self, value: float) -> bool:
        return self._known[value] >= -self._noise

    def _scan(self) -> None:
        axis = self._axis
        for value in _counts(axis) if axis.is_count else _reals(axis):
            # Each count needs a diagram of its own, so stop once the answer is bracketed.
            if self._at(value) is not None and axis.is_count and axis.is_monotone:
                first = min(self._known)
                rises = self._exceeds(value, first)
                if (self._is_met(value) and rises) or self._is_met(value) != self._is_met(first):
                    return

    def _middle(self, one: float, other: float) -> float | None:
        low, high = sorted((one, other))
        if self._axis.is_count:
            middle: float = (low + high) // 2
        elif low > 0 or high < 0:
            middle = math.copysign(math.sqrt(abs(low)) * math.sqrt(abs(high)), low)
        else:
            middle = low / 2 + high / 2
        return middle if low < middle < high else None

    def _find_edges(self) -> None:
        """Sample the last accepted value before each refused one."""
        for pair in pairwise(sorted([*self._known, *self._blank])):
            good, bad = pair if pair[0] in self._known else pair[::-1]
            if good not in self._known or bad in self._known or self._accepts(bad):
                continue
            if not self._axis.is_count:
                beside = good + math.copysign(_EDGE * abs(good or bad), bad - good)
                if bad == 0 or not self._accepts(beside):
                    continue
            width = _EDGE * max(abs(good), abs(bad))
            while abs(good - bad) > width and (middle := self._middle(good, bad)) is not None:
                good, bad = (middle, bad) if self._accepts(middle) else (good, middle)
            self._at(good)

    def _follow_turns(self) -> None:
        """A peak that falls short, or a dip that does not, may cross between the samples."""
        values, turns = sorted(self._known), []
        for left, centre, right in zip(values, values[1:], values[2:], strict=False):
            sign = -1 if self._is_met(centre) else 1
            drops = [sign * (self._known[centre] - self._known[side]) for side in (left, right)]
            if min(drops) >= 0 and max(drops) > self._noise and abs(self._known[centre]) < SURE:
                turns.append((abs(self._known[centre]), sign, left, centre, right))
        for _, sign, left, centre, right in sorted(turns)[:_MAX_TURNS]:
            for _ in range(_TURN_STEPS):
                middles = (self._middle(left, centre), self._middle(centre, right))
                fresh = [x for x in middles if x is not None and self._at(x) is not None]
                row = sorted([left, centre, right, *fresh])
                heights = [sign * self._known[x] for x in row]
                top = heights.index(max(heights[1:-1]), 1)
                left, centre, right = row[top - 1 : top + 2]
                if not fresh or max(heights) - min(heights) <= self._noise:
                    break

    def _runs(self) -> Iterator[tuple[list[float], float | None, float | None]]:
        """Each row of samples that meet the target, and the failing sample on either side."""
        values = sorted([*self._known, *self._blank])
        states = groupby(values, lambda x: self._is_met(x) if x in self._known else None)
        groups = [(state, list(group)) for state, group in states]
        solid = [(state, group) for state, group in groups if state is not None]
        for index, (state, group) in enumerate(solid):
            if state:
                before = [g[-1] for met, g in solid[max(index - 1, 0) : index] if not met]
                after = [g[0] for met, g in solid[index + 1 : index + 2] if not met]
                yield group, next(iter(before), None), next(iter(after), None)

    def _boundary(self, run: list[float], failing: float | None) -> Boundary | None:
        if failing is None:
            return None
        good = run[0]
        if any(min(good, failing) < x < max(good, failing) for x in self._blank):
            return Boundary(good, failing)
        if self._axis.is_count:
            while (middle := self._middle(good, failing)) is not None:
                is_met = self._inside(middle) >= -self._noise
                good, failing = (middle, failing) if is_met else (good, middle)
            return Boundary(good, failing)
        # A tie counts only if nothing here does better.
        floor = 0.0 if any(self._known[x] > self._noise for x in run) else -self._noise
        found = self._root(next(x for x in run if self._known[x] >= floor), failing, floor)
        if floor and run[-1] in (0, 1) and abs(found.value - run[-1]) < _NEARLY_PERFECT:
            return Boundary(run[-1], found.failing)  # only a perfect part will do
        return found

    def _root(self, good: float, bad: float, floor: float) -> Boundary:
        from scipy.optimize import brentq

        def excess(value: float) -> float:
            """Never 0, so that the root stays between a value that is met and one that is not."""
            return self._inside(float(value)) - floor or 1e-300

        limit, tiny = good, math.ulp(0)
        while good * bad >= 0 and max(abs(good), abs(bad)) > 4 * min(abs(good), abs(bad)):
            middle = self._middle(good, bad) if good and bad else (good + bad) / 1e4
            if not middle:
                break
            good, bad = (middle, bad) if excess(middle) > 0 else (good, middle)
        closeness = 1e-15 if abs(good - 1) < 0.01 else 1e-13
        root = float(brentq(excess, good, bad, xtol=tiny, rtol=closeness, maxiter=500, disp=False))
        met = [x for x in self._known if min(good, bad) <= x <= max(good, bad) and excess(x) > 0]
        value = min(met, key=lambda x: abs(x - root))
        for short in _roundings(value, limit > bad):
            if min(limit, bad) <= short <= max(limit, bad) and excess(short) > 0:
                value = short
                break
        failing = (x for x, margin in self._known.items() if margin < floor)
        beyond = (x for x in failing if (x < value) == (bad < limit))
        return Boundary(value, min(beyond, key=lambda x: abs(x - value)))


def _roundings(value: float, upwards: bool) -> Iterator[float]:
    """Short decimals beside a value: the nearest, and then the next on the safe side."""
    if size := min(abs(value), abs(1 - value)):
        places = _DIGITS - 1 - math.floor(math.log10(size))
        yield (nearest := round(value, places))
        yield round(nearest + (1 if upwards else -1) * 10.0**-places, places)


def _within(axis: Axis, values: Iterable[float]) -> list[float]:
    given = (axis.low, axis.high, axis.present)
    kept = {*values, *(x for x in given if x is not None and math.isfinite(x))}
    return sorted(x for x in kept if axis.low <= x <= axis.high)


def _counts(axis: Axis) -> list[float]:
    steps = [0] if axis.is_monotone else list(range(_EVERY_COUNT))
    while axis.low + steps[-1] < axis.high:
        steps.append(2 * steps[-1] + 1 if axis.is_monotone else steps[-1] * 3 // 2)
    return _within(axis, (axis.low + step for step in steps))


def _reals(axis: Axis) -> list[float]:
    powers = [-_DECADES, _DECADES]
    for value, reach in ((axis.present, _DECADES_AROUND), (axis.low, 0), (axis.high, 0)):
        if value and math.isfinite(value):
            power = round(math.log10(abs(value)))
            powers += [max(power - reach, -300), min(power + reach, 300)]
    first, last = min(powers), max(powers)
    if axis.is_monotone:
        sizes = [float(f"1e{power}") for power in (*range(first, last, 4), last)]
        return _within(axis, [0.0, *sizes, *(-size for size in sizes)])
    decades = [float(f"1e{power}") for power in range(first, last + 1)]
    values = [0.0, *decades, *(-size for size in decades)]
    values += [float(f"3e{power}") for power in range(first, last)]
    values += [tenths / 10 for tenths in range(1, 10)] + [1 - 10.0**-n for n in (2, 3, 6, 9)]
    if axis.present:
        values += [axis.present * 2 ** (step / 2) for step in range(-6, 7)]
    if math.isfinite(width := axis.high - axis.low):
        values += [axis.low + width * step / 16 for step in range(1, 16)]
    # Two samples that differ only by rounding would hide the side on which a turn lies.
    exact = {axis.low, axis.high, axis.present}
    return _within(axis, (x if x in exact else float(f"{x:.12g}") for x in values))
