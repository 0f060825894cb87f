"""The failure of a network, with no names: the counterpart of Logic for a graph."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder, Part
from weaklink.records import frozen_record

if TYPE_CHECKING:
    from weaklink.engine.logic.weighted import Weighted


class Link(NamedTuple):
    start: int
    end: int
    part: int | None  # None never fails


@frozen_record
class Connectivity:
    """It has failed unless the first terminal reaches the others through what works."""

    variables: int
    parts: tuple[Part, ...]
    vertices: tuple[int | None, ...]  # the part that each fails with
    links: tuple[Link, ...]
    terminals: tuple[int, ...]
    directed: bool

    def is_monotone(self) -> bool:
        return True

    def fingerprint(self) -> str:
        import hashlib
        import json

        values = [getattr(self, one.name) for one in fields(self)]
        return hashlib.sha256(json.dumps(values).encode()).hexdigest()

    def as_logic(self, beat: Callable[[], None] = lambda: None) -> Logic:
        """The same function as gates, which is how pyeda gets it.

        Vertices are taken out one by one, least connected first, and each path through one becomes
        a link. Then, in reverse, a vertex is reached if one of its neighbours at that time is.
        """
        import heapq

        builder = LogicBuilder(self.variables)
        failures = [part.failure(builder) for part in self.parts]

        def works(part: int | None) -> int:
            return TRUE if part is None else failures[part] ^ 1

        into: list[dict[int, int]] = [{} for _ in self.vertices]
        out: list[dict[int, int]] = [{} for _ in self.vertices]

        def add(start: int, end: int, path: list[int]) -> None:
            if start != end:
                either = builder.any_of([out[start].get(end, FALSE), builder.all_of(path)])
                out[start][end] = into[end][start] = either

        for start, end, part in self.links:
            for tail, head in [(start, end), (end, start)][: 2 - self.directed]:
                add(tail, head, [works(part), works(self.vertices[head])])
        source = self.terminals[0]
        queue = [(len(out[v]) + len(into[v]), v) for v in range(len(out)) if v != source]
        heapq.heapify(queue)
        removed = []
        while queue:
            degree, vertex = heapq.heappop(queue)
            if (now := len(out[vertex]) + len(into[vertex])) > degree:
                heapq.heappush(queue, (now, vertex))
                continue
            removed.append(vertex)
            for head in out[vertex]:
                del into[head][vertex]
            for tail, first in into[vertex].items():
                beat()
                del out[tail][vertex]
                for head, second in out[vertex].items():
                    add(tail, head, [first, second])
        reached = {source: works(self.vertices[source])}
        for vertex in reversed(removed):
            ways = (builder.all_of([reached[tail], link]) for tail, link in into[vertex].items())
            reached[vertex] = builder.any_of(ways)
        return builder.finish(builder.all_of(reached[vertex] for vertex in self.terminals) ^ 1)


AnyLogic: TypeAlias = "Logic | Connectivity | Weighted"
