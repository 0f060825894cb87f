"""Expressions as sums of like terms, and a limit on the work that SymPy may do."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

import sympy
from sympy import Add, Mul, S

from weaklink.engine.effort import LeftOut
from weaklink.numerics.control import heartbeat

Expr: TypeAlias = Any
# For c * m * exp(-e), where only m and e hold the variable: (m, e) -> c.
Terms: TypeAlias = dict[tuple[Expr, Expr], Expr]
Value = TypeVar("Value")

T = sympy.Symbol("t", positive=True)
MAX_TERMS = 500
TOO_MANY_TERMS = f"it has over {MAX_TERMS} terms, too many to read"
_CALLS_PER_BEAT = 4096


class Integral(sympy.Integral):  # type: ignore[misc]
    """SymPy evaluates a number merely to sort it, which for an integral can take minutes."""

    is_number = False


class _Stopped(BaseException):
    """SymPy catches ordinary exceptions in places, and would carry on."""


def bounded(work: Callable[[], Value], calls: float, reason: str) -> Value:
    """Raises LeftOut after about so many calls and returns. The time limit reaches into it too.

    SymPy has no way to be stopped but a hook on every call.
    """
    beat, outer, left = heartbeat.get(), sys.getprofile(), int(calls) // _CALLS_PER_BEAT
    count = 0

    def hook(*_: object) -> None:
        nonlocal count, left
        count += 1
        if count == _CALLS_PER_BEAT:
            count, left = 0, left - 1
            try:
                beat()
            except Exception as error:
                raise _Stopped(error) from None
            if left < 0:
                raise _Stopped(LeftOut(reason))

    sys.setprofile(hook)
    try:
        return work()
    except _Stopped as stop:
        raise stop.args[0] from None
    except RecursionError:
        raise LeftOut(reason) from None
    finally:
        sys.setprofile(outer if callable(outer) else None)


def terms_of(expr: Expr, variable: Expr = T) -> Terms:
    """Sums are multiplied out only where they hold an exponential, so (1 - t/a)**2 stays whole."""
    if not expr.has(variable):
        return {(S.One, S.Zero): expr} if expr != 0 else {}
    base, power = expr.as_base_exp()
    if not base.has(variable):
        fixed, moving = _spread(power * sympy.log(base)).as_independent(variable, as_Add=True)
        return {(S.One, -moving): sympy.exp(fixed)}
    if expr.is_Add:
        return summed(terms_of(part, variable) for part in expr.args)
    if expr.is_Mul:
        return product(_factor_terms(part, variable) for part in expr.args)
    if power != 1 and _decays(base, variable):
        inner = terms_of(base, variable)
        if len(inner) == 1:
            (((shape, exponent), factor),) = inner.items()
            return {(shape**power, _spread(exponent * power)): factor**power}
        if power.is_Integer and power > 0:
            return product([inner] * min(power, MAX_TERMS + 1))
    return {(expr, S.Zero): S.One}


def _spread(exponent: Expr) -> Expr:
    return sympy.expand_mul(exponent, deep=False)


def _decays(expr: Expr, variable: Expr) -> bool:
    return any(own.has(variable) for own in expr.atoms(sympy.exp))


def _factor_terms(factor: Expr, variable: Expr) -> Terms:
    is_whole = (
        factor.is_Add and not _decays(factor, variable) and not factor.is_polynomial(variable)
    )
    return (
        {(factor, S.Zero): S.One}
        if is_whole and factor.has(variable)
        else terms_of(factor, variable)
    )


def summed(parts: Iterable[Terms]) -> Terms:
    found = defaultdict(list)
    for part in parts:
        heartbeat.get()()
        for key, factor in part.items():
            found[key].append(factor)
        if len(found) > MAX_TERMS:
            raise LeftOut(TOO_MANY_TERMS)
    return {key: total for key, own in found.items() if (total := Add(*own)) != 0}


def product(parts: Iterable[Terms]) -> Terms:
    whole: Terms = {(S.One, S.Zero): S.One}
    for part in parts:
        whole = summed(
            {(m * shape, e + exponent): c * factor for (m, e), c in whole.items()}
            for (shape, exponent), factor in part.items()
        )
    return whole


def tidy(expr: Expr) -> Expr:
    """A reduced fraction; or for a polynomial, the shorter of its two forms."""
    if expr.is_Atom or expr.has(sympy.Integral):
        return expr
    hidden = {own: sympy.Dummy() for own in expr.atoms(sympy.exp, sympy.gamma)}
    hidden |= {own: sympy.Dummy() for own in expr.atoms(sympy.Pow) if not own.exp.is_Integer}
    plain = expr.xreplace(hidden)
    forms = [sympy.factor(plain)]
    if plain.is_polynomial() and _expanded_terms(forms[0]) <= MAX_TERMS:
        forms.append(sympy.expand(forms[0]))
    # In one symbol, a textbook multiplies out: 3*r**2 - 2*r**3.
    sizes = [size(forms[0]) * (1.7 if len(plain.free_symbols) == 1 else 0.8), *map(size, forms[1:])]
    return forms[sizes.index(min(sizes))].xreplace({dummy: own for own, dummy in hidden.items()})


def _expanded_terms(factored: Expr) -> int:
    count = 1
    for base, power in (factor.as_base_exp() for factor in Mul.make_args(factored)):
        count *= sympy.binomial(len(Add.make_args(base)) + power - 1, power)
    return count


def size(expr: Expr) -> int:
    return sum(1 for _ in sympy.preorder_traversal(expr))


def written(terms: Terms) -> Expr:
    """The sum, with each exponential once."""
    by_exponent = defaultdict(list)
    for (shape, exponent), factor in terms.items():
        by_exponent[exponent].append(tidy(factor) * shape)
    return Add(*(_shortest(own) * _decay(exponent) for exponent, own in by_exponent.items()))


def _shortest(terms: list[Expr]) -> Expr:
    """Powers of t - a and the like may be simpler once they are added up."""
    total = Add(*terms)
    if not total.is_polynomial(T) or not any(
        own.has(T) for term in terms for own in term.atoms(Add)
    ):
        return total
    return min((total, sympy.expand(total), tidy(total)), key=size) if terms[1:] else total


def _decay(exponent: Expr) -> Expr:
    return sympy.exp(-(sympy.collect(exponent, T) if exponent.is_Add else exponent))


def collected(expr: Expr) -> Expr:
    return written(terms_of(expr))
