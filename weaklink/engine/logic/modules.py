"""Independent modules: gates that share nothing with the rest (Dutuit and Rauzy, 1996)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from weaklink.engine.logic import Logic, Operation


class Module(NamedTuple):
    signal: int
    leaves: list[int]  # variables and earlier modules, as signals of the whole expression
    gates: list[Operation]  # numbered as an expression over `leaves`; the last is the module


def _find_modules(logic: Logic) -> list[int]:
    """The gates whose parts a depth-first walk meets only between entering and leaving them."""
    opened, closed, last = ([0] * logic.signals for _ in range(3))
    pending = [logic.root >> 1]
    clock = 0
    while pending:
        signal = pending.pop()
        clock += 1
        if signal < 0:
            closed[~signal] = last[~signal] = clock
            continue
        last[signal] = clock
        if not opened[signal]:
            opened[signal] = clock
            if signal > logic.variables:
                pending.append(~signal)
                pending += [literal >> 1 for literal in logic.gate(signal).inputs]
    # From here on: the first and last visit to a signal or to anything below it.
    first = list(opened)
    modules = []
    for signal, gate in logic.numbered():
        earliest = min([first[literal >> 1] for literal in gate.inputs])
        latest = max([last[literal >> 1] for literal in gate.inputs])
        if opened[signal] < earliest and latest < closed[signal]:
            modules.append(signal)
        first[signal] = min(earliest, first[signal])
        last[signal] = max(latest, last[signal])
    return modules


def split(logic: Logic) -> Iterator[Module]:
    """The modules, each after those that it holds; the last is the root."""
    modules = _find_modules(logic)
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
