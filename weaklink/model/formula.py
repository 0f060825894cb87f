"""Numbers and arithmetic over named parameters. Formulas are parsed, never run as code.

Arithmetic is decimal and long, so that 1 minus a reliability of `1 - 1e-20` is 1e-20.
"""

from __future__ import annotations

import decimal
import re
import sys
from collections.abc import Callable, Container, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache, reduce
from typing import NamedTuple

ARITHMETIC = decimal.Context(prec=350, Emax=9999, Emin=-9999)

_MAX_LENGTH = 10_000
_MAX_DEPTH = 100
_LARGEST = Decimal(sys.float_info.max)
_DIGITS = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(rf"([+-]?{_DIGITS}) ?(%?)")
_WORD = re.compile(r"[^\W\d][\w.]*")
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>{_DIGITS})|`(?P<quoted>[^`]+)`|(?P<word>{_WORD.pattern}(?:-[\w.]+)*)"
    r"|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S))"
)


class FormulaError(ValueError):
    """Says what is wrong with a formula; the caller adds where it stands."""


def _exp(x: Decimal) -> Decimal:
    # All 350 digits take a millisecond, and only a result near 1 needs more than a few.
    context = ARITHMETIC.copy()
    context.prec = min(ARITHMETIC.prec, 50 + max(0, -x.adjusted()))
    return context.exp(x)


_UNARY: dict[str, Callable[[Decimal], Decimal]] = {
    "-": ARITHMETIC.minus,
    "abs": ARITHMETIC.abs,
    "exp": _exp,
    "log": ARITHMETIC.ln,
    "log10": ARITHMETIC.log10,
    "sqrt": ARITHMETIC.sqrt,
}
_FOLDED: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    "+": ARITHMETIC.add,
    "-": ARITHMETIC.subtract,
    "*": ARITHMETIC.multiply,
    "/": ARITHMETIC.divide,
    "^": ARITHMETIC.power,
    "min": ARITHMETIC.min,
    "max": ARITHMETIC.max,
}
_FUNCTIONS = [name for name in (*_UNARY, *_FOLDED) if name[0].isalpha()]


class _Call(NamedTuple):
    function: str
    arguments: int


class Formula(NamedTuple):
    text: str  # spelt one way, however it was typed
    program: tuple[Decimal | str | _Call, ...]  # in postfix order; text is a parameter

    @property
    def parameters(self) -> list[str]:
        return [step for step in self.program if isinstance(step, str)]

    def value(self, parameters: Mapping[str, Decimal]) -> Decimal:
        stack: list[Decimal] = []
        for step in self.program:
            if isinstance(step, _Call):
                stack[-step.arguments :] = [_call(step.function, stack[-step.arguments :])]
            else:
                stack.append(parameters[step] if isinstance(step, str) else step)
        if stack[0].copy_abs() > _LARGEST:
            raise FormulaError("it is too large")
        return stack[0]


def _call(function: str, arguments: list[Decimal]) -> Decimal:
    try:
        if len(arguments) == 1 and function in _UNARY:
            result = _UNARY[function](arguments[0])
        else:
            result = reduce(_FOLDED[function], arguments)
    except ZeroDivisionError:
        raise FormulaError("it divides by zero") from None
    except decimal.Overflow:
        raise FormulaError("it is too large") from None
    except decimal.InvalidOperation:
        result = Decimal("NaN")
    if not result.is_finite():
        shown = " and ".join(f"{float(argument):g}" for argument in arguments)
        raise FormulaError(f"'{function}' has no value for {shown}")
    return result


def parse(text: str, parameters: Container[str]) -> Formula:
    """Read a number, a percentage or a formula. Unknown names are left for the caller to find."""
    if len(text) > _MAX_LENGTH:
        raise FormulaError(f"it is longer than {_MAX_LENGTH:,} characters")
    if number := plain_number(text):
        return number
    if not text.strip():
        raise FormulaError("it is empty")
    if re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)? ?%?", text):
        raise FormulaError("write numbers with no comma, as in 0.99 or 1200")
    if text in parameters and not re.search(r"[-`]", text):
        return Formula(spell_name(text), (text,))
    return _Parser(list(_tokens(text, parameters))).formula()


