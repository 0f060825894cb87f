"""The survival functions of standby and load-sharing groups, and of Markov components."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from operator import mul
from typing import Any, NamedTuple

import sympy
from sympy import S, exp

from weaklink.engine.effort import LeftOut
from weaklink.engine.measures.formulas.algebra import Expr, T, collected, terms_of
from weaklink.engine.measures.formulas.equations import Equations
from weaklink.engine.measures.formulas.integrals import integral
from weaklink.engine.measures.formulas.pieces import Calculus, Pieces, smooth
from weaklink.model.graph import dependency_order, reachable

NO_FORMULA = sympy.Function("roots")  # stands for a survival that needs the roots of a polynomial
_MAX_STATES = 200


class Spare(NamedTuple):
    """While it waits, it fails at `rate` or ages at `pace`."""

    pieces: Pieces
    mean: Expr | None
    rate: Expr
    pace: Expr


def standby(members: list[Spare], switch: Pieces, calculus: Calculus) -> tuple[Pieces, Expr | None]:
    """The survival, and for cold spares the mean. It follows the call for a spare down the list."""
    combined, convolved, one = calculus.combined, calculus.convolved, smooth(1)
    # A switch with a life has to last until the last call. A fixed one is a chance at each.
    has_life = bool(switch[1:] or switch[0].expr.has(T))
    each_time, parts = one if has_life else switch, [members[0].pieces]
    called = combined(lambda x: 1 - x, parts[0])
    for pieces, _, rate, pace in members[1:]:
        if pace != 0 and pieces[1:]:
            raise LeftOut("a spare that ages while it waits has a life in several pieces")
        waited = smooth(exp(-rate * T))
        parts.append(working := convolved(called, combined(mul, waited, switch), pieces, pace))
        if len(parts) < len(members):  # it passes the call on if it is dead, or once it has worked
            sound = smooth(pieces[0].expr.xreplace({T: pace * T})) if pace != 0 else waited
            onward = convolved(called, combined(lambda x, y: 1 - x + x * y, sound, each_time), one)
            working = convolved(called, waited, pieces, pace) if has_life else working
            called = combined(lambda x, y: collected(x - y), onward, working)
    mean = None
    if not (has_life or any(x.rate != 0 or x.pace != 0 for x in members[1:])):
        means = [calculus.total(x.pieces) if x.mean is None else x.mean for x in members]
        mean = sum(switch[0].expr ** n * own for n, own in enumerate(means))
    return combined(lambda *own: collected(sum(own)), *parts), mean


def loaded_pair(shared: list[Pieces], loaded: list[Pieces], calculus: Calculus) -> Pieces:
    if any(calculus.at(own[0].expr, S.Zero) != 1 or own[-1].expr == 0 for own in shared):
        raise LeftOut("a member of the pair can fail at once, or has a last time")
    turns = (
        calculus.convolved(calculus.combined(lambda x: 1 - x, shared[1 - n]), shared[n], loaded[n])
        for n in (0, 1)
    )
    return calculus.combined(lambda a, b, c, d: collected(a * b + c + d), *shared, *turns)


def shared_load(members: list[Pieces], factors: list[Expr], calculus: Calculus) -> Pieces:
    """For members whose hazards are in proportion, it is a chain on the clock of that hazard."""
    kinds = Counter(members)
    hazards = [_cumulative_hazard(own, calculus) for own in kinds]
    clock = hazards[0].as_independent(T, as_Add=False)[1]
    rates = [sympy.powsimp(own / clock) for own in hazards]
    if any(rate.has(T) for rate in rates):
        raise LeftOut("the members' hazards are not in proportion")

    def moves(sound: tuple[int, ...]) -> Iterable[tuple[Hashable, Expr]]:
        failed = len(members) - sum(sound)
        for kind, count in enumerate(sound):
            fewer = (*sound[:kind], count - 1, *sound[kind + 1 :])
            if count:
                yield (
                    fewer if failed + 1 < len(factors) else None,
                    count * factors[failed] * rates[kind],
                )

    return smooth(collected(_onward(tuple(kinds.values()), moves, calculus).xreplace({T: clock})))


def _cumulative_hazard(pieces: Pieces, calculus: Calculus) -> Expr:
    if pieces[1:] or calculus.at(pieces[0].expr, S.Zero) != 1:
        raise LeftOut("a member that shares the load can fail at once, or has a life in pieces")
    ((shape, exponent), _), *others = terms_of(pieces[0].expr).items()
    return exponent if shape == 1 and not others else -sympy.log(pieces[0].expr)


def _onward(
    start: Hashable, moves: Callable[[Any], Iterable[tuple[Hashable, Expr]]], calculus: Calculus
) -> Expr:
    """The survival of a chain that never returns to a state. The state None is failure."""
    u = sympy.Dummy("u", positive=True)

    @cache
    def survival(state: Hashable) -> Expr:
        if survival.cache_info().misses > _MAX_STATES:
            raise LeftOut(f"it has over {_MAX_STATES} states")
        own = list(moves(state))
        leaving = sympy.Add(*(rate for _, rate in own))
        later = sympy.Add(*(rate * survival(target) for target, rate in own if target is not None))
        moved = integral(
            exp(-leaving * (T - u)) * later.xreplace({T: u}), u, (S.Zero, T), calculus.symbols
        )
        return collected(exp(-leaving * T) + moved)

    return survival(start)


def first_entry(
    start: str, failed: set[str], transitions: list[tuple[str, str, Expr]], calculus: Calculus
) -> tuple[Pieces, Expr | None]:
    """The survival until a failed state is entered, and the mean if that is not simple."""
    if start in failed:
        return smooth(0), None
    moves: dict[Any, list[tuple[Any, Expr]]] = defaultdict(list)
    for source, target, rate in transitions:
        moves[source].append((None if target in failed else target, rate))
    links = [(source, target) for source, own in moves.items() for target, _ in own if target]
    states = [start, *sorted(reachable([start], links, directed=True) - {start})]
    if dependency_order(states, lambda state: [x for x, _ in moves[state] if x]):
        return smooth(_onward(start, moves.__getitem__, calculus)), None

    def rates_to(target: str | None) -> list[Expr]:
        return [sympy.Add(*(rate for x, rate in moves[source] if x == target)) for source in states]

    rates = [list(row) for row in zip(*map(rates_to, states), strict=True)]
    chain = Equations([S.One, *[S.Zero] * len(states[1:])], rates, rates_to(None))
    return smooth(
        chain.survival(calculus.symbols) if len(states) == 2 else NO_FORMULA(T)
    ), chain.mean()
