"""What standby and load-sharing groups share: being solved once, and the Markov chain's life."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from weaklink.lives.base import Exponential, Life, by_the_smaller
from weaklink.lives.tabulated import Solved
from weaklink.numerics.control import LAST, TOLERANCE, AccuracyError, Array, quiet
from weaklink.numerics.markov import Chain
from weaklink.numerics.marks import Marks

State = TypeVar("State", bound=Hashable)

_MAX_STATES = 300
_BATCH = 10_000
_CLOCK = Exponential(1.0)
ZERO = np.zeros(1)


@dataclass(frozen=True)
class Group(Solved):
    name: str = field(compare=False)

    def solve(self) -> Life:
        raise NotImplementedError

    @cached_property
    def solution(self) -> Life:
        try:
            return _solve(self)
        except AccuracyError as error:
            raise AccuracyError(
                f"the life of group {self.name!r} cannot be computed to {TOLERANCE:g}: {error}"
            ) from None


@lru_cache(maxsize=64)
@quiet
def _solve(group: Group) -> Life:
    return group.solve()


class Absorption(Life):
    """The time until a chain reaches its first state. Its clock is a life's cumulative hazard."""

    def __init__(self, start: Array, rates: Array, clock: Life) -> None:
        self.start, self.rates = start, rates
        self._chain, self.clock = Chain(start, rates, len(start)), clock
        self._fatal, self._leaving = rates[:, 0], np.unique(rates.sum(axis=1))
        self._origin = clock.hazards(ZERO)[0]

    @staticmethod
    def of(
        start: Mapping[State | None, float],
        moves: Callable[[State], Iterable[tuple[State | None, float]]],
        clock: Life = _CLOCK,
    ) -> Absorption | None:
        """The state None is failure. There is no result if the states are too many."""
        states: list[State | None] = list(dict.fromkeys([None, *start]))
        numbers = {state: number for number, state in enumerate(states)}
        rates = np.zeros((_MAX_STATES, _MAX_STATES))
        for source, state in enumerate(states):  # grows as states are met
            for target, rate in moves(state) if state is not None else ():
                if rate and target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                if len(states) > _MAX_STATES:
                    return None
                if rate:
                    rates[source, numbers[target]] += rate
        chances = np.array([start.get(state, 0.0) for state in states])
        return Absorption(chances, rates[: len(states), : len(states)].copy(), clock)

    def _sums(self, times: Array) -> Array:
        """Failed, working, and the rate of failing by the chain's clock."""
        clock = self.clock.hazards(times.ravel())[0] - self._origin
        weights = np.zeros((len(self._fatal), 3))
        weights[0, 0], weights[1:, 1], weights[:, 2] = 1, 1, self._fatal
        batches = np.array_split(np.maximum(clock, 0), 1 + len(clock) // _BATCH)
        sums: Array = np.vstack([self._chain(batch) @ weights for batch in batches])
        return sums.T.reshape(3, *times.shape)

    def chances(self, times: Array) -> tuple[Array, Array]:
        failed, working, _ = self._sums(times)
        return by_the_smaller(failed, working)

    @quiet
    def density(self, times: Array) -> Array:
        flow = self._sums(times)[2]
        cumulative, rate = self.clock.hazards(times)
        is_pole = (cumulative == self._origin) & np.isinf(rate)
        return np.select([is_pole, flow > 0], [np.inf, flow * rate], 0.0)

    @cached_property
    def marks(self) -> Marks:
        if self.clock is not _CLOCK:
            return self.clock.marks
        return Marks.union(Exponential(rate).marks for rate in self._leaving)

    @cached_property
    def never(self) -> float:
        if self.clock is not _CLOCK and not self.clock.never:
            return 0.0
        return float(self.chances(np.array([LAST]))[1][0])

    @property
    def is_numerical(self) -> bool:
        return self.clock.is_numerical
