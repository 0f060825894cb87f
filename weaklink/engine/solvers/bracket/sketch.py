"""Bounds on a network that cannot be searched, from some of its cuts and some of its paths."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from weaklink.engine.limits import Job
from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder
from weaklink.engine.logic.connectivity import Connectivity
from weaklink.engine.solvers.bracket.ranges import Range
from weaklink.engine.solvers.bracket.trees import tree_ranges

_RINGED_TERMINALS = 4  # the others give only the cut next to them
_SWEEPS = 2

_Ways = list[list[tuple[int, int]]]  # by vertex: a neighbour, and when the way there works


def by_cuts(network: Connectivity, units: Sequence[Range], steps: int, job: Job) -> Iterator[Range]:
    """Floors for its failure."""
    for found in tree_ranges(_Sketch(network, job).some_cut(), units, steps, job):
        yield Range(least=found.least, most_not=found.most_not)


def by_paths(
    network: Connectivity, units: Sequence[Range], steps: int, job: Job
) -> Iterator[Range]:
    """Ceilings for its failure."""
    for found in tree_ranges(_Sketch(network, job).none_of_some_paths(), units, steps, job):
        yield Range(most=found.most, least_not=found.least_not)


class _Sketch:
    def __init__(self, network: Connectivity, job: Job) -> None:
        self._builder = builder = LogicBuilder(network.variables)
        self._source, *self._targets = network.terminals
        self._job = job
        works: dict[int | None, int] = {None: TRUE}
        works.update(enumerate(part.failure(builder) ^ 1 for part in network.parts))
        self._terminals_work = builder.all_of(works[network.vertices[v]] for v in network.terminals)
        self._out: _Ways = [[] for _ in network.vertices]
        self._into: _Ways = [[] for _ in network.vertices]
        for start, end, part in network.links:
            job.beat()
            way = builder.all_of(
                works[p] for p in (part, *(network.vertices[v] for v in (start, end)))
            )
            for tail, head in [(start, end), (end, start)][: 2 - network.directed]:
                self._out[tail].append((head, way))
                self._into[head].append((tail, way))

    def some_cut(self) -> Logic:
        """It implies that the network has failed."""
        cuts = [self._terminals_work ^ 1, *self._rings(self._source, self._out, self._targets)]
        for number, target in enumerate(self._targets):
            rings = self._rings(target, self._into, [self._source])
            cuts += rings if number < _RINGED_TERMINALS else [next(rings)]
        return self._builder.finish(self._builder.any_of(cuts))

    def none_of_some_paths(self) -> Logic:
        """The network's failure implies it. A sweep follows paths away from the source."""
        builder, order, reached = self._builder, [self._source], {self._source: TRUE}
        for vertex in order:  # grows outwards
            for head, _ in self._out[vertex]:
                if head not in reached:
                    reached[head] = FALSE
                    order.append(head)
        for vertex in order[1:] * _SWEEPS:
            self._job.beat()
            ways = [builder.all_of([reached.get(v, FALSE), way]) for v, way in self._into[vertex]]
            reached[vertex] = builder.any_of([reached[vertex], *ways])
        needed = [self._terminals_work, *(reached.get(v, FALSE) for v in self._targets)]
        return builder.finish(builder.all_of(needed) ^ 1)

    def _rings(self, centre: int, ways: _Ways, beyond: list[int]) -> Iterator[int]:
        """The failure of all the ways out of each ball that leaves out one of `beyond`."""
        inside, rim = {centre}, {centre}
        while rim and not inside.issuperset(beyond):
            self._job.beat()
            leaving = [(v, way) for vertex in rim for v, way in ways[vertex] if v not in inside]
            yield self._builder.any_of(way for _, way in leaving) ^ 1
            rim = {vertex for vertex, _ in leaving}
            inside |= rim
