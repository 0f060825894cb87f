"""Expressions as text that Python and SymPy read, and as LaTeX, in a textbook's order."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Iterable
from itertools import count
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter, greek_letters_set
from sympy.printing.str import StrPrinter

from weaklink.engine.measures.formulas.algebra import Expr, T
from weaklink.engine.measures.formulas.symbols import Symbols

_OURS = {"t", "pi", "oo", "exp", "log", "sqrt", "Piecewise", "Integral"}
_GREEK = {
    *greek_letters_set - {"omicron", "lamda"},
    "lambda",
    "Gamma",
    "Delta",
    "Theta",
    "Lambda",
    "Sigma",
    "Phi",
    "Omega",
}
_IN_LATEX = {sign: f"\\{sign}" for sign in "#$%&_{} "} | {
    "\\": r"\backslash{}",
    "^": r"\hat{}",
    "~": r"\sim{}",
    "-": r"\text{-}",
}


def presented(expr: Expr, symbols: Symbols, time: float = 1) -> Expr:
    """With powers of one base joined, and each bracket the way round in which it is positive."""

    def product(*factors: Expr) -> Expr:
        sign, turned = 1, []
        joined = (
            sympy.powsimp(sympy.Mul(*factors), combine="exp") if len(factors) > 1 else factors[0]
        )
        for factor in sympy.Mul.make_args(joined):
            base, power = factor.as_base_exp()
            is_plain = base.is_Add and power.is_Integer and not base.has(sympy.Integral)
            if is_plain and (symbols.value(base, time) or -base.could_extract_minus_sign()) < 0:
                sign, factor = sign * (-1) ** power, (-base) ** power
            turned.append(factor)
        return sympy.Mul(sign, *turned)

    whole = expr.xreplace(symbols.abbreviations).replace(sympy.Mul, product)
    return whole.replace(sympy.exp, lambda own: sympy.exp(_with_ratios(own)))


def _with_ratios(exponent: Expr) -> Expr:
    """(t/scale)**shape, for t**shape/scale**shape."""
    is_weibull = any(own.exp.free_symbols for own in exponent.atoms(sympy.Pow))
    return sympy.powsimp(exponent, combine="base") if is_weibull else exponent


class Printer:
    """`renamed` has the parameter behind each name that had to change, such as lambda_."""

    def __init__(self, symbols: Symbols, expressions: Iterable[Expr]) -> None:
        used = sympy.Tuple(*expressions)
        names = {own: name for own, name in symbols.names.items() if used.has(own)}
        taken = _OURS | {type(own).__name__ for own in used.atoms(sympy.Function)}
        plain = {
            own: name
            for own, name in names.items()
            if name == _identifier(name) and name not in taken
        }
        taken |= set(plain.values())
        for own in sorted(names.keys() - plain.keys(), key=names.__getitem__):
            ways = (_identifier(names[own]) + "_" * n for n in count())
            taken.add(plain.setdefault(own, next(x for x in ways if x not in taken)))
        self.renamed = {plain[own]: name for own, name in names.items() if plain[own] != name}
        latex = {own: _in_latex(name) for own, name in names.items()}
        free = (name for n in count(1) if (name := f"u{n if n > 1 else ''}") not in taken)
        for number, own in symbols.literals.items():
            plain[own] = latex[own] = str(number) if number.is_Integer else f"({number})"
        for own in sorted(
            used.atoms(sympy.Dummy) - plain.keys(), key=lambda dummy: dummy.dummy_index
        ):
            latex[own] = _in_latex(plain.setdefault(own, next(free)))
        self._text, self._latex = _Text(), _Latex()
        self._text.names, self._latex.names = plain | {T: "t"}, latex | {T: "t"}
        self._text.symbols = self._latex.symbols = symbols

    def text(self, expr: Expr) -> str:
        return str(self._text.doprint(expr))

    def latex(self, expr: Expr) -> str:
        return str(self._latex.doprint(expr))


def _identifier(name: str) -> str:
    letters = (x if f"a{x}".isidentifier() else "_" for x in unicodedata.normalize("NFKC", name))
    own = "".join(letters)
    return f"_{own}" if not own.isidentifier() else f"{own}_" if keyword.iskeyword(own) else own


def _in_latex(name: str) -> str:
    def word(text: str) -> str:
        own = "".join(_IN_LATEX.get(letter, letter) for letter in text)
        if len(text) == 1 and not text.isascii():
            *script, letter = unicodedata.name(text, "").replace("LAMDA", "LAMBDA").replace(
                "MICRO SIGN", "GREEK SMALL MU"
            ).split() or [""]
            text = (
                (letter.lower() if "SMALL" in script else letter.title())
                if "GREEK" in script
                else text
            )
        return (
            f"\\{text}"
            if text in _GREEK
            else own
            if len(own) == 1 or own.isdigit()
            else rf"\mathit{{{own}}}"
        )

    if name == "t":
        return r"\mathtt{t}"
    match = re.fullmatch(r"([^\W\d_]+)(?:_([^\W_]+)|([0-9]+))", name)
    return f"{word(match[1])}_{{{word(match[2] or match[3])}}}" if match else word(name)


class _Ordered:
    """The slowest exponential first, then rising powers of t, and no minus sign in front."""

    names: dict[Expr, str]
    symbols: Symbols

    def _as_ordered_terms(self, expr: Expr, order: object = None) -> list[Expr]:
        def key(term: Expr) -> tuple[float, float]:
            factors = [x.as_base_exp() for x in sympy.Mul.make_args(term) if x.has(T)]
            decay = sum(self.symbols.value(-power) for base, power in factors if base == sympy.E)
            degree = sum(self.symbols.value(power) for base, power in factors if base != sympy.E)
            return decay if decay == decay else 0, abs(degree)

        terms = expr.as_ordered_terms()
        is_plain = not expr.has(T)
        terms = (
            terms
            if is_plain or (expr.is_polynomial(T) and expr.free_symbols == {T})
            else sorted(terms, key=key)
        )
        if (
            is_plain
            and expr.is_polynomial()
            and len(expr.free_symbols) == 1
            and not terms[-1].is_Number
        ):
            terms.reverse()
        if is_plain and not expr.is_polynomial():
            terms.sort(key=lambda term: len(term.free_symbols))
        first = next((term for term in terms if not term.could_extract_minus_sign()), terms[0])
        return [first, *(term for term in terms if term is not first)]

    def _print_Symbol(self, expr: Expr, *_: Any, **__: Any) -> str:
        return self.names[expr]

    _print_Dummy = _print_Symbol


class _Text(_Ordered, StrPrinter):  # type: ignore[misc]
    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_Relational(self, expr: Expr) -> str:
        expr = expr.reversed if expr.rhs == T or expr.lhs.is_number else expr
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"


class _Latex(_Ordered, LatexPrinter):  # type: ignore[misc]
    def _print_Relational(self, expr: Expr) -> str:
        return str(super()._print_Relational(expr.reversed if expr.rhs == T else expr))
