"""`optimize`: its arguments, the choice of a search, and the commit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral
from typing import Unpack

from weaklink.api.analysers import setup_for
from weaklink.api.loading import load
from weaklink.api.options import Options, Source, Time, mission_time, split_options
from weaklink.api.requirements import target_chance
from weaklink.api.revisions import designs
from weaklink.errors import InputError, warn
from weaklink.model.fields import MAX_COPIES, RESOURCES
from weaklink.studies.optimize.goals import for_goal, goal_of
from weaklink.studies.optimize.reliable import Task, most_reliable
from weaklink.studies.optimize.results import Optimum


def optimize(
    model: Source,
    time: Time | None = None,
    *,
    budget: Mapping[str, float | str] | None = None,
    reliability: float | str | None = None,
    target: str | None = None,
    measure: str | None = None,
    repair: bool = False,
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
    the front of cost against reliability. `target` is a bound on any other measure, such as
    "steady_state>=0.9999"; `measure` names one for a budget; and `repair` is as for `analyze`.
    `commit` stores the design, with `name`, `message` and `author` as for `commit`.
    At the time limit the result is the best design found, and is not `optimal`.

    >>> pump = {"reliability": 0.5, "cost": 2, "copies": 1}
    >>> best = optimize({"components": {"pump": pump}, "blocks": "pump"}, budget={"cost": 7})
    >>> best.design, best.reliability, best.optimal
    ({'pump.copies': 3}, 0.875, True)
    """
    budgets = _check_budgets(budget)
    chance = None if reliability is None else target_chance(reliability, "reliability")
    goal = goal_of(chance, target, measure, bool(repair))
    if max_copies is not None and not (
        isinstance(max_copies, Integral) and 1 <= max_copies <= MAX_COPIES
    ):
        raise InputError(f"--max-copies is {max_copies!r}; it must be from 1 to {MAX_COPIES:,}.")
    if not (budgets or pareto or chance or target):
        raise InputError(
            "there is no goal. Give --budget cost=AMOUNT, --reliability R, --target BOUND or "
            "--pareto."
        )
    if not commit and (name or message or author):
        raise InputError("--name, --message and --author describe a revision; give --commit too.")
    loading, engine = split_options(options)
    loaded = load(model, **loading)
    when = mission_time(time, loaded)
    if loaded.is_dynamic and not goal:  # whose parts cannot be searched apart
        goal = goal_of(chance, target, measure, repair=False, is_plain=False)
    task = Task(loaded, when, budgets, max_copies and int(max_copies), pareto, engine)
    result = (
        for_goal(task, goal)
        if goal
        else most_reliable(task, chance, f"a reliability of {reliability}")
    )
    if not result.optimal:
        warn(
            f"{loaded.source}: the search stopped at the time limit of "
            f"{setup_for(engine).limits.seconds:g} s, "
            "so there may be better designs. Raise it with --time-limit SECONDS."
        )
    if not commit:
        return result
    revised = task.revised(result.design)
    message = message or _message(result, target or (reliability and f"reliability {reliability}"))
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


def _message(result: Optimum, target: float | str | None) -> str:
    best = f"Design with the best {result.measure}" if result.measure else "Most reliable design"
    goal = f"Cheapest design for {target}" if target else best
    budgets = " and ".join(f"{r} {amount:.15g}" for r, amount in result.budget.items())
    return goal + (budgets and f" within {budgets}") + " (not proved)" * (not result.optimal)
