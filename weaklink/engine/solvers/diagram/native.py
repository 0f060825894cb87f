"""The kernel back end: simplify, split into modules, and build each in the best order found."""

from __future__ import annotations

from collections.abc import Sequence

from weaklink.engine.kernel import Diagram, Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic import Logic
from weaklink.engine.logic.modules import split
from weaklink.engine.logic.simplify import simplify
from weaklink.engine.solvers.diagram.race import race


def compile_native(logic: Logic, job: Job) -> Diagram:
    writer = Writer(logic.variables, job)
    return writer.diagram(write_logic(logic, range(logic.variables), writer, job))


def write_logic(logic: Logic, variables: Sequence[int], writer: Writer, job: Job) -> int:
    """Add the logic to a diagram, in which it has these variables, and return its edge."""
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
        edges[module.signal] = race(module, leaves, writer, job)
    top = logic.root >> 1
    if top and top not in edges:
        edges[top] = writer.add(variables[top - 1], 0, 1)
    return edges.get(top, 0) ^ (logic.root & 1)
