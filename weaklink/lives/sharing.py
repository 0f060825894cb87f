"""Load-sharing groups: each failure makes life harder for the members that are left."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np

from weaklink.lives.base import Exponential, Life
from weaklink.lives.derived import Continued
from weaklink.lives.group import ZERO, Absorption, Group
from weaklink.lives.moments import time_to
from weaklink.lives.tabulated import ByDensity
from weaklink.numerics.control import LAST, TOLERANCE, AccuracyError, Array
from weaklink.numerics.marks import Marks
from weaklink.numerics.quadrature import integrate
from weaklink.numerics.table import Table

_State: TypeAlias = tuple[int, ...]  # how many members of each kind are working

_MAX_STATES = 2_000
_FAINT = 1e-190


@dataclass(frozen=True)
class SharedLoad(Group):
    """With j members failed, each survivor has `factors[j]` times its own hazard.

    The group fails when there is no factor left.
    """

    members: tuple[Life, ...]
    factors: tuple[float, ...]

    def solve(self) -> Life:
        kinds = Counter(self.members)
        lives = [_with_far_tail(life, min(self.factors)) for life in kinds]
        states = _States(lives, tuple(kinds.values()), self.factors)
        return states.as_chain() or states.by_integration()


def _with_far_tail(life: Life, factor: float) -> Life:
    """A light load lets a member outlast the time at which its own reliability underflows."""
    if factor >= 1 or life.never:
        return life
    faint, gone = (time_to(life, 1, working) for working in (_FAINT, 0.0))
    if faint == gone or (not life.is_numerical and life.hazards(np.array([gone]))[0] < np.inf):
        return life
    if _FAINT**factor > TOLERANCE / 100:
        raise AccuracyError(f"a factor of {factor:g} needs members with a named distribution")
    return Continued(life, faint)


class _States:
    def __init__(self, lives: list[Life], whole: _State, factors: tuple[float, ...]) -> None:
        self.lives, self.whole, self.factors = lives, whole, factors
        self.need = sum(whole) - len(factors) + 1
        self.working = list(islice(self._enumerate(), _MAX_STATES + 1))
        if len(self.working) > _MAX_STATES:
            raise AccuracyError(f"its unlike members have over {_MAX_STATES:,} working states")
        self.start, self.at_once = self._start()
        self.tables: dict[_State, Table] = {}
        self.marks = Marks.union(life.marks for life in lives)

    def _enumerate(self) -> Iterator[_State]:
        """The states in which the group works, each after those that lead to it."""
        level = [self.whole]
        for _ in self.factors:
            yield from level
            level = list(dict.fromkeys(after for s in level for after, _, _ in self.moves(s)))

    def _start(self) -> tuple[dict[_State, float], float]:
        """The chance of each working state at time 0, and of having failed by then."""
        chances: dict[_State, float] = {self.whole: 1.0}
        down = 0.0
        for kind, life in enumerate(self.lives):
            failed, working = (float(chance[0]) for chance in life.chances(ZERO))
            for _ in range(self.whole[kind] if failed else 0):
                before, chances = chances, dict.fromkeys(self.working, 0.0)
                for state, chance in before.items():
                    chances[state] += chance * working
                    if (after := _changed(state, kind, -1)) in chances:
                        chances[after] += chance * failed
                    elif state[kind]:
                        down += chance * failed
        return chances, down

    def factor(self, state: _State) -> float:
        return self.factors[sum(self.whole) - sum(state)]

    def moves(self, state: _State) -> Iterator[tuple[_State, int, float]]:
        """Each next state, the kind that fails, and the multiple of that kind's hazard."""
        for kind, count in enumerate(state):
            if count:
                yield _changed(state, kind, -1), kind, count * self.factor(state)

    def as_chain(self) -> Life | None:
        """Exponential members, or alike ones on the clock of their hazard, have constant rates."""
        rates = [life.rate for life in self.lives if isinstance(life, Exponential)]
        clock = [] if len(rates) == len(self.lives) else self.lives
        if len(clock) > 1 or self.at_once == 1:
            return None

        def moves(state: _State) -> Iterator[tuple[_State | None, float]]:
            for after, kind, multiple in self.moves(state):
                rate = multiple if clock else multiple * rates[kind]
                yield after if sum(after) >= self.need else None, rate

        start: dict[_State | None, float] = {None: self.at_once}
        start.update(self.start.items())
        return Absorption.of(start, moves, *clock)

    def by_integration(self) -> Life:
        for state in self.working:
            self.tables[state] = Table(lambda t, s=state: self.chance(s, t), self.marks)  # type: ignore[misc]
        last = [state for state in self.working if sum(state) == self.need]
        fatal = [(state, kind, times) for state in last for _, kind, times in self.moves(state)]
        never = math.fsum(
            float(self.chance(state, ZERO + LAST)[0])
            for state in self.working
            if all(life.never for life, count in zip(self.lives, state, strict=True) if count)
        )
        return ByDensity(lambda t: self.flow(fatal, t), self.marks, self.at_once, never).checked()

    def chance(self, state: _State, times: Array) -> Array:
        """The probability of a state: of entering it at some time, and of no failure since."""
        sources = [
            (before, kind, before[kind] * self.factor(before))
            for kind in range(len(state))
            if (before := _changed(state, kind, 1)) in self.tables and before[kind] > 0
        ]
        chance = self.start.get(state, 0.0) * self.stays(state, ZERO, times)
        if not sources:
            return chance
        return chance + integrate(
            lambda u, v: (self.flow(sources, u), self.stays(state, u, u[:, :1] + v[:, :1])),
            times,
            self.marks,
        )

    def stays(self, state: _State, start: Array, end: Array) -> Array:
        spent = sum(
            count * (life.hazards(end)[0] - life.hazards(start)[0])
            for life, count in zip(self.lives, state, strict=True)
            if count
        )
        return np.nan_to_num(np.exp(-self.factor(state) * np.maximum(spent, 0)))

    def flow(self, moves: list[tuple[_State, int, float]], times: Array) -> Array:
        """The density of the time of any of these moves."""
        total = np.zeros(times.shape)
        for state, kind, multiple in moves:
            chance, rate = self.tables[state](times), self.lives[kind].hazards(times)[1]
            total += np.where((chance > 0) & (rate < np.inf), multiple * chance * rate, 0)
        return total


