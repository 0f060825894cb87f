"""Races variable orders on one module: no single order suits every tree."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from weaklink.engine.kernel import Budget, Builder, OutOfSteps, Writer, side_by_side
from weaklink.engine.limits import Job, cores
from weaklink.engine.logic import AND
from weaklink.engine.logic.modules import Module
from weaklink.engine.solvers.diagram.ordering import candidate_orders

_HEAD_START = 50_000  # steps for the first order, before the others are worth computing
_HEAD_START_PER_INPUT = 20
_LEADER_SHARE = 12  # its steps over a follower's
_HANDICAP = 1.5  # a new leader has much to catch up, so it must have been this much quicker
_GROWTH = 1.25
_LEAST_SHARED = 50_000  # steps for each follower: a shorter round is not worth a thread
_MOST_BYTES_PER_STEP = 200


def race(module: Module, leaves: Sequence[int], writer: Writer, job: Job) -> list[int]:
    """Write the module's BDD in the first order to finish. Gives its edge, then its roots' edges.

    Each round, the order that had joined the most inputs by a step count runs on well past it,
    while the others run to the next such count. Steps decide, not seconds, so the winner is the
    same on any number of cores.
    """
    operator, _, inputs = module.gates[-1]
    is_plain = len(module.gates) == 1 and operator == AND
    if is_plain and (edge := writer.conjunction(inputs, list(leaves))) >= 0:
        job.spend(len(inputs))
        return [edge]
    kept = [own for _, own in module.roots]
    entries = (
        Builder(module.gates, leaves, order, writer, job, kept)
        for order in candidate_orders(module, job)
    )
    steps = _HEAD_START + _HEAD_START_PER_INPUT * sum([len(gate.inputs) for gate in module.gates])
    field = _Field(job, len(module.gates), [next(entries)])
    if not (winner := field.first_to_finish(field.builders, steps, job)):
        steps //= 4
        field.builders += entries
        winner = field.first_to_finish(field.builders, steps, job)
    while not winner:
        winner = field.run_round(steps)
        steps = int(steps * _GROWTH)
    for builder in field.builders:
        if builder is not winner:
            builder.close()
    return winner.export()


class _Field:
    def __init__(self, job: Job, gates: int, builders: list[Builder]) -> None:
        self.job, self.gates, self.builders = job, gates, builders
        self.leader: Builder | None = None

    def run_round(self, steps: int) -> Builder | None:
        """The winner, if there is one by the end of it. The leader counts as finishing first."""
        if not self.builders:
            raise MemoryError
        job, branch = self.job, self.job.branch()
        leader, *followers = sorted(
            self.builders,
            key=lambda x: x.progress(int(steps * _HANDICAP) if x is self.leader else steps),
            reverse=True,
        )
        self.leader = leader
        job.detail = f"gate {leader.done + 1:,} of {self.gates:,}"

        def lead() -> Builder | None:
            if winner := self.first_to_finish([leader], steps * _LEADER_SHARE, job):
                branch.stop_after(-1)
            return winner

        def follow() -> Builder | None:
            with suppress(OutOfSteps):
                return self.first_to_finish(followers, int(steps * _GROWTH), branch)
            return None

        # Near the memory limit, which of two threads is refused would depend on their timing.
        has_room = 3 * job.used + 2 * _LEADER_SHARE * steps * _MOST_BYTES_PER_STEP < job.limit
        at_once = has_room and steps >= _LEAST_SHARED and cores() > 1
        first, second = side_by_side(lead, follow, at_once, branch)
        if not first:
            job.spend(branch.steps)
        return first or second

    def first_to_finish(
        self, builders: list[Builder], steps: int, budget: Budget
    ) -> Builder | None:
        """Run each up to this step count. One that runs out of memory leaves the race."""
        for builder in list(builders):
            try:
                if builder.run(steps, budget):
                    return builder
            except MemoryError:
                builder.close()
                self.builders.remove(builder)
        return None
