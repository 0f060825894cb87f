"""A system's formulas, from its diagram and its units' survival functions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import sympy
from sympy import Add, Mul, S, exp

from weaklink.engine.effort import LeftOut
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.measures.formulas.algebra import (
    MAX_TERMS,
    TOO_MANY_TERMS,
    Expr,
    T,
    Terms,
    collected,
    product,
    size,
    summed,
    terms_of,
    tidy,
    written,
)
from weaklink.engine.measures.formulas.pieces import Calculus, Pieces
from weaklink.engine.measures.formulas.symbols import Symbols
from weaklink.engine.measures.structure.expanded import expanded

_MOST_DENOMINATORS = 12  # in a sum that is put over one
_MOST_ORDERS = 64


def _monomials(
    diagram: Diagram, working: Sequence[Expr], job: Job
) -> list[tuple[int, list[tuple[Expr, int]]]]:
    """The reliability as a polynomial in the units' different chances of working."""
    kinds = list(dict.fromkeys(x for x in working if x not in (0, 1)))
    places = {0: False, 1: True} | {own: place for place, own in enumerate(kinds)}
    known = [places[int(x) if x in (0, 1) else x] for x in working]
    found = expanded(diagram, known, job, 4 * MAX_TERMS, TOO_MANY_TERMS)
    return [
        (factor, [(kinds[kind], power) for kind, power in powers])
        for powers, factor in found.items()
    ]


def polynomial_value(diagram: Diagram, working: Sequence[Expr], job: Job) -> Expr:
    monomials = _monomials(diagram, working, job)
    return Add(*(Mul(factor, *(x**power for x, power in own)) for factor, own in monomials))


def reliability(diagram: Diagram, lives: list[Pieces], calculus: Calculus, job: Job) -> Pieces:
    kinds = list(dict.fromkeys(lives))
    places = list(map(kinds.index, lives))

    @cache
    def power_of(expr: Expr, power: int) -> Terms:
        if not any(own.has(T) for own in expr.atoms(exp)):
            fixed, moving = sympy.factor_terms(expr).as_independent(T, as_Add=False)
            return {(moving**power, S.Zero): fixed**power}
        return terms_of(expr**power)

    def around(*own: Expr) -> Expr:
        monomials = _monomials(diagram, [own[place] for place in places], job)
        return written(
            summed(
                product([terms_of(S.Zero + factor), *(power_of(*x) for x in powers)])
                for factor, powers in monomials
            )
        )

    return calculus.combined(around, *kinds)


def density(survival: Expr) -> Expr:
    slope = -survival.diff(T)
    return collected(slope) if slope.has(exp) else _shorter(slope, tidy(slope))


def hazard(survival: Expr) -> Expr:
    """With the exponential that all the terms share taken out above and below."""
    terms = terms_of(survival)
    if not terms:
        return S.NaN
    if len(terms) == 1:
        (((shape, exponent), _),) = terms.items()
        return tidy(-shape.diff(T) / shape) + sympy.powsimp(exponent.diff(T))
    parts = [exponent.as_coefficients_dict() for _, exponent in terms]
    common = Add(*(key * min(own.get(key, 0) for own in parts) for key in parts[0]))
    below, above = (
        written({(shape, exponent - common): x for (shape, exponent), x in own.items()})
        for own in (terms, terms_of(-survival.diff(T)))
    )
    if not below.has(exp):
        return tidy(above / below)
    (first, top), (second, bottom) = (_without_content(own) for own in (above, below))
    return Mul(tidy(first / second), top, 1 / bottom)


def _without_content(expr: Expr) -> tuple[Expr, Expr]:
    """What its terms share, and the rest."""
    terms = terms_of(expr)
    if len(shapes := {shape for shape, _ in terms}) == 1 and (shape := shapes.pop()) != 1:
        content, rest = _without_content(
            written({(S.One, own): x for (_, own), x in terms.items()})
        )
        return content * shape, rest
    marks = [sympy.Dummy() for _ in terms]
    whole = sympy.together(Add(*(x * mark for x, mark in zip(terms.values(), marks, strict=True))))
    content = sympy.factor_terms(whole).as_independent(*marks, as_Add=False)[0]
    content = -content if content.could_extract_minus_sign() else content
    return content, written({key: x / content for key, x in terms.items()})


