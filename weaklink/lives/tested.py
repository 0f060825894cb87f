"""Units of a safety function. The chances are those of being down and up, and the density is the
frequency of the failures that stay hidden.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from weaklink.lives.base import Life
from weaklink.lives.repaired import Repaired
from weaklink.numerics.control import Array, heartbeat
from weaklink.numerics.marks import Marks

_SETTLING = np.array([1.0, 3, 9, 20, 40])  # time constants, over which a transient dies out
_SLOW = 2.0  # time constants between two tests, below which there is no transient to mark
_SAME = 1e-13  # the relative distance within which two tests are one


class Schedule(NamedTuple):
    first: float
    interval: float

    def tests_until(self, end: float) -> float:
        return max(0.0, (end - self.first) // self.interval + 1)

    def times(self, end: float) -> Array:
        return self.first + self.interval * np.arange(self.tests_until(end))


def distinct(times: Array) -> Array:
    """In order, without those that differ from the one before only by rounding."""
    times = np.sort(times)
    return times[np.diff(times, prepend=-np.inf) > _SAME * times]


def settling(starts: Array, pace: float, gap: float) -> Array:
    """Times that span a transient of this pace after each start, if it is short beside the gap."""
    if pace * gap <= _SLOW:
        return np.empty(0)
    return np.add.outer(starts, _SETTLING[gap * pace > _SETTLING] / pace).ravel()


class Watched(Life):
    """Its marks are the times at which it jumps or turns, up to the end of the service life."""

    @property
    def stays_failed(self) -> bool:
        return False


@dataclass(frozen=True)
class ProofTested(Watched):
    """Three independent ways to fail in series, each with a rate: shown, tested and never found."""

    end: float
    shown: float = 0.0
    mttr: float = 0.0
    tested: float = 0.0
    schedules: tuple[Schedule, ...] = ()  # any of which finds a failure
    repair_after_test: float = 0.0
    never_found: float = 0.0

    @cached_property
    def _renewals(self) -> tuple[Array, Array, Array]:
        """The times at which a test or a repair ends, and the chances of being down and up then."""
        tests = distinct(np.concatenate([[], *(one.times(self.end) for one in self.schedules)]))
        if not self.repair_after_test:
            return np.append(0, tests), np.zeros(len(tests) + 1), np.ones(len(tests) + 1)
        # A repair that ends at the time of a test is over before it.
        events = [(t + self.repair_after_test, False, n) for n, t in enumerate(tests.tolist())]
        events += [(t, True, n) for n, t in enumerate(tests.tolist())]
        rows, unseen, in_repair = [(0.0, 0.0, 1.0)], 0.0, dict[int, float]()
        for time, is_test, number in sorted(events):
            start, _, up = rows[-1]
            failures = self.tested * (time - start)
            unseen, up = unseen - up * math.expm1(-failures), up * math.exp(-failures)
            if is_test:
                in_repair[number], unseen = unseen, 0.0
                heartbeat.get()()
            else:
                up += in_repair.pop(number, 0.0)
            rows.append((time, unseen + sum(in_repair.values()), up))
        times, down, working = np.array(rows).T
        return times, down, working

    def chances(self, times: Array) -> tuple[Array, Array]:
        starts, down, up = self._renewals
        latest = np.maximum(np.searchsorted(starts, times) - 1, 0)
        hazard = self.tested * (times - starts[latest]) + self.never_found * times
        failed, working = -np.expm1(-hazard), np.exp(-hazard)
        if self.repair_after_test:
            failed, working = down[latest] + up[latest] * failed, up[latest] * working
        if self.shown and self.mttr:
            down, up = Repaired(self.shown, 1 / self.mttr, 0.0).chances(times)
            failed, working = down + up * failed, up * working
        return failed, working

    def density(self, times: Array) -> Array:
        return (self.tested + self.never_found) * self.chances(times)[1]

    @property
    def marks(self) -> Marks:
        starts, zero = self._renewals[0], np.zeros(1)
        gap = float(np.diff(starts, append=self.end).max())
        pace = self.shown + 1 / self.mttr if self.shown and self.mttr else 0.0
        paces = (
            (starts, self.tested, gap),
            (zero, pace, self.end),
            (zero, self.never_found, self.end),
        )
        return Marks(np.concatenate([settling(*each) for each in paces]), kinks=starts)


@dataclass(frozen=True)
class ByItsOwnLaw(Watched):
    """A unit that comes back. While it is up it fails unseen at the `hidden` rate."""

    life: Life
    hidden: float = 0.0
    breaks: tuple[float, ...] = ()

    def chances(self, times: Array) -> tuple[Array, Array]:
        return self.life.chances(times)

    def density(self, times: Array) -> Array:
        return self.hidden * self.chances(times)[1] if self.hidden else 0 * times

    @property
    def marks(self) -> Marks:
        return Marks(self.life.marks.times, kinks=np.array(self.breaks))


@dataclass(frozen=True)
class ShareOf(Watched):
    """The part of a unit's chance of being down that a common cause gives to one event."""

    life: Life
    share: float

    def chances(self, times: Array) -> tuple[Array, Array]:
        down, up = self.life.chances(times)
        return self.share * down, 1 - self.share + self.share * up

    def density(self, times: Array) -> Array:
        return self.share * self.life.density(times)

    @property
    def marks(self) -> Marks:
        return self.life.marks
