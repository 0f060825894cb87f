"""Functions of time that have one formula on each of some intervals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple, TypeAlias

import sympy
from sympy import S, oo

from weaklink.engine.effort import LeftOut
from weaklink.engine.measures.formulas.algebra import Expr, T, bounded, collected, tidy
from weaklink.engine.measures.formulas.integrals import integral
from weaklink.engine.measures.formulas.symbols import Symbols

_MAX_PIECES = 40
_NO_CORNERS = "the times at which its formula changes cannot be solved for"


class Piece(NamedTuple):
    """It holds from its start until the next one's."""

    start: Expr
    expr: Expr


Pieces: TypeAlias = tuple[Piece, ...]


def smooth(expr: Expr) -> Pieces:
    return (Piece(S.Zero, S.Zero + expr),)


class Calculus:
    """The times are put in the order that they have at the parameters' values, which is assumed."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self._variables = 0

    def ordered(self, times: Iterable[Expr]) -> list[Expr]:
        """0, and those after it."""
        sign, value = self.symbols.sign, self.symbols.value
        found = [S.Zero]
        for time in sorted(set(times), key=lambda own: (value(own), str(own))):
            found += [time] * (sign(time - found[-1]) > 0)
        if len(found) > _MAX_PIECES:
            raise LeftOut(f"it has over {_MAX_PIECES} pieces")
        return found

    def middles(self, starts: list[Expr]) -> list[float]:
        """A time within each interval."""
        values = list(map(self.symbols.value, starts))
        return [
            (a + b) / 2 for a, b in zip(values, [*values[1:], 3 * values[-1] or 2], strict=True)
        ]

    def around(self, pieces: Pieces, time: float) -> Expr:
        return next(
            x.expr for x in pieces[::-1] if x.start == 0 or self.symbols.value(x.start) <= time
        )

    def joined(self, starts: Iterable[Expr], around: Callable[[float], Expr]) -> Pieces:
        """From a function that gives the formula which holds around a time."""
        own = self.ordered(starts)
        pieces = map(Piece, own, map(around, self.middles(own)))
        return tuple(next(alike) for _, alike in groupby(pieces, lambda piece: piece.expr))

    def combined(self, function: Callable[..., Expr], *parts: Pieces) -> Pieces:
        starts = (piece.start for part in parts for piece in part)
        return self.joined(starts, lambda time: function(*(self.around(x, time) for x in parts)))

    def of_formula(self, text: str) -> Pieces:
        """A user's, whose `if`, `min`, `max` and `abs` make the corners."""
        starts, seen = [S.Zero], set[Expr]()
        while (
            fresh := {
                x for t in self.middles(starts) for x in self.symbols.branch(text, t).switches
            }
            - seen
        ):
            seen |= fresh
            starts = self.ordered([*starts, *(root for own in fresh for root in self._roots(own))])
        return self.joined(starts, lambda time: self.symbols.branch(text, time).expr)

    def _roots(self, expr: Expr) -> list[Expr]:
        try:
            roots = bounded(lambda: sympy.solve(expr, T), 2e6, _NO_CORNERS)
        except NotImplementedError:
            raise LeftOut(_NO_CORNERS) from None
        if any(own.has(T) for own in expr.atoms(sympy.sin, sympy.cos, sympy.tan)):
            raise LeftOut(_NO_CORNERS)
        return [root for root in roots if self.symbols.value(root) > 0]

    def _spans(self, pieces: Pieces) -> Iterator[tuple[Expr, Expr, Expr]]:
        ends = [*(piece.start for piece in pieces[1:]), oo]
        return ((expr, start, end) for (start, expr), end in zip(pieces, ends, strict=True))

    def _variable(self) -> Expr:
        self._variables += 1
        return sympy.Dummy(f"u{self._variables}", positive=True)

    def total(self, pieces: Pieces) -> Expr:
        """The integral over all time."""
        return sympy.Add(
            *(
                integral(expr, T, (low, high), self.symbols)
                for expr, low, high in self._spans(pieces)
            )
        )

    def accumulated(self, pieces: Pieces) -> Pieces:
        """The integral from 0 to t."""
        return self.convolved(smooth(T), pieces, smooth(1))

    def convolved(self, events: Pieces, weight: Pieces, later: Pieces, pace: Expr = 0) -> Pieces:
        """The integral, over u up to t, of weight(u) * later(t - u + pace * u) d events(u).

        `events` is a distribution function, which may jump. With a pace, `later` is one piece.
        """
        u, value = self._variable(), self.symbols.value
        slopes = tuple(Piece(start, expr.diff(T)) for start, expr in events)
        density = self.combined(lambda a, b: a * b, slopes, weight)
        befores = [S.Zero, *(piece.expr for piece in events)]
        jumps = [
            (x.start, tidy(self.at(x.expr - was, x.start)))
            for x, was in zip(events, befores, strict=False)
        ]

        def around(time: float) -> Expr:
            found = []
            for start, jump in jumps:
                if jump != 0 and (since := time - value(start)) > 0:
                    own = self.around(later, since).xreplace({T: T - start + pace * start})
                    found.append(jump * self.at(self.around(weight, value(start)), start) * own)
            for first, low, high in self._spans(density):
                for second, young, old in self._spans(later):
                    lower = max(low, T - old, key=lambda end: value(end, time))
                    upper = min(high, T - young, key=lambda end: value(end, time))
                    if first != 0 and second != 0 and value(upper - lower, time) > 0:
                        own = first.xreplace({T: u}) * second.xreplace({T: T - u + pace * u})
                        found.append(integral(own, u, (lower, upper), self.symbols, time))
            return collected(sympy.Add(*found))

        firsts = {piece.start for piece in (*density, *events)}
        return self.joined((a + piece.start for a in firsts for piece in later), around)

    def at(self, expr: Expr, time: Expr) -> Expr:
        """Just after a time."""
        found = expr.subs(T, time).replace(
            lambda x: isinstance(x, sympy.Integral) and x.limits[0][1] == x.limits[0][2],
            lambda _: S.Zero,
        )
        return sympy.limit(expr, T, time) if found.has(S.NaN, sympy.zoo) else found
