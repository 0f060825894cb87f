"""Lists a family's sets, most probable first, in memory that does not grow with their number."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Sequence

from weaklink.engine.kernel import Budget, Family, Lister

_FIRST_BATCH = 1 << 10
_BATCH_MEMBERS = 1 << 21


def ranked_batches(
    family: Family, chances: Sequence[float] | None, count: int, order: int, budget: Budget
) -> Iterator[list[list[int]]]:
    """The `count` most probable sets; with no chances, the smallest. `order` is the greatest.

    No set ranks above one of an earlier batch. Within a batch they are in no order.
    """
    if not count:
        return
    costs = array("q", _costs(chances) if chances else [1] * family.components)
    lister = Lister(family, costs, budget)
    largest_batch = max(1, _BATCH_MEMBERS // (order + 1))
    lowest, batch = 0, min(_FIRST_BATCH, largest_batch)
    while count and (last := lister.threshold(lowest, min(batch, count))) is not None:
        # Fewer than a batch cost less than the last; any number can tie with it.
        for low, high in ((lowest, last - 1), (last, last)):
            lister.select(low, high)
            while sets := lister.take(min(batch, count)):
                count -= len(sets)
                yield sets
        lowest, batch = last + 1, min(4 * batch, largest_batch)


def _costs(chances: Sequence[float]) -> list[int]:
    """-log p as integers, whose sums are exact. Each is at least 1, so small sets win ties."""
    logs = [-math.log(chance) if chance else math.inf for chance in chances]
    impossible = sum(filter(math.isfinite, logs)) + 1
    logs = [min(log, impossible) for log in logs]
    scale = 2.0**62 / (sum(logs) + 1)
    return [int(log * scale) + 1 for log in logs]
