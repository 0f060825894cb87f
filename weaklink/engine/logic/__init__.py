"""The Boolean expression of a system's failure: a graph of numbered gates, with no names.

Signal 0 is false, signals 1 to n are the variables (true when failed), and the gates follow, each
after its inputs. A literal is twice a signal, plus 1 if negated. An OR is stored as a negated AND
of negated inputs, so every rewrite is written once.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from weaklink.engine.kernel import GateBuilder, simplified
from weaklink.engine.kernel import Operation as Operation
from weaklink.records import frozen_record

FALSE, TRUE = 0, 1
AND, XOR, AT_LEAST = 0, 1, 2  # the kernel's builder uses the same codes


@frozen_record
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

    def reached_literals(self) -> set[int]:
        """Each signal, with every sign that it has on some way to a root."""
        reached = set(self.roots)
        for signal in range(self.signals - 1, self.variables, -1):
            operator, _, inputs = self.gate(signal)
            if operator == XOR or 2 * signal in reached:
                reached.update(inputs)
            if operator == XOR or 2 * signal + 1 in reached:
                reached.update([literal ^ 1 for literal in inputs])
        return reached

    def is_monotone(self) -> bool:
        """Is no variable negated on its way to a root? If so, a failure never repairs."""
        return self.reached_literals().isdisjoint(range(3, 2 * self.variables + 2, 2))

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


class LogicBuilder(GateBuilder):
    """Makes gates, folding constants, repeated inputs and gates that already exist."""

    def copy_roots(self, logic: Logic, variables: Iterable[int]) -> list[int]:
        """Add another expression, with these literals for its variables, and give its roots."""
        moved = [FALSE, *variables]  # by signal
        for gate in logic.gates:
            moved.append(self.like(gate, [moved[i >> 1] ^ (i & 1) for i in gate.inputs]))
        return [moved[root >> 1] ^ (root & 1) for root in logic.roots]

    def finish(self, *roots: int) -> Logic:
        """The expression for these roots, without the gates that they do not reach."""
        return Logic(self.variables, *self.reached(roots))


def simplify(logic: Logic, beat: Callable[[], None]) -> Logic:
    """An equivalent expression, smaller and with more independent parts."""
    return Logic(logic.variables, *simplified(logic.variables, logic.gates, logic.roots, beat))


def place(moved: list[int], signal: int, literal: int) -> None:
    """Note the literal that stands for a signal in a rewritten expression."""
    moved[2 * signal], moved[2 * signal + 1] = literal, literal ^ 1
