"""The kernel back end for a network: reduce it, then search each piece that is left."""

from __future__ import annotations

from weaklink.engine.kernel import Diagram, Frontier, Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic.connectivity import Connectivity
from weaklink.engine.solvers.diagram.native import compile_native
from weaklink.engine.solvers.diagram.solved import SolvedDiagram
from weaklink.engine.solvers.network.leaves import Leaves, causes_of
from weaklink.engine.solvers.network.link_order import link_order
from weaklink.engine.solvers.network.program import Program
from weaklink.engine.solvers.network.reduction import Piece, reduce_network
from weaklink.engine.system import System

_MAX_VERTICES = {False: 63, True: 32}  # on the frontier, by whether it is directed
_MAX_FLAGS = 64
_FIRST_NEEDS = 3


def solve_network(system: System, job: Job) -> SolvedDiagram:
    assert isinstance(system.logic, Connectivity)
    return SolvedDiagram(compile_network(system.logic, job), system.logic)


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


def program_for(
    piece: Piece, directed: bool, leaves: Leaves, job: Job, *, hasty: bool = False
) -> Program | None:
    """None if the piece is too wide for a state of the search."""
    arcs = link_order(piece, job, hasty=hasty)
    if not arcs:
        return None
    program = Program(arcs, piece.terminals, directed, leaves.never)
    fits = program.vertices.most <= _MAX_VERTICES[directed] and program.flags.most <= _MAX_FLAGS
    return program if fits else None


def first_needs(piece: Piece, directed: bool) -> int:
    """The waiting terminals that a state has room for, until that proves too few."""
    return min(_FIRST_NEEDS, len(piece.terminals) - 1) if directed else 0


def _search(piece: Piece, directed: bool, leaves: Leaves, job: Job) -> int:
    job.begin("ordering the links")
    program = program_for(piece, directed, leaves, job)
    if program is None:
        raise job.out_of_reach(
            "the network is too wide for any memory limit",
            f"In the best order found, over {_MAX_VERTICES[directed]} vertices or {_MAX_FLAGS} "
            "shared causes are open at once.",
        )
    if not program.levels:
        return leaves.never
    width = max(level.width for level in program.levels)
    job.begin(f"searching a network that is {width} wide")
    needs = first_needs(piece, directed)
    while True:
        search = Frontier(program.levels, program.vertices.most, needs, program.flags.most > 0, job)
        try:
            return leaves.of_edge(search.write(leaves.writer))
        except OverflowError:
            needs *= 2
