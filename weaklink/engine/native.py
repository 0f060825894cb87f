"""The kernel back end: simplify, split into modules, and build each in the best order found."""

from __future__ import annotations

from weaklink.engine.kernel import Diagram, Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic import Logic
from weaklink.engine.modules import split
from weaklink.engine.race import race
from weaklink.engine.simplify import simplify


def compile_native(logic: Logic, job: Job) -> Diagram:
    job.begin("simplifying")
    logic = simplify(logic, job.beat)
    job.begin("building the diagram")
    writer = Writer(logic.variables, job)
    edges: dict[int, int] = {}
    for module in split(logic):
        job.beat()
        # A leaf is a component or an earlier module, which may have turned out constant.
        leaves = [
            2 * logic.variables + edges[leaf] if leaf in edges else 2 * (leaf - 1)
            for leaf in module.leaves
        ]
        edges[module.signal] = race(module, leaves, writer, job)
    top = logic.root >> 1
    if top and top not in edges:
        edges[top] = writer.add(top - 1, 0, 1)
    return writer.diagram(edges.get(top, 0) ^ (logic.root & 1))
