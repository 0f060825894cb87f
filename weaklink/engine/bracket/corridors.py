"""Small parts of a network which, if they all work, keep it connected.

With the terminals in any order, all are reached from the source if each is reached from an earlier
one. A corridor is the neighbourhood of a shortest way from those earlier ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from weaklink.engine.network.connectivity import Connectivity, Link
from weaklink.engine.network.reduction import Piece


class Corridors:
    def __init__(self, piece: Piece, directed: bool) -> None:
        self._directed = directed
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

    def within(self, radius: int) -> Iterator[Connectivity]:
        """One for each terminal but the source. The part of a link is the number of its arc."""
        for terminal, rank in list(self._ranks.items())[1:]:
            inside = self._around(self._way_to(terminal, rank), rank, radius)
            numbers = {vertex: number for number, vertex in enumerate(inside, 1)}
            links = {
                arc: Link(numbers.get(tail, 0), numbers[head], arc)
                for head in inside
                for tail, arc in self._into[head]
                if tail in numbers or self._is_earlier(tail, rank)
            }
            vertices = (None,) * (len(inside) + 1)
            yield Connectivity(0, (), vertices, tuple(links.values()), (0, 1), self._directed)

    def _is_earlier(self, vertex: int, rank: int) -> bool:
        return self._ranks.get(vertex, rank) < rank

    def _way_to(self, terminal: int, rank: int) -> list[int]:
        """From the terminal back to the last vertex before an earlier one."""
        reached, onward = [terminal], {terminal: terminal}
        for vertex in reached:  # grows outwards
            if any(self._is_earlier(tail, rank) for tail, _ in self._into[vertex]):
                break
            for tail, _ in self._into[vertex]:
                if tail not in onward:
                    onward[tail] = vertex
                    reached.append(tail)
        way = [vertex]
        while way[-1] != terminal:
            way.append(onward[way[-1]])
        return way[::-1]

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
