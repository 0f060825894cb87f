"""Bounds on an expression, module by module: exact where that is cheap, else from two floors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, tee

from weaklink.engine.effort import LeftOut, within
from weaklink.engine.kernel import Builder, Writer, edge_ranges
from weaklink.engine.limits import Job
from weaklink.engine.logic import Logic, simplify
from weaklink.engine.logic.modules import Module, split
from weaklink.engine.solvers.bracket.floors import Floor
from weaklink.engine.solvers.bracket.joins import Joins
from weaklink.engine.solvers.bracket.ranges import NEVER, Range, table
from weaklink.engine.solvers.diagram.ordering import candidate_orders

_WAITING_RATIO, _MOST_WAIT = 4, 3


def tree_ranges(logic: Logic, units: Sequence[Range], steps: int, job: Job) -> Iterator[Range]:
    """Ranges of the root, for as long as more effort can help. A module starts with `steps`."""
    logic = simplify(logic, job.beat)
    known = dict(enumerate([NEVER, *units]))
    parts = [_Part(module, steps, job) for module in split(logic)]
    while True:
        for negated in (False, True):
            for part in parts:
                leaves = [known[leaf] for leaf in part.module.leaves]
                known[part.module.signal] = part.refine(leaves, negated)
            root = known[logic.root >> 1]
            yield root.opposite() if logic.root & 1 else root
        # The last round let every part see the final ranges of its leaves, on both sides.
        if all(part.is_settled for part in parts):
            return
        job.beat()


class _Part:
    def __init__(self, module: Module, steps: int, job: Job) -> None:
        job.beat()
        self.module, self._job, self._known = module, job, Range()
        self._seen: list[Sequence[Range]] = [(), ()]  # the leaves of each side's last round
        orders = candidate_orders(module, job)
        first = next(orders)
        self._gains = [0.0, 0.0]  # in width, by each side in its last round
        self._floors: list[Floor] = []
        self._exact = _built(module, first, steps, job)
        if self._exact is None:
            sides = enumerate(tee(chain([first], orders)))
            with suppress(MemoryError):
                self._floors = [
                    Floor(Joins(module, bool(n), job), own, steps, job) for n, own in sides
                ]

    @property
    def is_settled(self) -> bool:
        return self._seen[0] == self._seen[1] and all(floor.is_spent for floor in self._floors)

    def refine(self, leaves: Sequence[Range], negated: bool) -> Range:
        if self._floors:
            if leaves != self._seen[negated] or not self._can_wait(negated):
                found, before = self._floors[negated].refine(leaves), self._known
                self._known = before.meet(found.opposite() if negated else found)
                gain = before.width - self._known.width
                self._gains[negated] = gain or self._gains[negated] / 2
        elif self._exact and leaves != self._seen[not negated]:
            writer, edge = self._exact
            (ends,) = edge_ranges(writer, table(leaves), [edge], self._job)
            self._known = self._known.meet(Range(*ends))
        self._seen[negated] = leaves
        return self._known

    def _can_wait(self, negated: bool) -> bool:
        """The side that gains less runs some rounds behind, but neither is left far behind."""
        own, other = self._floors[negated], self._floors[not negated]
        is_slower = self._gains[negated] * _WAITING_RATIO < self._gains[not negated]
        lead = own.round - other.round
        return not other.is_spent and (lead >= _MOST_WAIT or (is_slower and -lead < _MOST_WAIT))


def _built(module: Module, order: list[int], steps: int, job: Job) -> tuple[Writer, int] | None:
    """The module's diagram over its own leaves, if it is small or is that of a single gate."""
    inputs = sum([len(gate.inputs) for gate in module.gates])
    most = steps + (8 * inputs**2 if len(module.gates) == 1 else inputs)
    with suppress(LeftOut), within(2 * most, "", job):
        writer = Writer(len(order), job)
        builder = Builder(module.gates, range(0, 2 * len(order), 2), order, writer, job)
        if builder.run(most, job):
            return writer, builder.export()[0]
    return None
