"""All the formulas of one system."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

import sympy

from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.formulas import system
from weaklink.engine.measures.formulas.algebra import Expr, T, bounded, size
from weaklink.engine.measures.formulas.groups import NO_FORMULA
from weaklink.engine.measures.formulas.lives import Lives, Survival
from weaklink.engine.measures.formulas.pieces import Calculus, Pieces, smooth
from weaklink.engine.measures.formulas.printing import Printer, presented
from weaklink.engine.measures.formulas.result import Formulas
from weaklink.engine.measures.formulas.symbols import Symbols, sides
from weaklink.errors import LimitError, warn
from weaklink.model.formula import MAX_LENGTH

_MOST_CALLS = 6e7  # for one formula
_TOO_HARD = "it takes too much algebra to be of use"
_TOO_LONG = f"it has over {MAX_LENGTH:,} characters, too many to read"
_ROOTS = "it needs the roots of a polynomial, with a degree for each working state of the chain"
_NO_CLOSED_FORM = "no closed form was found for its integral"
_INFINITE = "it is infinite, since the system may last for ever, or its tail is too heavy"


def formulas_of(analyser: Analyser, *, repair: bool, leading_term: bool, latex: bool) -> Formulas:
    """What `formula` gives."""
    analyser.require_distributions()
    left_out: dict[str, str] = {}
    found: dict[str, Expr] = {}
    with analyser.job as job:
        work = _Work(analyser, repair)
        keys = [
            "reliability",
            "density",
            "hazard",
            "mttf",
            *["steady_state"] * repair,
            *["leading_term"] * leading_term,
        ]
        for key in keys:
            job.begin(f"finding the formula of the {key.replace('_', ' ')}")
            attempt = partial(bounded, partial(work.formula, key), _MOST_CALLS, _TOO_HARD)
            expr = or_left_out(left_out, attempt, key)
            if expr is not None and (expr == sympy.oo or expr.has(NO_FORMULA)):
                left_out[key] = _INFINITE if expr == sympy.oo else _ROOTS
            elif expr is not None:
                found[key] = expr
        job.begin("writing the formulas")
        conditions = _conditions(work.symbols, list(found.values()), analyser.model.source)
        printer = Printer(work.symbols, [*found.values(), *conditions])
        texts = {key: bounded(partial(printer.text, expr), 1e15, "") for key, expr in found.items()}
        for key in [key for key, text in texts.items() if len(text) > MAX_LENGTH]:
            left_out[key] = _TOO_LONG
            del texts[key], found[key]
        in_latex = (
            {key: bounded(partial(printer.latex, expr), 1e15, "") for key, expr in found.items()}
            if latex
            else None
        )
    if not found:
        raise LimitError(
            f"{analyser.model.source}: there is no formula: {left_out['reliability']}."
        )
    integrals = {key: texts.pop(key) for key, expr in found.items() if expr.has(sympy.Integral)}
    assumed = list(map(printer.text, conditions))
    return Formulas(
        time_unit=analyser.time_unit,
        repair=repair,
        **{key: texts.get(key) for key in keys},
        latex=in_latex,
        integrals=integrals,
        conditions=assumed,
        renamed=printer.renamed,
        left_out=left_out | dict.fromkeys(integrals, _NO_CLOSED_FORM),
    )


def _conditions(symbols: Symbols, expressions: list[Expr], source: str) -> list[Expr]:
    """Those that were assumed, and that no denominator which could be 0 is."""
    powers = (
        x
        for expr in expressions
        for x in expr.atoms(sympy.Pow)
        if x.exp.is_negative and x.exp.is_Integer
    )
    bases = {x.base for x in powers if x.base.is_Add and x.base.is_polynomial()}
    fixed = (x for x in bases if x.free_symbols <= symbols.names.keys() and symbols.can_vanish(x))
    singular = {-x if x.could_extract_minus_sign() else x for x in fixed}
    known = {
        own.lhs - own.rhs for own in symbols.conditions if isinstance(own, sympy.Lt | sympy.Gt)
    }
    singular = {x for x in singular if not known & {x, -x}}
    for own in sorted((x for x in singular if symbols.value(x) == 0), key=str):
        names = " and ".join(sorted(repr(symbols.names[x]) for x in own.free_symbols))
        warn(
            f"{source}: a formula divides by 0 at the present values of {names}. Only its limit "
            "holds there; for equal rates, use one parameter."
        )
    return sorted([*symbols.conditions, *(sympy.Ne(*sides(x)) for x in singular)], key=str)


class _Work:
    """Each public method gives one formula, or raises LeftOut."""

    def __init__(self, analyser: Analyser, repair: bool) -> None:
        self._analyser, self.symbols = analyser, Symbols(analyser.model)
        self._calculus = Calculus(self.symbols)
        self._lives = Lives(analyser.model, self._calculus)
        for name in analyser.model.structure.demands.values():
            self._lives.hold_demand(name)
        self._has_chain, self._failure = False, LeftOut()
        if repair:
            from weaklink.engine.measures.formulas.repair import UnderRepair

            self._repair = UnderRepair(analyser, self._lives)
            is_coherent = analyser.system.logic.is_monotone()
            self._has_chain = not is_coherent or any(x.comes_back for x in self._repair.plain.items)

    @cached_property
    def _units(self) -> list[Survival]:
        own = self._analyser.system
        return list(map(self._lives.of_unit, own.names, own.components))

    @cached_property
    def _survival(self) -> Pieces:
        if self._failure.args:
            raise self._failure
        try:
            if self._has_chain:
                chain = self._repair.first_failure
                return smooth(
                    chain.survival(self.symbols) if len(chain.start) <= 2 else NO_FORMULA(T)
                )
            lives, analyser = [unit.pieces for unit in self._units], self._analyser
            return system.reliability(analyser.diagram(), lives, self._calculus, analyser.job)
        except LeftOut as reason:
            self._failure = reason
            raise

    def _require_life(self) -> None:
        if not self._has_chain and (cause := self._analyser.why_no_life()):
            raise LeftOut(cause)

    def _piecewise(self, function: Callable[[Expr], Expr]) -> Expr:
        pieces = self._calculus.combined(function, self._survival)
        ends = [*(piece.start > T for piece in pieces[1:]), sympy.true]
        times = self._calculus.middles([piece.start for piece in pieces])
        cases = [
            (presented(piece.expr, self.symbols, time) if pieces[1:] else piece.expr, end)
            for piece, end, time in zip(pieces, ends, times, strict=True)
            if piece.expr is not sympy.nan or function is not system.hazard
        ]
        if not cases:
            raise LeftOut("the system has surely failed")
        return cases[0][0] if len(pieces) == 1 else sympy.Piecewise(*cases, evaluate=False)

    def formula(self, key: str) -> Expr:
        """One of those below, as it is to be written."""
        expr = getattr(self, key)()
        if expr.has(sympy.nan, sympy.zoo):
            raise LeftOut("it has no value at some time, or at the parameters' present values")
        if size(expr) > MAX_LENGTH:
            raise LeftOut(_TOO_LONG)
        return expr if isinstance(expr, sympy.Piecewise) else presented(expr, self.symbols)

    def reliability(self) -> Expr:
        return self._piecewise(lambda expr: expr)

    def density(self) -> Expr:
        self._require_life()
        return self._piecewise(system.density)

    def hazard(self) -> Expr:
        self._require_life()
        return self._piecewise(system.hazard)

    def mttf(self) -> Expr:
        self._require_life()
        if self._has_chain:
            return self._repair.first_failure.mean()
        is_one = self._analyser.system.logic.is_monotone() and len(self._units) == 1
        life = (
            self._units[0]
            if is_one and self._units[0].mean is not None and len(self._analyser.diagram())
            else Survival(self._survival)
        )
        mean = self._lives.mean(life)
        return (
            sympy.oo
            if mean.has(sympy.oo) and not mean.has(sympy.Integral)
            else system.as_fraction(mean)
        )

    def steady_state(self) -> Expr:
        return self._repair.steady_state()

    def leading_term(self) -> Expr:
        if self._has_chain:
            raise LeftOut("it is given only without --repair, which comes too late to change it")
        firsts, analyser = [unit.pieces[0].expr for unit in self._units], self._analyser
        if any(own.has(NO_FORMULA) for own in firsts):
            raise LeftOut(_ROOTS)
        return system.leading_term(analyser.diagram(), firsts, self.symbols, analyser.job)
