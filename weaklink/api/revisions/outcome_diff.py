"""The fields of `diff` for models with event trees."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from weaklink.api.revisions.common_unit import converted_frequency, frequency_in, in_unit_of_later
from weaklink.api.revisions.diff_result import BeforeAfter
from weaklink.engine.measures.analyser import Analyser, Setup
from weaklink.engine.measures.credit import credit_edits
from weaklink.engine.measures.differences import OwnCuts
from weaklink.engine.measures.outcomes.changes import compare_outcomes
from weaklink.engine.measures.outcomes.sequences import sequences_of
from weaklink.engine.measures.outcomes.subject import WeightedSubject
from weaklink.errors import InputError, LimitError
from weaklink.model.design import Model

_UNKNOWN = BeforeAfter(before=None, after=None)


def compare_subjects(
    models: list[Model],
    setup: Setup,
    times: list[float | None],
    size: int | None,
    left_out: dict[str, str],
) -> dict[str, Any]:
    """For one outcome, or for a top event under phases or substitutions. With neither, nothing."""
    found: dict[str, Any] = dict.fromkeys(("tolerance", "contributions", "structure_contribution"))
    found |= {
        "reliability": _UNKNOWN,
        "failure_probability": _UNKNOWN,
        "logic": (None, OwnCuts(), OwnCuts()),
    }
    if not (models[1].question or all(model.structure.has_top for model in models)):
        left_out["equivalent"] = (
            "there is no one top event; --outcome NAME compares an outcome's logic"
        )
        return found
    sides = [WeightedSubject(model, setup, time) for model, time in zip(models, times, strict=True)]
    found |= {"logic": compare_outcomes(sides, size, left_out), "outcome": sides[1].outcome}
    left_out["contributions"] = "for an outcome or phases, the change is shared among the edits"
    try:
        old, new = (side.analysis() for side in sides)
    except (InputError, LimitError) as error:
        left_out["reliability"] = str(error)
        return found
    found["tolerance"] = old.tolerance or new.tolerance
    for key in ("reliability", "failure_probability"):
        found[key] = BeforeAfter(before=getattr(old, key), after=getattr(new, key))
    pair = BeforeAfter(before=frequency_in(new.frequency_unit, old), after=new.frequency)
    if new.outcome:
        found |= {"frequency": pair, "frequency_unit": new.frequency_unit}
    has_frequency = pair.before is not None and pair.after is not None
    pair = pair if has_frequency else found["failure_probability"]

    def measure(model: Model) -> float:
        own = WeightedSubject(model, setup, times[1]).analysis()
        return (
            (frequency_in(new.frequency_unit, own) or 0.0)
            if has_frequency
            else own.failure_probability
        )

    try:
        change = (pair.after or 0.0) - (pair.before or 0.0)
        after = Analyser(models[1], setup)
        found["edits"] = credit_edits(in_unit_of_later(*models), after, times[1], change, measure)
    except LimitError as error:
        left_out["edits"] = str(error)
    return found


def every_outcome(
    models: list[Model], setup: Setup, times: list[float | None], left_out: dict[str, str]
) -> dict[str, Any]:
    """Each outcome's frequency, and its probability after each initiator."""
    try:
        sides = [
            sequences_of(model, setup, time, 0) if model.tree_parts("initiator") else None
            for model, time in zip(models, times, strict=True)
        ]
    except (InputError, LimitError) as error:
        left_out["outcomes"] = str(error)
        return {}
    unit = next(side.frequency_unit for side in sides[::-1] if side)
    frequencies = [
        {
            x: converted_frequency(y.frequency, side.frequency_unit, unit)
            for x, y in side.outcomes.items()
        }
        if side
        else {}
        for side in sides
    ]
    old, new = (
        {
            x: {name: own.probability for name, own in y.outcomes.items()}
            for x, y in side.initiators.items()
        }
        if side
        else {}
        for side in sides
    )
    return {
        "frequency_unit": unit,
        "outcomes": _paired(*frequencies),
        "initiators": {name: _paired(old.get(name, {}), new.get(name, {})) for name in new | old},
    }


def _paired(
    old: Mapping[str, float | None], new: Mapping[str, float | None]
) -> dict[str, BeforeAfter]:
    return {name: BeforeAfter(before=old.get(name), after=new.get(name)) for name in {**new, **old}}
