"""Makes a network small before the search: drops, splits and merges, without changing its logic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import filterfalse
from typing import NamedTuple

from weaklink.engine.limits import Job
from weaklink.engine.logic.connectivity import Connectivity
from weaklink.engine.solvers.network.leaves import Cause, Flag, Leaves
from weaklink.model.graph import reachable


class Arc(NamedTuple):
    start: int
    end: int
    cause: Cause


class Piece(NamedTuple):
    """A network whose vertices never fail. The first terminal is the source."""

    arcs: list[Arc]
    terminals: list[int]


def reduce_network(
    network: Connectivity, causes: list[Cause], leaves: Leaves, job: Job
) -> tuple[list[int], list[Piece]]:
    """Leaves and pieces that are independent of each other, and any of which fails the network."""

    def cause(part: int | None) -> Cause:
        return Cause(leaves.never) if part is None else causes[part]

    arcs = _useful([Arc(a, b, cause(part)) for a, b, part in network.links], network)
    if arcs is None:
        return [leaves.always], []
    blocks = list(_blocks(arcs, network.terminals))
    needed = dict.fromkeys(vertex for block in blocks for vertex in block.terminals)
    vital = [cause(network.vertices[vertex]) for vertex in needed]
    vertices = [cause(None if v in needed else part) for v, part in enumerate(network.vertices)]
    pieces = []
    for block in blocks:
        job.beat()
        piece = _Merger(block, vertices, network.directed, leaves).merged()
        if len(piece.arcs) == 1:
            vital.append(piece.arcs[0].cause)
        else:
            pieces.append(piece)
    # Whatever fails the network by itself can be taken to work everywhere else.
    fatal = {leaf for one in vital for flag in one.flags for leaf in flag}
    pieces = [_without(fatal, piece) for piece in pieces] if fatal else pieces
    return [*(one.own for one in vital), *sorted(fatal)], _joined(pieces, len(vertices))


def _useful(arcs: list[Arc], network: Connectivity) -> list[Arc] | None:
    """Those on some way from the source to a terminal; None if a terminal has no such way."""
    source, *targets = network.terminals
    arcs = [
        arc for arc in arcs if arc.start != arc.end and not (network.directed and arc.end == source)
    ]
    alive = reachable([source], (arc[:2] for arc in arcs), directed=network.directed)
    if not alive.issuperset(targets):
        return None
    if network.directed:
        alive &= reachable(targets, ((arc.end, arc.start) for arc in arcs), directed=True)
    return [arc for arc in arcs if arc.start in alive and arc.end in alive]


def _blocks(arcs: list[Arc], terminals: tuple[int, ...]) -> Iterator[Piece]:
    """The parts between cut vertices on the way to a terminal, each a network by itself."""
    blocks = list(_biconnected(arcs, terminals[0]))
    homes = {vertex: number for number, (_, inner) in enumerate(blocks) for vertex in inner}
    own = defaultdict(list)
    for arc in arcs:  # a block comes before the one that its entry is in
        own[min(homes.get(vertex, len(blocks)) for vertex in arc[:2])].append(arc)
    needed = set(terminals)
    for number, (entry, inner) in enumerate(blocks):
        if targets := sorted(needed.intersection(inner)):
            needed.add(entry)
            yield Piece(own[number], [entry, *targets])


def _biconnected(arcs: list[Arc], source: int) -> Iterator[tuple[int, list[int]]]:
    """Each block's vertex nearest the source, and its others; the furthest block first.

    A depth-first walk ends a block where nothing below leads above (Hopcroft and Tarjan, 1973).
    """
    around = defaultdict(list)
    for start, end, _ in arcs:
        around[start].append(end)
        around[end].append(start)
    place, highest = {source: 0}, {source: 0}  # in `open_vertices`; and the least it leads to
    open_vertices, path = [source], [(source, iter(around[source]))]
    while True:
        vertex, neighbours = path[-1]
        for other in neighbours:
            if other not in place:
                place[other] = highest[other] = len(open_vertices)
                open_vertices.append(other)
                path.append((other, iter(around[other])))
                break
            highest[vertex] = min(highest[vertex], place[other])
        else:
            path.pop()
            if not path:
                return
            parent = path[-1][0]
            highest[parent] = min(highest[parent], highest[vertex])
            if highest[vertex] >= place[parent]:
                yield parent, open_vertices[place[vertex] :]
                del open_vertices[place[vertex] :]


class _Merger:
    """Merges a block's links that are in parallel, or in series at a vertex that is no terminal."""

    def __init__(self, block: Piece, vertices: list[Cause], directed: bool, leaves: Leaves) -> None:
        self.terminals, self.vertices = block.terminals, vertices
        self.directed, self.leaves = directed, leaves
        self.owns: dict[tuple[int, int, frozenset[Flag]], int] = {}
        self.around: dict[int, dict[tuple[int, int, frozenset[Flag]], None]] = defaultdict(dict)
        for arc in block.arcs:
            self.add(*arc)

    def add(self, start: int, end: int, cause: Cause) -> None:
        source, *targets = self.terminals[:3]
        if self.directed and (end == source or targets == [start]):
            return
        key = (
            (start, end, cause.flags) if self.directed or start < end else (end, start, cause.flags)
        )
        self.owns[key] = self.leaves.all_of([self.owns.get(key, self.leaves.always), cause.own])
        self.around[start][key] = self.around[end][key] = None

    def merged(self) -> Piece:
        pending, terminals = list(self.around), set(self.terminals)
        for vertex in pending:  # grows as the neighbours of removed vertices are met
            if vertex not in terminals and 0 < len(self.around[vertex]) <= 4:
                pending += self.bypass(vertex)
        arcs = [Arc(a, b, Cause(own, flags)) for (a, b, flags), own in self.owns.items()]
        return Piece([self.with_its_vertices(arc) for arc in arcs], self.terminals)

    def bypass(self, vertex: int) -> list[int]:
        """Remove a vertex if no link or vertex would then stand twice, and give its neighbours."""
        ends = {key: key[0] + key[1] - vertex for key in self.around[vertex]}
        ways = [
            (first, second)
            for first in ends
            for second in ends
            if ends[first] != ends[second]
            and (first[1] == vertex == second[0] if self.directed else ends[first] < ends[second])
        ]
        is_perfect = self.vertices[vertex].own == self.leaves.never
        if len({key for way in ways for key in way}) < 2 * len(ways) or len(ways) > 1 + is_perfect:
            return []
        causes = {key: Cause(self.owns.pop(key), key[2]) for key in ends}
        for key, end in ends.items():
            del self.around[end][key], self.around[vertex][key]
        for first, second in ways:
            whole = self.leaves.in_series(causes[first], self.vertices[vertex], causes[second])
            self.add(ends[first], ends[second], whole)
        return list(ends.values())

    def with_its_vertices(self, arc: Arc) -> Arc:
        """A vertex that fails takes out its links; if they are directed, those into it."""
        flags = set(arc.cause.flags)
        for vertex in [arc.end] if self.directed else arc[:2]:
            own, shared = self.vertices[vertex]
            flags |= shared | ({(own,)} if own != self.leaves.never else set())
        return arc._replace(cause=Cause(arc.cause.own, frozenset(flags)))


