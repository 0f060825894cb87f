"""Exact probabilities with no diagram of the whole, by summing out one signal after another.

A diagram must remember all that crosses a cut in one line of variables. Here the cuts form a tree,
so that the states of separate subsystems add up where in a diagram they would multiply.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from operator import mul
from typing import NamedTuple, TypeAlias

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.kernel import Diagram, Factor
from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, AT_LEAST, FALSE, TRUE, XOR, Logic, LogicBuilder, Operation
from weaklink.engine.logic.modules import Module, split
from weaklink.engine.logic.simplify import place
from weaklink.engine.logic.untangle import untangle
from weaklink.engine.solvers.diagram.race import race
from weaklink.engine.solvers.elimination.join_order import Plan, plan_joins, scope_of
from weaklink.engine.solvers.interface import (
    SMALLEST_EXACT,
    Floats,
    Probabilities,
    warn_of_underflow,
    without_underflow,
)
from weaklink.engine.system import System, UnitChances
from weaklink.lives.base import LifePoint

_DIAGRAM_STEPS = 5_000_000  # for each module
_MAX_VOTERS = 6  # a vote's table has a row for each state of its inputs
_MAX_TALLIES = 10_000
_MAX_CANCELLATION = 1e4
_STEPS_PER_TABLE = 25_000  # what making one costs in Python, beside the work on its rows


class Signal(NamedTuple):
    """The chance of one gate or unit, and how it changes with time."""

    failed: float
    working: float
    slope: float = 0.0  # of `failed`
    swing: float = 0.0  # the slope as it would be if none of its terms cancelled

    def of(self, literal: int) -> Signal:
        """This, or its negation if the literal is negated."""
        return Signal(self.working, self.failed, -self.slope, self.swing) if literal & 1 else self


_NEVER = Signal(0.0, 1.0)
_Method: TypeAlias = Callable[[list[Signal], Job], Signal]  # a module's chance, from its leaves'


class Elimination(Probabilities):
    """A plan for each module, made once and then followed at each point.

    Raises LeftOut if no plan is worth trying. Each seed gives another order of elimination. A
    module is first given `diagram_steps` to build a diagram of its own.
    """

    def __init__(
        self, system: System, job: Job, seed: int = 0, diagram_steps: int = _DIAGRAM_STEPS
    ) -> None:
        job.begin("simplifying")
        logic = untangle(system.logic.as_logic(), job.beat)
        self._root, self.point_cost = logic.root, 1
        self._modules: list[tuple[Module, _Method]] = []
        for module in split(logic):
            job.begin("summing out the gates")
            method, cost = _by_diagram(module, diagram_steps, job) or _by_tables(module, seed, job)
            self._modules.append((module, method))
            self.point_cost += cost + _STEPS_PER_TABLE

    def top(self, units: Iterable[tuple[float, ...]], job: Job) -> Signal:
        """The system's signal, from each unit's Q, R and perhaps slope and swing."""
        job.begin("summing out the gates")
        signals = dict(enumerate([_NEVER, *(Signal(*unit) for unit in units)]))
        for module, method in self._modules:
            signals[module.signal] = method([signals[leaf] for leaf in module.leaves], job)
        return signals[self._root >> 1].of(self._root)

    def evaluate(
        self, failed: Floats, working: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        each = (zip(failed[n::points], working[n::points], strict=True) for n in range(points))
        tops = [self.top(units, job) for units in each]
        return array("d", [top.failed for top in tops]), array("d", [top.working for top in tops])

    def at(self, units: UnitChances, job: Job, *, with_density: bool = False) -> LifePoint:
        columns = (*units, map(abs, units.density)) if with_density else units[:2]
        failed, working, slope, swing = self.top(zip(*columns, strict=True), job)
        if failed < SMALLEST_EXACT:
            warn_of_underflow(failed, job, is_above_zero=False)
        is_precise = with_density and swing <= _MAX_CANCELLATION * abs(slope)
        return LifePoint(
            failed, without_underflow(working), slope + 0.0 if is_precise else math.nan
        )


def _by_diagram(module: Module, steps: int, job: Job) -> tuple[_Method, int] | None:
    """A method and its cost, if the module's diagram takes no more than these steps."""
    size = len(module.leaves)
    with suppress(LeftOut), within(steps, "the diagram", job):
        writer = kernel.Writer(size, job)
        diagram = writer.diagram(*race(module, range(0, 2 * size, 2), writer, job))
        return partial(_from_diagram, diagram), len(diagram)
    return None


