"""Bounds for a plain list of cut sets or path sets, from the pairs of sets that overlap.

Many rare sets that overlap at random are the worst case for a diagram, and the best for this.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, Logic
from weaklink.engine.solvers.bracket.combining import any_of
from weaklink.engine.solvers.bracket.ranges import Range

_SETS_PER_TURN = 256


def list_ranges(logic: Logic, units: Sequence[Range], job: Job) -> Iterator[Range]:
    """Ranges of the root, if it is such a list.

    Given that no earlier set has occurred, a set is no more likely than by itself (Harris), and no
    less likely than to occur with none of the earlier sets that it overlaps (Boppana and Spencer).
    """
    sets = _sets(logic)
    literals = {literal for members in sets for literal in members}
    if not sets or any(literal ^ 1 in literals for literal in literals):
        return
    own = {x: units[x // 2 - 1].opposite() if x & 1 else units[x // 2 - 1] for x in literals}
    least, most = ({x: own[x][end] for x in literals} for end in (0, 1))
    error = (max(map(len, sets)) + 2) * 2.0**-52

    def root(terms: list[Range]) -> Range:
        union = any_of([term.widened(error) for term in terms], job)
        return union if logic.root & 1 else union.opposite()

    yield root([Range(most=math.prod([most[x] for x in members])) for members in sets])
    floors, holders = [], defaultdict[int, list[int]](list)
    for number, members in enumerate(sets):
        job.beat()
        near = {other for literal in members for other in holders[literal]}
        others = math.fsum([math.prod([least[x] for x in sets[n] - members]) for n in near])
        alone = max(0.0, 1 - others * (1 + error))
        floors.append(Range(least=math.prod([least[x] for x in members]) * alone))
        for literal in members:
            holders[literal].append(number)
        if number % _SETS_PER_TURN == 0:
            yield Range()
    yield root(floors)


def _sets(logic: Logic) -> list[frozenset[int]]:
    """The root's gate holds unless all the literals of one of these do. Empty if it is not so."""
    if not logic.gates or logic.gates[-1].operator != AND:
        return []
    sets = []
    for literal in logic.gates[-1].inputs:
        members: tuple[int, ...] = (literal ^ 1,)
        if literal >> 1 > logic.variables:
            operator, _, members = logic.gate(literal >> 1)
            if operator != AND or not literal & 1 or max(members) >> 1 > logic.variables:
                return []
        sets.append(frozenset(members))
    return sorted(sets, key=len)
