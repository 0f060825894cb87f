"""Tries a structure on some thousands of states at once, each a bit of an integer."""

from __future__ import annotations

import operator
import random
from collections.abc import Sequence
from functools import reduce

from weaklink.model.design import Structure

_BAND = 512
_DENSITIES = (1, 2, 4, 7)  # 1 in 2, 4, 16 and 128 have failed; and then as many work
ALL = (1 << 2 * _BAND * len(_DENSITIES)) - 1


def failures(structure: Structure) -> dict[str | int, int]:
    """The states in which each component, and each gate under the top, has failed.

    A component's depend on its name alone, so two structures can be compared.
    """
    found: dict[str | int, int] = {name: _states(name) for name in structure.components_under_top}
    for index in structure.under_top:
        gate = structure.gates[index]
        inputs = [found[source] for source in gate.inputs]
        found[index] = structure.failure_of(gate, inputs, _Bits())
    return found


def _states(name: str) -> int:
    chance, states = random.Random(ascii(name)), 0
    for draws in _DENSITIES:
        for flip in (0, (1 << _BAND) - 1):
            band = reduce(operator.and_, [chance.getrandbits(_BAND) for _ in range(draws)])
            states = states << _BAND | band ^ flip
    return states


class _Bits:
    """The Boolean operations on all the states at once."""

    def all_of(self, inputs: Sequence[int]) -> int:
        return reduce(operator.and_, inputs, ALL)

    def any_of(self, inputs: Sequence[int]) -> int:
        return reduce(operator.or_, inputs, 0)

    def odd_of(self, inputs: Sequence[int]) -> int:
        return reduce(operator.xor, inputs, 0)

    def negated(self, event: int) -> int:
        return event ^ ALL

    def at_least(self, threshold: int, inputs: Sequence[int]) -> int:
        """Counts in binary, from where the threshold will make the counter overflow."""
        width = len(inputs).bit_length()
        digits = [ALL * (-threshold >> place & 1) for place in range(width)]
        reached = 0
        for carry in inputs:
            for place, digit in enumerate(digits):
                digits[place], carry = digit ^ carry, digit & carry
            reached |= carry
        return reached
