"""Any structure as a fault tree of the gates that SCRAM takes.

They have two or more distinct inputs, an XOR has just two, and a vote is neither an AND nor an OR.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from weaklink.formats.openpsa.terms import UnwritableError
from weaklink.formats.openpsa.trials import ALL, failure_threshold, failures
from weaklink.model.design import Gate, Structure

_Source: TypeAlias = str | int

_MAX_INPUTS = 2_000_000


def plain_tree(structure: Structure) -> Structure:
    """What is under the top, true when it has failed. Gates keep their names and descriptions."""
    tree = _Tree()
    has_votes = any(gate.operator == "at_least" for gate in structure.gates)
    states = failures(structure) if has_votes else {}
    made: dict[_Source, _Source] = {name: name for name in structure.components_under_top}
    for index in structure.under_top:
        gate, before = structure.gates[index], len(tree.gates)
        inputs = [made[source] for source in gate.inputs]
        if gate.operator in ("true", "false", "not"):
            own: _Source = tree.add(Gate(gate.operator, tuple(inputs)))
        elif gate.operator == "xor":
            own = tree.odd(inputs)
        elif 1 < (threshold := failure_threshold(gate, structure)) < len(inputs):
            own = tree.uneven_vote(threshold, inputs, [states[source] for source in gate.inputs])
        else:
            own = tree.vote(threshold, inputs)
        if gate.name is not None or gate.description or index == structure.top:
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

    def odd(self, inputs: Sequence[_Source]) -> _Source:
        if len(inputs) == 1:
            return inputs[0]
        one, other = self.odd(inputs[: len(inputs) // 2]), self.odd(inputs[len(inputs) // 2 :])
        if one == other:
            other = self.add(Gate("not", (self.add(Gate("not", (other,))),)))
        return self.add(Gate("xor", (one, other)))

    def uneven_vote(self, threshold: int, inputs: list[_Source], states: list[int]) -> _Source:
        """SCRAM miscounts inputs that come to the same thing, even through gates of their own.

        So an input that was never seen to differ from an earlier one is counted with ANDs and ORs.
        """
        firsts: dict[int, int] = {}
        for place, failed in enumerate(states):
            firsts.setdefault(min(failed, failed ^ ALL), place)
        kept = set(firsts.values())
        distinct = [inputs[place] for place in firsts.values()]
        repeats = [source for place, source in enumerate(inputs) if place not in kept]
        needs = range(max(1, threshold - len(repeats)), min(threshold, len(distinct)) + 1)
        reached = {need: self.vote(need, distinct) for need in needs}
        for count, source in enumerate(repeats, 1):
            least = max(1, threshold - len(repeats) + count)
            for need in range(min(threshold, len(distinct) + count), least - 1, -1):
                way = source if need == 1 else self.vote(2, [source, reached[need - 1]])
                reached[need] = self.vote(1, [way, reached[need]]) if need in reached else way
        return reached[threshold]
