"""A model as the engine sees it: numbered units, their lives, and the logic of system failure."""

from __future__ import annotations

from array import array
from typing import NamedTuple

from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder
from weaklink.model.design import Gate, Model
from weaklink.model.lives import Life


class UnitChances(NamedTuple):
    """One entry for each unit."""

    failed: array[float]
    working: array[float]
    density: array[float]


class System(NamedTuple):
    names: list[str]  # of the units: the components under the top, with their copies
    lives: list[Life]
    logic: Logic

    def at(self, time: float | None) -> UnitChances | None:
        """None if a life needs a time and there is none."""
        columns = UnitChances(array("d"), array("d"), array("d"))
        for life in self.lives:
            chances = life.at(time)
            if chances is None:
                return None
            columns.failed.append(chances.failed)
            columns.working.append(chances.working)
            columns.density.append(chances.density)
        return columns


def system_of(model: Model) -> System:
    """Units are numbered by where they stand, so renaming them leaves the logic as it is."""
    structure = model.structure
    components = {name: model.components[name] for name in structure.components_under_top}
    builder = LogicBuilder(sum(component.units for component in components.values()))
    names: list[str] = []
    lives: list[Life] = []
    literals: dict[str | int, int] = {}
    for name, component in components.items():
        first, units = 2 * (len(names) + 1), component.units
        names += component.unit_names(name)
        lives += [component.life] * units
        failed = first
        if units > 1:
            failed = builder.at_least(
                units - component.need + 1, range(first, first + 2 * units, 2)
            )
        literals[name] = failed
    for index in structure.under_top:
        gate = structure.gates[index]
        inputs = [literals[source] for source in gate.inputs]
        literals[index] = _failure(gate, inputs, builder, structure.describes_success)
    return System(names, lives, builder.finish(literals[structure.top]))


def _failure(gate: Gate, inputs: list[int], builder: LogicBuilder, describes_success: bool) -> int:
    """When a gate or a block has failed, given when its inputs have."""
    match gate.operator:
        case "and" | "parallel" | "same":
            return builder.all_of(inputs)
        case "or" | "series":
            return builder.any_of(inputs)
        case "at_least" if describes_success:
            return builder.at_least(len(inputs) - gate.threshold + 1, inputs)
        case "at_least":
            return builder.at_least(gate.threshold, inputs)
        case "xor":
            return builder.odd_of(inputs)
        case "not":
            return inputs[0] ^ 1
        case _:
            return {"true": TRUE, "false": FALSE}[gate.operator]
