"""Open-PSA's laws for units that come back: repaired at a constant rate, or tested periodically."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from weaklink.lives.base import Exponential, Life
from weaklink.numerics.control import Array

if TYPE_CHECKING:
    from weaklink.numerics.marks import Marks

_Matrix: TypeAlias = list[list[float]]  # between the states sound, failed unseen, and in repair


@dataclass(frozen=True)
class Repaired(Life):
    """Down at time 0 with the chance `on_demand`; then it fails and is repaired at its rates."""

    rate: float
    repair_rate: float
    on_demand: float

    @property
    def _settling(self) -> Exponential:
        return Exponential(self.rate + self.repair_rate)

    def chances(self, times: Array) -> tuple[Array, Array]:
        settled, fresh = self._settling.chances(times)
        pace = self._settling.rate or 1.0
        return (
            self.on_demand * fresh + self.rate / pace * settled,
            (1 - self.on_demand) * fresh + self.repair_rate / pace * settled,
        )

    def density(self, times: Array) -> Array:
        return self.rate * self.chances(times)[1]

    @property
    def marks(self) -> Marks:
        return self._settling.marks

    @property
    def never(self) -> float:
        return (1 - self.on_demand) * (self.rate == 0)

    @property
    def stays_failed(self) -> bool:
        return self.repair_rate == 0


class PeriodicTest(NamedTuple):
    """A unit whose failures show only in a test. The fields are in Open-PSA's order."""

    rate: float
    rate_in_test: float
    repair_rate: float
    interval: float
    first_test: float
    broken_by_test: float
    duration: float
    is_up_in_test: float
    coverage: float
    bad_restart: float

    def unavailability(self, tests: int, since: float) -> float:
        """After this many whole intervals from the first test, and `since` the last one began."""
        state = self._service(self.first_test)[:1]
        period = _product(self._test(self.duration), self._service(self.interval - self.duration))
        while tests:
            if tests & 1:
                state = _product(state, period)
            tests >>= 1
            period = [[x / sum(row) for x in row] for row in _product(period, period)]
        after = _product(state, self._test(min(since, self.duration)))
        if since > self.duration:
            after = _product(after, self._service(since - self.duration))
        elif not self.is_up_in_test:
            return 1 - state[0][2] * self._repair(since)[0]
        return min(after[0][1] + after[0][2], 1.0)

    def _service(self, time: float) -> _Matrix:
        sound = [math.exp(-self.rate * time), -math.expm1(-self.rate * time), 0.0]
        return [sound, [0.0, 1.0, 0.0], self._repair(time)]

    def _test(self, time: float) -> _Matrix:
        """A unit in repair is not tested."""
        spared, seen = 1 - self.broken_by_test, self.coverage
        failed = self.broken_by_test - spared * math.expm1(-self.rate_in_test * time)
        sound = [spared * math.exp(-self.rate_in_test * time), failed * (1 - seen), failed * seen]
        return [sound, [0.0, 1 - seen, seen], self._repair(time)]

    def _repair(self, time: float) -> list[float]:
        repairs, failures = self.repair_rate * time, self.rate * time
        slow, fast = sorted((repairs, failures))
        back = repairs * math.exp(-slow) * _mean_decay(fast - slow)
        if fast < 0.5:  # the series of the two waits' sum, as its closed form cancels here
            terms = (
                (-1) ** k
                * sum(slow**i * fast ** (k - i) for i in range(k + 1))
                / math.factorial(k + 2)
                for k in range(18)
            )
            again = slow * fast * math.fsum(terms)
        else:
            again = -math.expm1(-slow) - slow * math.exp(-slow) * _mean_decay(fast - slow)
        bad = self.bad_restart
        return [
            (1 - bad) * back,
            (1 - bad) * again - bad * math.expm1(-repairs),
            math.exp(-repairs),
        ]


def _mean_decay(x: float) -> float:
    return -math.expm1(-x) / x if x else 1.0


def _product(left: _Matrix, right: _Matrix) -> _Matrix:
    return [[sum(row[k] * right[k][j] for k in range(3)) for j in range(3)] for row in left]
