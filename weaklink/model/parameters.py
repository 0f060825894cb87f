"""Evaluates a draft's parameters, and the formulas that use them."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from weaklink.model.design import Model
from weaklink.model.draft import Draft, Subject
from weaklink.model.formula import Formula, number_in, parse, plain_number
from weaklink.model.functions import FormulaError
from weaklink.model.graph import cycles, dependency_order, describe_cycle, order_despite_cycles
from weaklink.model.slips import number_slip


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
        # By their text, since aliases can repeat a long formula at no cost to the file.
        self._formulas: dict[tuple[str, bool], Formula] = {}
        self._numbers: dict[str, Number] = {}
        formulas = {
            name: self._parse(text, ("parameter", name), f"parameter {name!r}")
            for name, text in draft.parameters.items()
        }

        distinct = {formula.text: formula for formula in formulas.values() if formula}
        needed = {text: list(dict.fromkeys(one.parameters)) for text, one in distinct.items()}

        def needs(name: str) -> list[str]:
            return needed[formula.text] if (formula := formulas[name]) else []

        order = dependency_order(formulas, needs)
        for cycle in cycles(formulas, needs) if order is None else []:
            draft.fault(
                ("parameter", cycle[0]), f"parameters form a cycle: {describe_cycle(cycle)}."
            )
        for name in order_despite_cycles(formulas, needs) if order is None else order:
            if number := self._evaluate(formulas[name], ("parameter", name), f"parameter {name!r}"):
                self.texts[name], self.values[name] = number

    @staticmethod
    def of(model: Model) -> Parameters:
        return Parameters(Draft(model.source, model.name, parameters=dict(model.parameters)))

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
        if formula := self._formulas.get((text, timed)):
            return formula
        known = self._draft.parameters
        try:
            formula = parse(text, known, timed=timed)
        except FormulaError as error:
            shown = text if len(text) < 80 else f"{text[:60]}..."
            self._draft.fault(subject, f"{label} is {shown!r}, not a number or a formula: {error}.")
            return None
        names = formula.parameters
        self.used.update(names)
        if text.lower() == "n/a" and names[0] not in known:
            self._draft.fault(subject, f"{label} is {text!r}; give a number, or leave it out.")
            return None
        if unknown := [name for name in names if name not in known]:
            for name in dict.fromkeys(unknown):
                if not self._draft.is_lost("parameter", name):
                    hint = self._hint(name, text)
                    cause = f"{label} uses {name!r}, which is not a parameter.{hint}"
                    self._draft.fault(subject, cause)
            return None
        if len(formula.program) > 1:
            self._formulas[text, timed] = formula
        return formula

    def _hint(self, name: str, text: str) -> str:
        if not name.isascii() and (slip := number_slip(name)):
            return f" {slip.capitalize()}."
        head, slash, unit = text.partition("/")
        hint = self._draft.faults.suggestion(name, self._draft.parameters)
        is_unit = slash and unit.strip() == name and number_in(head) is not None
        return hint or (" Nor is it a known unit, such as h or year." if is_unit else "")

    def _evaluate(self, formula: Formula | None, subject: Subject, label: str) -> Number | None:
        if formula is None:
            return None
        if number := self._numbers.get(formula.text):
            return number
        try:
            number = Number(formula.text, formula.value(self.values))
        except FormulaError as error:
            self._draft.fault(subject, f"{label} is {formula.text}, which has no value: {error}.")
            return None
        except KeyError:
            return None
        if len(formula.program) > 1:
            self._numbers[formula.text] = number
        return number
