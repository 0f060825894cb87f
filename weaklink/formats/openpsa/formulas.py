"""A model's formulas as Open-PSA expressions: the way back from `expressions`."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal

from weaklink.formats.openpsa import terms
from weaklink.formats.openpsa.terms import (
    ONE,
    ZERO,
    Term,
    UnwritableError,
    not_negative,
    number,
    positive,
    probability,
    quotient,
    term,
)
from weaklink.model.formula import TIME, Call, Formula, parse
from weaklink.model.functions import FormulaError
from weaklink.model.graph import dependency_order

_TAGS = {"+": "add", "-": "sub", "*": "mul", "if": "ite"}
_TAGS |= {"<": "lt", "<=": "leq", ">": "gt", ">=": "geq", "==": "eq", "!=": "df"}


class Formulas:
    """Turns formulas over these parameters into terms."""

    def __init__(self, parameters: Mapping[str, str]) -> None:
        self._known = parameters
        self.parameters: dict[str, Term] = {}
        self.faults: dict[str, str] = {}  # why each of the others cannot be written
        parsed = {}
        for name, text in parameters.items():
            with suppress(UnwritableError):
                parsed[name] = self._parse(text, False)
        order = dependency_order(
            parsed, lambda name: [other for other in parsed[name].parameters if other in parsed]
        )
        for name in order or []:
            try:
                self.parameters[name] = self._term(parsed[name])
            except UnwritableError as error:
                self.faults[name] = str(error)

    def of(self, text: str, *, timed: bool = False) -> Term:
        return self._term(self._parse(text, timed))

    def _parse(self, text: str, timed: bool) -> Formula:
        try:
            return parse(text, self._known, timed=timed)
        except FormulaError as error:
            raise UnwritableError(f"has no formula: {error}") from None

    def _term(self, formula: Formula) -> Term:
        stack: list[Term] = []
        for step in formula.program:
            if isinstance(step, Call):
                stack[-step.arguments :] = [_call(step.function, stack[-step.arguments :])]
            elif isinstance(step, Decimal):
                stack.append(number(step))
            elif step == TIME:
                stack.append(terms.TIME)
            elif own := self.parameters.get(step):
                stack.append(Term("parameter", (), own.low, own.high, step))
            else:
                raise UnwritableError(f"uses the parameter {step!r}, which cannot be written")
        return stack[0]


def _call(function: str, given: list[Term]) -> Term:
    tag = _TAGS.get(function, function.replace("_", "-"))
    match function, given:
        case "-", [x]:
            return term("neg", x)
        case "/", [above, below]:
            return quotient(above, below)
        case "^", [base, exponent]:
            return terms.power(base, exponent)
        case "log" | "log10", [x]:
            return term(tag, positive(x))
        case "sqrt", [x]:
            return term(tag, not_negative(x))
        case "asin" | "acos", [x] if x.low < -1 or x.high > 1:
            return term(tag, term("max", term("min", x, ONE), number(-1)))
        case "mod", [x, y]:
            return _remainder(x, y)
        case "periodic_test", _:
            return _periodic_test(given)
        case "histogram", [first, *rest]:
            pairs = zip(rest[::2], rest[1::2], strict=True)
            return term(tag, first, *(term("bin", *pair) for pair in pairs))
        # SCRAM rejects a deviate that has no spread.
        case "uniform_deviate", [low, high] if low.low == high.high:
            return low
        case "normal_deviate", [mean, std] if std.high == 0:
            return mean
        case "lognormal_deviate", [mu, sigma] if sigma.high == 0:
            return term("exp", mu)
        case "lognormal_deviate", [mean, factor, _] if factor.high == 1:
            return mean
    return term(tag, *given)


def _remainder(x: Term, y: Term) -> Term:
    """Written out, since SCRAM's <mod> takes whole numbers."""
    ratio = quotient(x, y)
    whole = term("floor", ratio)
    if ratio.low < 0:
        whole = term("ite", term("lt", ratio, ZERO), term("ceil", ratio), whole)
    return term("sub", x, term("mul", y, whole))


def _periodic_test(given: list[Term]) -> Term:
    bounds = [not_negative] * len(given)
    bounds[0] = bounds[{4: 1, 5: 2, 11: 3}[len(given)]] = positive
    if len(given) == 11:
        bounds[5] = bounds[8] = bounds[9] = probability
    return term("periodic-test", *(bound(x) for bound, x in zip(bounds, given, strict=True)))
