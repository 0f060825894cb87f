"""Makes a network small before the search: drops, splits and merges, without changing its logic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx

from weaklink.engine.limits import Job
from weaklink.engine.network.connectivity import Connectivity
from weaklink.engine.network.leaves import Cause, Flag, Leaves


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
    graph = nx.DiGraph() if network.directed else nx.Graph()
    graph.add_nodes_from(network.terminals)
    graph.add_edges_from(arc[:2] for arc in arcs)
    alive = nx.descendants(graph, source) | {source}
    if not alive.issuperset(targets):
        return None
    if network.directed:
        graph.add_edges_from((target, -1) for target in targets)
        alive &= nx.ancestors(graph, -1)
    return [arc for arc in arcs if arc.start in alive and arc.end in alive]


def _blocks(arcs: list[Arc], terminals: tuple[int, ...]) -> Iterator[Piece]:
    """The parts between cut vertices on the way to a terminal, each a network by itself."""
    blocks = sorted(map(sorted, nx.biconnected_components(nx.Graph(arc[:2] for arc in arcs))))
    holding = defaultdict(list)
    for number, block in enumerate(blocks):
        for vertex in block:
            holding[vertex].append(number)
    entries: dict[int, int] = {}  # by block, outwards from the source
    homes: dict[int, int] = {}  # the block by which each vertex is reached
    reached = [terminals[0]]
    for entry in reached:  # grows as blocks are entered
        for number in holding[entry]:
            if number not in entries:
                entries[number] = entry
                inner = [vertex for vertex in blocks[number] if vertex != entry]
                homes |= dict.fromkeys(inner, number)
                reached += inner
    own = defaultdict(list)
    for arc in arcs:
        home = homes.get(arc.start, -1)
        is_home = home == homes.get(arc.end) or entries.get(home) == arc.end
        own[home if is_home else homes[arc.end]].append(arc)
    needed = set(terminals)
    for number, entry in reversed(entries.items()):
        if targets := [v for v in blocks[number] if v in needed and v != entry]:
            needed.add(entry)
            yield Piece(own[number], [entry, *targets])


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
    sharing = nx.Graph()
    for number, piece in enumerate(pieces):
        sharing.add_node(number)
        flags = {flag for arc in piece.arcs for flag in arc.cause.flags}
        sharing.add_edges_from((number, ("leaf", leaf)) for flag in flags for leaf in flag)
    joined = []
    for group in nx.connected_components(sharing):
        whole = Piece([], [-1])
        for number in sorted(member for member in group if isinstance(member, int)):
            arcs, (source, *targets) = pieces[number]
            for start, end, cause in arcs:
                a, b = (-1 if v == source else number * vertices + v for v in (start, end))
                whole.arcs.append(Arc(a, b, cause))
            whole.terminals.extend(number * vertices + target for target in targets)
        joined.append(whole)
    return joined