def _changed(state: _State, kind: int, by: int) -> _State:
    return (*state[:kind], state[kind] + by, *state[kind + 1 :])


@dataclass(frozen=True)
class LoadedPair(Group):
    """When one member fails, the other starts its loaded life."""

    shared: tuple[Life, Life]
    loaded: tuple[Life, Life]

    def solve(self) -> Life:
        turns = [(self.shared[1 - i], self.shared[i], self.loaded[i]) for i in (0, 1)]
        lives = (*self.shared, *self.loaded)
        rates = [life.rate for life in lives if isinstance(life, Exponential)]
        if len(rates) == len(lives):
            # State i is member i alone, and state 2 is both.
            moves: list[list[tuple[int | None, float]]] = [
                [(None, rates[2])],
                [(None, rates[3])],
                [(0, rates[1]), (1, rates[0])],
            ]
            chain = Absorption.of({2: 1.0}, lambda state: moves[state])
            assert chain is not None
            return chain
        rising = Marks.union(life.marks for life in self.shared)
        at_once = math.prod(_failed_at_once(life) for life in self.shared)
        never = math.prod(life.never for life in self.shared)
        for first, other, loaded in turns:
            alone = _failed_at_once(first) * float(other.chances(ZERO)[1][0])
            at_once += alone * _failed_at_once(loaded)
            if loaded.never:
                later = _overtaken(first, other, None, ZERO + LAST, rising)
                never += loaded.never * (alone + float(later[0]))

        def density(times: Array) -> Array:
            total = np.zeros(times.shape)
            for (first, other, loaded), count in Counter(turns).items():
                alone = _failed_at_once(first) * other.chances(ZERO)[1]
                total += count * (
                    alone * loaded.density(times)
                    + first.density(times) * other.chances(times)[1] * _failed_at_once(loaded)
                    + _overtaken(first, other, loaded, times, rising)
                )
            return total

        marks = rising.plus(Marks.union(life.marks for life in self.loaded))
        return ByDensity(density, marks, at_once, never).checked()


def _failed_at_once(life: Life) -> float:
    return float(life.chances(ZERO)[0][0])


def _overtaken(first: Life, other: Life, then: Life | None, times: Array, marks: Marks) -> Array:
    """The integral over the time at which `first` fails before `other`, of what happens `then`."""

    def factors(u: Array, v: Array) -> list[Array]:
        return [first.density(u), other.chances(u)[1], *([then.density(v)] if then else [])]

    return integrate(factors, times, marks, then.marks if then else Marks())
