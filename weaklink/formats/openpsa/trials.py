"""Tries a structure on some thousands of states at once, each a bit of an integer."""

from __future__ import annotations

import operator
import random
from functools import reduce

from weaklink.model.design import Gate, Structure

_BAND = 512
_DENSITIES = (1, 2, 4, 7)  # 1 in 2, 4, 16 and 128 have failed; and then as many work
ALL = (1 << 2 * _BAND * len(_DENSITIES)) - 1


def failure_threshold(gate: Gate, structure: Structure) -> int:
    """How many of its inputs must fail for a vote, a series or the like to fail."""
    if gate.operator == "at_least":
        size = len(gate.inputs)
        return size - gate.threshold + 1 if structure.describes_success else gate.threshold
    return 1 if gate.operator in ("or", "series") else len(gate.inputs)


def failures(structure: Structure) -> dict[str | int, int]:
    """The states in which each component, and each gate under the top, has failed.

    A component's depend on its name alone, so two structures can be compared.
    """
    found: dict[str | int, int] = {name: _states(name) for name in structure.components_under_top}
    for index in structure.under_top:
        gate = structure.gates[index]
        inputs = [found[source] for source in gate.inputs]
        if gate.operator in ("true", "false"):
            found[index] = ALL * (gate.operator == "true")
        elif gate.operator in ("xor", "not"):
            found[index] = reduce(operator.xor, inputs, ALL * (gate.operator == "not"))
        else:
            found[index] = _at_least(failure_threshold(gate, structure), inputs)
    return found


def _states(name: str) -> int:
    chance, states = random.Random(ascii(name)), 0
    for draws in _DENSITIES:
        for flip in (0, (1 << _BAND) - 1):
            band = reduce(operator.and_, [chance.getrandbits(_BAND) for _ in range(draws)])
            states = states << _BAND | band ^ flip
    return states


def _at_least(threshold: int, inputs: list[int]) -> int:
    """Counts in binary, from where the threshold will make the counter overflow."""
    if threshold in (1, len(inputs)):
        return reduce(operator.or_ if threshold == 1 else operator.and_, inputs)
    width = len(inputs).bit_length()
    digits = [ALL * (-threshold >> place & 1) for place in range(width)]
    reached = 0
    for carry in inputs:
        for place, digit in enumerate(digits):
            digits[place], carry = digit ^ carry, digit & carry
        reached |= carry
    return reached
