"""Exact probabilities with no diagram of the whole, by summing out one signal after another.

A diagram must remember all that crosses a cut in one line of variables. Here the cuts form a tree,
so that the states of separate subsystems add up where in a diagram they would multiply.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.logic.modules import Module, split
from weaklink.engine.logic.untangle import untangle
from weaklink.engine.solvers.diagram.race import race
from weaklink.engine.solvers.elimination.tables import (
    FAILED,
    SLOPE,
    STEPS_PER_TABLE,
    SWING,
    WORKING,
    Tables,
    of_literal,
)
from weaklink.engine.solvers.interface import (
    SMALLEST_EXACT,
    Conditionals,
    Floats,
    warn_of_underflow,
    without_underflow,
)
from weaklink.engine.system import System, UnitChances
from weaklink.lives.base import LifePoint
from weaklink.numerics.control import Array

_DIAGRAM_STEPS = 5_000_000  # for each module
_MAX_CANCELLATION = 1e4
_MAX_POINTS = 64  # in one pass
_BYTES_PER_NUMBER = 32  # with the copies that a join makes


class _SmallDiagram:
    """A module that is cheap as a diagram. It answers as `Tables` does."""

    most_rows = 1

    def __init__(self, diagram: Diagram) -> None:
        self._diagram, self.cost = diagram, len(diagram)

    def signal(self, leaves: Array, job: Job) -> Array:
        points, signal = leaves.shape[2], np.zeros(leaves.shape[1:])
        inputs = leaves[:, FAILED].ravel().data, leaves[:, WORKING].ravel().data, points, job
        signal[:2] = kernel.evaluate(self._diagram, *inputs)
        if leaves[:, SWING].any():
            gradient = np.reshape(kernel.gradient(self._diagram, *inputs), (-1, points))
            signal[SLOPE] = (gradient * leaves[:, SLOPE]).sum(axis=0)
            signal[SWING] = (np.abs(gradient) * leaves[:, SWING]).sum(axis=0)
        return signal

    def with_effects(self, leaves: Array, job: Job) -> tuple[Array, Array, Array]:
        own, chances = (
            self._diagram,
            (leaves[:, FAILED].ravel().data, leaves[:, WORKING].ravel().data),
        )
        opposite = Diagram(own.components, own.variable, own.low, own.high, own.root ^ 1)
        given = [kernel.conditionals(x, *chances, job)[::-1] for x in (opposite, own)]
        return (
            self.signal(leaves, job),
            np.array(kernel.gradient(own, *chances, 1, job)),
            np.array(given),
        )


class Elimination(Conditionals):
    """A plan for each module, made once and then followed for many points at a time.

    Raises LeftOut if no plan is worth trying. Each seed gives another order of elimination. A
    module is first given `diagram_steps` to build a diagram of its own.
    """

    def __init__(
        self, system: System, job: Job, seed: int = 0, diagram_steps: int = _DIAGRAM_STEPS
    ) -> None:
        job.begin("simplifying")
        logic = untangle(system.logic.as_logic(), job.beat)
        self._root, self._units, self._signals = logic.root, logic.variables, logic.signals
        self._modules: list[tuple[Module, _SmallDiagram | Tables]] = []
        for module in split(logic):
            job.begin("summing out the gates")
            self._modules.append(
                (module, _as_diagram(module, diagram_steps, job) or Tables(module, seed, job))
            )
        self.point_cost = 1 + sum(method.cost + STEPS_PER_TABLE for _, method in self._modules)
        self.subtracts = any(isinstance(method, Tables) for _, method in self._modules)
        self._has_run = False
        self._last: tuple[bytes, Array, Array] | None = None  # what `_effects` was asked, and found

    def _start(self, columns: Sequence[Floats], points: int) -> Array:
        """Every signal, with those of the units filled in."""
        signals = np.zeros((self._signals, 4, points))
        signals[0, WORKING] = 1
        for row, column in enumerate(columns):
            signals[1 : 1 + self._units, row] = np.reshape(column, (-1, points))
        signals[:, SWING] = np.abs(signals[:, SLOPE])
        return signals

    def _top(self, columns: Sequence[Floats], points: int, job: Job) -> Array:
        """The system's signal. The first pass, of one point, shows how many fit in memory."""
        job.begin("summing out the gates")
        tables, found, done = [np.reshape(column, (-1, points)) for column in columns], [], 0
        while done < points:
            rows = max([method.most_rows for _, method in self._modules], default=1)
            room = (job.limit - job.used) // (rows * _BYTES_PER_NUMBER * (3 if columns[2:] else 1))
            size = min(max(room * self._has_run, 1), _MAX_POINTS, points - done)
            signals = self._start([x[:, done : done + size].ravel().data for x in tables], size)
            for module, method in self._modules:
                signals[module.signal] = method.signal(signals[module.leaves], job)
            found.append(of_literal(signals[self._root >> 1], self._root))
            done, self._has_run = done + size, True
        return np.hstack(found) if found else np.zeros((4, 0))

    def evaluate(
        self, failed: Floats, working: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        top = self._top((failed, working), points, job)
        return array("d", top[FAILED]), array("d", top[WORKING])

    def at(self, units: UnitChances, job: Job, *, with_density: bool = False) -> LifePoint:
        if self._last and self._last[0] == _key(*units[:2]) and not with_density:
            failed, working, slope, swing = self._last[1][:, 0].tolist()
        else:
            failed, working, slope, swing = self._top(units[: 2 + with_density], 1, job)[
                :, 0
            ].tolist()
        if failed < SMALLEST_EXACT:
            warn_of_underflow(failed, job, is_above_zero=False)
        is_precise = with_density and swing <= _MAX_CANCELLATION * abs(slope)
        return LifePoint(
            failed, without_underflow(working), slope + 0.0 if is_precise else math.nan
        )

    def slope(
        self, failed: Floats, working: Floats, density: Floats, points: int, job: Job
    ) -> tuple[array[float], array[float]]:
        with np.errstate(
            invalid="ignore"
        ):  # an infinite density gives NaN, which the caller expects
            top = self._top((failed, working, density), points, job)
        return array("d", top[SLOPE]), array("d", top[SWING])

    def _effects(self, failed: Floats, working: Floats, job: Job) -> Array:
        """For each unit: Q if it works, Q if it has failed, and its Birnbaum importance."""
        if self._last and self._last[0] == _key(failed, working):
            return self._last[2]
        job.begin("summing out the gates")
        signals, inner = self._start((failed, working), 1), []
        for module, method in self._modules:
            signals[module.signal], birnbaum, given = method.with_effects(
                signals[module.leaves], job
            )
            inner.append((module, birnbaum, given))
        top = of_literal(signals[self._root >> 1], self._root)
        effects = np.zeros((3, self._signals))
        effects[:2] = top[FAILED, 0]
        effects[:, self._root >> 1] = [1, 0, -1] if self._root & 1 else [0, 1, 1]
        for module, birnbaum, given in reversed(inner):
            if_working, if_failed, slope = effects[:, module.signal]
            effects[:2, module.leaves] = if_working * given[0] + if_failed * given[1]
            effects[2, module.leaves] = slope * birnbaum
        self._last = _key(failed, working), top, effects[:, 1 : 1 + self._units]
        return self._last[2]

    def gradient(self, failed: Floats, working: Floats, points: int, job: Job) -> array[float]:
        each = [
            self._effects(array("d", failed[n::points]), array("d", working[n::points]), job)[2]
            for n in range(points)
        ]
        return array("d", np.transpose(each).ravel())

    def conditionals(self, units: UnitChances, job: Job) -> tuple[array[float], array[float]]:
        if_working, if_failed, _ = self._effects(units.failed, units.working, job)
        return array("d", if_failed), array("d", if_working)


def _key(failed: Floats, working: Floats) -> bytes:
    return bytes(failed) + bytes(working)


def _as_diagram(module: Module, steps: int, job: Job) -> _SmallDiagram | None:
    """None if it takes more than these steps."""
    size = len(module.leaves)
    with suppress(LeftOut), within(steps, "the diagram", job):
        writer = kernel.Writer(size, job)
        return _SmallDiagram(writer.diagram(*race(module, range(0, 2 * size, 2), writer, job)))
    return None
