"""Puts ranges together: of one event from several methods, and of the union of several events."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence

from weaklink.engine.kernel import Writer, edge_ranges
from weaklink.engine.limits import Job
from weaklink.engine.logic import FALSE, TRUE
from weaklink.engine.solvers.bracket.ranges import Range, table

_IDLE_COST = 2  # of the time of a method whose last range was no news


def in_turns(*methods: Iterator[Range]) -> Iterator[Range]:
    """What the methods say together, with equal time for those that help.

    One that runs out of memory drops out. One may give `Range()` just to let the others run.
    """
    spent, costs, known = dict.fromkeys(methods, 0.0), dict.fromkeys(methods, 1), Range()
    while spent:
        method, start = min(spent, key=spent.__getitem__), time.monotonic()
        try:
            found = next(method)
        except (StopIteration, MemoryError):
            del spent[method]
            continue
        spent[method] += (time.monotonic() - start) * costs[method]
        if found != Range():
            costs[method] = _IDLE_COST if known.meet(found) == known else 1
        yield (known := known.meet(found))


def any_of(independent: Sequence[Range], job: Job) -> Range:
    writer, edge = Writer(len(independent), job), FALSE
    for event in range(len(independent)):
        edge = writer.add(event, edge, TRUE)
    return Range(*edge_ranges(writer, table(independent), [edge], job)[0])
