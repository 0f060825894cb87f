"""The most reliable design within a budget, or the cheapest that is reliable enough."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from weaklink.api.analysers import setup_for
from weaklink.api.loading import revise
from weaklink.api.options import EngineOptions
from weaklink.engine.limits import Limits
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.reliability import Analysis, analysis_of
from weaklink.engine.solvers.interface import SMALLEST_EXACT
from weaklink.errors import LimitError
from weaklink.model.design import Model
from weaklink.model.fields import RESOURCES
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
from weaklink.studies.optimize.results import Allocation, Optimum
from weaklink.studies.optimize.search import Problem, search

_LEAST_SECONDS_TO_CHECK = 10.0
_AGREEMENT = 1e-6


class Task(NamedTuple):
    """What `optimize` is asked, whatever the measure."""

    model: Model
    time: float | None
    budgets: dict[str, Fraction]
    max_copies: int | None
    pareto: bool
    engine: EngineOptions

    def space(self, *, is_priced: bool) -> tuple[Space, list[str]]:
        """What may vary, checked, and the resources that count."""
        space = space_of(self.model, self.max_copies)
        resources = [r for r in RESOURCES if r in self.budgets or (r == "cost" and is_priced)]
        check_space(self.model, space, resources, self.budgets)
        return space, resources

    def revised(self, design: Mapping[str, str | int]) -> Model:
        return revise(self.model, {f"field:{key}": value for key, value in design.items()}, None)


def most_reliable(
    task: Task, target: Decimal | None, wanted: str, convert: Callable[[Model], Model] = lambda x: x
) -> Optimum:
    """`wanted` is the target in words. `convert` gives the model whose reliability counts."""
    loaded, when, budgets, _, pareto, engine = task = task._replace(model=convert(task.model))
    space, resources = task.space(is_priced=pareto or target is not None)
    analyser = Analyser(with_single_units(loaded, space), setup_for(engine))
    with analyser.job as job:
        is_cheapest = target is not None and not pareto
        problem = problem_of(analyser, when, space, resources, budgets, is_cheapest)
        most_loss = None if target is None else -float(ARITHMETIC.ln(target))
        outcome = search(problem, most_loss, pareto, job)
        if outcome.best is None:
            raise unreachable_target(analyser, space, problem, outcome, wanted)
    chosen = _allocation(space, problem, outcome.best, loaded)
    if is_cheapest:
        cheapest = _amount(space, problem, outcome.best, "cost")
        check_enough_were_tried(loaded, space, problem, {**budgets, "cost": cheapest})
    analysis = _analysed(convert(task.revised(chosen.design)), when, engine, chosen)
    if target is None:
        minimised, value = "failure_probability", analysis.failure_probability
        bound = -math.expm1(-outcome.least_loss)
    else:
        minimised, value, bound = "cost", analysis.cost or 0.0, float(outcome.least_price)
    bound = value if outcome.is_proved else min(bound, value)
    lives = (variant.component.life for own in space.variants.values() for variant in own)
    return Optimum(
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
