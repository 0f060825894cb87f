"""Open-PSA expressions to be written, each with the range of values that SCRAM allows it.

SCRAM checks an argument over all times and all likely draws, not at its value. Where that check
would fail, the argument is bounded with `min` or `max`, which changes no value that was valid.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import product
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

from weaklink.formats.openpsa.expressions import MAX_DEPTH
from weaklink.model.formula import plain_number

_Range: TypeAlias = tuple[float, float]

_OPEN = math.ulp(0)  # a lower end of 0 that is left out, until arithmetic takes it in
_ANY: _Range = (-math.inf, math.inf)
_MAX_SIZE = 20_000
_COMPARISONS = ("lt", "leq", "gt", "geq", "eq", "df")
_FOLDS: dict[str, Callable[[float, float], float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": math.pow,
    "min": min,
    "max": max,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "neg": operator.neg,
    "abs": abs,
    **{name: getattr(math, name) for name in ("exp", "log", "log10", "sqrt", "floor", "ceil")},
    **{name: getattr(math, name) for name in ("sinh", "cosh", "tanh", "tan")},
}
_FIXED_RANGES: dict[str, _Range] = {
    **dict.fromkeys((*_COMPARISONS, "exponential", "Weibull", "GLM", "periodic-test"), (0.0, 1.0)),
    **dict.fromkeys(("sin", "cos"), (-1.0, 1.0)),
    **dict.fromkeys(("asin", "atan"), (-math.pi / 2, math.pi / 2)),
    "acos": (0.0, math.pi),
    "beta-deviate": (_OPEN, math.inf),
    "gamma-deviate": (_OPEN, math.inf),
}


class UnwritableError(Exception):
    """Says why, as the end of a sentence; the caller adds what it is about."""


class Term(NamedTuple):
    tag: str
    children: tuple[Term, ...]
    low: float
    high: float
    text: str = ""  # a number, or the name of a parameter
    depth: int = 0
    size: int = 1

    @property
    def is_point(self) -> bool:
        return self.low == self.high


def number(value: Decimal | int | str) -> Term:
    if math.isinf(float(value)):
        raise UnwritableError(f"has the number {value}, which is too large for the format")
    spelt = plain_number(str(value))
    assert spelt
    return Term("float", (), float(value), float(value), spelt.text)


ZERO, ONE, _TINY = number(0), number(1), number("1e-100")
TIME = Term("system-mission-time", (), 0.0, 1e30)


def term(tag: str, *given: Term) -> Term:
    """An operation, whose arguments are taken as they are."""
    if tag in _FOLDS and len(given) == 1:
        return given[0]
    low, high = _range(tag, given)
    if tag in _FOLDS and tag != "pow" and given[0].tag == tag:
        given = (*given[0].children, *given[1:])
    depth, size = 1 + max(x.depth for x in given), 1 + sum(x.size for x in given)
    if depth > MAX_DEPTH or size > _MAX_SIZE:
        raise UnwritableError(
            f"would be an expression over {MAX_DEPTH} deep or of over {_MAX_SIZE:,} elements"
        )
    return Term(tag, given, low, high, "", depth, size)


def not_negative(x: Term) -> Term:
    return x if x.low >= 0 else term("max", x, ZERO)


def positive(x: Term) -> Term:
    return x if x.low > 0 else term("max", x, _TINY)


def probability(x: Term) -> Term:
    return not_negative(x if x.high <= 1 else term("min", x, ONE))


def complement(x: Term) -> Term:
    """1 - x, with no cancellation where that can be helped."""
    if x.tag == "sub" and x.children[0] == ONE:
        return term("add", *x.children[1:])
    return term("sub", ONE, x)


def quotient(above: Term, below: Term) -> Term:
    if below.low < 0 <= below.high:
        raise UnwritableError("divides by what could be 0 or negative, which SCRAM rejects")
    return term("div", above, below if below.high < 0 else positive(below))


def power(base: Term, exponent: Term) -> Term:
    if base.low <= 0 <= base.high and exponent.low <= 0:
        if base.low < 0 or exponent.high >= 0:
            raise UnwritableError("could raise 0 to a power of 0 or less, which SCRAM rejects")
        base = positive(base)
    return term("pow", base, exponent)


def _range(tag: str, given: Sequence[Term]) -> _Range:
    """At least as wide as SCRAM's, which it finds from the ends of the arguments' ranges."""
    ends = [(0.0 if x.low == _OPEN else x.low, x.high) for x in given]
    if tag in _FOLDS:
        found = ends[0]
        for other in ends[1:]:
            found = _span(_FOLDS[tag], found, other)
        return (min(found[0], 0), found[1]) if tag == "pow" and _spans_0(ends[0]) else found
    if tag in _FUNCTIONS:
        low, high = _span(_FUNCTIONS[tag], ends[0])
        return (0.0 if tag == "abs" and _spans_0(ends[0]) else low), high
    if tag in _FIXED_RANGES:
        return _FIXED_RANGES[tag]
    if tag == "normal-deviate":
        return _span(lambda mean, std, z: mean + z * std, *ends, (-6.0, 6.0))
    if tag == "lognormal-deviate":
        is_known = all(x.is_point for x in given)
        return _OPEN, _span(_lognormal_end, *ends)[1] if is_known else math.inf
    # The rest lie between their arguments, of which a condition and a bin's weight are none.
    within = {"ite": ends[1:], "bin": ends[:1]}.get(tag, ends)
    return min(low for low, _ in within), max(high for _, high in within)


def _spans_0(ends: _Range) -> bool:
    return ends[0] < 0 < ends[1]


def _span(function: Callable[..., float], *ends: _Range) -> _Range:
    values = []
    for corner in product(*ends):
        try:
            values.append(float(function(*corner)))
        except OverflowError:
            values += (math.inf,) if corner[0] > 0 else _ANY
        except (ValueError, ZeroDivisionError):
            return _ANY
    return _ANY if any(map(math.isnan, values)) else (min(values), max(values))


def _lognormal_end(mu: float, sigma: float, level: float | None = None) -> float:
    if level is not None:  # they are the mean and the error factor
        sigma = abs(math.log(sigma) / NormalDist().inv_cdf(level))
        mu = math.log(mu) - sigma * sigma / 2
    return 1.001 * math.exp(mu + 3 * sigma)
