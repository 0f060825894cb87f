"""The Boolean expression of a system's failure: a graph of numbered gates, with no names.

Signal 0 is false, signals 1 to n are the variables (true when failed), and the gates follow, each
after its inputs. A literal is twice a signal, plus 1 if negated. An OR is stored as a negated AND
of negated inputs, so every rewrite is written once.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

FALSE, TRUE = 0, 1
AND, XOR, AT_LEAST = 0, 1, 2  # the kernel's builder uses the same codes


class Operation(NamedTuple):
    operator: int
    threshold: int
    inputs: tuple[int, ...]


@dataclass(frozen=True)
class Logic:
    """Gates, and the literals of one or more events among them. Some root reaches every gate."""

    variables: int
    gates: tuple[Operation, ...]
    roots: tuple[int, ...]

    @property
    def root(self) -> int:
        """The only root, for work that takes one event."""
        (root,) = self.roots
        return root

    def numbered(self) -> Iterator[tuple[int, Operation]]:
        """Each gate with its signal, inputs first."""
        return enumerate(self.gates, self.variables + 1)

    def gate(self, signal: int) -> Operation:
        return self.gates[signal - self.variables - 1]

    @property
    def signals(self) -> int:
        return 1 + self.variables + len(self.gates)

    def readers(self) -> list[list[int]]:
        """For each signal, the gates that read it: twice the gate, plus 1 where it is negated."""
        readers: list[list[int]] = [[] for _ in range(self.signals)]
        for signal, gate in self.numbered():
            for literal in gate.inputs:
                readers[literal >> 1].append(2 * signal + (literal & 1))
        return readers

    def is_monotone(self) -> bool:
        """Is no variable negated on its way to a root? If so, a failure never repairs."""
        reached = set(self.roots)
        for signal in range(self.signals - 1, self.variables, -1):
            gate = self.gate(signal)
            if gate.operator == XOR:
                return False
            for sign in (0, 1):
                if 2 * signal + sign in reached:
                    reached.update([literal ^ sign for literal in gate.inputs])
        return reached.isdisjoint(range(3, 2 * self.variables + 2, 2))

    def as_logic(self, beat: object = None) -> Logic:
        """For code that takes a network too."""
        return self

    def fingerprint(self) -> str:
        """Equal for expressions that can share a compiled diagram."""
        import hashlib

        words = array("i", [self.variables, self.roots[0], *(~root for root in self.roots[1:])])
        for operator, threshold, inputs in self.gates:
            words.extend((operator, threshold, len(inputs), *inputs))
        return hashlib.sha256(words).hexdigest()


class Part(NamedTuple):
    """A component: how many of its units must work, and the variables, from 0, that fail each."""

    need: int
    units: tuple[tuple[int, ...], ...]

    def failure(self, builder: LogicBuilder) -> int:
        units = [
            2 * unit[0] + 2 if len(unit) == 1 else builder.any_of([2 * v + 2 for v in unit])
            for unit in self.units
        ]
        return builder.at_least(len(units) - self.need + 1, units) if units[1:] else units[0]


class LogicBuilder:
    """Makes gates, folding constants, repeated inputs and gates that already exist."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self._gates: list[Operation] = []
        self._literals: dict[Operation, int] = {}

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = set(inputs)
        distinct.discard(TRUE)
        if FALSE in distinct or not distinct.isdisjoint([literal ^ 1 for literal in distinct]):
            return FALSE
        if len(distinct) < 2:
            return distinct.pop() if distinct else TRUE
        return self._add(AND, 0, distinct)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in inputs]) ^ 1

    def odd_of(self, inputs: Iterable[int]) -> int:
        given = list(inputs)
        sign = sum(given) & 1
        times = Counter(literal & ~1 for literal in given)
        odd = [literal for literal, count in times.items() if count & 1 and literal != FALSE]
        if len(odd) < 2:
            return sum(odd) ^ sign
        return self._add(XOR, 0, odd) ^ sign

    def at_least(self, threshold: int, inputs: Iterable[int]) -> int:
        """An input that is given twice has two votes."""
        given = list(inputs)
        threshold -= given.count(TRUE)
        open_votes = [literal for literal in given if literal > TRUE]
        if not 0 < threshold <= len(open_votes):
            return TRUE if threshold <= 0 else FALSE
        if threshold == 1:
            return self.any_of(open_votes)
        if threshold == len(open_votes):
            return self.all_of(open_votes)
        return self._add(AT_LEAST, threshold, open_votes)

    def negated(self, event: int) -> int:
        return event ^ 1

    def like(self, gate: Operation, inputs: Iterable[int]) -> int:
        """The same operation on other inputs."""
        if gate.operator == AND:
            return self.all_of(inputs)
        if gate.operator == XOR:
            return self.odd_of(inputs)
        return self.at_least(gate.threshold, inputs)

    def conjuncts(self, literal: int) -> tuple[int, ...]:
        """The inputs of the AND gate behind this literal, whatever its sign; else nothing."""
        index = (literal >> 1) - self.variables - 1
        return (
            self._gates[index].inputs if index >= 0 and self._gates[index].operator == AND else ()
        )

    def copy_roots(self, logic: Logic, variables: Iterable[int]) -> list[int]:
        """Add another expression, with these literals for its variables, and give its roots."""
        moved = [FALSE, *variables]  # by signal
        for gate in logic.gates:
            moved.append(self.like(gate, [moved[i >> 1] ^ (i & 1) for i in gate.inputs]))
        return [moved[root >> 1] ^ (root & 1) for root in logic.roots]

    def finish(self, *roots: int) -> Logic:
        """The expression for these roots, without the gates that they do not reach."""
        first = self.variables + 1
        live = {root >> 1 for root in roots}
        for signal in range(max(live), self.variables, -1):
            if signal in live:
                live.update([literal >> 1 for literal in self._gates[signal - first].inputs])
        moved = list(range(2 * first))
        gates: list[Operation] = []
        for signal, (operator, threshold, inputs) in enumerate(self._gates, first):
            literal = 2 * (first + len(gates))
            moved += (literal, literal + 1)
            if signal in live:
                gates.append(Operation(operator, threshold, tuple([moved[i] for i in inputs])))
        return Logic(self.variables, tuple(gates), tuple([moved[root] for root in roots]))

    def _add(self, operator: int, threshold: int, inputs: Iterable[int]) -> int:
        gate = Operation(operator, threshold, tuple(sorted(inputs)))
        fresh = 2 * (1 + self.variables + len(self._gates))
        literal = self._literals.setdefault(gate, fresh)
        if literal == fresh:
            self._gates.append(gate)
        return literal
