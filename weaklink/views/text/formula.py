"""The text of `formula`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from weaklink.model.design import Model
from weaklink.views.frame import heading, omissions, repair_rows
from weaklink.views.layout import table

if TYPE_CHECKING:
    from weaklink.engine.measures.formulas.result import Formulas

_WIDTH = 76
# For each: its label, and what stands before it as text and in LaTeX.
_NAMES = {
    "reliability": ("Reliability", "R(t) =", "R(t) ="),
    "density": ("Density", "f(t) =", "f(t) ="),
    "hazard": ("Hazard rate", "h(t) =", "h(t) ="),
    "mttf": ("Mean life", "MTTF =", r"\mathrm{MTTF} ="),
    "steady_state": ("Long-run availability", "A =", "A ="),
    "leading_term": ("For small t", "Q(t) ~", r"Q(t) \approx"),
}


def formula_table(model: Model, result: Formulas) -> Iterator[str]:
    if result.latex is not None:
        yield from (rf"\[ {_NAMES[key][2]} {text} \]" for key, text in result.latex.items())
        yield from (f"% It holds if {condition}." for condition in result.conditions)
        yield from (f"% No {key}: {' '.join(why.split())}." for key, why in result.left_out.items())
        return
    rows = formula_rows(result)
    rows += [(name, f"stands for the parameter {own}") for name, own in result.renamed.items()]
    yield from heading(model, None)
    yield from table((), rows + repair_rows(model, result.repair))
    yield from omissions(result.left_out)


def formula_rows(result: Formulas, longest: float = float("inf")) -> list[tuple[str, str]]:
    """A long formula takes several rows, and so does one with cases."""
    rows = []
    for key, (label, start, _) in _NAMES.items():
        text = getattr(result, key) or result.integrals.get(key)
        if text and len(text) <= longest:
            first, *others = (line for case in _cases(text) for line in _lines(_readable(case)))
            rows += [
                (label, f"{start} {first}"),
                *(("", f"{' ' * len(start)} {x}") for x in others),
            ]
    if rows and result.conditions:
        rows.append(("They hold if", ", ".join(map(_readable, result.conditions))))
    return rows


def _readable(text: str) -> str:
    return re.sub(r"\*(?!\d)", " ", text.replace("**", "^"))


def _cases(text: str) -> list[str]:
    if not text.startswith("Piecewise("):
        return [text]
    cases = [_split(case[1:-1], ", ") for case in _split(text[len("Piecewise(") : -1], ", ")]
    return [
        f"{own},   {'after that' if until == 'True' else f'for {until}'}" for own, until in cases
    ]


def _split(text: str, separator: str) -> list[str]:
    """Outside all brackets."""
    parts, depth = [""], 0
    for piece in re.split(f"({re.escape(separator)})", text):
        depth += piece.count("(") - piece.count(")")
        if piece == separator and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def _lines(text: str) -> list[str]:
    """Broken before a sign, and sooner outside brackets than within."""
    lines, depth = [""], 0
    for piece in re.split(r"(?= [-+] )", text):
        if lines[-1] and len(lines[-1]) + len(piece) + 15 * (not depth) > _WIDTH + 10 * depth:
            lines.append("")
        lines[-1] += piece
        depth += piece.count("(") - piece.count(")")
    return lines
