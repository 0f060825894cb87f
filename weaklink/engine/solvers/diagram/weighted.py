"""The diagram of a logic with weighted sums, each written level by level as a module."""

from __future__ import annotations

from functools import reduce
from itertools import repeat
from operator import or_

import numpy as np

from weaklink.engine.kernel import Forest, Writer
from weaklink.engine.limits import Job
from weaklink.engine.logic import FALSE, TRUE, Logic
from weaklink.engine.logic.weighted import Weighted, WeightedSum
from weaklink.engine.solvers.diagram.native import write_logic
from weaklink.engine.solvers.diagram.solved import SolvedDiagram, SolvedForest
from weaklink.engine.system import System

_BYTES_PER_NODE = 40  # in the diagram, and in the lists of sums that it is written from


def solve_weighted(system: System, job: Job) -> SolvedDiagram:
    writer, edges = _compile(system, job)
    return SolvedDiagram(writer.diagram(*edges), system.logic)


def solve_weighted_roots(system: System, job: Job) -> SolvedForest:
    return SolvedForest(Forest(*_compile(system, job)))


def _compile(system: System, job: Job) -> tuple[Writer, list[int]]:
    logic = system.logic
    assert isinstance(logic, Weighted)
    writer, variables = Writer(logic.variables, job), list(range(logic.variables))
    if not _are_modules(logic):
        job.begin("building the diagram")
        return writer, write_logic(logic.as_logic(job.beat), variables, writer, job)
    for own in logic.sums:
        edge = _write_sum(own, write_logic(own.terms, variables, writer, job), writer, job)
        variables.append(logic.variables + (edge >> 1))
    return writer, write_logic(logic.outer, variables, writer, job)


def _are_modules(logic: Weighted) -> bool:
    """Whether the terms of each sum share no unit, with each other or with the rest of a root."""
    units = {1 << variable: 1 << variable for variable in range(logic.variables)}

    def joined(variables: int) -> int | None:
        """The units under some variables, as bits; None if two of the variables share one."""
        found = 0
        while variables:
            if found & units[lowest := variables & -variables]:
                return None
            found, variables = found | units[lowest], variables ^ lowest
        return found

    for variable, own in enumerate(logic.sums, logic.variables):
        terms = _supports(own.terms)
        if sum(terms) != reduce(or_, terms) or (under := joined(sum(terms))) is None:
            return False
        units[1 << variable] = under
    return None not in map(joined, _supports(logic.outer))


def _supports(logic: Logic) -> list[int]:
    """The variables under each root, as bits."""
    found = [0, *(1 << variable for variable in range(logic.variables))]
    for gate in logic.gates:
        found.append(reduce(or_, [found[literal >> 1] for literal in gate.inputs]))
    return [found[root >> 1] for root in logic.roots]


def _write_sum(own: WeightedSum, terms: list[int], writer: Writer, job: Job) -> int:
    edges = np.array([FALSE, TRUE])
    for term, branches in own.levels(job.limit // _BYTES_PER_NODE, job.beat):
        low, high = edges[branches]
        # The nodes are in order of the weight that they need, so equal ones are neighbours.
        is_new = (np.diff(low, prepend=-1) != 0) | (np.diff(high, prepend=-1) != 0)
        is_made = is_new & (low != high)
        pair = (low[is_made].tolist(), high[is_made].tolist())[:: -1 if terms[term] & 1 else 1]
        found = low.copy()
        found[is_made] = list(
            map(writer.add, repeat(writer.components + (terms[term] >> 1)), *pair)
        )
        edges = np.concatenate([[FALSE, TRUE], found[is_new][np.cumsum(is_new) - 1]])
    return int(edges[2])
