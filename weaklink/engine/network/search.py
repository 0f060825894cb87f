"""The kernel back end for a network: reduce it, then search each piece that is left."""

from __future__ import annotations

from weaklink.engine.kernel import Diagram, Frontier, Writer
from weaklink.engine.limits import Job
from weaklink.engine.native import compile_native
from weaklink.engine.network.connectivity import Connectivity
from weaklink.engine.network.leaves import Leaves, causes_of
from weaklink.engine.network.link_order import link_order
from weaklink.engine.network.program import Program
from weaklink.engine.network.reduction import Piece, reduce_network
from weaklink.errors import LimitError

_MAX_VERTICES = {False: 63, True: 32}  # on the frontier, by whether it is directed
_MAX_FLAGS = 64
_FIRST_NEEDS = 3


def compile_network(network: Connectivity, job: Job) -> Diagram:
    job.begin("reducing the network")
    leaves = Leaves(Writer(network.variables, job))
    causes = causes_of(network, leaves, job)
    if causes is None:
        return compile_native(network.as_logic(job.beat), job)
    job.begin("reducing the network")
    fatal, pieces = reduce_network(network, causes, leaves, job)
    fatal += [_search(piece, network.directed, leaves, job) for piece in pieces]
    return leaves.writer.diagram(leaves.edge(leaves.any_of(fatal)))


def _search(piece: Piece, directed: bool, leaves: Leaves, job: Job) -> int:
    job.begin("ordering the links")
    arcs = link_order(piece, job)
    program = arcs and Program(arcs, piece.terminals, directed, leaves.never)
    if (
        not program
        or program.vertices.most > _MAX_VERTICES[directed]
        or program.flags.most > _MAX_FLAGS
    ):
        raise LimitError(
            f"{job.subject}: the network is too wide for any memory limit. In the best order "
            "found, "
            f"over {_MAX_VERTICES[directed]} vertices or {_MAX_FLAGS} shared causes are open "
            "at once."
        )
    if not program.levels:
        return leaves.never
    width = max(level.width for level in program.levels)
    job.begin(f"searching a network that is {width} wide")
    needs = min(_FIRST_NEEDS, len(piece.terminals) - 1) if directed else 0
    while True:
        search = Frontier(program.levels, program.vertices.most, needs, program.flags.most > 0, job)
        try:
            return leaves.of_edge(search.write(leaves.writer))
        except OverflowError:
            needs *= 2
