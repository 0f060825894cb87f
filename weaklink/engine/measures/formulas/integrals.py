"""Integrals, term by term. The usual terms have formulas; SymPy is asked only for the others."""

from __future__ import annotations

import math
from collections import defaultdict

import sympy
from sympy import Add, S, exp, oo

from weaklink.engine.effort import LeftOut
from weaklink.engine.measures.formulas.algebra import Expr, Integral, T, bounded, terms_of, tidy
from weaklink.engine.measures.formulas.symbols import Symbols

_MOST_CALLS = 4e6  # for one integral that is left to SymPy
_ELEMENTARY = (
    sympy.exp,
    sympy.log,
    sympy.atan,
    sympy.gamma,
    sympy.erf,
    sympy.erfc,
    sympy.sin,
    sympy.cos,
)


def integral(
    expr: Expr, variable: Expr, ends: tuple[Expr, Expr], symbols: Symbols, time: float = 1
) -> Expr:
    """What has no closed form stays an Integral. The ends may hold t, which is near `time`."""
    found, rest = [], defaultdict(list)
    if expr.has(sympy.Integral):
        return Integral(expr, (variable, *ends))
    for (shape, exponent), factor in terms_of(expr, variable).items():
        if (own := _by_formula(shape, exponent, variable, ends, symbols)) is None:
            rest[exponent].append(factor * shape * exp(-exponent))
        elif own != oo:
            found.append(factor * own)
        elif symbols.value(factor) or symbols.sign(factor):
            return oo
    if rest:
        whole = Integral(Add(*(term for own in rest.values() for term in own)), (variable, *ends))
        # With exponentials beyond those above, a search is slow and finds nothing elementary.
        is_hopeful = all(
            own.is_polynomial(variable) and sympy.degree(own, variable) < 2 for own in rest
        )
        found.append(_by_sympy(whole, symbols, time) if is_hopeful else whole)
    return Add(*found)


def _by_formula(
    shape: Expr, exponent: Expr, variable: Expr, ends: tuple[Expr, Expr], symbols: Symbols
) -> Expr | None:
    low, high = ends
    rate = tidy(exponent.diff(variable)) if exponent.is_polynomial(variable) else variable
    if not rate.has(variable) and shape.is_polynomial(variable):
        if high == oo and not symbols.value(rate) > 0:
            symbols.sign(rate)
            return oo
        if rate == 0:
            primitive = sympy.Poly(shape, variable).integrate().as_expr()
        else:  # by parts, until the polynomial is used up
            orders = range(sympy.degree(shape, variable) + 1)
            primitive = -exp(-exponent) * Add(
                *(shape.diff(variable, n) / rate ** (n + 1) for n in orders)
            )
        return (0 if high == oo else primitive.subs(variable, high)) - primitive.subs(variable, low)
    if exponent == 0:
        return _of_power(shape, variable, ends, symbols)
    if high != oo:
        return None
    shift = {variable: variable + low}
    ((_, moved), factor), *_ = terms_of(exp(-exponent.xreplace(shift)), variable).items()
    own = _to_infinity(shape.xreplace(shift), moved, variable, symbols)
    return own and factor * own


def _of_power(
    shape: Expr, variable: Expr, ends: tuple[Expr, Expr], symbols: Symbols
) -> Expr | None:
    """For a multiple of (variable + c)**p, however it is written."""
    span = tidy(sympy.powsimp(shape / shape.diff(variable)))  # (variable + c) / p
    if (slope := tidy(span.diff(variable))).has(variable) or slope == 0:
        return None
    if slope == -1:
        first, last = (span.subs(variable, end) for end in ends)
        return oo if ends[1] == oo else -tidy(shape * span) * sympy.log(tidy(last / first))
    primitive, rise = shape * span / (1 + slope), symbols.value(power := 1 + 1 / slope)

    def at(end: Expr) -> Expr:
        if end == oo:
            return S.Zero if symbols.sign(tidy(power)) < 0 else oo
        return (
            S.Zero
            if rise > 0 and tidy(span.subs(variable, end)) == 0
            else primitive.subs(variable, end)
        )

    return at(ends[1]) - at(ends[0])


