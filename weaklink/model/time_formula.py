"""A formula in t over arrays: its values, its slope and its corners.

Floats carry an estimate of their rounding, and where digits are lost the point is done in decimal.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial, reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from weaklink.model.formula import ARITHMETIC, TIME, Call, Step, run
from weaklink.model.functions import COMPARISONS, FUNCTIONS, FormulaError, Function
from weaklink.numerics.control import Array, heartbeat, quiet
from weaklink.numerics.roots import narrow

_MAX_LOSS = 2e4  # in roundings
_UNDERFLOW = 1e-292  # what is lost below the smallest normal float, in roundings of 1
_MAX_KINKS = 200
_MAX_STEPS = 2_000  # counting each pair that min or max compares
# The cost of an operation in decimal at 50 digits, beside that of a sum. It grows as their square.
_COSTS = {"exp": 30, "log": 40, "log10": 40, "^": 80, "sqrt": 2}
_SCAN = np.geomspace(1e-30, 1e30, 3001)
_BESIDE = 2.0 ** -np.arange(1, 44)
_LONG_FUNCTIONS = FUNCTIONS | {"exp": Function(Decimal.exp)}

# The value, and its derivative by each argument.
_SMOOTH: dict[tuple[str, int], Callable[..., tuple[Any, ...]]] = {
    ("+", 2): lambda a, b: (a + b, 1.0, 1.0),
    ("-", 2): lambda a, b: (a - b, 1.0, -1.0),
    ("-", 1): lambda a: (-a, -1.0),
    ("*", 2): lambda a, b: (a * b, b, a),
    ("/", 2): lambda a, b: (a / b, 1 / b, -a / b / b),
    ("^", 2): lambda a, b: (a**b, b * a ** (b - 1), a**b * np.log(a)),
    ("abs", 1): lambda a: (np.abs(a), np.sign(a)),
    ("exp", 1): lambda a: (np.exp(a), np.exp(a)),
    ("log", 1): lambda a: (np.log(a), 1 / a),
    ("log10", 1): lambda a: (np.log10(a), 1 / (a * math.log(10))),
    ("sqrt", 1): lambda a: (np.sqrt(a), 0.5 / np.sqrt(a)),
}
_CHOICES = ("min", "max", "if", *COMPARISONS)


class _Value(NamedTuple):
    """The errors are in units of one rounding."""

    value: Array
    error: Array
    slope: Array
    slope_error: Array


class TimeFormula:
    def __init__(self, program: tuple[Step, ...]) -> None:
        """Work out once what does not depend on the time."""
        stack: list[list[Step]] = []
        for step in program:
            if not isinstance(step, Call):
                stack.append([step])
                continue
            whole = [*(s for part in stack[-step.arguments :] for s in part), step]
            if TIME not in whole:
                with decimal.localcontext(ARITHMETIC):
                    whole = [run(whole, {})]
            elif step not in _SMOOTH and step.function not in _CHOICES:
                raise FormulaError(f"a life cannot apply {step.function!r} to t")
            stack[-step.arguments :] = [whole]
        self._program = stack[0]
        calls = [step for step in self._program if isinstance(step, Call)]
        if sum(max(1, math.comb(call.arguments, 2)) for call in calls) > _MAX_STEPS:
            raise FormulaError(f"it is too long for a life, with over {_MAX_STEPS:,} operations")
        self._cost = sum(
            1 if _is_whole_power(before, step) else _COSTS.get(step.function, 0)
            for before, step in pairwise(self._program)
            if isinstance(step, Call)
        )
        self.allowance = math.inf  # of work in decimal

    @quiet
    def values(self, times: Array, beyond: float) -> Array:
        """`beyond` is the value where overflow has left none."""
        result = self._floats(times)
        return _mended(result.value, result.error, times, partial(self._long_value, beyond=beyond))

    @quiet
    def slopes(self, times: Array) -> Array:
        result = self._floats(times)
        errors = np.where(np.isnan(result.value), np.nan, result.slope_error)
        return _mended(result.slope, errors, times, self._long_slope)

    @quiet
    def kinks(self) -> Array:
        """Where any part of the formula changes sign: its corners, and the middles of its peaks."""
        found = np.empty(0)
        for _ in range(3):  # a second change can lie too close to a first for the scan to see
            beside = np.outer(found, [*(1 - _BESIDE), *(1 + _BESIDE)]).ravel()
            more = np.union1d(found, self._sign_changes(np.union1d(_SCAN, beside)))
            if len(more) > _MAX_KINKS:
                raise FormulaError(f"it has more than {_MAX_KINKS} corners")
            if len(more) == len(found):
                break
            found = more
        return found

    def _sign_changes(self, times: Array) -> Array:
        brackets = []
        for part, (value, error) in enumerate(self._parts(times)):
            sure = np.flatnonzero(np.abs(value) > 1e-15 * error)
            signs = np.sign(value[sure])
            for at in np.flatnonzero(np.diff(signs)):
                brackets.append((part, signs[at], times[sure[at]], times[sure[at + 1]]))
        if not brackets:
            return np.empty(0)
        parts, before, low, high = map(np.array, zip(*brackets[: 5 * _MAX_KINKS], strict=True))

        def has_changed(grid: Array) -> Array:
            values = np.array([value for value, _ in self._parts(grid)])
            changed: Array = np.sign(values[parts, np.arange(len(parts))]) != before[:, None]
            return changed

        return narrow(has_changed, low, high)[1]

    def _parts(self, times: Array) -> Iterator[tuple[Array, Array]]:
        for step, given, result in self._steps(times):
            if step.function in _CHOICES and step.function != "if":
                for index, one in enumerate(given):
                    for other in given[:index]:
                        yield one.value - other.value, one.error + other.error
            elif step.function in ("+", "-", "log", "log10"):
                yield result.value, result.error

    def _floats(self, times: Array) -> _Value:
        results = (result for _, _, result in self._steps(times))
        return reduce(lambda _, result: result, results, _leaf(self._program[0], times))

    def _steps(self, times: Array) -> Iterator[tuple[Call, list[_Value], _Value]]:
        stack: list[_Value] = []
        for step in self._program:
            if isinstance(step, Call):
                given = stack[-step.arguments :]
                result = _smooth(step, given) if step in _SMOOTH else _choice(step.function, given)
                stack[-step.arguments :] = [result]
                yield step, given, result
            else:
                stack.append(_leaf(step, times))

    def _long(self, time: Decimal, beyond: float) -> Decimal:
        heartbeat.get()()
        flags, digits = decimal.getcontext().flags, decimal.getcontext().prec
        self.allowance -= len(self._program) + self._cost * (digits / 50) ** 2
        if self.allowance < 0:
            raise FormulaError(
                "its terms cancel so often that it takes too long; write it more simply"
            )
        try:
            return run(self._program, {TIME: time}, _LONG_FUNCTIONS)
        except FormulaError as error:
            if flags[decimal.Overflow] or flags[decimal.Underflow]:
                return Decimal(beyond)
            raise FormulaError(f"it has no value at t = {float(time):.6g}: {error}") from None

    def _long_value(self, time: float, digits: int, beyond: float) -> float:
        with _context(digits):
            return float(self._long(+Decimal(time), beyond))

    def _long_slope(self, time: float, digits: int) -> float:
        with _context(digits):
            start = +Decimal(time)
            step = start.scaleb(-24)
            return float((self._long(start + step, 0) - self._long(start, 0)) / step)


def _is_whole_power(exponent: Step, call: Call) -> bool:
    return (
        call.function == "^"
        and isinstance(exponent, Decimal)
        and exponent == exponent.to_integral_value()
    )


def _context(digits: int) -> decimal._ContextManager:
    limit = 10**8
    return decimal.localcontext(decimal.Context(digits, Emax=limit, Emin=-limit, traps=[]))


def _mended(
    values: Array, errors: Array, times: Array, compute: Callable[[float, int], float]
) -> Array:
    """With more digits, until two results agree."""
    values = values.copy()
    for index in np.flatnonzero(
        ~(errors <= _MAX_LOSS * np.abs(values) + 1e-270) | np.isinf(values)
    ):
        time, rough = float(times[index]), math.nan
        for digits in (50, 70, 130, 250):
            with suppress(FormulaError):
                rough, previous = compute(time, digits), rough
                if rough and math.isclose(rough, previous, rel_tol=1e-13):
                    break
        else:
            rough = compute(time, 480)
        values[index] = rough
    return values


def _leaf(step: Step, times: Array) -> _Value:
    zero = np.zeros(times.shape)
    if not isinstance(step, Decimal):
        return _Value(times, zero, zero + 1, zero)
    return _Value(zero + float(step), zero + abs(float(step)), zero, zero)


def _smooth(step: Call, given: list[_Value]) -> _Value:
    def times(factor: Array, amount: Array) -> Array:
        return np.where(amount == 0, 0, factor * amount)

    value, *derivatives = _SMOOTH[step](*(one.value for one in given))
    pairs = list(zip(map(np.nan_to_num, derivatives), given, strict=True))
    error = sum((times(np.abs(by), one.error) for by, one in pairs), np.abs(value) + _UNDERFLOW)
    blur = np.ones(value.shape)  # the relative error of the derivatives
    for one in given if step.function not in "+-" else ():
        blur += times(1 / np.abs(one.value), one.error)
    terms = [times(by, one.slope) for by, one in pairs]
    slope_error = sum(
        (times(np.abs(by), one.slope_error) + _UNDERFLOW * np.abs(one.slope) for by, one in pairs),
        times(blur, np.abs(terms).sum(axis=0)),
    )
    # Past the range of floats, what is left may look sound.
    is_out = ~np.isfinite(value) & (step.function != "exp")
    for by, one in zip(derivatives, given, strict=True):
        slope_error = np.where(~np.isfinite(by) & (one.slope != 0), np.nan, slope_error)
    return _Value(value, np.where(is_out, np.nan, error), np.sum(terms, axis=0), slope_error)


def _choice(function: str, given: list[_Value]) -> _Value:
    values = np.array([one.value for one in given])
    if function in COMPARISONS:
        zero = np.where(np.isnan(values).any(axis=0), np.nan, 0)
        return _Value(COMPARISONS[function](*values) + zero, zero, zero, zero)
    if function == "if":
        chosen = np.select([np.isnan(values[0]), values[0] != 0], [0, 1], 2)
    else:
        chosen = values.argmin(axis=0) if function == "min" else values.argmax(axis=0)
    return _Value(*np.take_along_axis(np.array(given), chosen[None, None], 0)[0])
