"""Exact probabilities with no diagram of the whole, by summing out one signal after another.

A diagram must remember all that crosses a cut in one line of variables. Here the cuts form a tree,
so that the states of separate subsystems add up where in a diagram they would multiply.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from contextlib import suppress
from operator import mul
from typing import NamedTuple

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.kernel import Factor
from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, AT_LEAST, FALSE, TRUE, XOR, Logic, LogicBuilder, Operation
from weaklink.engine.logic.modules import Module, split
from weaklink.engine.logic.simplify import place
from weaklink.engine.logic.untangle import untangle
from weaklink.engine.solvers.diagram.race import race
from weaklink.engine.solvers.elimination.join_order import Plan, plan_joins, scope_of
from weaklink.engine.system import UnitChances

_DIAGRAM_STEPS = 5_000_000  # for each module
_MAX_VOTERS = 6  # a vote's table has a row for each state of its inputs
_MAX_TALLIES = 10_000
_MAX_CANCELLATION = 1e4


class Chance(NamedTuple):
    """Of one signal."""

    true: float
    false: float
    slope: float = 0.0  # of `true`, over time
    swing: float = 0.0  # the slope as it would be if none of its terms cancelled

    def negated(self) -> Chance:
        return Chance(self.false, self.true, -self.slope, self.swing)

    @property
    def has_precise_slope(self) -> bool:
        return self.swing <= _MAX_CANCELLATION * abs(self.slope)


_NEVER = Chance(0.0, 1.0)


def eliminate(
    logic: Logic, units: UnitChances, job: Job, seed: int = 0, diagram_steps: int = _DIAGRAM_STEPS
) -> Chance:
    """The chance that the system has failed. Raises LeftOut if that is out of reach.

    The densities must be finite. Each seed gives another order of elimination. A module is first
    given `diagram_steps` to build its own diagram.
    """
    job.begin("simplifying")
    logic = untangle(logic, job.beat)
    chances = {0: _NEVER}
    for signal, (failed, working, density) in enumerate(zip(*units, strict=True), 1):
        chances[signal] = Chance(failed, working, density, abs(density))
    for module in split(logic):
        job.begin("summing out the gates")
        leaves = [chances[leaf] for leaf in module.leaves]
        with suppress(LeftOut), within(diagram_steps, "the diagram", job):
            chances[module.signal] = _by_diagram(module, leaves, job)
        if module.signal not in chances:
            chances[module.signal] = _by_tables(module, leaves, seed, job)
    top = chances[logic.root >> 1]
    return top.negated() if logic.root & 1 else top


def _by_diagram(module: Module, leaves: list[Chance], job: Job) -> Chance:
    writer = kernel.Writer(len(leaves), job)
    diagram = writer.diagram(race(module, range(0, 2 * len(leaves), 2), writer, job))
    trues, falses, slopes, swings = (array("d", column) for column in zip(*leaves, strict=True))
    (true,), (false,) = kernel.evaluate(diagram, trues, falses, 1, job)
    if not any(swings):
        return Chance(true, false)
    gradient = kernel.gradient(diagram, trues, falses, 1, job)
    slope, swing = map(mul, gradient, slopes), map(mul, map(abs, gradient), swings)
    return Chance(true, false, math.fsum(slope), math.fsum(swing))


def _by_tables(module: Module, leaves: list[Chance], seed: int, job: Job) -> Chance:
    logic = _without_wide_votes(module)
    if logic.gates:
        top = _join_all(plan_joins(logic, seed, job), leaves, job)
    else:
        top = [_NEVER, *leaves][logic.root >> 1]
    return top.negated() if logic.root & 1 else top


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


def _join_all(plan: Plan, leaves: list[Chance], job: Job) -> Chance:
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
        return Chance(true, false, rise, true_swing)
    return Chance(true, false, -fall, false_swing)


def _weights(chance: Chance) -> list[tuple[int, float, float, float]]:
    rows = [
        (0, chance.false, -chance.slope, chance.swing),
        (1, chance.true, chance.slope, chance.swing),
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
