"""`optimize` for a measure other than the reliability without repair.

While repairs are independent, an availability is a reliability with other numbers, and has the same
search. For any other measure the designs are tried one by one, the cheapest first.
"""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import Any

from weaklink.api.operations import MEASURES
from weaklink.api.requirements import Requirement, target_chance
from weaklink.engine.effort import LeftOut
from weaklink.engine.measures.availability import downtime_per_year
from weaklink.engine.measures.repair import Unit
from weaklink.errors import InputError, listening, suggestion
from weaklink.lives.base import Fixed, Life
from weaklink.model.design import Component, Frozen, Model
from weaklink.model.fields import RESOURCES
from weaklink.model.formula import ARITHMETIC
from weaklink.studies.optimize.enumeration import Enumeration, Goal
from weaklink.studies.optimize.reliable import Task, most_reliable
from weaklink.studies.optimize.results import Optimum

_LONG_RUN = ("steady_state", "steady_state_unavailability", "downtime_per_year")
_AVAILABILITIES = ("availability", "unavailability", *_LONG_RUN)


def goal_of(
    chance: Decimal | None,
    target: str | None,
    measure: str | None,
    repair: bool,
    is_plain: bool = True,
) -> Goal | None:
    """None for the reliability without repair, if the model `is_plain` enough for that search."""
    if sum(given is not None for given in (chance, target, measure)) > 1:
        raise InputError("give just one of --reliability, --target and --measure.")
    if is_plain and not (
        target or repair or measure not in (None, "reliability", "failure_probability")
    ):
        return None
    text = target or (chance and f"reliability >= {chance}")
    requirement = Requirement.parse(text) if text else None
    name = requirement.measure if requirement else measure or "reliability"
    known = [x.name for x in MEASURES.values() if x.name not in RESOURCES and not x.needs]
    if name not in known:
        hint = suggestion(name, known) or f" Use one of {', '.join(known)}."
        raise InputError(f"{name!r} is not a measure that can be optimised.{hint}")
    return Goal(name, requirement, repair)


def for_goal(task: Task, goal: Goal) -> Optimum:
    """What `optimize` gives for it."""
    goal.result(task, task.model)  # which refuses or warns, as its own command does
    model, requirement = task.model, goal.requirement
    variants = [x for own in model.components.values() for x in own.choices.values() or [own]]
    is_tied = model.crews or any(
        x.is_tested or x.life.has_way_back or (x.members and x.mttr is None) for x in variants
    )
    is_floor = not requirement or (">" in requirement.relation) == (
        MEASURES[goal.measure].direction > 0
    )
    if goal.measure in _AVAILABILITIES and is_floor and not is_tied:
        found = _most_available(task, goal)
    else:
        found = Enumeration(task, goal).optimum()
    limit = requirement and float(requirement.limit(model.time_unit))
    return replace(found, measure=goal.measure, repair=goal.repair, target=limit)


def _most_available(task: Task, goal: Goal) -> Optimum:
    scale = downtime_per_year(1, task.model.time_unit) if goal.measure == "downtime_per_year" else 1
    is_up, target = MEASURES[goal.measure].direction > 0, None
    if requirement := goal.requirement:
        target = ARITHMETIC.divide(requirement.limit(task.model.time_unit), Decimal(scale or 1))
        target = target_chance(target if is_up else ARITHMETIC.subtract(1, target), "availability")

    def fixed(life: Life, mttr: float | None) -> Fixed:
        unit = Unit(life, mttr if life.stays_failed and not isinstance(life, Fixed) else None)
        try:
            return Fixed(
                *(unit.long_run()[:2] if goal.measure in _LONG_RUN else unit.at(task.time or 0))
            )
        except LeftOut as reason:
            raise InputError(f"{task.model.source}: for one of the choices, {reason}.") from None

    def fixed_component(one: Component) -> Component:
        choices = Frozen({name: fixed_component(x) for name, x in one.choices.items()})
        return one._replace(life=fixed(one.life, one.mttr), choices=choices)

    def convert(model: Model) -> Model:
        causes = {}
        for name, cause in model.common_causes.items():
            mttr = model.components[next(iter(cause.units.values()))].mttr
            causes[name] = cause._replace(lives={n: fixed(x, mttr) for n, x in cause.lives.items()})
        used = {
            name: fixed_component(model.components[name])
            for name in model.structure.components_under_top
        }
        return replace(
            model, components=Frozen({**model.components, **used}), common_causes=Frozen(causes)
        )

    def restated(point: Any) -> Any:
        value = point.reliability if is_up else point.failure_probability * scale
        return replace(point, reliability=None, failure_probability=None, value=value)

    found = most_reliable(task, target, f"an availability of {target and float(target)}", convert)
    with listening(quietly=True):
        tolerance = goal.result(task, task.revised(found.design)).tolerance
    front = found.front and list(map(restated, found.front))
    result: Optimum = replace(restated(found), front=front, tolerance=tolerance)
    return result if target else replace(result, minimised="unavailability")
