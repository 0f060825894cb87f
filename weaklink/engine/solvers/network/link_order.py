"""The order in which a piece's links are decided. The search is exponential in its frontier."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from weaklink.engine.kernel import Beam
from weaklink.engine.limits import Job
from weaklink.engine.solvers.network.reduction import Arc, Piece

_MAX_FRONTIER = 62  # as in the kernel
_GROWTH = 3.2  # in states, for each vertex on the frontier
_FORESIGHT = 3.0
_FIRST_WIDTH, _MAX_WIDTH = 4, 4096
_STARTS = 6
_STATES_PER_STEP = 6  # the search stops once its steps, times this, pass the states it expects
_MAX_STEPS = 40_000_000


class _Found(NamedTuple):
    states: float
    start: int
    end: int
    arcs: list[Arc]


def link_order(piece: Piece, job: Job, *, hasty: bool = False) -> list[Arc] | None:
    """The best order found, with wider beams while they cost little beside the search itself.

    None if every order is too wide. Steps decide, not the clock, so results repeat. If
    `hasty`, it is the first order found.
    """
    core = _Core(piece)
    marked = {core.numbers[v] for v in piece.terminals if v in core.numbers}
    costs = [
        size * size * _marking(seen, size, core.few)
        for seen in range(3)
        for size in range(_MAX_FRONTIER + 1)
    ]
    beam = Beam(core.neighbours, marked, costs, _FORESIGHT, job)
    starts = core.outlying(sorted(marked)[:2] if core.few else [])
    found: list[_Found] = []
    width, first_step = _FIRST_WIDTH, job.steps
    while width <= _MAX_WIDTH:
        for start in starts:
            if order := beam.search(start, width):
                arcs = list(core.arcs_by(order))
                for way in (arcs, arcs[::-1]):
                    found.append(
                        _Found(_expected_states(way, piece, core.few), start, order[-1], way)
                    )
            found.sort(key=lambda one: one.states)
            spent = job.steps - first_step + 20 * len(found) * len(piece.arcs)
            if found and (hasty or spent > min(found[0].states / _STATES_PER_STEP, _MAX_STEPS)):
                return found[0].arcs
        if not found:
            return None
        # The far end of a good order is often a better start than its own.
        ends = (end for one in found for end in (one.end, one.start))
        starts, width = list(dict.fromkeys(ends))[:_STARTS], 4 * width
    return found[0].arcs


def _marking(terminals: int, size: int, few: bool) -> float:
    return float((1 + 0.02 * size) ** terminals) if few else 1.0


def _expected_states(arcs: list[Arc], piece: Piece, few: bool) -> float:
    """With few terminals, a state also says which of its parts hold them."""
    left, terminals = Counter(v for arc in arcs for v in arc[:2]), set(piece.terminals)
    frontier: set[int] = set()
    total, seen = 0.0, 0
    for arc in arcs:
        for vertex in arc[:2]:
            seen += vertex in terminals and vertex not in frontier
            frontier.add(vertex)
            left[vertex] -= 1
            if not left[vertex]:
                frontier.remove(vertex)
        size = min(len(frontier), 200)
        total += _GROWTH ** (size - 2) * (1 + size / 3) ** (min(seen, 2) if few else 0)
    return total


class _Core:
    """The graph with each chain of vertices as one link, to spare the beam its steps."""

    def __init__(self, piece: Piece) -> None:
        self.between: dict[int, dict[int, list[Arc]]] = defaultdict(lambda: defaultdict(list))
        for arc in piece.arcs:
            self.between[arc.start][arc.end].append(arc)
            self.between[arc.end][arc.start] = self.between[arc.start][arc.end]
        self.few = 2 * len(piece.terminals) < len(self.between)
        kept = set(piece.terminals if self.few else piece.terminals[:1])
        vertices = [
            v for v, around in sorted(self.between.items()) if len(around) != 2 or v in kept
        ]
        self.numbers = {vertex: number for number, vertex in enumerate(vertices)}
        self.chains = [[self._chain(v, first) for first in self.between[v]] for v in vertices]
        self.neighbours = [
            sorted({self.numbers[chain[-1]] for chain in chains} - {number})
            for number, chains in enumerate(self.chains)
        ]

    def _chain(self, vertex: int, first: int) -> list[int]:
        chain = [vertex, first]
        while chain[-1] not in self.numbers:
            chain.append(sum(self.between[chain[-1]]) - chain[-2])
        return chain

    def outlying(self, given: list[int]) -> list[int]:
        """Some vertices that are each as far as can be from those before."""
        starts = given or [self._furthest([0])]
        while len(starts) < min(_STARTS, len(self.neighbours)):
            starts.append(self._furthest(starts))
        return starts

    def _furthest(self, starts: list[int]) -> int:
        reached, seen = list(starts), set(starts)
        for vertex in reached:  # grows outwards
            reached += (fresh := [v for v in self.neighbours[vertex] if v not in seen])
            seen.update(fresh)
        return reached[-1]

    def arcs_by(self, order: list[int]) -> Iterator[Arc]:
        """Each vertex brings its links to those before it, first to any that can then leave."""
        left = [len(chains) for chains in self.chains]
        placed = set()
        for number in order:
            placed.add(number)
            back = [
                (self.numbers[chain[-1]], chain)
                for chain in self.chains[number]
                if self.numbers[chain[-1]] in placed
                and (chain[0] != chain[-1] or chain[1] < chain[-2])
            ]
            for other, _ in back:
                left[other] -= 1
                left[number] -= 1
            for _, chain in sorted(
                back, key=lambda link: (left[link[0]] > 0, link[0] == number, len(link[1]))
            ):
                for start, end in pairwise(reversed(chain)):
                    yield from self.between[start][end]
