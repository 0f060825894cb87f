"""A small Markov chain whose rates are formulas, solved in the field of rational functions."""

from __future__ import annotations

from typing import Any, NamedTuple

import sympy
from sympy import S, exp
from sympy.polys.fields import sfield

from weaklink.engine.effort import LeftOut
from weaklink.engine.measures.formulas.algebra import Expr, T, collected, tidy
from weaklink.engine.measures.formulas.symbols import Symbols
from weaklink.numerics.control import heartbeat


class Equations(NamedTuple):
    """`rates` has a row for each state, and `fatal` its rate of ending the chain."""

    start: list[Expr]
    rates: list[list[Expr]]
    fatal: list[Expr]

    def _times(self, *, is_closed: bool) -> list[Any] | None:
        """The mean time in each state, up to a factor if the chain never ends. None if infinite."""
        count = len(self.start)
        _, flat = sfield(
            [*self.start, *self.fatal, *(rate for row in self.rates for rate in row)],
            domain=sympy.QQ,
        )
        inflow, exits, *rows = (flat[n * count : (n + 1) * count] for n in range(count + 2))
        pivots = exits[:]
        for k in reversed(range(count)):
            heartbeat.get()()
            pivots[k] = sum(rows[k][:k], exits[k])
            if not pivots[k] and (k or not is_closed):
                return None
            onward = [(j, rate / pivots[k]) for j, rate in enumerate(rows[k][:k]) if rate]
            for j, share in onward:
                inflow[j] += inflow[k] * share
            for i in (i for i in range(k) if rows[i][k]):
                exits[i] += rows[i][k] * exits[k] / pivots[k]
                for j, share in onward:
                    rows[i][j] += rows[i][k] * share
        times = [inflow[0].field.one if is_closed else inflow[0] / pivots[0]]
        for k in range(1, count):
            entering = sum((times[i] * rows[i][k] for i in range(k)), inflow[k] * (not is_closed))
            times.append(entering / pivots[k])
        return times

    def mean(self) -> Expr:
        """The time until it ends."""
        if not self.start:
            return S.Zero
        return (
            sympy.oo
            if (times := self._times(is_closed=False)) is None
            else tidy(sum(times[1:], times[0]).as_expr())
        )

    def lasting(self, kinds: list[int]) -> dict[int, Expr]:
        """The long-run chance of each kind of state."""
        if (times := self._times(is_closed=True)) is None:
            raise LeftOut("a part that shares a crew or a group is never repaired")
        sums: dict[int, Any] = {}
        total = sum(times[1:], times[0])
        for kind, time in zip(kinds, times, strict=True):
            sums[kind] = sums.get(kind, 0) + time
        return {kind: tidy((own / total).as_expr()) for kind, own in sums.items()}

    def survival(self, symbols: Symbols) -> Expr:
        """For one or two states, where it takes no more than a square root."""
        if len(self.start) < 2:
            return sum(
                (x * exp(-rate * T) for x, rate in zip(self.start, self.fatal, strict=True)), S.Zero
            )
        onward, back = self.rates[0][1], self.rates[1][0]
        first, second = onward + self.fatal[0], back + self.fatal[1]
        alive, slope = (
            sum(self.start),
            self.start[0] * self.fatal[0] + self.start[1] * self.fatal[1],
        )
        middle, gap = (
            (first + second) / 2,
            sympy.sqrt(tidy((first - second) ** 2 + 4 * onward * back)),
        )
        if gap == 0:
            return (alive + (alive * middle - slope) * T) * exp(-middle * T)
        gap = symbols.abbreviate(gap) if gap.has(sympy.Pow) and not gap.is_number else gap
        lean = tidy(2 * (alive * middle - slope)) / gap
        parts = ((alive + sign * lean) * exp((sign * gap / 2 - middle) * T) for sign in (1, -1))
        return collected(sum(parts) / 2)
