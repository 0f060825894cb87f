"""The pyeda back end, for small models. It shares no rewriting with the kernel, so it checks it."""

from __future__ import annotations

import operator
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import reduce
from itertools import count
from typing import Any

from pyeda.boolalg import bdd

from weaklink.engine.kernel import Forest, Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, XOR, Operation
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.solvers.diagram.solved import SolvedDiagram, SolvedForest
from weaklink.engine.system import System
from weaklink.errors import LimitError

_MAX_VARIABLES = 400  # pyeda recurses about twice for each
_MAX_UNWATCHED_VARIABLES = 16

# pyeda's variables are global and ordered by first use, so they are positional and used in turn.
_LOCK = threading.Lock()


def solve_with_pyeda(system: System, job: Job) -> SolvedDiagram:
    writer, (edge,) = _compile(system.logic, job)
    return SolvedDiagram(writer.diagram(edge), system.logic)


def solve_roots_with_pyeda(system: System, job: Job) -> SolvedForest:
    return SolvedForest(Forest(*_compile(system.logic, job)))


def _compile(logic: AnyLogic, job: Job) -> tuple[Writer, list[int]]:
    """The nodes of the roots' BDDs, and the edge of each root."""
    job.begin("building the diagram with pyeda")
    too_deep = LimitError(
        f"{job.subject}: {logic.variables:,} components are too many for pyeda, which takes up to "
        f"{_MAX_VARIABLES}. Use --engine native."
    )
    if logic.variables > _MAX_VARIABLES:
        raise too_deep
    logic = logic.as_logic(job.beat)
    watched = _watched(job) if logic.variables > _MAX_UNWATCHED_VARIABLES else nullcontext()
    with _LOCK, watched:
        variables = [bdd.bddvar("weaklink", index) for index in range(logic.variables)]
        signals = [bdd.BDDZERO, *variables]
        try:
            for gate in logic.gates:
                job.beat()
                signals.append(_apply(gate, [_literal(signals, i) for i in gate.inputs]))
            return _flatten([_literal(signals, root) for root in logic.roots], variables, job)
        except RecursionError:
            raise too_deep from None


def _literal(signals: list[Any], literal: int) -> Any:
    return ~signals[literal >> 1] if literal & 1 else signals[literal >> 1]


def _apply(gate: Operation, inputs: list[Any]) -> Any:
    inputs.reverse()  # deepest variables first
    if gate.operator in (AND, XOR):
        return reduce(operator.and_ if gate.operator == AND else operator.xor, inputs)
    at_least = [bdd.BDDONE] + [bdd.BDDZERO] * gate.threshold
    for vote in inputs:
        at_least[1:] = [bdd.ite(vote, at_least[j], at_least[j + 1]) for j in range(gate.threshold)]
    return at_least[-1]


def _flatten(functions: list[Any], variables: list[Any], job: Job) -> tuple[Writer, list[int]]:
    position = {variable.uniqid: index for index, variable in enumerate(variables)}
    writer = Writer(len(variables), job)
    edges = {bdd.BDDNODEZERO: 0, bdd.BDDNODEONE: 1}
    nodes = (node for function in functions for node in function.dfs_postorder())
    for node in sorted(nodes, key=lambda node: -node.root):
        if node not in edges:
            edges[node] = writer.add(position[node.root], edges[node.lo], edges[node.hi])
    return writer, [edges[function.node] for function in functions]


@contextmanager
def _watched(job: Job) -> Iterator[None]:
    """Keep the time limit inside one pyeda operation, which can run for hours."""
    calls = count()

    def on_call(frame: Any, event: str, argument: object) -> None:
        # An exception inside a weak reference's callback would be dropped, and this hook with it.
        if frame.f_globals is vars(bdd) and next(calls) % 10_000 == 0:
            job.beat()

    previous = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(previous)
