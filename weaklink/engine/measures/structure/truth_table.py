"""The system's state in every state of a few units."""

from __future__ import annotations

from collections.abc import Sequence

from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.system import UnitChances


def system_works(diagram: Diagram, units: Sequence[int], job: Job) -> list[bool]:
    """By state. In state number s, the units that have failed are the bits of s, the first unit
    being the highest. The diagram must depend on no other unit."""
    size = 1
    columns: dict[int, int] = {}  # by variable
    for unit in reversed(units):  # a column is one integer, with a bit for each state
        columns = {other: column << size | column for other, column in columns.items()}
        columns[unit] = ((1 << size) - 1) << size
        size *= 2
    first, every = diagram.components, (1 << size) - 1
    columns[first] = 0

    def column_of(edge: int) -> int:
        return columns[first + (edge >> 1)] ^ (every if edge & 1 else 0)

    for node in range(1, len(diagram) + 1):
        job.beat()
        failed = columns[diagram.variable[node]]
        low, high = column_of(diagram.low[node]), column_of(diagram.high[node])
        columns[first + node] = low ^ failed & (low ^ high)
    return [bit == "0" for bit in reversed(f"{column_of(diagram.root):0{size}b}")]


def state_probabilities(chances: UnitChances, units: Sequence[int]) -> list[float]:
    """In the order of `system_works`."""
    products = [1.0]
    for unit in units:
        factors = chances.working[unit], chances.failed[unit]
        products = [product * factor for product in products for factor in factors]
    return products