def _monomial(expr: Expr, variable: Expr) -> tuple[Expr, Expr] | None:
    """c and p, for c * variable**p."""
    factor, moving = sympy.powsimp(sympy.expand_power_base(expr), combine="exp").as_independent(
        variable, as_Add=False
    )
    base, power = moving.as_base_exp()
    return (
        (factor, S.Zero)
        if moving == 1
        else (factor, power)
        if base == variable and not power.has(variable)
        else None
    )


def _to_infinity(shape: Expr, exponent: Expr, variable: Expr, symbols: Symbols) -> Expr | None:
    """From 0, for a Weibull's exponent, or for one of degree 2."""
    parts = [_monomial(term, variable) for term in Add.make_args(sympy.expand_mul(exponent))]
    shapes = [_monomial(term, variable) for term in Add.make_args(sympy.expand_mul(shape))]
    if None in parts or None in shapes:
        return None
    rates: dict[Expr, Expr] = defaultdict(int)
    for rate, power in filter(None, parts):
        rates[power] += rate
    if any(symbols.value(own) <= 0 for own in (*rates, *rates.values())):
        return None
    if len(rates) == 1:
        ((k, rate),) = rates.items()
        orders = ((c, (p + 1) / k, p + 1) for c, p in filter(None, shapes))
        return Add(*(c * sympy.gamma(1 + x) / n * _power(tidy(rate), -x) for c, x, n in orders))
    if rates.keys() == {1, 2} and shape == 1:
        a, b = rates[1], rates[2]
        return (
            sympy.sqrt(sympy.pi / b) / 2 * exp(a**2 / (4 * b)) * sympy.erfc(a / (2 * sympy.sqrt(b)))
        )
    return None


def _power(base: Expr, exponent: Expr) -> Expr:
    """Factor by factor, so that (scale**-k)**(-1/k) is the scale."""
    factors = (own.as_base_exp() for own in sympy.Mul.make_args(base))
    if any(not own.is_positive for own in sympy.Mul.make_args(base)):
        return base**exponent
    return sympy.Mul(*(own ** tidy(power * exponent) for own, power in factors))


def _by_sympy(whole: Expr, symbols: Symbols, time: float) -> Expr:
    """Its answer counts only if it is elementary, and agrees with a numerical integral."""

    def search() -> Expr:
        variable, low, high = whole.limits[0]
        primitive = _chosen(sympy.integrate(whole.function, variable), symbols)
        if primitive.has(sympy.Integral):
            return whole
        ends = (_limit(primitive, variable, end) for end in (high, low))
        found = next(ends) - next(ends)
        if found == oo:
            return oo
        if found.has(sympy.I) or not all(
            isinstance(x, _ELEMENTARY) for x in found.atoms(sympy.Function)
        ):
            return whole
        numerical = whole.xreplace(
            {**symbols.present, T: sympy.Float(time)} if variable != T else symbols.present
        )
        is_right = math.isclose(symbols.value(found, time), float(numerical.evalf(8)), rel_tol=1e-4)
        return found if is_right else whole

    try:
        return bounded(search, _MOST_CALLS, "")
    except (
        LeftOut,
        ArithmeticError,
        NotImplementedError,
        TypeError,
        ValueError,
        sympy.PolynomialError,
    ):
        return whole


def _chosen(expr: Expr, symbols: Symbols) -> Expr:
    """With the case that holds at the parameters' values, where SymPy gives several."""

    def choose(*cases: Expr) -> Expr:
        own, condition = next(case for case in cases if case[1].xreplace(symbols.present))
        symbols.assume(condition)
        return own

    return expr.replace(sympy.Piecewise, choose)


def _limit(primitive: Expr, variable: Expr, end: Expr) -> Expr:
    found = S.NaN if end == oo else primitive.subs(variable, end)
    return sympy.limit(primitive, variable, end) if found.has(S.NaN, sympy.zoo, oo, -oo) else found
