"""Bounds on a network: reduced as for the exact search, and each piece searched with few states."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count, islice

from weaklink.engine.kernel import NarrowFrontier, Writer, edge_ranges
from weaklink.engine.limits import Job
from weaklink.engine.logic.connectivity import Connectivity
from weaklink.engine.solvers.bracket.combining import any_of, in_turns
from weaklink.engine.solvers.bracket.corridors import Corridors
from weaklink.engine.solvers.bracket.ranges import NEVER, Range, table
from weaklink.engine.solvers.bracket.sketch import by_cuts, by_paths
from weaklink.engine.solvers.bracket.trees import tree_ranges
from weaklink.engine.solvers.network.leaves import Cause, Leaves, causes_of
from weaklink.engine.solvers.network.program import Program
from weaklink.engine.solvers.network.reduction import Piece, reduce_network
from weaklink.engine.solvers.network.search import first_needs, program_for

_STEPS_PER_STATE = 2_000  # of a first round
_SKETCH_ROUNDS = 16
_CAREFUL_STEPS = 10_000_000  # of a search, beside which the best order of links costs little
_FIRST_SIZE = 2  # of a corridor
_SHORT_CORRIDOR = 20_000  # links times widths that cost no more than planning a search does
_LEAST_GAIN = 1e-3  # that is hoped for from a wider corridor
_REPORTS = 16  # for each pass over the terminals


def network_ranges(
    network: Connectivity, units: Sequence[Range], steps: int, job: Job
) -> Iterator[Range]:
    """Ranges of its failure, for as long as more effort can help."""
    leaves = Leaves(Writer(network.variables, job))
    causes = causes_of(network, leaves, job)
    cuts = by_cuts(network, units, steps, job)
    if causes is None:
        yield from islice(in_turns(cuts, by_paths(network, units, steps, job)), _SKETCH_ROUNDS)
        yield from tree_ranges(network.as_logic(job.beat), units, steps, job)
        return
    searcher = _Searcher(leaves, units, network.directed, max(1, steps // _STEPS_PER_STATE), job)
    fatal, pieces = reduce_network(network, causes, leaves, job)
    known = [Range()] * len(pieces) + searcher.of_leaves(fatal)
    running = {number: searcher.piece_ranges(piece) for number, piece in enumerate(pieces)}

    def together() -> Iterator[Range]:
        while running:
            for number, ranges in list(running.items()):
                if found := next(ranges, None):
                    known[number] = known[number].meet(found)
                else:
                    del running[number]
            yield any_of(known, job)

    yield any_of(known, job)
    for found in together():
        yield found
        if searcher.met_too_wide:
            yield from in_turns(together(), cuts)
            return


class _Searcher:
    def __init__(
        self, leaves: Leaves, units: Sequence[Range], directed: bool, width: int, job: Job
    ) -> None:
        self._leaves, self._units, self._directed = leaves, table(units), directed
        self._first_width, self._job = width, job
        self.met_too_wide = False

    def of_leaves(self, leaves: list[int]) -> list[Range]:
        edges = [self._leaves.edge(leaf) for leaf in leaves]
        found = edge_ranges(self._leaves.writer, self._units, edges, self._job)
        return [Range(*ends) for ends in found]

    def piece_ranges(self, piece: Piece) -> Iterator[Range]:
        """The whole piece gives the better floor of failure, and its corridors often the better
        ceiling."""
        is_whole = False

        def whole() -> Iterator[Range]:
            nonlocal is_whole
            program = self._program(piece, hasty=True) or self._program(piece, hasty=False)
            self.met_too_wide |= program is None
            width, is_hasty = self._first_width, True
            while program and not is_whole:
                if is_hasty and width * len(program.levels) > _CAREFUL_STEPS:
                    program, is_hasty = self._program(piece, hasty=False) or program, False
                found, is_whole = self._search(piece, program, width)
                yield found
                width *= 2

        for found in in_turns(
            whole(),
            self._corridor_ranges(piece, spread=False),
            self._corridor_ranges(piece, spread=True),
        ):
            yield found
            if is_whole:
                return

    def _corridor_ranges(self, piece: Piece, *, spread: bool) -> Iterator[Range]:
        """Widens the corridor that gained most last time, for as long as any can grow.

        Corridors that share links work together at least as often as if they did not (Harris).
        """
        corridors = Corridors(piece, self._directed, spread, self._job)
        causes = [arc.cause for arc in piece.arcs]
        known = dict.fromkeys(piece.terminals[1:], Range())
        queue = sorted((-math.inf, terminal, _FIRST_SIZE, 0) for terminal in known)
        for turn in count(1):
            _, terminal, size, links = heapq.heappop(queue)
            corridor, before = corridors.to(terminal, size), known[terminal]
            found = self._corridor_range(corridor, causes, size)
            if found:
                now = known[terminal] = before.meet(
                    Range(most=found.most, least_not=found.least_not)
                )
                gain = min(now.most, max(before.most - now.most, now.most * _LEAST_GAIN))
                if len(corridor.links) > links:
                    heapq.heappush(
                        queue, (-gain / 2**size, terminal, size + 1, len(corridor.links))
                    )
            if not queue or turn % (1 + len(known) // _REPORTS) == 0:
                yield any_of(list(known.values()), self._job)
            if not queue:
                return

    def _corridor_range(
        self, corridor: Connectivity, causes: list[Cause], size: int
    ) -> Range | None:
        """None if it is too wide."""
        fatal, parts = reduce_network(corridor, causes, self._leaves, self._job)
        width = self._first_width * max(3**size, _SHORT_CORRIDOR // len(corridor.links))
        failures = self.of_leaves(fatal)
        for part in parts:
            if (program := self._program(part, hasty=True)) is None:
                return None
            failures.append(self._search(part, program, width)[0])
        return any_of(failures, self._job)

    def _program(self, piece: Piece, *, hasty: bool) -> Program | None:
        return program_for(piece, self._directed, self._leaves, self._job, hasty=hasty)

    def _search(self, piece: Piece, program: Program, width: int) -> tuple[Range, bool]:
        """And whether every state was kept."""
        if not program.levels:
            return NEVER, True
        ranges = table(self.of_leaves([level.leaf for level in program.levels]))
        needs, has_flags = first_needs(piece, self._directed), program.flags.most > 0
        while True:
            search = NarrowFrontier(
                program.levels, program.vertices.most, needs, has_flags, self._job
            )
            try:
                return Range(*search.run(ranges, width)), search.is_whole
            except OverflowError:
                needs *= 2
