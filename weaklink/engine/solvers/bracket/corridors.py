"""Small parts of a network which, if they all work, keep it connected.

With the terminals in any order, all are reached from the source if each is reached from an earlier
one. A corridor is the neighbourhood of a shortest way from those earlier ones, which suits a mesh;
or, `spread`, several ways that avoid each other, which suits a network with few short cycles.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator

from weaklink.engine.limits import Job
from weaklink.engine.logic.connectivity import Connectivity, Link
from weaklink.engine.solvers.network.reduction import Piece

_DEARER = 2.0
_MORE_WAYS = 1.5  # for each size


class Corridors:
    def __init__(self, piece: Piece, directed: bool, spread: bool, job: Job) -> None:
        self._directed, self._spread, self._job = directed, spread, job
        self._into: dict[int, list[tuple[int, int]]] = defaultdict(list)  # a tail, and the arc
        out = defaultdict(list)
        for number, (start, end, _) in enumerate(piece.arcs):
            for tail, head in [(start, end), (end, start)][: 2 - directed]:
                self._into[head].append((tail, number))
                out[tail].append(head)
        reached, seen, terminals = piece.terminals[:1], {piece.terminals[0]}, set(piece.terminals)
        for vertex in reached:  # grows outwards
            reached += (fresh := [v for v in dict.fromkeys(out[vertex]) if v not in seen])
            seen.update(fresh)
        self._out, self._ranks = out, {v: n for n, v in enumerate(reached) if v in terminals}
        assert len(self._ranks) == len(terminals), "the reduction leaves every terminal a way"

    def to(self, terminal: int, size: int) -> Connectivity:
        """For any terminal but the source. The part of a link is the number of its arc."""
        rank = self._ranks[terminal]
        if self._spread:
            inside = self._along(terminal, rank, round(2 * _MORE_WAYS**size))
        else:
            inside = self._around(self._along(terminal, rank, 1), rank, size)
        numbers = {vertex: number for number, vertex in enumerate(inside, 1)}
        links = {
            arc: Link(numbers.get(tail, 0), numbers[head], arc)
            for head in inside
            for tail, arc in self._into[head]
            if tail in numbers or self._is_earlier(tail, rank)
        }
        vertices = (None,) * (len(inside) + 1)
        return Connectivity(0, (), vertices, tuple(links.values()), (0, 1), self._directed)

    def _is_earlier(self, vertex: int, rank: int) -> bool:
        return self._ranks.get(vertex, rank) < rank

    def _along(self, terminal: int, rank: int, ways: int) -> list[int]:
        """The terminal and the vertices of some shortest ways, each making its links dearer."""
        inside, costs = {terminal: None}, dict[int, float]()
        for _ in range(ways):
            self._job.beat()
            for vertex, arc in self._shortest(terminal, rank, costs):
                inside[vertex] = None
                costs[arc] = min(costs.get(arc, 1.0) * _DEARER, 1e100)
        return list(inside)

    def _shortest(
        self, terminal: int, rank: int, costs: dict[int, float]
    ) -> Iterator[tuple[int, int]]:
        """The head and the number of each arc, from an earlier terminal to this one."""
        queue, onward = [(0.0, terminal, terminal, -1)], {}
        while True:
            cost, vertex, head, arc = heapq.heappop(queue)
            if vertex in onward:
                continue
            onward[vertex] = head, arc
            if self._is_earlier(vertex, rank):
                break
            for tail, arc in self._into[vertex]:
                if tail not in onward:
                    heapq.heappush(queue, (cost + costs.get(arc, 1.0), tail, vertex, arc))
        while vertex != terminal:
            yield onward[vertex]
            vertex = onward[vertex][0]

    def _around(self, way: list[int], rank: int, radius: int) -> list[int]:
        """In a dense network a radius would take in everything, so the number is bounded too."""
        inside, depths, most = list(way), dict.fromkeys(way, 0), len(way) * (radius + 1) ** 2
        for vertex in inside:  # grows outwards
            if depths[vertex] == radius or len(inside) >= most:
                break
            for near in [*(tail for tail, _ in self._into[vertex]), *self._out[vertex]]:
                if near not in depths and not self._is_earlier(near, rank):
                    depths[near] = depths[vertex] + 1
                    inside.append(near)
        return inside[:most]
