"""One module's chance by joining tables up a tree, and its leaves' effects by going back down."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from weaklink.engine.effort import LeftOut
from weaklink.engine.kernel import Factor
from weaklink.engine.limits import Job, cores
from weaklink.engine.logic import (
    AND,
    AT_LEAST,
    FALSE,
    TRUE,
    XOR,
    Logic,
    LogicBuilder,
    Operation,
    place,
)
from weaklink.engine.logic.modules import Module
from weaklink.engine.solvers.elimination.join_order import Plan, plan_joins, scope_of
from weaklink.numerics.control import Array

_MAX_VOTERS = 6  # a vote's table has a row for each state of its inputs
_MAX_TALLIES = 10_000
_NOISE = 1e-14  # a relative difference that is only rounding
STEPS_PER_TABLE = 25_000  # what making one costs in Python, beside the work on its rows
# The rows of a signal, which has a column for each point. The slope is that of FAILED, and the
# swing is the slope as it would be if none of its terms cancelled.
FAILED, WORKING, SLOPE, SWING = range(4)


def of_literal(signal: Array, literal: int) -> Array:
    """The signal, or its negation if the literal is negated."""
    return (
        signal[[WORKING, FAILED, SLOPE, SWING]] * [[1], [1], [-1], [1]] if literal & 1 else signal
    )


class _Table(NamedTuple):
    """A gate's truth table, a leaf's weights, or the join of two earlier tables."""

    mask: int
    states: Sequence[int] = ()
    leaf: int | None = None
    parts: tuple[int, int] | None = None


class Tables:
    """Raises LeftOut if no plan is worth trying. `most_rows` is the most that it has held."""

    def __init__(self, module: Module, seed: int, job: Job) -> None:
        logic = _without_wide_votes(module)
        if not logic.gates:  # its wide votes have come to one leaf, or to a constant
            logic = Logic(
                logic.variables,
                (Operation(AND, 0, (logic.root, logic.root)),),
                (2 * logic.variables + 2,),
            )
        self._root, self._leaves, self.most_rows = logic.root, len(module.leaves), 1
        self._tables: list[_Table] = []
        self._weighed: set[int] = set()
        plan = plan_joins(logic, seed, job)
        self.cost = plan.cost + STEPS_PER_TABLE * len(plan.scopes)
        self._lay_out(plan)

    def _lay_out(self, plan: Plan) -> None:
        """List the tables depth first, so that few wait at any one time.

        A signal keeps one bit from where it is summed out down to the gates that have it.
        """
        gates, done = len(plan.gates), list[int]()
        pending = [(len(plan.scopes) - 1, dict.fromkeys(plan.scopes[-1], 1), False)]
        while pending:
            number, bits, is_ready = pending.pop()
            mask = sum(bits[signal] for signal in plan.scopes[number])
            if is_ready:
                done.append(self._add(_Table(mask, parts=(done.pop(-2), done.pop()))))
                continue
            parts = () if number < gates else plan.pairs[number - gates]
            signals = (
                [x for part in parts for x in plan.scopes[part]]
                if parts
                else scope_of(*plan.gates[number])
            )
            free = (1 << bit for bit in count() if not mask >> bit & 1)
            kept = plan.scopes[number]
            own = {x: bits[x] if x in kept else next(free) for x in dict.fromkeys(signals)}
            if parts:
                pending += [(number, bits, True), *((part, own, False) for part in parts[::-1])]
            else:
                done.append(self._add_gate(*plan.gates[number], own, mask))

    def _add(self, table: _Table) -> int:
        self._tables.append(table)
        return len(self._tables) - 1

    def _add_gate(self, signal: int, gate: Operation, bits: dict[int, int], mask: int) -> int:
        """Its truth table, with the weights of each leaf that no earlier gate has taken."""
        whole, needed = (
            sum(bits.values()),
            len(gate.inputs) if gate.operator == AND else gate.threshold,
        )
        states = [0]
        for source in bits.keys() - {signal, 0}:  # signal 0 is never true
            states += [state | bits[source] for state in states]
        for row, state in enumerate(states):
            votes = sum([bool(state & bits[literal >> 1]) ^ literal & 1 for literal in gate.inputs])
            states[row] |= bits[signal] * (votes & 1 if gate.operator == XOR else votes >= needed)
        last = self._add(_Table(whole, sorted(states)))
        for leaf in (x for x in bits if 0 < x <= self._leaves and x not in self._weighed):
            self._weighed.add(leaf)
            last = self._add(
                _Table(whole, parts=(last, self._add(_Table(bits[leaf], leaf=leaf - 1))))
            )
        return (
            last
            if whole == mask
            else self._add(_Table(mask, parts=(last, self._add(_Table(0, [0])))))
        )

    def _join_all(self, leaves: Array, job: Job, *, keeps_all: bool) -> dict[int, Factor]:
        """The last table; or every table, with the states that have no chance too."""
        slopes, threads, points = bool(leaves[:, SWING].any()), cores(), leaves.shape[2]
        one = np.tile([1.0, 0.0, 0.0] if slopes else [1.0], (1 << _MAX_VOTERS, points))
        found: dict[int, Factor] = {}
        rows = 0
        for number, (mask, states, leaf, parts) in enumerate(self._tables):
            if parts:
                job.detail = f"table {number + 1:,} of {len(self._tables):,}"
                first, second = (found[part] if keeps_all else found.pop(part) for part in parts)
                found[number] = first.join(second, mask, threads)
                self.most_rows = max(self.most_rows, rows + found[number].size)
                rows -= first.size + second.size
                del first, second
            elif leaf is None:
                found[number] = Factor(mask, states, one[: len(states)], slopes, job)
            else:
                sides = (
                    of_literal(leaves[leaf], sign)[[FAILED, SLOPE, SWING] if slopes else [FAILED]]
                    for sign in (1, 0)
                )
                weights = np.array([side.T.ravel() for side in sides])
                kept = [side for side in (0, 1) if keeps_all or weights[side].any()]
                found[number] = Factor(
                    mask, [mask * side for side in kept], weights[kept], slopes, job
                )
            rows += found[number].size
        return found

    def _output(self, last: Factor, points: int) -> Array:
        rows = last.rows()
        width = len(next(iter(rows.values()))) // points
        false, true = np.zeros((2, 3, points))
        for state, numbers in rows.items():
            (true if state else false)[:width] = np.reshape(numbers, (points, width)).T
        # The larger is best had from the smaller, and then cannot round past 1.
        is_rare, is_calm = true[0] <= false[0], true[2] <= false[2]
        signal = [
            np.where(is_rare, true[0], 1 - false[0]),
            np.where(is_rare, 1 - true[0], false[0]),
            np.where(is_calm, true[1], -false[1]),
            np.where(is_calm, true[2], false[2]),
        ]
        return np.array(signal)

    def signal(self, leaves: Array, job: Job) -> Array:
        (last,) = self._join_all(leaves, job, keeps_all=False).values()
        return of_literal(self._output(last, leaves.shape[2]), self._root)

    def with_effects(self, leaves: Array, job: Job) -> tuple[Array, Array, Array]:
        """At one point: its signal; each leaf's Birnbaum importance for it; and by the module's
        state, the leaf's state and the leaf, the chance of the first given the second.
        """
        tables, last = self._join_all(leaves, job, keeps_all=True), len(self._tables) - 1
        signal = self._output(tables.pop(last), 1)
        rare = int(signal[FAILED, 0] <= signal[WORKING, 0])  # that state has the digits
        effects = {last: Factor(1, [rare], np.ones((1, 1)), False, job)}
        given = np.full((2, self._leaves), signal[1 - rare, 0])
        for number in range(last, -1, -1):
            (mask, _, leaf, parts), own = self._tables[number], effects.pop(number)
            if parts:
                job.detail = f"back to table {number + 1:,}"
                first, second = parts
                effects[first], effects[second] = tables.pop(first).reverse(
                    tables.pop(second), own, cores()
                )
            elif leaf is not None:
                given[:, leaf] = [own.rows()[state][0] for state in (0, mask)]
        rise, others = given[1] - given[0], 1 - given
        rise[np.abs(rise) < _NOISE * given.sum(axis=0)] = 0
        others[others < _NOISE] = 0
        fails = rare ^ self._root & 1  # whether the rare state is the module's failure
        return (
            of_literal(signal, self._root),
            rise if fails else -rise,
            np.array([others, given] if fails else [given, others]),
        )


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
