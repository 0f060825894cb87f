"""Numbers and arithmetic over named parameters. Formulas are parsed, never run as code.

Arithmetic is decimal and long, so that 1 minus a reliability of `1 - 1e-20` is 1e-20.
"""

from __future__ import annotations

import decimal
import re
import sys
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from weaklink.errors import suggestion
from weaklink.model.functions import COMPARISONS, FUNCTIONS, FormulaError, Function
from weaklink.model.slips import NO_COMMA, number_slip

ARITHMETIC = decimal.Context(prec=350, Emax=9999, Emin=-9999)
TIME = ""  # in a program, the `t` of a life's formula; no parameter has this name
PI = Decimal("3.14159265358979323846264338327950288419716939937510")

MAX_LENGTH = 10_000
# In a formula as a Model spells it: a quoted name, a number, or a bare name that is no function's.
NAME_IN_A_FORMULA = r"`([^`]+)`|[\d.]+(?:e[-+]?\d+)?|([^\W\d][\w.]*+)(?!\()|\w+"
_MAX_DEPTH = 100
_MAX_HYPHENS = 30  # in a name with no backquotes
_BARE_COMMA = "0,0"  # the token for a comma with a whole number hard on each side
_LARGEST = Decimal(sys.float_info.max)
_MINUS = "\u2212\u2013\u2011"  # a minus sign, an en dash and a hyphen that does not break
_PLAIN_SIGNS = str.maketrans(f"{_MINUS}\u00d7\u00b7\u00f7", "---**/")
_DIGITS = rf"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+{_MINUS}]?[0-9]++)?"
_NUMBER = re.compile(rf"([-+{_MINUS}]?{_DIGITS})\s?(%?)")
_FLAT_POWER = rf"(?:({_DIGITS}) ?[*x\u00d7\u00b7] ?)?10 ?[-{_MINUS}]([0-9][0-9]?)"
_AFTER_COMMA = re.compile(r"[0-9]++(?!\.)|[0-9]{3}\.")
_WORD = re.compile(r"[^\W\d][\w.]*")
# A dash between two numbers may be a range, so only the true minus sign subtracts.
_TOKEN = (
    rf"\s*+(?:(?P<number>{_DIGITS}(?:\s?%)?)|`(?P<quoted>[^`]+)`"
    rf"|(?P<word>{_WORD.pattern}(?:-[\w.]+){{0,{_MAX_HYPHENS}}})"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>\u2212\u00d7\u00b7\u00f7])|(?P<other>\S))"
)


class Call(NamedTuple):
    function: str
    arguments: int


Step: TypeAlias = Decimal | str | Call  # text is a parameter, or TIME


class Formula(NamedTuple):
    text: str  # spelt one way, however it was typed
    program: tuple[Step, ...]  # in postfix order

    @property
    def parameters(self) -> list[str]:
        return [step for step in self.program if isinstance(step, str) and step != TIME]

    def value(self, parameters: Mapping[str, Decimal]) -> Decimal:
        result = self.program[0]
        if len(self.program) > 1 or not isinstance(result, Decimal):
            with decimal.localcontext(ARITHMETIC):
                result = run(self.program, parameters)
        if result.copy_abs() > _LARGEST:
            raise FormulaError("it is too large")
        return result


def run(
    program: Iterable[Step],
    parameters: Mapping[str, Decimal],
    functions: Mapping[str, Function] = FUNCTIONS,
) -> Decimal:
    """The value under the current context. A fault counts only if `if` does not pass it over."""
    stack: list[Decimal | FormulaError] = []
    for step in program:
        if not isinstance(step, Call):
            stack.append(parameters[step] if isinstance(step, str) else step)
            continue
        given = stack[-step.arguments :]
        values = [value for value in given if isinstance(value, Decimal)]
        if step.function == "if" and isinstance(given[0], Decimal):
            result = given[1 if given[0] else 2]
        elif len(values) < len(given):
            result = next(value for value in given if isinstance(value, FormulaError))
        else:
            result = _call(step.function, functions[step.function], values)
        stack[-step.arguments :] = [result]
    if isinstance(stack[0], FormulaError):
        raise stack[0]
    return stack[0]


