"""The operators and functions of a formula, on decimals under the current context."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, getcontext
from itertools import pairwise
from typing import NamedTuple

_MANY = range(1, 10_000)


class FormulaError(ValueError):
    """Says what is wrong with a formula; the caller adds where it stands."""


class Function(NamedTuple):
    compute: Callable[..., Decimal]
    arguments: range | tuple[int, ...] = (1,)


def _require(holds: bool, cause: str) -> None:
    if not holds:
        raise FormulaError(cause)


def _exp(x: Decimal) -> Decimal:
    # All 350 digits take a millisecond, and only a result near 1 needs more than a few.
    context = getcontext().copy()
    context.prec = min(context.prec, 50 + max(0, -x.adjusted()))
    return context.exp(x)


def _in_floats(function: Callable[[float], float]) -> Function:
    def compute(x: Decimal) -> Decimal:
        try:
            return Decimal(function(float(x)))
        except (ValueError, OverflowError):
            return Decimal("NaN")

    return Function(compute)


def _comparison(holds: Callable[[Decimal, Decimal], bool]) -> Function:
    return Function(lambda a, b: Decimal(holds(a, b)), (2,))


def _periodic_test(*given: Decimal) -> Decimal:
    """Open-PSA's three forms. The time is the last argument."""
    from weaklink.lives.repaired import PeriodicTest

    *values, time = given
    zero, one = Decimal(0), Decimal(1)
    if len(values) < 10:
        rate, *repair, interval, first = values
        values = [rate, zero, *(repair or [zero]), interval, first, zero, zero, one, one, zero]
    rate, _, _, interval, first, broken, duration, _, coverage, bad = values
    _require(min(given) >= 0, "periodic_test takes no negative argument")
    _require(max(broken, coverage, bad) <= 1, "periodic_test has a probability above 1")
    _require(interval > 0, "periodic_test needs an interval above 0")
    _require(duration <= interval, "periodic_test has a test longer than its interval")
    if time <= first:
        return 1 - _exp(-rate * time)
    tests, since = divmod(time - first, interval)
    if len(given) == 4:  # at the very time of a test, it has yet to happen
        return 1 - _exp(-rate * (since or interval))
    return Decimal(PeriodicTest(*map(float, values)).unavailability(int(tests), float(since)))


# A random deviate stands for its mean.


def _uniform(low: Decimal, high: Decimal) -> Decimal:
    _require(low <= high, "uniform_deviate has its lower end above its upper end")
    return (low + high) / 2


def _normal(mean: Decimal, std: Decimal) -> Decimal:
    _require(std >= 0, "normal_deviate has a negative standard deviation")
    return mean


def _lognormal(first: Decimal, spread: Decimal, level: Decimal | None = None) -> Decimal:
    """From mu and sigma, or from the mean, the error factor and its confidence level."""
    if level is None:
        _require(spread >= 0, "lognormal_deviate has a negative sigma")
        return _exp(first + spread * spread / 2)
    _require(
        first > 0 and spread >= 1 and 0 < level < 1,
        "lognormal_deviate needs a mean above 0, an error factor of 1 or more, and a level "
        "between 0 and 1",
    )
    return first


def _gamma(shape: Decimal, scale: Decimal) -> Decimal:
    _require(min(shape, scale) > 0, "gamma_deviate needs a shape and a scale above 0")
    return shape * scale


def _beta(alpha: Decimal, beta: Decimal) -> Decimal:
    _require(min(alpha, beta) > 0, "beta_deviate needs two shapes above 0")
    return alpha / (alpha + beta)


def _histogram(*given: Decimal) -> Decimal:
    """The first bin's lower end, then each bin's upper end and weight."""
    bins, weights = list(pairwise((given[0], *given[1::2]))), given[2::2]
    _require(all(low < high for low, high in bins), "histogram needs bins that rise")
    _require(min(weights) >= 0 < max(weights), "histogram needs weights of 0 or more, not all 0")
    moments = (weight * (low + high) for weight, (low, high) in zip(weights, bins, strict=True))
    return sum(moments, Decimal()) / (2 * sum(weights))


COMPARISONS: dict[str, Callable[..., bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_TRIGONOMETRY = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")

FUNCTIONS: dict[str, Function] = {
    "+": Function(operator.add, (2,)),
    "-": Function(lambda a, b=None: -a if b is None else a - b, (1, 2)),
    "*": Function(operator.mul, (2,)),
    "/": Function(operator.truediv, (2,)),
    "^": Function(operator.pow, (2,)),
    **{sign: _comparison(holds) for sign, holds in COMPARISONS.items()},
    "abs": Function(abs),
    "exp": Function(_exp),
    "log": Function(Decimal.ln),
    "log10": Function(Decimal.log10),
    "sqrt": Function(Decimal.sqrt),
    "min": Function(lambda *values: min(values), _MANY),
    "max": Function(lambda *values: max(values), _MANY),
    "if": Function(lambda condition, then, otherwise: then if condition else otherwise, (3,)),
    "floor": Function(lambda x: x.to_integral_value(ROUND_FLOOR)),
    "ceil": Function(lambda x: x.to_integral_value(ROUND_CEILING)),
    "mod": Function(operator.mod, (2,)),
    **{name: _in_floats(getattr(math, name)) for name in _TRIGONOMETRY},
    "periodic_test": Function(_periodic_test, (4, 5, 11)),
    "uniform_deviate": Function(_uniform, (2,)),
    "normal_deviate": Function(_normal, (2,)),
    "lognormal_deviate": Function(_lognormal, (2, 3)),
    "gamma_deviate": Function(_gamma, (2,)),
    "beta_deviate": Function(_beta, (2,)),
    "histogram": Function(_histogram, _MANY[2::2]),
}
