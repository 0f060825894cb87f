"""Makes each random deviate in a model's formulas a parameter, so that a draw can replace it."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from decimal import Decimal
from statistics import NormalDist

from weaklink.errors import InputError
from weaklink.model.build import build
from weaklink.model.changes import is_word
from weaklink.model.design import Model
from weaklink.model.draft import Draft
from weaklink.model.event_trees.parts import FORMULA_KEYS, last_key
from weaklink.model.fields import RESOURCES
from weaklink.model.formula import Call, parse, spell_name
from weaklink.model.parameters import Parameters
from weaklink.studies.sweep.array_formula import moving_parameters, split_arguments
from weaklink.studies.sweep.definition import Distribution

_TOKEN = re.compile(r"`[^`]*`|(?<![\w.])(?P<call>(?:[a-z]+_deviate|histogram)\()|[()]")


def lift_deviates(model: Model) -> tuple[Model, list[str]]:
    """The same model, and its parameters that are each one deviate.

    One that stood in a field is named after it, as `pump.rate`. The members of a common cause are
    alike, so they share theirs.
    """
    draft, lifted = Draft.of(model), list[str]()
    shared: dict[tuple[tuple[str, str], str, int], str] = {}
    causes = {part: name for name, c in model.common_causes.items() for part in c.units.values()}

    def lift(text: str, label: str, common: tuple[str, str] | None = None) -> str:
        for count, (start, end) in enumerate(reversed(_calls(text))):
            call, name = text[start:end], label
            while name in draft.parameters:
                name += "'"
            name = shared.setdefault((common, call, count), name) if common else name
            if name not in draft.parameters:
                draft.parameters[name] = call
                lifted.append(name)
            text = text[:start] + spell_name(name) + text[end:]
        return text

    for name, text in sorted(model.parameters.items()):
        if _calls(text) == [(0, len(text))]:
            lifted.append(name)
        else:
            draft.parameters[name] = lift(text, name)
    draft.mission_time = draft.mission_time and lift(draft.mission_time, "mission_time")
    for owners in (draft.components, draft.common_causes, draft.crews, draft.constraints):
        for name, fields in sorted(owners.items()):
            cause = causes.get(name) if owners is draft.components else None
            for path, text in sorted(fields.items()):
                if not is_word(path):
                    common = (cause, path) if cause and path not in RESOURCES else None
                    fields[path] = lift(text, f"{name}.{path}".replace("`", "'"), common)
    for name, fields in sorted(draft.event_trees.items()):
        for path in sorted(path for path in fields if last_key(path) in FORMULA_KEYS):
            fields[path] = lift(fields[path], f"{name}.{path}".replace("`", "'"))
    return build(draft) if draft.parameters != dict(model.parameters) else model, lifted


def unambiguous(name: str, model: Model, lifted: Model) -> str:
    """How `--set` names in the lifted model what this names in the model."""
    return f"field:{name}" if name in lifted.parameters and name not in model.parameters else name


def _calls(text: str) -> list[tuple[int, int]]:
    """Where each outermost deviate starts and ends."""
    found, start, depth = [], 0, 0
    for match in _TOKEN.finditer(text) if "(" in text else ():
        if match["call"] and not depth:
            start, depth = match.start(), 1
        elif depth and match[0][-1] in "()":
            depth += 1 if match[0][-1] == "(" else -1
            if not depth:
                found.append((start, match.end()))
    return found


def distributions(
    model: Model, deviates: Collection[str], varied: Collection[str]
) -> dict[str, Distribution]:
    """Of a lifted model's deviates. `varied` are the other parameters that do not stay fixed."""
    values = Parameters.of(model).values
    moving = moving_parameters(model, [*deviates, *varied]) if deviates else {}
    found = {}
    for name in deviates:
        text = model.parameters[name]
        formula = parse(text, model.parameters)
        if _calls(text[text.index("(") :]) or any(used in moving for used in formula.parameters):
            raise InputError(
                f"{model.source}: the deviate of {name!r} has an argument that varies or is "
                "itself uncertain, which cannot be drawn. Fix it under 'set', or give "
                "'deviates: false'."
            )
        found[name] = _distribution(formula.program[-1], split_arguments(formula, values))
        if not all(map(math.isfinite, found[name].arguments)):
            raise InputError(f"{model.source}: the deviate of {name!r} needs a level above 0.5.")
    return found


def _distribution(call: Decimal | str | Call, given: list[Decimal]) -> Distribution:
    assert isinstance(call, Call)
    kind, arguments = call.function.removesuffix("_deviate"), list(map(float, given))
    if kind == "lognormal" and len(arguments) == 3:
        mean, factor, level = arguments
        sigma = math.log(factor) / NormalDist().inv_cdf(level) if level > 0.5 else math.nan
        arguments = [math.log(mean) - sigma * sigma / 2, sigma]
    return Distribution(kind, arguments)
