"""The kernel back end: simplify, split into modules, and build each in the best order found."""

from __future__ import annotations

from collections.abc import Sequence

from weaklink.engine import kernel
from weaklink.engine.kernel import Diagram, Forest, Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic import FALSE, TRUE, Logic, simplify
from weaklink.engine.logic.modules import as_one_module, split
from weaklink.engine.solvers.diagram.race import race
from weaklink.engine.solvers.diagram.solved import SolvedDiagram, SolvedForest
from weaklink.engine.solvers.interface import PrimeImplicants
from weaklink.engine.system import System


def solve_gates(system: System, job: Job) -> SolvedDiagram:
    return SolvedDiagram(compile_native(system.logic.as_logic(), job), system.logic)


def solve_roots(system: System, job: Job) -> SolvedForest:
    logic = system.logic.as_logic()
    writer = Writer(logic.variables, job)
    return SolvedForest(Forest(writer, write_logic(logic, range(logic.variables), writer, job)))


def compile_native(logic: Logic, job: Job) -> Diagram:
    writer = Writer(logic.variables, job)
    return writer.diagram(*write_logic(logic, range(logic.variables), writer, job))


def write_logic(logic: Logic, variables: Sequence[int], writer: Writer, job: Job) -> list[int]:
    """Add the logic to a diagram, in which it has these variables, and give each root's edge."""
    job.begin("simplifying")
    logic = simplify(logic, job.beat)
    job.begin("building the diagram")
    edges: dict[int, int] = {}
    for module in split(logic):
        job.beat()
        # A leaf is a component or an earlier module, which may have turned out constant.
        leaves = [
            2 * writer.components + edges[leaf] if leaf in edges else 2 * variables[leaf - 1]
            for leaf in module.leaves
        ]
        signals = [module.signal, *(signal for signal, _ in module.roots)]
        edges.update(zip(signals, race(module, leaves, writer, job), strict=True))
    for signal in sorted({root >> 1 for root in logic.roots} - edges.keys()):
        edges[signal] = writer.add(variables[signal - 1], FALSE, TRUE) if signal else FALSE
    return [edges[root >> 1] ^ (root & 1) for root in logic.roots]


def solve_primes(system: System, job: Job) -> PrimeImplicants:
    """From a diagram with no modules, since a module can take part both failed and working."""
    job.begin("simplifying")
    logic = simplify(system.logic.as_logic(job.beat), job.beat)
    writer, root = Writer(logic.variables, job), logic.root
    job.begin("building the diagram")
    if logic.gates:
        whole = as_one_module(logic)
        (edge,) = race(whole, [2 * (leaf - 1) for leaf in whole.leaves], writer, job)
    else:
        edge = writer.add((root >> 1) - 1, FALSE, TRUE) if root > TRUE else FALSE
    job.begin("finding the prime implicants")
    solved = PrimeImplicants()
    solved.family = kernel.prime_implicants(writer.diagram(edge ^ (root & 1)), job)
    return solved
