"""A model's formulas as SymPy expressions. They come from our parser, never through `sympify`."""

from __future__ import annotations

import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import sympy

from weaklink.engine.effort import LeftOut
from weaklink.engine.measures.formulas.algebra import Expr, T
from weaklink.model.design import Model
from weaklink.model.fields import dimension_of
from weaklink.model.formula import PI, TIME, Call, Formula, parse
from weaklink.model.functions import COMPARISONS
from weaklink.model.parameters import Parameters

_MOST_DIGITS = 400  # of a number that is kept exact
_SMOOTH: dict[str, Callable[..., Expr]] = {
    "+": operator.add,
    "-": lambda a, b=None: -a if b is None else a - b,
    "*": operator.mul,
    "/": operator.truediv,
    "log10": lambda x: sympy.log(x) / sympy.log(10),
    **{name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tan")},
    **{name: getattr(sympy, name) for name in ("asin", "acos", "atan", "sinh", "cosh", "tanh")},
}


def exact(number: Decimal) -> Expr:
    """One of 16 digits or more may be the rounding of a simple fraction, as 2/yr is in hours."""
    if number == PI:
        return sympy.pi
    if abs(number.adjusted()) > _MOST_DIGITS:
        raise LeftOut(f"a number has over {_MOST_DIGITS} digits")
    value = Fraction(number)
    if 16 <= len(number.normalize().as_tuple().digits) <= 17:
        scale = Fraction(10) ** number.adjusted()
        near = (value / scale).limit_denominator(100_000) * scale
        value = near if abs(near / value - 1) < 2e-16 else value
    return sympy.Rational(value.numerator, value.denominator)


class Symbols:
    """`conditions` gathers what the formulas assume of the parameters; it holds at their values."""

    def __init__(self, model: Model) -> None:
        self._values = Parameters.of(model).values
        self.names: dict[Expr, str] = {}
        self.present: dict[Expr, Expr] = {}
        self.conditions: dict[Expr, None] = {}
        self.abbreviations: dict[Expr, Expr] = {}
        self.literals: dict[Expr, Expr] = {}
        texts = [
            y
            for own in model.common_causes.values()
            for x, y in own.fields.items()
            if x.startswith(("beta", "factors"))
        ]
        for own in model.components.values():
            texts += (
                y
                for x, y in own.fields.items()
                if dimension_of(x) == "probability" or x.endswith("dormant_factor")
            )
        self._shares = {text.strip("`") for text in texts}
        self._symbols: dict[str, Expr] = {TIME: T}

    def _symbol(self, name: str) -> Expr:
        if name not in self._symbols:
            sign = {"positive" if self._values[name] > 0 else "real": True}
            # No name of a user's can then be mistaken for one of ours.
            symbol = self._symbols[name] = sympy.Symbol(f"{name} ", **sign)
            self.names[symbol], self.present[symbol] = name, exact(self._values[name])
        return self._symbols[name]

    def value(self, expr: Expr, time: Expr = 1) -> float:
        """At the parameters' own values. NaN if it has none, or if that takes an integral."""
        if expr.has(sympy.Integral):
            return float("nan")
        moment = {T: sympy.Float(time, 30)} if T in expr.free_symbols else {}
        found = expr.xreplace(self.present | moment).evalf(30)
        return float(found) if found.is_extended_real and found.is_number else float("nan")

    def abbreviate(self, expr: Expr) -> Expr:
        """A symbol that stands for a positive expression, until the formula is written."""
        symbol = sympy.Dummy(positive=True)
        self.abbreviations[symbol], self.present[symbol] = expr, expr.xreplace(self.present)
        return symbol

    def literal(self, expr: Expr) -> Expr:
        """A number that is written as it is, where SymPy would turn its powers into surds."""
        if not expr.is_Rational:
            return expr
        symbol = self.literals.setdefault(expr, sympy.Dummy(positive=True))
        self.present[symbol] = expr
        return symbol

    def can_vanish(self, polynomial: Expr) -> bool:
        """A parameter that is a probability lies between 0 and 1."""
        shares = {x: x / (1 + x) for x in polynomial.free_symbols if self.names[x] in self._shares}
        top = sympy.expand(sympy.numer(sympy.together(polynomial.xreplace(shares))))
        return not top.is_nonzero

    def assume(self, condition: Expr) -> None:
        if condition.free_symbols & self.names.keys():
            self.conditions[condition] = None

    def sign(self, expr: Expr) -> int:
        """Of an expression with no time in it, which is then assumed."""
        value = expr.xreplace(self.present)
        sign = 0 if value.is_zero else 1 if self.value(expr) > 0 else -1
        self.assume((sympy.Lt, sympy.Eq, sympy.Gt)[sign + 1](*sides(expr)))
        return sign

    def number(self, text: str) -> Expr:
        """A field's value."""
        return self.branch(text, None).expr

    def whole(self, text: str) -> Expr:
        """One on which the formula's form depends, so that it cannot stay a symbol."""
        value = (expr := self.number(text)).xreplace(self.present)
        self.assume(sympy.Eq(expr, value))
        return value

    def branch(self, text: str, time: float | None) -> Branch:
        """A formula as it is around a time, with `if`, `min` and the like decided."""
        program = parse(text, self._values, timed=time is not None).program
        stack: list[tuple[Expr, int]] = []  # each with the place of its first step
        switches: list[Expr] = []

        def sign(expr: Expr) -> int:
            if not expr.has(T):
                return self.sign(expr)
            switches.append(expr)
            return ((value := self.value(expr, time)) > 0) - (value < 0)

        for place, step in enumerate(program):
            if not isinstance(step, Call):
                stack.append((self._symbol(step) if isinstance(step, str) else exact(step), place))
                continue
            given, first = [x for x, _ in stack[-step.arguments :]], stack[-step.arguments][1]
            found = self._call(step.function, given, sign)
            if found is None:
                found = self._held(step.function, given, Formula("", program[first : place + 1]))
            stack[-step.arguments :] = [(found, first)]
        return Branch(stack[0][0], switches)

    def _call(self, function: str, given: list[Expr], sign: Callable[[Expr], int]) -> Expr | None:
        if function in _SMOOTH:
            return _SMOOTH[function](*given)
        if function == "^":
            if given[1].is_Rational and max(abs(given[1].p), given[1].q) > 100 * _MOST_DIGITS:
                return sympy.Pow(*given, evaluate=False)
            return given[0] ** given[1]
        if function in COMPARISONS:
            return sympy.Integer(COMPARISONS[function](sign(given[0] - given[1]), 0))
        if function == "if":
            return given[1 if sign(given[0]) else 2]
        if function == "abs":
            return given[0] * (sign(given[0]) or 1)
        if function not in ("min", "max"):
            return None
        best, *others = given
        for other in others:
            best = other if sign(other - best) == (1 if function == "max" else -1) else best
        return best

    def _held(self, function: str, given: list[Expr], formula: Formula) -> Expr:
        """The value of a function that stays no formula, such as a deviate's mean."""
        if any(own.has(T) for own in given):
            raise LeftOut(f"{function}() of the time has no formula")
        for name in formula.parameters:
            self.assume(sympy.Eq(self._symbol(name), self.present[self._symbol(name)]))
        return exact(Decimal(f"{formula.value(self._values):.16e}"))


class Branch(NamedTuple):
    """It holds until one of the `switches` changes its sign."""

    expr: Expr
    switches: list[Expr]


def sides(difference: Expr) -> tuple[Expr, Expr]:
    """a and b, for a - b."""
    terms = sympy.Add.make_args(difference)
    below = sympy.Add(*(-term for term in terms if term.could_extract_minus_sign()))
    return difference + below, below
