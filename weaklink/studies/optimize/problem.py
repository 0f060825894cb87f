"""From a model to the problem that `optimize` searches, with the reasons that there may be none."""

from __future__ import annotations

import math
from dataclasses import replace

from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.solvers.interface import SMALLEST_EXACT, Probabilities
from weaklink.errors import InputError, some, warn
from weaklink.lives.partial import PartlyKnown
from weaklink.model.design import Frozen, Model
from weaklink.studies.optimize.allocation import (
    MOST_COPIES,
    Amounts,
    Option,
    Space,
    Variant,
    options_of,
)
from weaklink.studies.optimize.search import Outcome, Problem, search


def has_resource(model: Model, resource: str) -> bool:
    parts = (model.components[name] for name in model.parts)
    variants = (one for part in parts for one in part.choices.values() or [part])
    return any(resource in one.amounts for one in variants)


def check_space(model: Model, space: Space, resources: list[str], budgets: Amounts) -> None:
    held = [f"{name!r} is left as it is, since {why}" for name, why in space.held.items()]
    if not space.variants:
        raise InputError(
            f"{model.source}: there is nothing to vary. "
            + "".join(f"{reason}. " for reason in held[:3])
            + "Give a component 'choices', or 'copies' without 'need: all'."
        )
    if space.held:
        more = f", and so are {len(held) - 1:,} more" * (len(held) > 1)
        warn(f"{model.source}: {held[0]}{more}.")
    for resource in resources:
        if not has_resource(model, resource):
            raise InputError(f"{model.source}: no component has a {resource!r}. Give them one.")
        if free := [
            name
            for name, own in space.variants.items()
            if any(resource not in x.component.amounts and not x.each[resource] for x in own)
        ]:
            warn(f"{model.source}: a {resource} is missing from {some(free)}, and counts as 0.")
        if resource in budgets and (least := space.least(resource)) > budgets[resource]:
            raise InputError(
                f"{model.source}: no design fits the {resource} budget of "
                f"{float(budgets[resource]):.15g}. The least possible {resource} is "
                f"{float(least):.15g}."
            )


def with_single_units(model: Model, space: Space) -> Model:
    """The model with one unit in place of each varied component, so one solution serves for all."""
    single = {name: model.components[name]._replace(copies=None, need=1) for name in space.variants}
    return replace(model, components=Frozen({**model.components, **single}), store=None)


def problem_of(
    analyser: Analyser,
    time: float | None,
    space: Space,
    resources: list[str],
    budgets: Amounts,
    is_cheapest: bool,
) -> Problem:
    source, system = analyser.model.source, analyser.system
    units, solved = analyser.chances(time), analyser.solved(Probabilities)
    if helpful := analyser.non_monotone_units():
        raise InputError(
            f"{source}: the system is not coherent: a failure of {system.names[helpful[0]]!r} can "
            "bring it back. Only a coherent system can be optimised."
        )
    spare = {resource: amount - space.least(resource) for resource, amount in budgets.items()}
    numbers = {name: unit for unit, name in enumerate(system.components)}
    options: dict[int, list[Option]] = {}
    for name, variants in space.variants.items():
        own = options[numbers[name]] = []
        for variant in variants:
            analyser.job.begin("listing the options")
            most = space.affordable(name, variant, spare)
            if most is None and not (is_cheapest and variant.each["cost"]):
                raise unlimited(source, name, "nothing limits the copies of")
            if variant.most is None:
                most = min(MOST_COPIES if most is None else most, MOST_COPIES)
            chances = _chances(source, name, variant, time)
            own += options_of(variant, *chances, max(most or 0, variant.least), analyser.job.beat)
    problem = Problem(system.logic, solved, units, options, resources, space.fixed, budgets)
    if not is_cheapest:
        check_enough_were_tried(analyser.model, space, problem, budgets)
    return problem


def _chances(source: str, name: str, variant: Variant, time: float | None) -> tuple[float, float]:
    life, label = variant.component.life, f"{source}: choice {variant.choice!r} of {name!r}"
    if isinstance(life, PartlyKnown):
        raise InputError(f"{label} has no known distribution, so it cannot be compared.")
    if (chances := life.at(time)) is None:
        raise InputError(
            f"{label} has a life, so a mission time is needed. Give --time T, or 'mission_time' "
            "in the model."
        )
    return chances[0], chances[1]


def unlimited(source: str, name: str, cause: str) -> InputError:
    return InputError(
        f"{source}: {cause} {name!r}. Give --max-copies N, or 'max_copies' in the model."
    )


def check_enough_were_tried(
    model: Model, space: Space, problem: Problem, budgets: Amounts | None
) -> None:
    """Refuse if a list of copies was cut short where more could be afforded, and could help."""
    spare = {r: amount - space.least(r) for r, amount in (budgets or {}).items()}
    for name, options in zip(space.variants, problem.options.values(), strict=True):
        for variant, copies, failed, working in options:
            is_cut = variant.most is None and copies >= MOST_COPIES
            if is_cut and failed >= SMALLEST_EXACT and working:
                most = space.affordable(name, variant, spare)
                if most is None or most > copies:
                    cause = f"the best design may have more than {copies:,} copies of"
                    raise unlimited(model.source, name, cause)


def unreachable_target(
    analyser: Analyser, space: Space, problem: Problem, outcome: Outcome, target: str
) -> InputError:
    check_enough_were_tried(analyser.model, space, problem, problem.budgets)
    if problem.budgets:
        outcome = search(problem, None, False, analyser.job)
    budgets = " and ".join(f"a {r} of {float(x):.15g}" for r, x in problem.budgets.items())
    return InputError(
        f"{analyser.model.source}: no design{budgets and f' within {budgets}'} has {target}. None "
        f"has more than {math.exp(-outcome.least_loss):.15g}, which is a failure probability of "
        f"{-math.expm1(-outcome.least_loss):.6g}."
    )
