"""A module as two-input ANDs and ORs, with negation on its leaves only.

Whatever implies the inputs of such a gate implies the gate, so a floor is all that is ever needed:
the ceiling of an event is the floor of its negation.
"""

from __future__ import annotations

import heapq
from array import array
from collections.abc import Sequence

from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, XOR, Operation
from weaklink.engine.logic.modules import Module
from weaklink.engine.solvers.bracket.ranges import Range

_IS_OR, _IS_PRODUCT = 1, 2  # the kernel has the same codes
_SUPPORT_BITS = 4096  # leaves that share a bit count as one, which can only weaken a bound
_BYTES_PER_JOIN = 200
_LEAST_WEIGHT = 1e-200
_TRUST = 0.6  # the power of a guess that takes gates to be independent, and so overstates


class Joins:
    """`program` is as the kernel's `Truncation` takes it. The module has two inputs or more."""

    def __init__(self, module: Module, negated: bool, job: Job) -> None:
        self.program, self._job = array("i"), job
        leaves = len(module.leaves)
        self._room = (job.limit - job.used) // (_BYTES_PER_JOIN + min(leaves, _SUPPORT_BITS) // 4)
        # For each input: the leaves that it has plain, and those that it has negated.
        self._supports = [
            (1 << leaf % _SUPPORT_BITS, 0)[::sign] for leaf in range(leaves) for sign in (1, -1)
        ]
        made = {literal + 2: literal for literal in range(2 * leaves)}
        for literal, gate in _needed(module, negated):
            made[literal] = self._gate(gate, literal & 1, made)
        del self._supports

    def weights(self, leaves: Sequence[Range]) -> array[float]:
        """A guess at how much each join matters to the last. It steers effort, and no more."""
        chances: list[tuple[float, ...]] = [
            pair for leaf in leaves for pair in (leaf[1::2], leaf[:0:-2])
        ]
        first, joins = len(chances), list(zip(*[iter(self.program)] * 3, strict=True))
        for kind, a, b in joins:
            way = -1 if kind & _IS_OR else 1
            (p, not_p), (q, not_q) = chances[a][::way], chances[b][::way]
            chances.append((p * q, min(1.0, not_p + p * not_q))[::way])
        self._job.beat()
        slopes = [0.0] * (len(chances) - 1) + [1.0]
        for number in reversed(range(first, len(chances))):
            kind, a, b = joins[number - first]
            slope = slopes[number] = min(1.0, slopes[number])
            slopes[a] += slope * chances[b][kind & _IS_OR]
            slopes[b] += slope * chances[a][kind & _IS_OR]
        return array("d", [max(slope, _LEAST_WEIGHT) ** _TRUST for slope in slopes[first:]])

    def _gate(self, gate: Operation, sign: int, made: dict[int, int]) -> int:
        if gate.operator == XOR:
            return self._parity([(made[i], made[i ^ 1]) for i in gate.inputs], sign)
        inputs = [made[literal ^ sign] for literal in gate.inputs]
        if gate.operator == AND:
            return self._fold(_IS_OR * sign, inputs)
        return self._vote(len(inputs) - gate.threshold + 1 if sign else gate.threshold, inputs)

    def _fold(self, kind: int, inputs: list[int]) -> int:
        """The two with the fewest leaves first."""
        queue = sorted((self._size(one), one) for one in inputs)
        while len(queue) > 1:
            joined = self._join(kind, heapq.heappop(queue)[1], heapq.heappop(queue)[1])
            heapq.heappush(queue, (self._size(joined), joined))
        return queue[0][1]

    def _parity(self, pairs: list[tuple[int, int]], sign: int) -> int:
        """Each pair is an input and its negation."""

        def differ(one: tuple[int, int], other: tuple[int, int]) -> int:
            ways = self._join(0, one[0], other[1]), self._join(0, one[1], other[0])
            return self._join(_IS_OR, *ways)

        for index in range(0, 2 * len(pairs) - 4, 2):
            one, other = pairs[index : index + 2]
            pairs.append((differ(one, other), differ(one, other[::-1])))
        return differ(pairs[-2], pairs[-1][::-1] if sign else pairs[-1])

    def _vote(self, need: int, inputs: list[int]) -> int:
        counts: dict[int, int] = {}  # at least so many of the inputs so far
        for seen, one in enumerate(sorted(inputs, key=self._size), 1):
            for count in range(min(need, seen), max(0, need - len(inputs) + seen - 1), -1):
                more = self._join(0, one, counts[count - 1]) if count > 1 else one
                counts[count] = self._join(_IS_OR, more, counts[count]) if count < seen else more
        return counts[need]

    def _size(self, one: int) -> int:
        plain, negated = self._supports[one]
        return (plain | negated).bit_count()

    def _join(self, kind: int, a: int, b: int) -> int:
        if len(self.program) > 3 * self._room:
            raise MemoryError
        if len(self.program) % 1024 == 0:
            self._job.beat()
        (plain_a, negated_a), (plain_b, negated_b) = self._supports[a], self._supports[b]
        # Events that rise with the same leaves are positively correlated (Harris, 1960).
        clash = plain_a & negated_b or negated_a & plain_b
        if kind & _IS_OR:
            clash = clash or plain_a & plain_b or negated_a & negated_b
        self.program.extend((kind if clash else kind | _IS_PRODUCT, a, b))
        self._supports.append((plain_a | plain_b, negated_a | negated_b))
        return len(self._supports) - 1


def _needed(module: Module, negated: bool) -> list[tuple[int, Operation]]:
    """The literals of gates that the result needs, inputs first."""
    gates = list(enumerate(module.gates, len(module.leaves) + 1))
    needed = {2 * gates[-1][0] + negated}
    found = []
    for signal, gate in reversed(gates):
        for sign in (0, 1):
            if 2 * signal + sign in needed:
                found.append((2 * signal + sign, gate))
                for flip in (0, 1) if gate.operator == XOR else (sign,):
                    needed.update([literal ^ flip for literal in gate.inputs])
    return found[::-1]
