"""A system under repair, as one without repair that has the same time to its first failure.

Blocks in series that share no unit and no crew fail independently. So each repaired block becomes
one unit, whose life is that of its chain, and the rest stays as it is.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace

from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, FALSE, Logic, LogicBuilder
from weaklink.engine.logic.parts import part_of, signals_under
from weaklink.engine.maintenance import Item, Maintained
from weaklink.engine.solvers.markov.chain import UnitChain
from weaklink.engine.solvers.markov.lives import ChainLife
from weaklink.engine.system import System
from weaklink.lives.base import Exponential, Fixed
from weaklink.lives.repaired import Repaired
from weaklink.model.graph import connected_parts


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