@lru_cache(maxsize=4096)
def plain_number(text: str) -> Formula | None:
    """The formula of a text that is one number or percentage; otherwise None."""
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        return None
    try:
        value = ARITHMETIC.create_decimal(match[1]).scaleb(-2 * len(match[2]), ARITHMETIC)
    except decimal.DecimalException:
        raise FormulaError("it is too large") from None
    value = ARITHMETIC.plus(value).normalize(ARITHMETIC)
    return Formula(format(value, "f" if -5 < value.adjusted() < 16 else "e"), (value,))


def spell_name(name: str) -> str:
    """A parameter's name as it stands in a formula."""
    return name if _WORD.fullmatch(name) else f"`{name}`"


def _tokens(text: str, parameters: Container[str]) -> Iterator[tuple[str, str]]:
    position = 0
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or ""
        token, position = match[kind], match.end()
        if kind == "word":
            token = _longest_name(token, parameters)
            position = match.start(kind) + len(token)
        yield kind, "^" if kind == "sign" and token == "**" else token


def _longest_name(word: str, parameters: Container[str]) -> str:
    """Tell a name with hyphens, `pump-rate`, from a subtraction."""
    parts = word.split("-")
    names = [name for n in range(len(parts), 0, -1) if (name := "-".join(parts[:n])) in parameters]
    if len(names) > 1:
        rest = names[0][len(names[1]) + 1 :]
        if rest in parameters or plain_number(rest):
            raise FormulaError(
                f"{names[0]!r} is both a parameter and a subtraction; "
                f"write `{names[0]}` with the backquotes, or {names[1]} - {rest}"
            )
    return names[0] if names else parts[0]


class _Parser:
    """sum = product {+|- product}; product = signed {*|/ signed}; signed = {+|-} atom [^ signed]"""

    def __init__(self, tokens: list[tuple[str, str]]) -> None:
        self.tokens = [("end", ""), *reversed(tokens)]
        self.program: list[Decimal | str | _Call] = []
        self.depth = 0

    def formula(self) -> Formula:
        text = self.sum()
        if len(self.tokens) > 1:
            raise self.surprise(self.tokens[-1])
        return Formula(text, tuple(self.program))

    def take(self, signs: str) -> str:
        kind, token = self.tokens[-1]
        return self.tokens.pop()[1] if kind == "sign" and token in signs else ""

    def chain(self, signs: str, operand: Callable[[], str]) -> str:
        text = operand()
        while sign := self.take(signs):
            text += f" {sign} {operand()}"
            self.program.append(_Call(sign, 2))
        return text

    def sum(self) -> str:
        return self.chain("+-", lambda: self.chain("*/", self.signed))

    def signed(self) -> str:
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise FormulaError(f"it nests more than {_MAX_DEPTH} deep")
        if sign := self.take("+-"):
            text = self.signed()
            if sign == "-":
                text = f"-{text}"
                self.program.append(_Call("-", 1))
        else:
            text = self.atom()
            if self.take("^"):
                text += f"^{self.signed()}"
                self.program.append(_Call("^", 2))
        self.depth -= 1
        return text

    def atom(self) -> str:
        if self.take("("):
            return f"({self.closed(self.sum())})"
        kind, token = self.tokens.pop()
        if kind == "number" and (number := plain_number(token)):
            self.program += number.program
            return number.text
        if kind == "word" and self.take("("):
            return self.call(token)
        if kind not in ("word", "quoted"):
            raise self.surprise((kind, token))
        self.program.append(token)
        return spell_name(token)

    def call(self, function: str) -> str:
        if function not in _FUNCTIONS:
            raise FormulaError(f"{function!r} is not one of the functions {', '.join(_FUNCTIONS)}")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        if function in _UNARY and len(arguments) > 1:
            raise FormulaError(f"{function} takes one argument")
        self.program.append(_Call(function, len(arguments)))
        return f"{function}({self.closed(', '.join(arguments))})"

    def closed(self, text: str) -> str:
        if not self.take(")"):
            raise self.surprise(self.tokens[-1])
        return text

    @staticmethod
    def surprise(token: tuple[str, str]) -> FormulaError:
        return FormulaError(
            "it ends too early" if token[0] == "end" else f"{token[1]!r} is out of place"
        )
