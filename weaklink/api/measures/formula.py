"""`formula`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare
from weaklink.api.options import Options, Source
from weaklink.api.recording import recorded
from weaklink.engine.measures.formulas.result import Formulas


@recorded
def formula(
    model: Source,
    *,
    repair: bool = False,
    leading_term: bool = False,
    latex: bool = False,
    **options: Unpack[Options],
) -> Formulas:
    """The reliability, density, hazard and mean life, as formulas in t and the model's parameters.

    With `repair` they are of the first failure under repair, and the long-run availability is
    added. `leading_term` adds the failure probability for small t, and `latex` each in LaTeX.

    >>> unit = {"life": "exponential", "rate": "lam", "copies": 3, "need": 2}
    >>> vote = formula({"parameters": {"lam": 1e-4}, "components": {"a": unit}, "blocks": "a"})
    >>> vote.reliability, vote.mttf
    ('3*exp(-2*lam*t) - 2*exp(-3*lam*t)', '5/(6*lam)')
    """
    analyser, _ = prepare(model, None, options)
    from weaklink.engine.measures.formulas.answer import formulas_of

    return formulas_of(
        analyser, repair=bool(repair), leading_term=bool(leading_term), latex=bool(latex)
    )