def _call(name: str, function: Function, arguments: list[Decimal]) -> Decimal | FormulaError:
    try:
        result = function.compute(*arguments)
    except FormulaError as error:
        return error
    except ZeroDivisionError:
        return FormulaError("it divides by zero")
    except (decimal.Overflow, OverflowError):
        return FormulaError("it is too large")
    except decimal.InvalidOperation:
        result = Decimal("NaN")
    if result.is_nan() or (result.is_infinite() and decimal.getcontext().traps[decimal.Overflow]):
        shown = " and ".join(f"{float(argument):g}" for argument in arguments)
        return FormulaError(f"'{name}' has no value for {shown}")
    return result


def parse(text: str, parameters: Container[str], *, timed: bool = False) -> Formula:
    """Read a number, a percentage or a formula. Unknown names are left for the caller to find.

    If `timed`, `t` is the time, and a parameter of that name needs its backquotes.
    """
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"it is longer than {MAX_LENGTH:,} characters")
    if number := plain_number(text):
        return number
    if not text.strip():
        raise FormulaError("it is empty")
    if re.fullmatch(r"[+-]?\d++,\d++([eE][+-]?\d++)? ?%?", text):
        raise FormulaError(NO_COMMA)
    if match := re.fullmatch(
        _FLAT_POWER, text.strip()
    ):  # as a raised exponent is once it is pasted
        raise FormulaError(
            f"it looks like a power of ten; write {match[1] or 1}e-{match[2]}, "
            f"or 10 - {match[2]} to subtract"
        )
    if text in parameters and not re.search(r"[-`]", text) and not (timed and text == "t"):
        return Formula(spell_name(text), (text,))
    try:
        return _Parser(list(_tokens(text, parameters)), parameters, timed).formula()
    except _Surprise as error:
        raise FormulaError(number_slip(text) or str(error)) from None


@lru_cache(maxsize=4096)
def plain_number(text: str) -> Formula | None:
    """The formula of a text that is one number or percentage; otherwise None."""
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        return None
    digits = match[1] if text.isascii() else match[1].translate(_PLAIN_SIGNS)
    try:
        value = ARITHMETIC.create_decimal(digits).scaleb(-2 * len(match[2]), ARITHMETIC)
    except decimal.DecimalException:
        raise FormulaError("it is too large") from None
    if not value and digits.lower().partition("e")[0].strip("+-0."):
        raise FormulaError("it is too small to tell from 0")
    value = ARITHMETIC.plus(value).normalize(ARITHMETIC)
    return Formula(format(value, "f" if -5 < value.adjusted() < 16 else "e"), (value,))


def is_number(text: str) -> bool:
    """Is it written as one number or percentage, of whatever size?"""
    return _NUMBER.fullmatch(text.strip()) is not None


def number_in(text: str) -> Decimal | None:
    """The value of a text that is one number within a float's range; otherwise None."""
    try:
        return number.value({}) if (number := plain_number(text)) else None
    except FormulaError:
        return None


def spell_name(name: str) -> str:
    """A parameter's name as it stands in a formula."""
    return name if _WORD.fullmatch(name) else f"`{name}`"


def _tokens(text: str, parameters: Container[str]) -> Iterator[tuple[str, str]]:
    position, last = 0, ""
    while match := re.compile(_TOKEN).match(text, position):
        kind = match.lastgroup or ""
        token, position = match[kind], match.end()
        if kind == "word":
            token = _longest_name(token, parameters)
            position = match.start(kind) + len(token)
        elif match[0] == "," and last.isdigit() and _AFTER_COMMA.match(text, position):
            token = _BARE_COMMA
        elif kind == "sign":
            token = "^" if token == "**" else token.translate(_PLAIN_SIGNS)
        last = token if kind == "number" else ""
        yield kind, token


def _longest_name(word: str, parameters: Container[str]) -> str:
    """Tell a name with hyphens, `pump-rate`, from a subtraction."""
    parts = word.split("-")
    names = [name for n in range(len(parts), 0, -1) if (name := "-".join(parts[:n])) in parameters]
    if len(names) > 1:
        rest = names[0][len(names[1]) + 1 :]
        if rest in parameters or is_number(rest):
            raise FormulaError(
                f"{names[0]!r} is both a parameter and a subtraction; "
                f"write `{names[0]}` with the backquotes, or {names[1]} - {rest}"
            )
    return names[0] if names else parts[0]


class _Surprise(FormulaError):
    """The text is no formula at all, and may be a number in another style."""


