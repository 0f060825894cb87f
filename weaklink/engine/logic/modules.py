"""Independent modules: gates that share nothing with the rest (Dutuit and Rauzy, 1996)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from weaklink.engine.logic import Logic, Operation


class Module(NamedTuple):
    signal: int
    leaves: list[int]  # variables and earlier modules, as signals of the whole expression
    gates: list[Operation]  # numbered as an expression over `leaves`; the last is the module
    roots: tuple[
        tuple[int, int], ...
    ] = ()  # among its other gates: the whole's signal, and its own


def _find_modules(logic: Logic, tops: list[int]) -> list[int]:
    """The gates whose parts a depth-first walk meets only between entering and leaving them."""
    opened, closed, last = ([0] * logic.signals for _ in range(3))
    pending = list(tops)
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
    """The modules, each after those that it holds.

    A root under another does not break up the module that it is in. Roots that share inputs and
    are under no other come last, together, as if they were one module.
    """
    roots = {root >> 1 for root in logic.roots if root >> 1 > logic.variables}
    tops = sorted(roots)
    if len(tops) > 1:
        readers = logic.readers()
        tops = [signal for signal in tops if not readers[signal]]
    boundary = set(modules := _find_modules(logic, tops))
    for module in modules:
        yield _module(logic, [module], boundary, roots)
    if sharing := [signal for signal in tops if signal not in boundary]:
        yield _module(logic, sharing, boundary, roots)


def _module(logic: Logic, tops: list[int], boundary: set[int], roots: set[int]) -> Module:
    """The gates from `tops` down to the variables and the `boundary`, numbered afresh."""
    leaves, gates, pending = set(), set(tops), list(tops)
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
    return Module(
        signals[-1],
        signals[: len(leaves)],
        [
            Operation(operator, threshold, tuple([local[i >> 1] | i & 1 for i in inputs]))
            for operator, threshold, inputs in map(logic.gate, signals[len(leaves) :])
        ],
        tuple([(signal, local[signal] >> 1) for signal in (gates & roots) - {signals[-1]}]),
    )
