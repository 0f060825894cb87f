"""Independent modules: gates that share nothing with the rest (Dutuit and Rauzy, 1996)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from weaklink.engine.logic import Logic, Operation


class Module(NamedTuple):
    signal: int
    leaves: list[int]  # variables and earlier modules, as signals of the whole expression
    gates: list[Operation]  # numbered as an expression over `leaves`; the last is the module


class _Visits:
    """When a depth-first walk is at each signal. A module's parts are met only inside it."""

    def __init__(self, logic: Logic) -> None:
        self.opened = [0] * logic.signals
        self.closed = [0] * logic.signals
        latest = [0] * logic.signals
        pending = [logic.root >> 1]
        clock = 0
        while pending:
            signal = pending.pop()
            clock += 1
            if signal < 0:
                self.closed[~signal] = latest[~signal] = clock
                continue
            latest[signal] = clock
            if not self.opened[signal]:
                self.opened[signal] = clock
                if signal > logic.variables:
                    pending.append(~signal)
                    pending += [literal >> 1 for literal in logic.gate(signal).inputs]
        # The first and last visit to a signal or to anything below it.
        self.first, self.last = list(self.opened), latest
        self.modules = []
        for signal, gate in logic.numbered():
            first = min([self.first[literal >> 1] for literal in gate.inputs])
            last = max([self.last[literal >> 1] for literal in gate.inputs])
            if self.encloses(signal, first, last):
                self.modules.append(signal)
            self.first[signal] = min(first, self.first[signal])
            self.last[signal] = max(last, self.last[signal])

    def encloses(self, signal: int, first: int, last: int) -> bool:
        return self.opened[signal] < first and last < self.closed[signal]


def split(logic: Logic) -> Iterator[Module]:
    """The modules, each after those that it holds; the last is the root."""
    modules = _Visits(logic).modules
    boundary = set(modules)
    for module in modules:
        leaves, gates = set(), {module}
        pending = [module]
        while pending:
            for literal in logic.gate(pending.pop()).inputs:
                signal = literal >> 1
                if signal <= logic.variables or signal in boundary:
                    leaves.add(signal)
                elif signal not in gates:
                    gates.add(signal)
                    pending.append(signal)
        signals = sorted(leaves) + sorted(gates)
        local = {signal: 2 * number for number, signal in enumerate(signals, 1)}
        yield Module(
            module,
            signals[: len(leaves)],
            [
                Operation(operator, threshold, tuple([local[i >> 1] | i & 1 for i in inputs]))
                for operator, threshold, inputs in map(logic.gate, signals[len(leaves) :])
            ],
        )
