"""Any structure as a fault tree of the gates that SCRAM takes.

They have two or more distinct inputs, an XOR has just two, and a vote is neither an AND nor an OR.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from weaklink.formats.openpsa.terms import UnwritableError
from weaklink.model.design import Gate, Structure
from weaklink.model.gates import CONSTANTS

_Source: TypeAlias = str | int

_MAX_INPUTS = 2_000_000
_BITS = 16_384


def plain_tree(structure: Structure) -> Structure:
    """What is under the top, true when it has failed. Gates keep their names and descriptions."""
    tree = _Tree()
    constants = {value: tree.add(Gate(value, ())) for value in CONSTANTS}
    has_votes = any(gate.operator == "at_least" for gate in structure.gates)
    shared = _shared_below(structure) if has_votes else {}
    made: dict[_Source, _Source] = {name: name for name in structure.components_under_top}
    for index in structure.under_top:
        gate, before = structure.gates[index], len(tree.gates)
        inputs = [made[source] for source in gate.inputs]
        threshold = structure.failure_threshold(gate)
        is_nested = gate.name is None and not gate.description and index != structure.top
        if gate.operator in CONSTANTS and is_nested:  # SCRAM takes two alike for one input twice
            own: _Source = constants[gate.operator]
        elif gate.operator in CONSTANTS:
            own = tree.add(Gate(gate.operator, ()))
        elif gate.operator == "at_least" and 1 < threshold < len(inputs):
            distinct, repeats = _told_apart(gate, structure, shared)
            own = tree.split_vote(
                threshold, [made[x] for x in distinct], [made[x] for x in repeats]
            )
        else:
            own = structure.failure_of(gate, inputs, tree)
        if not is_nested:
            if isinstance(own, str) or own < before:
                own = tree.add(Gate("same", (own,)))
            tree.gates[own] = tree.gates[own]._replace(name=gate.name, description=gate.description)
        made[index] = own
    top = made[structure.top]
    assert isinstance(top, int)
    return Structure("gates", tuple(tree.gates), top)


def vote(threshold: int, inputs: Sequence[_Source]) -> Gate:
    """Of distinct inputs."""
    if len(inputs) == 1:
        return Gate("same", tuple(inputs))
    if threshold in (1, len(inputs)):
        return Gate("or" if threshold == 1 else "and", tuple(inputs))
    return Gate("at_least", tuple(inputs), threshold)


def _shared_below(structure: Structure) -> dict[_Source, int]:
    """For each input, a bit for all at or under it that is constant or has several uses."""
    gates = {index: structure.gates[index] for index in structure.under_top}
    uses = Counter(source for gate in gates.values() for source in gate.inputs)
    uses.update(index for index, gate in gates.items() if not gate.inputs)
    several = [source for source, count in uses.items() if count > 1]
    found = dict.fromkeys([*uses, structure.top], 0)
    found |= {source: 1 << number % _BITS for number, source in enumerate(several)}
    for index, gate in gates.items():
        for source in gate.inputs:
            found[index] |= found[source]
    return found


def _told_apart(
    gate: Gate, structure: Structure, shared: dict[_Source, int]
) -> tuple[list[_Source], list[_Source]]:
    """A vote's inputs that stay distinct however the tree is simplified, and the others.

    SCRAM 0.16.2 miscounts two that it has reduced to the same thing: it takes 2 of (a, a, b) as b.
    An input stays distinct if it has an input all its own, or shares nothing with the rest.
    """

    def has_its_own(source: _Source) -> bool:
        inner = structure.gates[source].inputs if isinstance(source, int) else ()
        return not all(shared[x] for x in inner)

    distinct, seen = [], 0
    for source in sorted(dict.fromkeys(gate.inputs), key=has_its_own, reverse=True):
        if has_its_own(source) or not seen & shared[source]:
            distinct.append(source)
            seen |= shared[source]
    repeats = Counter(gate.inputs) - Counter(distinct)
    return (distinct, list(repeats.elements())) if repeats else (list(gate.inputs), [])


class _Tree:
    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self.inputs = 0

    def add(self, gate: Gate) -> int:
        self.inputs += len(gate.inputs)
        if self.inputs > _MAX_INPUTS:
            raise UnwritableError(f"would be gates with more than {_MAX_INPUTS:,} inputs in all")
        self.gates.append(gate)
        return len(self.gates) - 1

    def vote(self, threshold: int, inputs: Sequence[_Source]) -> _Source:
        """Only in an AND or an OR may an input be repeated."""
        distinct = list(dict.fromkeys(inputs))
        if len(distinct) == 1:
            return distinct[0]
        return self.add(vote(min(threshold, len(distinct)), distinct))

    def all_of(self, inputs: Sequence[_Source]) -> _Source:
        return self.vote(len(inputs), inputs)

    def any_of(self, inputs: Sequence[_Source]) -> _Source:
        return self.vote(1, inputs)

    def at_least(self, threshold: int, inputs: Sequence[_Source]) -> _Source:
        if threshold in (1, len(inputs)):
            return self.vote(threshold, inputs)
        return self.split_vote(threshold, inputs[:1], inputs[1:])

    def negated(self, event: _Source) -> _Source:
        return self.add(Gate("not", (event,)))

    def odd_of(self, inputs: Sequence[_Source]) -> _Source:
        if len(inputs) == 1:
            return inputs[0]
        one, other = (
            self.odd_of(inputs[: len(inputs) // 2]),
            self.odd_of(inputs[len(inputs) // 2 :]),
        )
        if one == other:
            other = self.negated(self.negated(other))
        return self.add(Gate("xor", (one, other)))

    def split_vote(
        self, threshold: int, distinct: Sequence[_Source], repeats: Sequence[_Source]
    ) -> _Source:
        """A vote among the distinct inputs, to which the others are added with ANDs and ORs."""
        needs = range(max(1, threshold - len(repeats)), min(threshold, len(distinct)) + 1)
        reached = {need: self.vote(need, distinct) for need in needs}
        for count, source in enumerate(repeats, 1):
            least = max(1, threshold - len(repeats) + count)
            for need in range(min(threshold, len(distinct) + count), least - 1, -1):
                way = source if need == 1 else self.vote(2, [source, reached[need - 1]])
                reached[need] = self.vote(1, [way, reached[need]]) if need in reached else way
        return reached[threshold]
