"""What is asked of a model's event trees: an outcome, its initiators and its phases."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from weaklink.errors import InputError, some, suggestion
from weaklink.model.design import Model, Question, Structure, natural_key
from weaklink.model.draft import Faults
from weaklink.model.event_trees.parts import UNKNOWN_UNIT, references_in, values_under
from weaklink.model.event_trees.paths import Expansion
from weaklink.model.event_trees.settings import Source
from weaklink.model.formula import TIME, parse
from weaklink.model.functions import FormulaError
from weaklink.model.graph import dependency_order
from weaklink.model.parameters import Parameters


def require_event_trees(model: Model) -> None:
    if model.unread_trees:
        faults = Faults()
        faults.messages += model.unread_trees
        faults.raise_any()
    if not model.tree_parts("initiator"):
        raise InputError(
            f"{model.source}: it has no event tree. A model file gives them under 'event_trees'."
        )


def outcomes_of(model: Model, initiators: Iterable[str] | None = None) -> list[str]:
    """The outcomes written in these initiators' trees, and in the branches that they use."""
    parts = model.event_trees

    starts = model.tree_parts("initiator") if initiators is None else initiators
    keys = dependency_order(starts, lambda key: references_in(parts[key].fields))
    return values_under(
        (parts[key].fields for key in keys or ()), ("tree", "then", "else", "outcome")
    )


def asked(model: Model, question: Question) -> Model:
    """The model with a question, whose names it must have. That adds to any that it had."""
    earlier = model.question or Question()
    question = Question(
        *(old if new is None else new for old, new in zip(earlier, question, strict=True))
    )
    outcome, initiator, phase = question
    if outcome is not None or initiator is not None:
        require_event_trees(model)
    _require_among(model, "initiator", initiator, model.tree_parts("initiator"))
    _require_among(model, "phase", phase, model.tree_parts("phase"))
    if outcome is not None:
        known = outcomes_of(model, None if initiator is None else [initiator])
        _require_among(
            model, "outcome", outcome, known, f" after {initiator!r}" if initiator else ""
        )
    return replace(model, question=question)


def _require_among(
    model: Model, kind: str, name: str | None, known: Collection[str], where: str = ""
) -> None:
    if name is not None and name not in known:
        hint = suggestion(str(name), known) or (f" It has {some(known, 20)}." if known else "")
        raise InputError(f"{model.source}: there is no {kind} {name!r}{where}.{hint}")


def no_plain_top(model: Model) -> InputError:
    """For a question that needs one top event, of a model that has none or is asked about more."""
    own, (outcome, initiator, _) = model.structure, model.question or Question()
    if outcome is None and initiator is not None:
        cause = f"--initiator goes with --outcome NAME: {some(outcomes_of(model, [initiator]))}."
    elif outcome is None and isinstance(own, Structure) and not own.has_top:
        tops = [
            x.name for n, x in enumerate(own.gates) if x.name and x.inputs and n not in own.used
        ]
        cause = (
            "it has no one top event, but an event tree for "
            f"{some(model.tree_parts('initiator'))}. "
            "`weaklink sequences` gives every outcome. Ask about one with --outcome NAME: "
            f"{some(outcomes_of(model))}."
        )
        cause += f" Or choose a gate with --top GATE: {some(tops, 40)}." if tops else ""
    else:
        subject = "a model with phases or substitutions" if outcome is None else "an outcome"
        cause = (
            f"this measure is not for {subject}. That is taken by `analyze`, `cuts`, `importance`, "
            "`history`, `compare`, `diff`, `verify`, `solve`, `report` and studies."
        )
    return InputError(f"{model.source}: {cause}")


def frequency_unit(model: Model) -> str | None:
    """The unit of time that the frequencies are per, if it is known."""
    units = (body["per"] for body in model.tree_parts("initiator").values() if "per" in body)
    unit = next(units, model.time_unit)
    return None if unit in ("", UNKNOWN_UNIT) else unit


class Case:
    """One initiator in one phase. With no initiator, it is the top event in that phase.

    `share` is the phase's weight in the result, and `time` the mission time within it.
    """

    def __init__(
        self, model: Model, initiator: str | None, phase: str | None, time: float | None
    ) -> None:
        self._model, self.initiator, self.phase = model, initiator, phase
        self.expansion = Expansion(model, initiator, phase)
        self._known: dict[str, float] = {}
        self.time, self.share, self.fraction = time, 1.0, 1.0
        if phase is not None:
            self.fraction = self._value(model.tree_parts("phase")[phase]["fraction"])
            self.time = time and time * self.fraction
            self.share = 1.0 if model.question and model.question.phase else self.fraction
        self.frequency_formula = initiator and model.event_trees[initiator].body.get("frequency")

    @cached_property
    def _values(self) -> Mapping[str, Decimal]:
        return Parameters.of(self.expansion.model).values

    @cached_property
    def frequency(self) -> float | None:
        return self._value(self.frequency_formula) if self.frequency_formula else None

    def product(self, factors: Iterable[str]) -> float:
        return math.prod(map(self._value, factors))

    def _value(self, text: str) -> float:
        if text not in self._known:
            formula = parse(text, self.expansion.model.parameters, timed=True)
            values = {name: self._values[name] for name in formula.parameters}
            where = f"{self._model.source}: in the event tree of {self.initiator!r}, {text!r}"
            if TIME in formula.program:
                if self.time is None:
                    raise InputError(
                        f"{where} needs a time. Give --time T, or 'mission_time' in the model."
                    )
                values[TIME] = Decimal(self.time)
            try:
                self._known[text] = float(formula.value(values)) + 0.0
            except FormulaError as error:
                raise InputError(f"{where} has no value: {error}.") from None
            if self._known[text] < 0:
                raise InputError(f"{where} is {self._known[text]:g}; it must be 0 or more.")
        return self._known[text]

    def weights(self, outcome: str | None) -> dict[Source, float]:
        """The outcome's probability is that of each of these events, times its weight."""
        found: dict[Source, float] = {}
        for term in self.expansion.outcomes.get(outcome or "", ()):
            found[term.event] = found.get(term.event, 0.0) + self.share * self.product(term.factors)
        return found


def cases_of(model: Model, time: float | None, *, of_the_top: bool = False) -> Iterator[Case]:
    """Those that the model's question takes in."""
    outcome, initiator, phase = model.question or Question()
    initiators: list[str | None] = [*sorted(model.tree_parts("initiator"), key=natural_key)]
    if of_the_top or initiator is not None:
        initiators = [None if of_the_top else initiator]
    elif outcome is not None:
        initiators = [x for x in initiators if outcome in outcomes_of(model, [x or ""])]
    phases: list[str | None] = [*sorted(model.tree_parts("phase"), key=natural_key)]
    for one in initiators:
        for own in [phase] if phase or not phases else phases:
            yield Case(model, one, own, time)
