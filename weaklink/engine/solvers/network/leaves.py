"""What makes each link or vertex fail, as modules of the diagram that is being written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from weaklink.engine.kernel import Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic import FALSE, TRUE, LogicBuilder, Part
from weaklink.engine.logic.connectivity import Connectivity
from weaklink.engine.solvers.diagram.native import write_logic

# A leaf is twice a variable of the diagram, plus 1 if negated; a module's variable comes after the
# components. A flag is up when any of its leaves has failed.
Flag: TypeAlias = tuple[int, ...]


class Cause(NamedTuple):
    """It fails with its own leaf, on which nothing else depends, or with any flag."""

    own: int
    flags: frozenset[Flag] = frozenset()


class Leaves:
    def __init__(self, writer: Writer) -> None:
        self.writer, self._modules = writer, 2 * writer.components
        self.never, self.always = self._modules + FALSE, self._modules + TRUE

    def of_edge(self, edge: int) -> int:
        return self._modules + edge

    def edge(self, leaf: int) -> int:
        return leaf - self._modules if leaf >= self._modules else self._node(leaf, FALSE, TRUE)

    def any_of(self, leaves: Iterable[int]) -> int:
        given = [leaf for leaf in leaves if leaf != self.never]
        if self.always in given or len(given) < 2:
            return self.always if self.always in given else next(iter(given), self.never)
        edge = FALSE
        for leaf in given:
            edge = self._node(leaf, edge, TRUE)
        return self.of_edge(edge)

    def all_of(self, leaves: Iterable[int]) -> int:
        return self.any_of(leaf ^ 1 for leaf in leaves) ^ 1

    def in_series(self, *causes: Cause) -> Cause:
        flags = frozenset().union(*(cause.flags for cause in causes))
        return Cause(self.any_of(cause.own for cause in causes), flags)

    def _node(self, leaf: int, working: int, failed: int) -> int:
        return self.writer.add(leaf >> 1, *((failed, working) if leaf & 1 else (working, failed)))


def causes_of(network: Connectivity, leaves: Leaves, job: Job) -> list[Cause] | None:
    """For each part. None if one's vote is among copies that fail with different other parts."""
    places = Counter([*network.vertices, *(link.part for link in network.links)])
    holders = Counter(v for part in network.parts for v in set().union(*part.units))
    causes = []
    for number, (need, units) in enumerate(network.parts):
        shared = {variable for unit in units for variable in unit if holders[variable] > 1}
        if not all(shared.issubset(unit) for unit in units):
            return None
        private = [[variable for variable in unit if variable not in shared] for unit in units]
        own = _vote(need, private, leaves, job)
        flag = sorted(2 * variable for variable in shared)
        if places[number] > 1 and own != leaves.never:
            own, flag = leaves.never, [*flag, own]
        causes.append(Cause(own, frozenset([tuple(flag)] if flag else [])))
    return causes


def _vote(need: int, units: Sequence[Sequence[int]], leaves: Leaves, job: Job) -> int:
    if len(units) == 1:
        return leaves.any_of(2 * variable for variable in units[0])
    variables = sorted(set().union(*units))
    numbers = {variable: number for number, variable in enumerate(variables)}
    part = Part(need, tuple(tuple(numbers[variable] for variable in unit) for unit in units))
    builder = LogicBuilder(len(variables))
    logic = builder.finish(part.failure(builder))
    return leaves.of_edge(*write_logic(logic, variables, leaves.writer, job))
