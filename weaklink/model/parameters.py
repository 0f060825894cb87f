"""Evaluates a draft's parameters, and the formulas that use them."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from weaklink.model.draft import Draft, Subject
from weaklink.model.formula import Formula, parse, plain_number
from weaklink.model.functions import FormulaError
from weaklink.model.graph import cycles, dependency_order, describe_cycle


class Number(NamedTuple):
    text: str
    value: Decimal

    def __str__(self) -> str:
        return self.text if plain_number(self.text) else f"{self.text} = {float(self.value):.12g}"


class Parameters:
    """Faults go to the draft, once each: a formula over a faulty parameter is just None."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self.values: dict[str, Decimal] = {}
        self.texts: dict[str, str] = {}
        self.used: set[str] = set()
        formulas = {
            name: self._parse(text, ("parameter", name), f"parameter {name!r}")
            for name, text in draft.parameters.items()
        }

        def needs(name: str) -> list[str]:
            return formula.parameters if (formula := formulas[name]) else []

        order = dependency_order(formulas, needs)
        for cycle in cycles(formulas, needs) if order is None else []:
            draft.fault(
                ("parameter", cycle[0]), f"parameters form a cycle: {describe_cycle(cycle)}."
            )
        for name in order or []:
            if number := self._evaluate(formulas[name], ("parameter", name), f"parameter {name!r}"):
                self.texts[name], self.values[name] = number

    def number(self, text: str, subject: Subject, label: str) -> Number | None:
        return self._evaluate(self._parse(text, subject, label), subject, label)

    def in_time(self, text: str, subject: Subject, label: str) -> Formula | None:
        """A formula in `t`, with its parameters' values in their place."""
        formula = self._parse(text, subject, label, timed=True)
        if formula is None or not self.values.keys() >= set(formula.parameters):
            return None
        steps = (self.values.get(s, s) if isinstance(s, str) else s for s in formula.program)
        return Formula(formula.text, tuple(steps))

    def _parse(
        self, text: str, subject: Subject, label: str, timed: bool = False
    ) -> Formula | None:
        known = self._draft.parameters
        try:
            formula = parse(text, known, timed=timed)
        except FormulaError as error:
            shown = text if len(text) < 80 else f"{text[:60]}..."
            self._draft.fault(subject, f"{label} is {shown!r}, not a number or a formula: {error}.")
            return None
        names = formula.parameters
        self.used.update(names)
        for name in names:
            if name not in known:
                hint = self._draft.faults.suggestion(name, known)
                self._draft.fault(
                    subject, f"{label} uses {name!r}, which is not a parameter.{hint}"
                )
                return None
        return formula

    def _evaluate(self, formula: Formula | None, subject: Subject, label: str) -> Number | None:
        if formula is None:
            return None
        try:
            return Number(formula.text, formula.value(self.values))
        except FormulaError as error:
            self._draft.fault(subject, f"{label} is {formula.text}, which has no value: {error}.")
        except KeyError:
            pass
        return None