def _without(fatal: set[int], piece: Piece) -> Piece:
    def left(cause: Cause) -> Cause:
        flags = (tuple(leaf for leaf in flag if leaf not in fatal) for flag in cause.flags)
        return Cause(cause.own, frozenset(filter(None, flags)))

    return Piece([arc._replace(cause=left(arc.cause)) for arc in piece.arcs], piece.terminals)


def _joined(pieces: list[Piece], vertices: int) -> list[Piece]:
    """Pieces that share a cause as one, with one source and all their other vertices kept apart."""
    first_users: dict[int, int] = {}
    sharing = {
        (number, first_users.setdefault(leaf, number))
        for number, piece in enumerate(pieces)
        for flag in {flag for arc in piece.arcs for flag in arc.cause.flags}
        for leaf in flag
    }
    pairs = [pair for pair in sharing if pair[0] != pair[1]]
    joined, done = [], set[int]()
    for first in filterfalse(done.__contains__, range(len(pieces))):
        whole, group = Piece([], [-1]), reachable([first], pairs, directed=False)
        done |= group
        for number in sorted(group):
            arcs, (source, *targets) = pieces[number]
            for start, end, cause in arcs:
                a, b = (-1 if v == source else number * vertices + v for v in (start, end))
                whole.arcs.append(Arc(a, b, cause))
            whole.terminals.extend(number * vertices + target for target in targets)
        joined.append(whole)
    return joined