class _Parser:
    """test = sum [<|> sum]; sum = product {+|- product}; product = signed {*|/ signed};
    signed = {+|-} atom [^ signed]
    """

    def __init__(self, tokens: list[tuple[str, str]], known: Container[str], timed: bool) -> None:
        self.known, self.timed = known, timed
        self.tokens = [("end", ""), *reversed(tokens)]
        self.program: list[Step] = []
        self.depth = 0
        self.last = ""  # the number or name that was read last

    def formula(self) -> Formula:
        text = self.test()
        if len(self.tokens) > 1:
            raise self.surprise(self.tokens[-1])
        return Formula(text, tuple(self.program))

    def take(self, signs: Container[str]) -> str:
        kind, token = self.tokens[-1]
        return self.tokens.pop()[1] if kind == "sign" and token in signs else ""

    def chain(self, signs: str, operand: Callable[[], str]) -> str:
        text = operand()
        is_share = text == "1" or self.last.endswith("%")
        while sign := self.take(signs):
            before = len(self.tokens)
            text += f" {sign} {operand()}"
            is_percentage = len(self.tokens) == before - 1 and self.last.endswith("%")
            if is_percentage and sign in "+-" and not is_share:
                raise FormulaError(
                    f"'{sign} {self.last}' could be a share of what comes before it; write "
                    f"x * (1 {sign} {self.last}) for that, or else a plain number"
                )
            self.program.append(Call(sign, 2))
        return text

    def test(self) -> str:
        text = self.sum()
        if sign := self.take(COMPARISONS):
            text += f" {sign} {self.sum()}"
            self.program.append(Call(sign, 2))
            if self.take(COMPARISONS):
                raise FormulaError("comparisons do not chain; write (a < b) * (b < c)")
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
                self.program.append(Call("-", 1))
        else:
            text = self.atom()
            if self.take("^"):
                text += f"^{self.signed()}"
                self.program.append(Call("^", 2))
        self.depth -= 1
        return text

    def atom(self) -> str:
        if self.take("("):
            return f"({self.closed(self.test())})"
        kind, token = self.tokens.pop()
        self.last = token
        if kind == "number" and (number := plain_number(token)):
            self.program += number.program
            return number.text
        if kind == "word" and self.take("("):
            return self.call(token)
        if kind not in ("word", "quoted"):
            raise self.surprise((kind, token))
        if (kind, token) == ("word", "t") and self.timed:
            self.program.append(TIME)
            return token
        is_pi = (kind, token) == ("word", "pi") and token not in self.known
        self.program.append(PI if is_pi else token)
        return "`t`" if token == "t" and self.timed else spell_name(token)

    def call(self, function: str) -> str:
        if function not in FUNCTIONS:
            hint = " Did you mean 'log'?" if function == "ln" else suggestion(function, FUNCTIONS)
            raise FormulaError(
                f"{function!r} is not one of the functions, such as exp, log, sqrt, min and max"
                + (hint and f" ({hint.strip().lower()})")
            )
        arguments, bare = [self.test()], 0
        while comma := self.take((",", _BARE_COMMA)):
            bare += comma == _BARE_COMMA
            arguments.append(self.test())
        counts, given = FUNCTIONS[function].arguments, len(arguments)
        # max(1,5) has two arguments, as it would be idle with one.
        if any(n in counts and (n > 1 or given not in counts) for n in range(given - bare, given)):
            raise FormulaError(
                f"a comma between digits in {function}() could be a decimal comma; {NO_COMMA}, "
                "and put a space after a comma between arguments"
            )
        if given not in counts:
            wanted = " or ".join(map(str, counts[:3])) + " or ..." * (len(counts) > 3)
            raise FormulaError(
                f"{function} takes {'one argument' if wanted == '1' else f'{wanted} arguments'}"
            )
        self.program.append(Call(function, len(arguments)))
        return f"{function}({self.closed(', '.join(arguments))})"

    def closed(self, text: str) -> str:
        if not self.take(")"):
            raise self.surprise(self.tokens[-1])
        return text

    @staticmethod
    def surprise(token: tuple[str, str]) -> FormulaError:
        if token[1] == _BARE_COMMA:
            return FormulaError(NO_COMMA)
        return _Surprise(
            "it ends too early" if token[0] == "end" else f"{token[1]!r} is out of place"
        )
