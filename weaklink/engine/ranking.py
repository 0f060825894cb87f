"""Lists a family's sets, most probable first, in memory that does not grow with their number."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Sequence

from weaklink.engine.kernel import Budget, Family, Lister

_FIRST_BATCH = 1 << 10
_LARGEST_BATCH = 1 << 18


def ranked_batches(
    family: Family, chances: Sequence[float] | None, count: int, budget: Budget
) -> Iterator[list[list[int]]]:
    """The `count` most probable sets; with no chances, the smallest.

    No set ranks above one of an earlier batch. Within a batch they are in no order.
    """
    if not count:
        return
    costs = array("q", _costs(chances) if chances else [1] * family.components)
    lister = Lister(family, costs, budget)
    lowest, batch = 0, _FIRST_BATCH
    while count and (last := lister.threshold(lowest, min(batch, count))) is not None:
        # Fewer than a batch cost less than the last; any number can tie with it.
        for low, high in ((lowest, last - 1), (last, last)):
            lister.select(low, high)
            while sets := lister.take(min(batch, count)):
                count -= len(sets)
                yield sets
        lowest, batch = last + 1, min(4 * batch, _LARGEST_BATCH)


def _costs(chances: Sequence[float]) -> list[int]:
    """-log p as integers, whose sums are exact. Each is at least 1, so small sets win ties."""
    logs = [-math.log(chance) if chance else math.inf for chance in chances]
    impossible = sum(filter(math.isfinite, logs)) + 1
    logs = [min(log, impossible) for log in logs]
    scale = 2.0**62 / (sum(logs) + 1)
    return [int(log * scale) + 1 for log in logs]