def _shorter(plain: Expr, reduced: Expr) -> Expr:
    return reduced if size(reduced) <= 2 * size(plain) else plain


def as_fraction(total: Expr) -> Expr:
    """A sum as one reduced fraction, unless that is far longer."""
    alike = defaultdict(list)
    for term in Add.make_args(total):
        number, rest = tidy(term).as_coeff_Mul()
        alike[rest].append(number)
    plain = Add(*(Add(*numbers) * rest for rest, numbers in alike.items()))
    denominators = {base for term in alike for base in sympy.denom(term).as_powers_dict()}
    return plain if len(denominators) > _MOST_DENOMINATORS else _shorter(plain, tidy(plain))


Leading = tuple[float, Expr]  # the power of t, and the term


def leading_term(diagram: Diagram, firsts: list[Expr], symbols: Symbols, job: Job) -> Expr:
    """Of the failure probability. No term of a diagram's sum is negative, so none can cancel."""
    never, surely = (float("inf"), S.Zero), (0.0, S.One)
    units = {own: (_leading(1 - own, symbols), _leading(own, symbols)) for own in set(firsts)}
    edges: list[Leading] = [never, surely]
    for node in range(1, len(diagram) + 1):
        job.beat()
        module = diagram.variable[node] - diagram.components
        states = (
            units[firsts[diagram.variable[node]]]
            if module < 0
            else edges[2 * module : 2 * module + 2]
        )
        for sign in (0, 1):
            ways = zip(states, (diagram.high[node], diagram.low[node]), strict=True)
            terms = [
                (a + edges[edge ^ sign][0], x * edges[edge ^ sign][1]) for (a, x), edge in ways
            ]
            least = min(power for power, _ in terms)
            total = sympy.expand_mul(Add(*(x for power, x in terms if power <= least + 1e-9)))
            if len(Add.make_args(total)) > MAX_TERMS:
                raise LeftOut(TOO_MANY_TERMS)
            edges.append((least, total))
    return written(terms_of(sympy.powsimp(edges[diagram.root][1], combine="exp")))


def _leading(expr: Expr, symbols: Symbols) -> Leading:
    """Each exponential is written as ever more of its series, until a term is sure to stay."""
    terms, orders = terms_of(expr), 1
    if not all(shape.is_polynomial(T) and exponent.subs(T, 0) == 0 for shape, exponent in terms):
        return _leading_by_sympy(expr, symbols)
    powers = [
        _power(x, symbols) for _, own in terms if own != 0 for x in Add.make_args(sympy.expand(own))
    ]
    while orders <= _MOST_ORDERS:
        by_power = defaultdict(list)
        for (shape, exponent), factor in terms.items():
            series = sum((-exponent) ** n / sympy.factorial(n) for n in range(orders + 1))
            for term in Add.make_args(sympy.expand(shape * series)):
                by_power[round(_power(term, symbols), 9)].append(factor * term)
        for power in sorted(by_power):
            if power >= (orders + 1) * min(powers, default=float("inf")):
                break
            if (total := tidy(Add(*by_power[power]))) != 0:
                return power, total
        if not powers:
            return float("inf"), S.Zero
        orders *= 2
    raise LeftOut(f"it is of an order over {_MOST_ORDERS}")


def _power(term: Expr, symbols: Symbols) -> float:
    power = sympy.powsimp(sympy.expand(T * term.diff(T) / term)) if term != 0 else S.Zero
    if power.has(T):
        raise LeftOut("it does not start as a power of t")
    return symbols.value(power)


def _leading_by_sympy(expr: Expr, symbols: Symbols) -> Leading:
    if expr.has(sympy.Integral) or any(
        x.has(T) for x in expr.atoms(sympy.log) if x.subs(T, 0).has(sympy.zoo)
    ):
        raise LeftOut("it does not start as a power of t that can be found")
    term = tidy(expr.as_leading_term(T))
    return _power(term, symbols), term
