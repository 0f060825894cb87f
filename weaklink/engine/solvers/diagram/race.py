"""Races variable orders on one module: no single order suits every tree."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

from weaklink.engine.kernel import Builder, Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic import AND
from weaklink.engine.logic.modules import Module
from weaklink.engine.solvers.diagram.ordering import candidate_orders

_HEAD_START = 50_000  # steps for the first order, before the others are worth computing
_HEAD_START_PER_INPUT = 20
_LEADER_SHARE = 16
_GROWTH = 1.5


def race(module: Module, leaves: Sequence[int], writer: Writer, job: Job) -> list[int]:
    """Write the module's BDD in the first order to finish. Gives its edge, then its roots' edges.

    Each round, all orders run up to one step count, and the one that had joined the most inputs by
    then runs on well past it. Counting steps, not seconds, makes the winner repeatable.
    """
    operator, _, inputs = module.gates[-1]
    is_plain = len(module.gates) == 1 and operator == AND
    if is_plain and (edge := writer.conjunction(inputs, list(leaves))) >= 0:
        job.spend(len(inputs))
        return [edge]
    orders = candidate_orders(module)
    steps = _HEAD_START + _HEAD_START_PER_INPUT * sum([len(gate.inputs) for gate in module.gates])
    field = _Field(job, len(module.gates))
    kept = [own for _, own in module.roots]
    field.builders.append(Builder(module.gates, leaves, next(orders), writer, job, kept))
    edges = field.advance(field.builders[0], steps)
    if edges is None:
        field.builders += [
            Builder(module.gates, leaves, order, writer, job, kept) for order in orders
        ]
    steps //= 4
    while edges is None:
        edges = field.run_round(steps)
        steps = int(steps * _GROWTH)
    return edges


class _Field:
    def __init__(self, job: Job, gates: int) -> None:
        self.job, self.gates = job, gates
        self.builders: list[Builder] = []

    def run_round(self, steps: int) -> list[int] | None:
        for builder in list(self.builders):
            if (edges := self.advance(builder, steps)) is not None:
                return edges
        if not self.builders:
            raise MemoryError
        leader = max(self.builders, key=lambda builder: bisect_right(builder.splits(), steps))
        self.job.detail = f"gate {leader.done + 1:,} of {self.gates:,}"
        return self.advance(leader, steps * _LEADER_SHARE)

    def advance(self, builder: Builder, steps: int) -> list[int] | None:
        """The edges, if the builder finishes. One that runs out of memory leaves the race."""
        try:
            finished = builder.run(steps)
        except MemoryError:
            builder.close()
            self.builders.remove(builder)
            return None
        if not finished:
            return None
        for other in self.builders:
            if other is not builder:
                other.close()
        return builder.export()
