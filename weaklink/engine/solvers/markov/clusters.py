"""A system under repair, cut where its units become independent.

A cluster is some units that share crews, or one that follows a chain of its own. The rest of the
logic sees only a few of its gates, which become variables: its signals.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, FALSE, Logic, LogicBuilder
from weaklink.engine.logic.parts import part_of
from weaklink.engine.maintenance import Maintained
from weaklink.engine.solvers.markov.chain import UnitChain
from weaklink.model.graph import connected_parts


class Cluster(NamedTuple):
    """Bit k of the chain's patterns is the variable `signals[k]`, which is false while all work."""

    units: list[int]
    signals: list[int]
    chain: UnitChain


def clusters_of(maintained: Maintained, job: Job) -> tuple[Logic, list[Cluster]]:
    """The outer logic has the system's variables, and then the clusters' signals."""
    items = maintained.items
    tied = [n for n, item in enumerate(items) if item.crews or item.follows_own_chain]
    part = connected_parts(tied, [(unit, ~crew) for unit in tied for crew in items[unit].crews])
    whole = maintained.system.logic.as_logic(job.beat)
    logic = _regrouped(whole, _owners(whole, part))
    owners, when_new = _owners(logic, part), _with_all_working(logic)
    read = (x for signal, gate in logic.numbered() if owners[signal] is None for x in gate.inputs)
    signals = [
        x for x in dict.fromkeys(x >> 1 for x in (*read, logic.root)) if owners[x] is not None
    ]
    builder = LogicBuilder(logic.variables + len(signals))
    moved = {signal: 2 * signal for signal in range(logic.variables + 1)}
    units = defaultdict(list)
    variables: dict[int | None, dict[int, int]] = defaultdict(dict)
    for variable, signal in enumerate(signals, logic.variables):
        moved[signal] = (2 * variable + 2) ^ when_new[signal]
        variables[owners[signal]][variable] = 2 * signal ^ when_new[signal]
    for signal, gate in logic.numbered():
        if owners[signal] is None:
            moved[signal] = builder.like(gate, [moved[i >> 1] ^ (i & 1) for i in gate.inputs])
    for unit in tied:
        units[part[unit]].append(unit)
    alike: dict[Hashable, UnitChain] = {}
    clusters = []
    for owner, roots in variables.items():
        own = units[owner or 0]
        inner = part_of(logic, [*roots.values()], own)
        if (key := (inner, *(items[unit] for unit in own))) not in alike:
            alike[key] = UnitChain(maintained, own, inner, job, absorbing=False)
        clusters.append(Cluster(own, list(roots), alike[key]))
    return builder.finish(moved[logic.root >> 1] ^ (logic.root & 1)), clusters


def _owners(logic: Logic, part: dict[int, int]) -> list[int | None]:
    """For each signal, the cluster on which alone it depends, if there is one."""
    owners = [None, *map(part.get, range(logic.variables))]
    for gate in logic.gates:
        own = {owners[literal >> 1] for literal in gate.inputs}
        owners.append(own.pop() if len(own) == 1 else None)
    return owners


def _regrouped(logic: Logic, owners: list[int | None]) -> Logic:
    """With a gate of their own for those inputs of an AND that belong to one cluster."""
    builder = LogicBuilder(logic.variables)
    moved = [FALSE, *range(2, 2 * logic.variables + 2, 2)]
    for gate in logic.gates:
        inputs = defaultdict(list)
        for literal in gate.inputs:
            owner = owners[literal >> 1] if gate.operator == AND else None
            inputs[owner].append(moved[literal >> 1] ^ (literal & 1))
        moved.append(
            builder.like(gate, [*inputs.pop(None, []), *map(builder.all_of, inputs.values())])
        )
    return builder.finish(moved[logic.root >> 1] ^ (logic.root & 1))


def _with_all_working(logic: Logic) -> list[int]:
    values, builder = [FALSE] * (1 + logic.variables), LogicBuilder(0)
    for gate in logic.gates:
        values.append(builder.like(gate, [values[i >> 1] ^ (i & 1) for i in gate.inputs]))
    return values
