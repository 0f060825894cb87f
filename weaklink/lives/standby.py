"""A standby group: one member works, and the next that is still sound takes over when it fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from weaklink.lives.base import Exponential, Fixed, Life
from weaklink.lives.derived import Delayed, Mixture
from weaklink.lives.families import FixedLength
from weaklink.lives.group import ZERO, Absorption, Group
from weaklink.lives.tabulated import ByDensity
from weaklink.numerics.control import LAST, Array
from weaklink.numerics.marks import Marks
from weaklink.numerics.quadrature import integrate
from weaklink.numerics.table import Table

Density: TypeAlias = Callable[[Array], Array]

# The working member's rate, and each sound spare's rates when working and when waiting.
_State: TypeAlias = tuple[float, tuple[tuple[float, float], ...]]

_PERFECT = Fixed(0.0, 1.0)


class Spare(NamedTuple):
    """While it waits, it fails at `rate` or ages at `pace`."""

    life: Life
    rate: float = 0.0
    pace: float = 0.0

    def waited(self, times: Array) -> tuple[Array, Array]:
        """The chances that it has failed while waiting, and that it has not."""
        if self.pace:
            return self.life.chances(self.pace * times)
        return Exponential(self.rate).chances(times)

    @property
    def fails_to_start(self) -> float:
        return 0.0 if self.pace else float(self.life.chances(ZERO)[0][0])


@dataclass(frozen=True)
class Standby(Group):
    """A fixed `switch` is a chance at each switch-over; any other must have lasted until then."""

    first: Life
    spares: tuple[Spare, ...]
    switch: Life

    @property
    def demand(self) -> Fixed:
        return self.switch if isinstance(self.switch, Fixed) else _PERFECT

    def solve(self) -> Life:
        return self._as_chain() or self._with_delays() or _Convolution(self).life()

    def _with_delays(self) -> Life | None:
        """Among cold spares, a life of fixed length only puts off the end."""
        lives = [self.first, *(spare.life for spare in self.spares)]
        is_cold = isinstance(self.switch, Fixed) and not any(x.rate or x.pace for x in self.spares)
        if not (is_cold and any(isinstance(life, FixedLength) for life in lives)):
            return None
        ways = []
        for used in range(1, len(lives) + 1):
            ends = self.demand.failed if used < len(lives) else 1.0
            if chance := self.demand.working ** (used - 1) * ends:
                ways.append((chance, self._in_turn(lives[:used])))
        return Mixture(*zip(*ways, strict=True))

    def _in_turn(self, lives: list[Life]) -> Life:
        delay = sum(life.high for life in lives if isinstance(life, FixedLength))
        if not (others := [life for life in lives if not isinstance(life, FixedLength)]):
            return FixedLength.of(delay)
        first, *later = others
        whole = Standby(self.name, first, tuple(map(Spare, later)), _PERFECT) if later else first
        return Delayed(whole, delay) if delay else whole

    def _as_chain(self) -> Life | None:
        lives = [self.first, *(spare.life for spare in self.spares)]
        lives.append(Exponential(0.0) if isinstance(self.switch, Fixed) else self.switch)
        rates = [life.rate for life in lives if isinstance(life, Exponential)]
        if len(rates) < len(lives):
            return None

        def moves(state: _State) -> Iterator[tuple[_State | None, float]]:
            rate, spares = state
            if not spares:
                yield None, rate
                return
            yield (spares[0][0], spares[1:]), rate * self.demand.working
            yield None, rate * self.demand.failed
            yield (rate, ()), rates[-1]
            for index, (_, waiting) in enumerate(spares):
                if waiting:
                    yield (rate, spares[:index] + spares[index + 1 :]), waiting

        pairs = zip(rates[1:-1], self.spares, strict=True)
        spares = tuple((rate, spare.rate + spare.pace * rate) for rate, spare in pairs)
        return Absorption.of({(rates[0], spares): 1.0}, moves)


class _Call(NamedTuple):
    """When a spare is called on, were the switch to last for ever."""

    at_once: float
    density: Density
    marks: Marks


class _Convolution:
    """Follows the call for a spare down the list, and gathers the ways in which the group ends."""

    def __init__(self, group: Standby) -> None:
        self.group, self.demand = group, group.demand
        self.switch = _PERFECT if isinstance(group.switch, Fixed) else group.switch
        self.endings: list[Density] = []
        self.at_once = self.never = 0.0

    def life(self) -> Life:
        first, switch = self.group.first, self.switch
        call = _Call(float(first.chances(ZERO)[0][0]), first.density, first.marks)
        unswitched, switched = (float(chance[0]) for chance in switch.chances(ZERO))
        at_once, self.never = call.at_once * unswitched, first.never
        self.endings.append(lambda t: first.density(t) * switch.chances(t)[0])
        for number, spare in enumerate(self.group.spares):
            if number:
                call = call._replace(density=Table(call.density, call.marks))
            call = self.take_over(call, spare)

        def density(times: Array) -> Array:
            exhausted = call.density(times) * switch.chances(times)[1]
            return sum((ending(times) for ending in self.endings), exhausted)

        at_once += switched * (self.at_once + call.at_once)
        return ByDensity(density, call.marks, at_once, self.never).checked()

    def take_over(self, call: _Call, spare: Spare) -> _Call:
        """The call for the spare after this one."""
        life, pace, demand = spare.life, spare.pace, self.demand
        waiting = life.marks.scaled(1 / pace) if pace else Exponential(spare.rate).marks
        rising = Marks.union([call.marks, waiting, self.switch.marks])

        def started(u: Array) -> Array:
            """For a spare that ages, having lasted until u is part of its own life."""
            return demand.working * np.exp(-spare.rate * u)

        def failing(times: Array, weight: Callable[[Array, Array], Array | float]) -> Array:
            """The density of its failure in service, weighted by its start and its length."""

            def factors(u: Array, v: Array) -> tuple[Array, ...]:
                return call.density(u), life.density(pace * u + v), started(u) * weight(u, v)

            later = integrate(factors, times, rising, life.marks, pace)
            if not call.at_once:
                return later
            return later + call.at_once * demand.working * life.density(times) * weight(ZERO, times)

        def passed_on(times: Array) -> Array:
            failed, sound = spare.waited(times)
            return failed + sound * demand.working * spare.fails_to_start

        def density(times: Array) -> Array:
            return call.density(times) * passed_on(times) + failing(times, lambda u, v: 1.0)

        if demand.failed:
            self.endings.append(lambda t: call.density(t) * spare.waited(t)[1] * demand.failed)
            self.at_once += call.at_once * float(spare.waited(ZERO)[1][0]) * demand.failed
        if self.switch is not _PERFECT:
            self.endings.append(lambda t: failing(t, self.switch_fails))
        if life.never:

            def reached(u: Array) -> Array:
                return started(u) * self.switch.chances(u)[1]

            later = integrate(lambda u, _: (call.density(u), reached(u)), ZERO + LAST, rising)
            self.never += life.never * float((later + call.at_once * reached(ZERO))[0])
        marks = Marks.union([rising, rising.scaled(1 - pace).plus(life.marks)])
        return _Call(call.at_once * float(passed_on(ZERO)[0]), density, marks)

    def switch_fails(self, start: Array, span: Array) -> Array:
        """The probability that the switch fails within a span of time."""
        (had_failed, worked), (failed, working) = map(self.switch.chances, (start, start + span))
        lost = np.where(had_failed < 0.5, failed - had_failed, worked - working)
        # Over a short span the difference cancels, and a Gauss rule agrees with what is left of it.
        rule = zip(*np.polynomial.legendre.leggauss(3), strict=True)
        gauss = span / 2 * sum(w * self.switch.density(start + span * (x + 1) / 2) for x, w in rule)
        agrees = np.abs(gauss - lost) <= 1e-13 * np.minimum(had_failed, worked)
        return np.where(agrees, gauss, np.maximum(lost, 0))
