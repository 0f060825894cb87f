"""A checked design: what every format reads into, and what is stored and analysed."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from weaklink.model.graph import dependency_order
from weaklink.model.lives import Life

Value = TypeVar("Value")


class Frozen(dict[str, Value]):
    """A mapping that cannot be edited, and that unlike a mapping proxy can be pickled."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("a Model cannot be edited; use weaklink.load(model, set={...})")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


class Component(NamedTuple):
    fields: Mapping[str, str]  # as given, with numbers and formulas spelt one way
    life: Life
    copies: int | None  # None: one unit, under the component's own name
    need: int
    cost: Decimal | None
    weight: Decimal | None

    @property
    def units(self) -> int:
        return self.copies or 1

    def unit_names(self, name: str) -> list[str]:
        if self.copies is None:
            return [name]
        return [f"{name}#{number}" for number in range(1, self.copies + 1)]


class Gate(NamedTuple):
    """A gate of a fault tree or a block of a diagram. Nested ones have no name.

    The operators are `and`, `or`, `not`, `xor`, `series`, `parallel`, `at_least`, the constants
    `true` and `false`, and `same`, which passes its one input on.
    """

    operator: str
    inputs: tuple[str | int, ...]  # a component's name, or a gate's position in the structure
    threshold: int = 0
    name: str | None = None
    description: str = ""

    def gate_inputs(self) -> list[int]:
        return [source for source in self.inputs if isinstance(source, int)]


@dataclass(frozen=True)
class Structure:
    kind: str  # the model file's key: blocks, gates, paths or cuts
    gates: tuple[Gate, ...]  # each after its inputs
    top: int

    @property
    def describes_success(self) -> bool:
        """Are its gates true when things work, rather than when they have failed?"""
        return self.kind in ("blocks", "paths")

    @cached_property
    def under_top(self) -> list[int]:
        """The gates that the top depends on, inputs first, whatever their order in the file."""
        return dependency_order([self.top], lambda index: self.gates[index].gate_inputs()) or []

    @cached_property
    def components_under_top(self) -> list[str]:
        inputs = (source for index in self.under_top for source in self.gates[index].inputs)
        return list(dict.fromkeys(source for source in inputs if isinstance(source, str)))


@dataclass(frozen=True, repr=False)
class Model:
    """A design that has been read and checked. Get one from `weaklink.load`.

    `name`, `description`, `time_unit` and `mission_time` are public; the rest may change.
    """

    name: str
    description: str
    time_unit: str
    mission_time: float | None
    mission_formula: str | None
    parameters: Mapping[str, str]
    components: Mapping[str, Component]
    structure: Structure
    source: str = field(compare=False)  # how messages refer to it
    store: str | None = field(compare=False)  # that it was read from, and that keeps its diagram
    warnings: tuple[str, ...] = field(compare=False)

    def __repr__(self) -> str:
        return f"<Model {self.name!r} from {self.source}>"


def natural_key(name: str) -> tuple[str, str]:
    """Sorts pump#2 before pump#10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name), name
