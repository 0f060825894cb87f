"""A system under repair, as one without repair that has the same time to its first failure.

Blocks in series that share no unit and no crew fail independently. So each repaired block becomes
one unit, whose life is that of its chain, and the rest stays as it is.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, FALSE, Logic, LogicBuilder
from weaklink.engine.logic.parts import part_of, signals_under
from weaklink.engine.maintenance import Item, Maintained
from weaklink.engine.solvers.markov.chain import UnitChain
from weaklink.engine.system import System
from weaklink.lives.base import Exponential, Fixed, FromEquations, by_the_smaller
from weaklink.lives.repaired import Repaired
from weaklink.model.graph import connected_parts
from weaklink.numerics.control import Array
from weaklink.numerics.marks import Marks


class ChainLife(FromEquations):
    """The time until a chain ends."""

    def __init__(self, chain: UnitChain) -> None:
        self._chain = chain
        self._last = np.empty(0), np.empty((0, 3))

    def _rows(self, times: Array) -> Array:
        """Failed, the density and working."""
        if not np.array_equal(times.ravel(), self._last[0]):
            rows = self._chain.at(times.ravel())
            self._last = times.flatten(), np.column_stack([rows[:, :2], rows[:, 2:].sum(axis=1)])
        return self._last[1].T.reshape(3, *times.shape)

    def chances(self, times: Array) -> tuple[Array, Array]:
        failed, _, working = self._rows(times)
        return by_the_smaller(failed, working)

    def density(self, times: Array) -> Array:
        return np.array(self._rows(times)[1])

    @cached_property
    def _mean_before_settling(self) -> float:
        return float(np.sum(self._chain.occupation[0]))

    @cached_property
    def marks(self) -> Marks:
        leaving = [rate for rate in self._chain.sparse.leaving if rate]
        mean = self._mean_before_settling
        rates = [min(leaving), max(leaving), 1 / mean] if 0 < mean < math.inf else leaving[:1]
        return Marks.union(Exponential(rate).marks for rate in rates)

    @cached_property
    def never(self) -> float:
        return min(float(np.sum(self._chain.occupation[1])), 1.0)

    @property
    def is_numerical(self) -> bool:
        return True

    def moments(self) -> tuple[float, float] | None:
        if self.never or not (mean := self._mean_before_settling):
            return (math.inf, math.inf) if self.never else (0.0, 0.0)
        if not mean < 1e300:
            return None
        with self._chain.working("solving the equations"):
            shares = array("d", np.divide(self._chain.occupation[0], mean).tobytes())
            half_square = float(np.sum(self._chain.sparse.occupation(shares)[0]))  # over the mean
        return mean, math.sqrt(mean) * math.sqrt(max(2 * half_square - mean, 0))


def until_first_failure(maintained: Maintained, job: Job) -> System:
    """A block has the name of its first unit."""
    system, items = maintained.system, maintained.items
    logic, fatal = _without_single_points(system.logic.as_logic(job.beat), items)
    lives = [Fixed(0.0, 1.0) if x.comes_back else x.life for x in items[: logic.variables]]
    for unit in fatal:
        life, down = items[unit].life, items[unit].down_at_start
        lives[unit] = (
            Repaired(life.rate, 0.0, down) if down and isinstance(life, Exponential) else life
        )
    plain, owners = [2 * unit + 2 for unit in fatal], []
    alike: dict[Hashable, ChainLife] = {}
    for inputs, units in _blocks(logic, items, fatal):
        builder = LogicBuilder(len(units))
        inner = builder.copy_roots(part_of(logic, inputs, units), range(2, 2 * len(units) + 2, 2))
        own = builder.finish(builder.any_of(inner))
        if own.is_monotone() and not any(items[unit].comes_back for unit in units):
            plain += inputs
            continue
        if (key := (own, *(items[unit] for unit in units))) not in alike:
            alike[key] = ChainLife(UnitChain(maintained, units, own, job, absorbing=True))
        lives.append(alike[key])
        owners.append(units[0])
    builder = LogicBuilder(len(lives))
    kept = builder.copy_roots(
        replace(logic, roots=tuple(plain)), range(2, 2 * logic.variables + 2, 2)
    )
    blocks = range(2 * logic.variables + 2, 2 * len(lives) + 2, 2)
    whole = builder.finish(builder.any_of([*kept, *blocks]))
    used = [signal - 1 for signal in signals_under(whole, whole.roots) if 0 < signal <= len(lives)]
    named = [unit if unit < logic.variables else owners[unit - logic.variables] for unit in used]
    return System(
        [system.names[unit] for unit in named],
        [system.components[unit] for unit in named],
        [lives[unit] for unit in used],
        part_of(whole, whole.roots, used),
    )


def _alternatives(logic: Logic) -> list[int]:
    """The literals of which any one fails the system."""
    found, pending = [], [logic.root]
    seen = set(pending)
    for literal in pending:  # grows as OR gates are met
        if (
            literal & 1
            and literal >> 1 > logic.variables
            and logic.gate(literal >> 1).operator == AND
        ):
            fresh = [x ^ 1 for x in logic.gate(literal >> 1).inputs if x ^ 1 not in seen]
            pending += fresh
            seen.update(fresh)
        elif literal != FALSE:
            found.append(literal)
    return found


def _without_single_points(logic: Logic, items: list[Item]) -> tuple[Logic, set[int]]:
    """While the system works, these units never fail, and so need no repair and no crew."""
    fatal: set[int] = set()
    while True:
        units = (x // 2 - 1 for x in _alternatives(logic) if not x & 1 and x <= 2 * logic.variables)
        if not (fresh := {unit for unit in units if not items[unit].has_repaired_members}):
            return logic, fatal
        fatal |= fresh
        builder = LogicBuilder(logic.variables)
        kept = [FALSE if unit in fresh else 2 * unit + 2 for unit in range(logic.variables)]
        logic = builder.finish(*builder.copy_roots(logic, kept))


def _blocks(
    logic: Logic, items: list[Item], fatal: set[int]
) -> Iterator[tuple[list[int], list[int]]]:
    """The top's inputs that share units or crews, with all the units that they depend on."""
    inputs = _alternatives(logic)
    links: list[tuple[Hashable, Hashable]] = [
        (signal, literal >> 1)
        for signal in signals_under(logic, inputs)
        if signal > logic.variables
        for literal in logic.gate(signal).inputs
    ]
    units = {
        unit: unit + 1 if unit < logic.variables else ("unit", unit) for unit in range(len(items))
    }
    links += [
        (units[n], ("crew", c)) for n, x in enumerate(items) if n not in fatal for c in x.crews
    ]
    part = connected_parts([*(x >> 1 for x in inputs), *units.values()], links)
    blocks: dict[int, tuple[list[int], list[int]]] = {}
    for literal in inputs:
        blocks.setdefault(part[literal >> 1], ([], []))[0].append(literal)
    for unit, node in units.items():
        if part[node] in blocks:
            blocks[part[node]][1].append(unit)
    return iter(blocks.values())
