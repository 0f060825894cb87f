"""Independent modules: gates that share nothing with the rest (Dutuit and Rauzy, 1996)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from weaklink.engine.kernel import Modules
from weaklink.engine.logic import Logic, Operation


class Module(NamedTuple):
    signal: int
    leaves: list[int]  # variables and earlier modules, as signals of the whole expression
    gates: list[Operation]  # numbered as an expression over `leaves`; the last is the module
    roots: tuple[
        tuple[int, int], ...
    ] = ()  # among its other gates: the whole's signal, and its own


def split(logic: Logic) -> Iterator[Module]:
    """The modules, each after those that it holds.

    A root under another does not break up the module that it is in. Roots that share inputs and
    are under no other come last, together, as if they were one module.
    """
    modules = Modules(logic.variables, logic.gates, logic.roots)
    found = modules.find()
    for signal in found:
        yield Module(*modules.under([signal]))
    if sharing := sorted(set(modules.tops).difference(found)):
        yield Module(*modules.under(sharing))


def as_one_module(logic: Logic) -> Module:
    """All the gates, which must be at least one, with the variables as the only leaves."""
    return Module(*Modules(logic.variables, logic.gates, logic.roots).under([logic.root >> 1]))
