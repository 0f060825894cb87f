"""The table of gate kinds. The reader, the schema, the digest and the logic are derived from it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn, Protocol, TypeVar

from weaklink.errors import InputError

Event = TypeVar("Event")


class Algebra(Protocol[Event]):
    """The Boolean operations that every kind of gate is written in."""

    def all_of(self, inputs: Sequence[Event]) -> Event: ...
    def any_of(self, inputs: Sequence[Event]) -> Event: ...
    def odd_of(self, inputs: Sequence[Event]) -> Event: ...
    def at_least(self, threshold: int, inputs: Sequence[Event]) -> Event: ...
    def negated(self, event: Event) -> Event: ...


class GateKind(NamedTuple):
    """`lower` gives a gate's failure from an algebra, its inputs' failures and its threshold.

    `in_tree` and `in_blocks` say what it means in each, and are empty where a file cannot have it.
    """

    name: str
    lower: Callable[[Algebra[Any], Sequence[Any], int], Any]
    in_tree: str = ""
    in_blocks: str = ""
    arity: int | None = None  # None is one input or more
    is_ordered: bool = False  # whether the order of its inputs is part of the design
    has_threshold: bool = False
    counts_repeats: bool = False  # whether an input that is listed twice counts twice

    @property
    def key(self) -> str:
        """What a model file calls it."""
        return "constant" if self.arity == 0 else self.name


_CONSTANT = (
    "Always occurs (true), or never (false). A named one is a house event, which --set can switch."
)


def _needs_capacities(*_: object) -> NoReturn:
    raise InputError("a demand block depends on its capacities, and not on its inputs alone.")


def _needs_order(*_: object) -> NoReturn:
    raise InputError("a dynamic gate depends on the order of failures, and is no Boolean function.")


# fmt: off
_TABLE = (
    GateKind("and", lambda a, inputs, _: a.all_of(inputs), "Occurs if all of these occur."),
    GateKind("or", lambda a, inputs, _: a.any_of(inputs),
             "Occurs if at least one of these occurs."),
    GateKind("series", lambda a, inputs, _: a.any_of(inputs), "", "Works if all of these work."),
    GateKind("parallel", lambda a, inputs, _: a.all_of(inputs), "",
             "Works if at least one of these works."),
    GateKind("at_least", lambda a, inputs, threshold: a.at_least(threshold, inputs),
             "Occurs if at least this many of the inputs under of OCCUR.",
             "Works if at least this many of the blocks under of WORK.",
             has_threshold=True, counts_repeats=True),
    GateKind("demand", _needs_capacities, "",
             "Works while the capacities of the working units under of add up to this.",
             has_threshold=True),
    GateKind("not", lambda a, inputs, _: a.negated(inputs[0]), "Occurs if this does not.", arity=1),
    GateKind("xor", lambda a, inputs, _: a.odd_of(inputs),
             "Occurs if an odd number of these occur.", counts_repeats=True),
    GateKind("pand", _needs_order, "Occurs if all of these occur, from left to right.",
             is_ordered=True),
    GateKind("por", _needs_order, "Occurs if the first of these occurs no later than any other.",
             is_ordered=True),
    GateKind("spare", _needs_order,
             "Occurs when the input in use fails, and no later one is both sound and free.",
             is_ordered=True),
    GateKind("true", lambda a, inputs, _: a.all_of(()), _CONSTANT, arity=0),
    GateKind("false", lambda a, inputs, _: a.any_of(()), _CONSTANT, arity=0),
    GateKind("same", lambda a, inputs, _: inputs[0],
             "Occurs if this does. It gives a name a description.", arity=1),
)
# fmt: on

GATE_KINDS = {kind.name: kind for kind in _TABLE}
DYNAMIC = frozenset(kind.name for kind in _TABLE if kind.lower is _needs_order)
CONSTANTS = tuple(kind.name for kind in _TABLE if kind.arity == 0)


def gate_kind(name: str) -> GateKind:
    """The kind with this name. An unknown one is an error, and is never taken for another."""
    if name not in GATE_KINDS:
        raise InputError(f"{name!r} is not a kind of gate that this version of weaklink knows.")
    return GATE_KINDS[name]


def kinds_by_key(structure: str) -> dict[str, GateKind]:
    """The kinds that a model file can have under "gates" or under "blocks"."""
    is_tree = structure == "gates"
    return {k.key: k for k in GATE_KINDS.values() if (k.in_tree if is_tree else k.in_blocks)}


def demand_parameter(number: int) -> str:
    """A demand block's threshold is a number, which names the parameter that holds its demand."""
    return "demand" if number == 1 else f"demand_{number}"
