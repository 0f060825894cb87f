"""`optimize`. docs/optimize.md defines the fields of its result."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral
from typing import Unpack

from weaklink.api.analysers import setup_for
from weaklink.api.loading import load, revise
from weaklink.api.options import EngineOptions, Options, Source, Time, mission_time, split_options
from weaklink.api.requirements import target_chance
from weaklink.api.revisions import designs
from weaklink.engine.limits import Limits
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.reliability import Analysis, analysis_of
from weaklink.engine.measures.results import AtOneTime
from weaklink.engine.solvers.interface import SMALLEST_EXACT
from weaklink.errors import InputError, LimitError, warn
from weaklink.model.design import Model
from weaklink.model.fields import MAX_COPIES, RESOURCES
from weaklink.model.formula import ARITHMETIC
from weaklink.numerics.control import TOLERANCE
from weaklink.studies.optimize.allocation import Option, Space, space_of
from weaklink.studies.optimize.front import Point
from weaklink.studies.optimize.problem import (
    check_enough_were_tried,
    check_space,
    has_resource,
    problem_of,
    unreachable_target,
    with_single_units,
)
from weaklink.studies.optimize.search import Problem, search

_LEAST_SECONDS_TO_CHECK = 10.0
_AGREEMENT = 1e-6


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """A design on the front. `design` maps NAME.choice and NAME.copies to their values."""

    cost: float | None
    weight: float | None
    reliability: float
    failure_probability: float
    design: Mapping[str, str | int]


@dataclass(frozen=True, kw_only=True)
class Optimum(AtOneTime):
    """The chosen design. `minimised` is "failure_probability" or "cost".

    No design has less of that than `bound`, and `gap` is the share of it that might yet be saved.
    `held` says why a component with choices or copies was left as it is.
    """

    budget: Mapping[str, float]
    target: float | None
    reliability: float
    failure_probability: float
    cost: float | None
    weight: float | None
    design: Mapping[str, str | int]
    optimal: bool
    minimised: str
    bound: float
    gap: float
    front: Sequence[Allocation] | None
    held: Mapping[str, str]
    revision: str | None = None
    created: bool | None = None


def optimize(
    model: Source,
    time: Time | None = None,
    *,
    budget: Mapping[str, float | str] | None = None,
    reliability: float | str | None = None,
    max_copies: int | None = None,
    pareto: bool = False,
    commit: bool = False,
    name: str | None = None,
    message: str | None = None,
    author: str | None = None,
    **options: Unpack[Options],
) -> Optimum:
    """The copies and choices that are most reliable within a `budget` of cost, weight or both.

    With a `reliability`, such as 0.999 or "99.9%", the cheapest design that has it. `pareto` adds
    the front of cost against reliability.
    `commit` stores the design, with `name`, `message` and `author` as for `commit`.
    At the time limit the result is the best design found, and is not `optimal`.

    >>> pump = {"reliability": 0.5, "cost": 2, "copies": 1}
    >>> best = optimize({"components": {"pump": pump}, "blocks": "pump"}, budget={"cost": 7})
    >>> best.design, best.reliability, best.optimal
    ({'pump.copies': 3}, 0.875, True)
    """
    budgets = _check_budgets(budget)
    target = None if reliability is None else target_chance(reliability, "reliability")
    if max_copies is not None and not (
        isinstance(max_copies, Integral) and 1 <= max_copies <= MAX_COPIES
    ):
        raise InputError(f"--max-copies is {max_copies!r}; it must be from 1 to {MAX_COPIES:,}.")
    if not (budgets or pareto or target is not None):
        raise InputError(
            "there is no goal. Give --budget cost=AMOUNT, --reliability R or --pareto."
        )
    if not commit and (name or message or author):
        raise InputError("--name, --message and --author describe a revision; give --commit too.")
    loading, engine = split_options(options)
    loaded = load(model, **loading)
    when = mission_time(time, loaded)
    space = space_of(loaded, max_copies and int(max_copies))
    is_priced = pareto or target is not None
    resources = [r for r in RESOURCES if r in budgets or (r == "cost" and is_priced)]
    check_space(loaded, space, resources, budgets)
    analyser = Analyser(with_single_units(loaded, space), setup_for(engine))
    with analyser.job as job:
        is_cheapest = target is not None and not pareto
        problem = problem_of(analyser, when, space, resources, budgets, is_cheapest)
        most_loss = None if target is None else -float(ARITHMETIC.ln(target))
        outcome = search(problem, most_loss, pareto, job)
        if outcome.best is None:
            raise unreachable_target(analyser, space, problem, outcome, str(reliability))
    chosen = _allocation(space, problem, outcome.best, loaded)
    if is_cheapest:
        cheapest = _amount(space, problem, outcome.best, "cost")
        check_enough_were_tried(loaded, space, problem, {**budgets, "cost": cheapest})
    revised = revise(loaded, {f"field:{key}": x for key, x in chosen.design.items()}, None)
    analysis = _analysed(revised, when, engine, chosen)
    if target is None:
        minimised, value = "failure_probability", analysis.failure_probability
        bound = -math.expm1(-outcome.least_loss)
    else:
        minimised, value, bound = "cost", analysis.cost or 0.0, float(outcome.least_price)
    bound = value if outcome.is_proved else min(bound, value)
    lives = (variant.component.life for own in space.variants.values() for variant in own)
    result = Optimum(
        time=when,
        time_unit=analysis.time_unit,
        engine=analyser.engine,
        tolerance=TOLERANCE if any(life.is_numerical for life in lives) else analysis.tolerance,
        budget={resource: float(amount) for resource, amount in budgets.items()},
        target=None if target is None else float(target),
        reliability=analysis.reliability,
        failure_probability=analysis.failure_probability,
        cost=analysis.cost,
        weight=analysis.weight,
        design=chosen.design,
        optimal=outcome.is_proved,
        minimised=minimised,
        bound=bound,
        gap=1 - bound / value if value else 0.0,
        front=[_allocation(space, problem, x, loaded) for x in outcome.front] if pareto else None,
        held=space.held,
    )
    if not outcome.is_proved:
        warn(
            f"{loaded.source}: the search stopped at the time limit of {job.limits.seconds:g} s, "
            "so there may be better designs. Raise it with --time-limit SECONDS."
        )
    if not commit:
        return result
    message = message or _message(result, reliability)
    stored = designs.commit(revised, name, message, author=author, time=time, db=loading.get("db"))
    return replace(result, revision=f"{stored.design}@{stored.revision}", created=stored.created)


def _exact(given: object) -> Decimal | None:
    """The number as it is written, so that 0.1 and 0.2 fit a budget of 0.3."""
    try:
        number = Decimal(str(given))
    except InvalidOperation:
        return None
    return number if number.is_finite() and abs(number.adjusted()) < 300 else None


def _check_budgets(budget: Mapping[str, float | str] | None) -> dict[str, Fraction]:
    if not isinstance(budget, Mapping | None):
        raise InputError(f"the budget is {budget!r}; it must be a mapping such as {{'cost': 130}}.")
    budgets = {}
    for resource, given in (budget or {}).items():
        if resource not in RESOURCES:
            raise InputError(f"there is a budget for {resource!r}; it must be for cost or weight.")
        if (amount := _exact(given)) is None or amount < 0:
            raise InputError(f"the {resource} budget is {given!r}; it must be a number, 0 or more.")
        budgets[resource] = Fraction(amount)
    return budgets


def _picked(problem: Problem, point: Point) -> list[Option]:
    return [own[pick] for own, pick in zip(problem.options.values(), point.picks, strict=True)]


def _amount(space: Space, problem: Problem, point: Point, resource: str) -> Fraction:
    amounts = (option.amount(resource) for option in _picked(problem, point))
    return sum(amounts, space.fixed[resource])


def _allocation(space: Space, problem: Problem, point: Point, model: Model) -> Allocation:
    cost, weight = (
        float(_amount(space, problem, point, resource)) if has_resource(model, resource) else None
        for resource in RESOURCES
    )
    named = zip(space.variants, _picked(problem, point), strict=True)
    return Allocation(
        cost=cost,
        weight=weight,
        reliability=point.working,
        failure_probability=point.failed,
        design={key: x for name, option in named for key, x in option.settings(name).items()},
    )


def _analysed(
    model: Model, time: float | None, engine: EngineOptions, found: Allocation
) -> Analysis:
    """The design as `analyze` sees it, unit by unit, which also checks the search's arithmetic."""
    seconds = max(Limits.parse(None, engine.get("time_limit")).seconds, _LEAST_SECONDS_TO_CHECK)
    analysis = analysis_of(Analyser(model, setup_for({**engine, "time_limit": seconds})), time)
    for key in ("failure_probability", "reliability", *RESOURCES):
        one, other = (getattr(result, key) or 0.0 for result in (found, analysis))
        if not math.isclose(one, other, rel_tol=_AGREEMENT, abs_tol=SMALLEST_EXACT):
            raise LimitError(
                f"{model.source}: the search gave the best design a {key} of {one!r}, but its "
                f"analysis gives {other!r}, so it cannot be trusted."
            )
    return analysis


def _message(result: Optimum, target: float | str | None) -> str:
    goal = "Most reliable design" if target is None else f"Cheapest design for reliability {target}"
    budgets = " and ".join(f"{r} {amount:.15g}" for r, amount in result.budget.items())
    return goal + (budgets and f" within {budgets}") + " (not proved)" * (not result.optimal)
