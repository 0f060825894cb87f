"""The search for the best allocation: a greedy start, then folding, then branch and bound."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.solvers.interface import Probabilities
from weaklink.engine.system import UnitChances
from weaklink.errors import InputError, LimitError
from weaklink.numerics.control import Array
from weaklink.studies.optimize.allocation import Amounts, Option
from weaklink.studies.optimize.branching import Search, climb
from weaklink.studies.optimize.folding import Layout, fold_gates, fold_single_points
from weaklink.studies.optimize.front import Front, Point
from weaklink.studies.optimize.series import solve_series
from weaklink.studies.optimize.stages import (
    Indices,
    Source,
    Stage,
    Use,
    fits,
    loss,
    shares,
    stage_of,
    useful,
)


class Problem(NamedTuple):
    logic: AnyLogic
    solved: Probabilities
    units: UnitChances
    options: Mapping[int, Sequence[Option]]  # by the unit that stands for each varied component
    resources: Sequence[str]  # one or two; the first is the price
    fixed: Amounts
    budgets: Amounts


class Outcome(NamedTuple):
    best: Point | None  # None if no design was found that meets the target
    front: list[Point]
    is_proved: bool
    least_loss: float  # that a design within the budgets can have, if there is no target
    least_price: Fraction  # that a design which meets the target can have


def search(problem: Problem, target: float | None, whole: bool, job: Job) -> Outcome:
    """`target` is the most loss, -ln R. Once a design is known, a time limit is no error."""
    tables, spare, base, step = _whole_numbers(problem)
    start = _a_design_that_fits(problem, tables, spare, job)

    def layout_within(room: Use) -> Layout:
        stages = [
            stage_of(unit, number, tables[number], *_chances(options), room)
            for number, (unit, options) in enumerate(problem.options.items())
        ]
        return Layout(problem.solved, stages, *map(np.array, problem.units[:2]))

    layout, front = layout_within(spare), Front(spare, len(tables), target, whole)
    rows = np.array(
        [
            np.flatnonzero(fits(stage.use, table[row]))[-1]
            for stage, table, row in zip(layout.stages, tables, start, strict=True)
        ]
    )
    top = np.array([[len(stage.use) - 1 for stage in layout.stages]])
    front.least_loss = float(loss(*layout.chances(top, job))[0])
    if front.target is not None and front.least_loss > front.target:
        return Outcome(None, [], True, front.least_loss, base)
    branches, is_proved = Search(layout, front), True
    try:
        job.begin("finding a first design")
        climb(layout, rows, front, job)
        job.begin("merging series and parallel stages")
        layout = fold_gates(layout_within(front.spare), problem.logic, front.spare, job)
        if not solve_series(layout, front, job):
            branches = Search(fold_single_points(layout, front.spare, job), front)
            job.begin("searching the designs")
            branches.run(job)
    except LimitError:
        if front.best is None:
            raise
        is_proved = False
    least_loss, least_price = (math.inf, math.inf) if is_proved else branches.bounds()
    least_loss = max(least_loss, front.least_loss) if front.best else front.least_loss
    if best := front.best:
        least_loss = min(least_loss, best.loss)
        base += step * int(min(max(least_price, front.least_price), best.price))
    return Outcome(best, front.points, is_proved, least_loss, base)


def _chances(options: Sequence[Option]) -> tuple[Array, Array]:
    return np.array([o.failed for o in options]), np.array([o.working for o in options])


def _whole_numbers(problem: Problem) -> tuple[list[Use], Use, Fraction, Fraction]:
    """What each option uses above its component's least, and what the budgets leave for that.

    They are in whole steps, so that sums are exact. The price's least and its step follow.
    """
    columns, spare, scales = [], [], []
    for resource in problem.resources:
        amounts = [[o.amount(resource) for o in own] for own in problem.options.values()]
        lows = [min(own) for own in amounts]
        step = Fraction(1, math.lcm(*{x.denominator for own in amounts for x in own}))
        column = [[(x - low) // step for x in own] for own, low in zip(amounts, lows, strict=True)]
        base, most = sum(lows, problem.fixed[resource]), sum(map(max, column))
        if resource in problem.budgets:
            most = min(most, (problem.budgets[resource] - base) // step)
        columns.append(column)
        spare.append(most)
        scales.append((base, step))
    kind = np.int64 if max(sum(map(max, column)) for column in columns) < 2**61 else object
    tables = [np.array(own, kind).T for own in zip(*columns, strict=True)]
    return tables, np.array(spare, kind), *scales[0]


def _a_design_that_fits(problem: Problem, tables: list[Use], spare: Use, job: Job) -> Indices:
    """Each budget can be met by itself, but two may not be met together."""
    picks = np.array([[np.argmin(shares(t, spare).sum(axis=1)) for t in tables]])
    if (sum(table[row] for table, row in zip(tables, picks[0], strict=True)) <= spare).all():
        return picks[0]
    job.begin("fitting both budgets")
    use, source = np.zeros((1, 2), spare.dtype), None
    for number, table in enumerate(tables):
        job.beat()
        own = _lightest(table, spare)
        left, right = (rows.ravel() for rows in np.indices((len(use), len(own))))
        use = use[left] + table[own[right]]
        kept = _lightest(use, spare)
        use, leaf = use[kept], Source(number, (own[right[kept]],))
        source = Source((source, leaf), (left[kept], np.arange(len(kept)))) if source else leaf
    Stage(0, use, np.zeros(0), np.zeros(0), source).write_picks(np.array([len(use) - 1]), picks)
    if use[-1, 1] <= spare[1]:
        return picks[0]
    first, second = problem.resources
    chosen = (own[row] for own, row in zip(problem.options.values(), picks[0], strict=True))
    least = sum((option.amount(second) for option in chosen), problem.fixed[second])
    raise InputError(
        f"{job.subject}: no design fits both budgets. With a {first} of at most "
        f"{float(problem.budgets[first]):.15g}, the least possible {second} is "
        f"{float(least):.15g}, and its budget is {float(problem.budgets[second]):.15g}."
    )


def _lightest(use: Use, spare: Use) -> Indices:
    """Of the rows within the first budget, those that use less of the second than any cheaper."""
    rows = np.flatnonzero(use[:, 0] <= spare[0])
    ranks = np.unique(use[rows, 1], return_inverse=True)[1]
    return rows[useful(use[rows, :1], ranks.astype(float))]
