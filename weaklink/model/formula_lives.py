"""Lives that are given by a formula in t, and the check that it is a distribution."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from weaklink.lives.base import Life
from weaklink.lives.tabulated import ByDensity, ByHazard, Solved
from weaklink.model.formula import Step
from weaklink.model.functions import FormulaError
from weaklink.model.time_formula import TimeFormula
from weaklink.numerics.control import FIRST, LAST, TOLERANCE, AccuracyError, Array, quiet
from weaklink.numerics.marks import LEVELS, Marks
from weaklink.numerics.roots import narrow

_ROUNDED = 1e-6  # how far from 1 a density's integral may be, for a constant that was rounded
_SURE = 40.0  # a cumulative hazard that leaves no survivor
_MAX_WORK = 3e7  # in decimal sums; a nested Weibull formula that cancels takes up to half of it
_SCAN = 10.0 ** np.arange(-20, 21, 0.5)


@dataclass(frozen=True)
class FormulaLife(Solved):
    kind: str  # survival, density or hazard
    program: tuple[Step, ...]

    @property
    def solution(self) -> Life:
        """Raises FormulaError unless the formula is a distribution."""
        return _tabulate(self.kind, self.program)


@lru_cache(maxsize=4096)
@quiet
def _tabulate(kind: str, program: tuple[Step, ...]) -> Life:
    formula = TimeFormula(program)
    formula.allowance = _MAX_WORK
    kinks = formula.kinks()
    tabulate = {"survival": _by_survival, "density": _by_density, "hazard": _by_hazard}[kind]
    try:
        life = tabulate(formula, Marks.at(np.empty(0), kinks))
    except AccuracyError:
        raise FormulaError("it is too rough to integrate") from None
    if life.table.error > TOLERANCE and kind != "hazard":
        raise FormulaError("it is too rough to integrate")

    def is_past(times: Array) -> Array:
        past: Array = life.hazards(times)[0] >= LEVELS[:, None]
        return past

    life.mark(Marks.at(narrow(is_past, 0 * LEVELS, 0 * LEVELS + LAST, 1e-9)[1], kinks))

    formula.allowance = np.inf  # an analysis has its own time limit
    return life


def _not_negative(values: Array, times: Array, fault: str) -> Array:
    if (wrong := values < -1e-265).any():
        first = times[wrong].min()
        raise FormulaError(fault.format(f"t = {first * (first > 2 * FIRST):.6g}"))
    return np.maximum(values, 0)


def _by_hazard(formula: TimeFormula, marks: Marks) -> ByHazard:
    def rate(times: Array) -> Array:
        return _not_negative(formula.values(times, np.inf), times, "it is negative at {}")

    life = ByHazard(rate, marks, is_integrable=False)
    if life.hazards(np.array([FIRST]))[0][0] > _SURE:
        raise FormulaError("its integral from 0 is infinite, so that every unit would fail at once")
    if life.table.total < _SURE:
        raise FormulaError(
            f"its integral is finite, so that {np.exp(-life.table.total):.4%} of units would "
            "never fail; for that, use a mixture with a fixed part"
        )
    return life


def _by_density(formula: TimeFormula, marks: Marks) -> ByDensity:
    def density(times: Array) -> Array:
        fault = "it is negative at {}; end it with max(0, ...) or if(t < END, ..., 0)"
        return _not_negative(formula.values(times, 0.0), times, fault)

    life = ByDensity(density, marks)
    if not life.total < 1e5:
        raise FormulaError(
            "its integral is infinite, or far above 1; end it with if(t < END, ..., 0)"
        )
    if abs(life.total - 1) > _ROUNDED:
        raise FormulaError(f"its integral is {life.total:.9g}, not 1")
    return life


def _by_survival(formula: TimeFormula, marks: Marks) -> ByDensity:
    def density(times: Array) -> Array:
        return _not_negative(-formula.slopes(times), times, "it rises at {}")

    times = np.sort([FIRST**3, *_SCAN, *marks.kinks * (1 + 1e-9), LAST])
    given = formula.values(times, 0.0)
    if abs(given[0] - 1) > 1e-9:
        raise FormulaError(f"it starts at {given[0]:.9g}, not at 1")
    _not_negative(given, times, "it is negative at {}; end it with max(0, ...)")
    life = ByDensity(density, marks)
    if abs(given[-1] + life.total - 1) <= TOLERANCE < given[-1]:
        raise FormulaError(
            f"it falls to {given[-1]:.6g}, not to 0; for units that never fail, use a mixture "
            "with a fixed part"
        )
    if abs(life.total - 1) > TOLERANCE:
        raise FormulaError("it jumps, or does not fall to 0")
    return life
