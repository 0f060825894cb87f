"""A model as the engine sees it: numbered units, their lives, and the logic of system failure."""

from __future__ import annotations

from array import array
from itertools import islice
from typing import NamedTuple

from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder
from weaklink.lives.base import Chances, Life
from weaklink.model.design import Gate, Model


class UnitChances(NamedTuple):
    """One entry for each unit."""

    failed: array[float]
    working: array[float]
    density: array[float]


class System(NamedTuple):
    """The units are the components under the top, with their copies, and common-cause events."""

    names: list[str]
    components: list[str]  # that each unit belongs to; for a common cause, one of its members
    lives: list[Life]
    logic: Logic
    has_common_causes: bool

    def each_at(self, time: float | None) -> list[Chances | None]:
        found = {life: life.at(time) for life in dict.fromkeys(self.lives)}
        return [found[life] for life in self.lives]

    def at(self, time: float | None) -> UnitChances | None:
        """None unless every unit's chances are known."""
        known = [chances for chances in self.each_at(time) if chances is not None]
        if len(known) < len(self.lives):
            return None
        return UnitChances(*(array("d", [row[column] for row in known]) for column in range(3)))


def system_of(model: Model) -> System:
    """Units are numbered by where they stand, so renaming them leaves the logic as it is."""
    structure = model.structure
    components = {name: model.components[name] for name in structure.components_under_top}
    names = [unit for name, part in components.items() for unit in part.unit_names(name)]
    owners = [name for name, part in components.items() for _ in range(part.units)]
    lives = [components[name].life for name in owners]
    causes = [[2 * signal] for signal in range(1, len(names) + 1)]  # of each unit's failure
    numbers = {name: unit for unit, name in enumerate(names)} if model.common_causes else {}
    for name, cause in sorted(model.common_causes.items()):
        for unit in cause.units.keys() & numbers.keys():
            lives[numbers[unit]] = cause.lives[1]
        for event, members in cause.shared_events(name):
            if struck := [numbers[unit] for unit in members if unit in numbers]:
                names.append(event)
                owners.append(owners[struck[0]])
                lives.append(cause.lives[len(members)])
                for number in struck:
                    causes[number].append(2 * len(names))
    builder = LogicBuilder(len(names))
    failures = (own[0] if len(own) == 1 else builder.any_of(own) for own in causes)
    literals: dict[str | int, int] = {}
    for name, part in components.items():
        units = list(islice(failures, part.units))
        literals[name] = (
            builder.at_least(len(units) - part.need + 1, units) if units[1:] else units[0]
        )
    for index in structure.under_top:
        gate = structure.gates[index]
        inputs = [literals[source] for source in gate.inputs]
        literals[index] = _failure(gate, inputs, builder, structure.describes_success)
    return System(
        names, owners, lives, builder.finish(literals[structure.top]), len(names) > len(causes)
    )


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
