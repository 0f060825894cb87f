"""What `formula` gives. docs/formulas.md defines its fields. It needs no SymPy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from weaklink.result import Result


@dataclass(frozen=True, kw_only=True)
class Formulas(Result):
    """Each is text in t and the parameters. `left_out` says why one that was asked for is None."""

    time_unit: str | None
    repair: bool
    reliability: str | None
    density: str | None
    hazard: str | None
    mttf: str | None
    steady_state: str | None = None
    leading_term: str | None = None
    latex: Mapping[str, str] | None
    integrals: Mapping[str, str]
    conditions: Sequence[str]
    renamed: Mapping[str, str]
    left_out: Mapping[str, str]
