"""Parts of a logic: the gates under some literals, and the variables that can change places."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from weaklink.engine.logic import FALSE, Logic, LogicBuilder


def signals_under(logic: Logic, literals: Iterable[int]) -> list[int]:
    """Their own signals and all that they depend on, in order."""
    found = set(pending := [literal >> 1 for literal in literals])
    for signal in pending:  # grows as gates are met
        if signal > logic.variables:
            fresh = {literal >> 1 for literal in logic.gate(signal).inputs} - found
            pending += fresh
            found |= fresh
    return sorted(found)


def part_of(logic: Logic, roots: Sequence[int], variables: Sequence[int]) -> Logic:
    """The logic of these literals by themselves, in these variables, numbered afresh.

    A variable that the logic does not have gets a number too.
    """
    builder = LogicBuilder(len(variables))
    moved = {0: FALSE} | {old + 1: 2 * new + 2 for new, old in enumerate(variables)}
    for signal in signals_under(logic, roots):
        if signal > logic.variables:
            gate = logic.gate(signal)
            moved[signal] = builder.like(gate, [moved[i >> 1] ^ (i & 1) for i in gate.inputs])
    return builder.finish(*[moved[root >> 1] ^ (root & 1) for root in roots])


def exchangeable(logic: Logic, kinds: Sequence[Hashable], known: Sequence[str]) -> list[list[int]]:
    """The variables in classes, within which they are of one kind and can change places.

    They can if the same gates read them, or if each has a gate of its own and those can.
    So can those that have one name in `known`, however their gates are written.
    """
    readers = logic.readers()
    for place, root in enumerate(logic.roots):
        readers[root >> 1].append(~(2 * place + (root & 1)))
    direct = defaultdict(list)
    for variable, kind in enumerate(kinds):
        direct[
            kind, known[variable], () if known[variable] else tuple(readers[variable + 1])
        ].append(variable)
    classes: dict[Hashable, list[int]] = defaultdict(list)
    for (kind, _, own), variables in direct.items():
        key: Hashable = variables[0]
        if len(variables) == len(own) == 1 and own[0] >= 0:
            operator, threshold, inputs = logic.gate(own[0] >> 1)
            others = tuple(literal for literal in inputs if literal >> 1 != variables[0] + 1)
            key = kind, operator, threshold, own[0] & 1, others, tuple(readers[own[0] >> 1])
        classes[key] += variables
    return list(classes.values())
