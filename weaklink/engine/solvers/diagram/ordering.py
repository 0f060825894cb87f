"""Variable orders for one module: walks over its gates, and a placement that draws them together.

The choices rest on the shape of the graph, so names and the order of inputs only break ties.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

from weaklink.engine.kernel import drawn_together
from weaklink.engine.limits import Job
from weaklink.engine.logic.modules import Module

_MAX_SUPPORT_BITS = 400_000_000  # one bit for each gate and leaf
_MAX_RERANKED_WIDTH = 64  # ranking a gate's inputs again after each one is quadratic
_PLACEMENT_ROUNDS = 30
_HUB = 32  # a signal with more links says little about what belongs together

_Key = Callable[[int], tuple[float, ...]]


def candidate_orders(module: Module, job: Job) -> Iterator[list[int]]:
    """Distinct orders of the module's leaves, top first, each computed when it is asked for."""
    tried: list[list[int]] = []
    for order in _Shape(module).orders(job):
        if order not in tried:
            tried.append(order)
            yield order


def order_for_sets(module: Module, job: Job) -> list[int]:
    """The one that suits a truncated diagram of cut sets: about a third of a walk's steps."""
    return _Shape(module).drawn_together(job)


class _Shape:
    def __init__(self, module: Module) -> None:
        self.leaves = len(module.leaves)
        self.inputs: list[list[int]] = [[]] * (self.leaves + 1)
        self.weight = [1.0] * (self.leaves + 1)  # leaves below a signal, with repeats
        gates = [[literal >> 1 for literal in gate.inputs] for gate in module.gates]
        if module.roots:  # the walks start from a gate above all that no other gate reads
            unread = {own for _, own in module.roots}.difference(*gates)
            gates += [[*sorted(unread), self.leaves + len(gates)]] if unread else []
        self.readers = [0] * (self.leaves + 1 + len(gates))
        for inputs in gates:
            self.inputs.append(inputs)
            self.weight.append(sum([self.weight[signal] for signal in inputs]))
            for signal in inputs:
                self.readers[signal] += 1
        self.unplaced = 0
        self.is_vast = self.leaves * len(self.inputs) > _MAX_SUPPORT_BITS

    def orders(self, job: Job) -> Iterator[list[int]]:
        weight, readers = self.weight, self.readers
        yield self.lightest_first()
        # Own leaves, then the heaviest gate: the same for a chain whose links have other readers.
        yield self.walk(lambda s: (s > self.leaves, -weight[s], -readers[s]))
        if any(len(inputs) > _HUB for inputs in self.inputs):
            yield self.spread()
        flow = self.flow()
        if self.is_vast:
            yield self.walk(lambda s: (-readers[s], weight[s]))
            yield self.walk(lambda s: (-weight[s], -readers[s]))
            yield self.walk(lambda s: (-flow[s], weight[s]))
            return
        size = [support.bit_count() for support in self.support]
        yield self.walk(lambda s: (-size[s], -readers[s], -weight[s]))
        yield self.walk(lambda s: (self.new(s) / size[s], -size[s], -readers[s]), rerank=True)
        yield self.walk(lambda s: (-flow[s], size[s]))
        yield self.drawn_together(job)

    @cached_property
    def support(self) -> list[int]:
        """The leaves below each signal, as a bit set."""
        support = [1 << signal for signal in range(self.leaves + 1)]
        for inputs in self.inputs[self.leaves + 1 :]:
            below = 0
            for signal in inputs:
                below |= support[signal]
            support.append(below)
        return support

    def new(self, signal: int) -> int:
        """How many leaves below the signal the current walk has not placed yet."""
        return (self.support[signal] & self.unplaced).bit_count()

    def flow(self) -> list[float]:
        """What reaches each signal when every gate shares its own equally among its inputs."""
        flow = [0.0] * (len(self.inputs) - 1) + [1.0]
        for gate in range(len(self.inputs) - 1, self.leaves, -1):
            for signal in self.inputs[gate]:
                flow[signal] += flow[gate] / len(self.inputs[gate])
        return flow

    def walk(self, key: _Key, rerank: bool = False) -> list[int]:
        """The leaves as first met when each gate's inputs are taken by ascending key."""
        order = []
        seen = [False] * len(self.inputs)
        self.unplaced = (2 << self.leaves) - 1
        pending = [[len(self.inputs) - 1]]
        while pending:
            siblings = pending[-1]
            if not siblings:
                pending.pop()
                continue
            if rerank and 1 < len(siblings) <= _MAX_RERANKED_WIDTH:
                siblings.sort(key=key, reverse=True)
            signal = siblings.pop()
            if seen[signal]:
                continue
            seen[signal] = True
            if signal > self.leaves:
                unseen = [s for s in reversed(self.inputs[signal]) if not seen[s]]
                pending.append(sorted(unseen, key=key, reverse=True))
            else:
                order.append(signal - 1)
                if rerank:
                    self.unplaced ^= 1 << signal
        return order

    def lightest_first(self) -> list[int]:
        """This puts each gate of a chain above the next, which builds in linear time."""
        weight, readers = self.weight, self.readers
        return self.walk(lambda s: (weight[s], -readers[s]))

    def spread(self) -> list[int]:
        """The much-used leaves, then the rest breadth first along the links that pass no hub.

        The inputs of a wide gate, such as a list of cut sets, come in no useful order.
        """
        links = [list(inputs) for inputs in self.inputs]
        for gate, inputs in enumerate(self.inputs):
            for signal in inputs:
                links[signal].append(gate)
        reached = [signal for signal, near in enumerate(links) if len(near) > _HUB]
        seen = set(reached)
        for start in sorted(range(1, self.leaves + 1), key=self.readers.__getitem__):
            queue = [] if start in seen else [start]
            seen.add(start)
            for signal in queue:  # grows as it is read
                fresh = [near for near in dict.fromkeys(links[signal]) if near not in seen]
                queue += fresh
                seen.update(fresh)
            reached += queue
        return [signal - 1 for signal in reached if signal <= self.leaves]

    def drawn_together(self, job: Job) -> list[int]:
        """A walk finishes one redundant train before the next. This interleaves trains that share
        their support systems, which can be hundreds of times cheaper.
        """
        weight, readers = self.weight, self.readers
        start = (
            self.lightest_first()
            if self.is_vast
            else self.walk(lambda s: (self.new(s), -readers[s], -weight[s]), rerank=True)
        )
        return drawn_together(start, self.inputs[self.leaves + 1 :], _PLACEMENT_ROUNDS, job)