def _from_diagram(diagram: Diagram, leaves: list[Signal], job: Job) -> Signal:
    down, up, slopes, swings = (array("d", column) for column in zip(*leaves, strict=True))
    (failed,), (working,) = kernel.evaluate(diagram, down, up, 1, job)
    if not any(swings):
        return Signal(failed, working)
    gradient = kernel.gradient(diagram, down, up, 1, job)
    slope, swing = map(mul, gradient, slopes), map(mul, map(abs, gradient), swings)
    return Signal(failed, working, math.fsum(slope), math.fsum(swing))


def _by_tables(module: Module, seed: int, job: Job) -> tuple[_Method, int]:
    logic = _without_wide_votes(module)
    if not logic.gates:
        return lambda leaves, _: [_NEVER, *leaves][logic.root >> 1].of(logic.root), 0
    plan = plan_joins(logic, seed, job)
    cost = plan.cost + _STEPS_PER_TABLE * len(plan.scopes)
    return lambda leaves, job: _join_all(plan, leaves, job).of(logic.root), cost


def _without_wide_votes(module: Module) -> Logic:
    builder = LogicBuilder(len(module.leaves))
    moved = list(range(2 * (1 + len(module.leaves) + len(module.gates))))
    for signal, gate in enumerate(module.gates, len(module.leaves) + 1):
        inputs = [moved[literal] for literal in gate.inputs]
        if gate.operator == AT_LEAST and len(inputs) > _MAX_VOTERS:
            place(moved, signal, _tally(builder, gate.threshold, inputs))
        else:
            place(moved, signal, builder.like(gate, inputs))
    return builder.finish(moved[-2])


def _tally(builder: LogicBuilder, threshold: int, inputs: list[int]) -> int:
    if threshold * len(inputs) > _MAX_TALLIES:
        raise LeftOut("it has too wide a vote")
    at_least = [TRUE] + [FALSE] * threshold
    for literal in inputs:
        for j in range(threshold, 0, -1):
            at_least[j] = builder.any_of([at_least[j], builder.all_of([literal, at_least[j - 1]])])
    return at_least[threshold]


def _join_all(plan: Plan, leaves: list[Signal], job: Job) -> Signal:
    slopes = any(leaf.swing for leaf in leaves)
    one = Factor([], [(0, 1.0, 0.0, 0.0)], slopes, job)
    unweighed = dict(enumerate(leaves, 1))
    tables: dict[int, Factor] = {}
    for number, (signal, gate) in enumerate(plan.gates):
        scope = scope_of(signal, gate)
        table = Factor(scope, _truth_table(gate, scope), slopes, job)
        for leaf in scope:
            if chance := unweighed.pop(leaf, None):
                weights = Factor([leaf], _weights(chance), slopes, job)
                table = table.join(weights, scope)
        tables[number] = table.join(one, plan.scopes[number])
    for number, (first, second) in enumerate(plan.pairs, len(plan.gates)):
        job.detail = f"join {number - len(plan.gates) + 1:,} of {len(plan.pairs):,}"
        tables[number] = tables.pop(first).join(tables.pop(second), plan.scopes[number])
    (last,) = tables.values()
    rows = {state: numbers for state, *numbers in last.rows()}
    (false, fall, false_swing), (true, rise, true_swing) = (rows.get(s, [0.0] * 3) for s in (0, 1))
    # The larger is best had from the smaller, and then cannot round past 1.
    true, false = (true, 1 - true) if true <= false else (1 - false, false)
    if true_swing <= false_swing:
        return Signal(true, false, rise, true_swing)
    return Signal(true, false, -fall, false_swing)


def _weights(chance: Signal) -> list[tuple[int, float, float, float]]:
    rows = [
        (0, chance.working, -chance.slope, chance.swing),
        (1, chance.failed, chance.slope, chance.swing),
    ]
    return [row for row in rows if any(row[1:])]


def _truth_table(gate: Operation, scope: Sequence[int]) -> list[tuple[int, float, float, float]]:
    places = [(scope.index(literal >> 1), literal & 1) for literal in gate.inputs]
    needed = len(places) if gate.operator == AND else gate.threshold
    output = len(scope) - 1
    rows = []
    for state in range(1 << output):
        votes = sum([state >> bit & 1 ^ sign for bit, sign in places])
        holds = votes & 1 if gate.operator == XOR else votes >= needed
        rows.append((state | holds << output, 1.0, 0.0, 0.0))
    return rows
