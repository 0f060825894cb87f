"""Demand blocks: what each unit under one delivers, and what must work for it to deliver that."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from weaklink.errors import InputError, some
from weaklink.model.design import Component, Model, Structure
from weaklink.model.draft import Draft
from weaklink.model.fields import dimension_of
from weaklink.model.gates import demand_parameter
from weaklink.model.graph import dependency_order
from weaklink.model.parameters import Parameters
from weaklink.model.shapes import pruned

MAX_SUPPLIERS = 10_000


class Supplier(NamedTuple):
    """Each working unit of the component delivers the capacity, while the conditions work too."""

    component: str
    capacity: Decimal
    conditions: tuple[str | int, ...] = ()  # components and blocks in series with it
    limits: tuple[str, ...] = ()  # those of them that have a capacity


def drop_common_label(draft: Draft) -> None:
    """Capacities and demands may all be written in one unit, as `50 MW` is. None is converted."""
    places = [(draft.parameters, gate.demand) for gate in draft.gates if gate.demand]
    for fields in draft.components.values():
        places += [(fields, path) for path in fields if dimension_of(path) == "output"]
    labels = set()
    for texts, key in places:
        match = re.fullmatch(r"([\d.]+(?:[eE][-+]?\d+)?+)\s*([^\W\d][\w/]*)", texts[key][:100])
        if match and match[2] not in draft.parameters:
            texts[key] = match[1]
            labels.add(match[2])
    if len(labels) > 1:
        draft.fault((), f"the capacities and demands mix {some(sorted(labels))}. Use one unit.")


def check_demands(
    draft: Draft, structure: Structure, components: Mapping[str, Component], parameters: Parameters
) -> None:
    for index, name in structure.demands.items():
        demand = parameters.number(name, ("gate", index), "the demand")
        try:
            found = suppliers_of(structure, components, index)
        except InputError as error:
            draft.fault(("gate", index), str(error))
            continue
        total = sum(one.capacity * components[one.component].units for one in found)
        if demand and demand.value < 0:
            draft.fault(("parameter", name), f"the demand is {demand}; it must be 0 or more.")
        elif demand and demand.value > total * Decimal("1.000000000001"):
            cause = f"the capacities add up to {float(total):g}, so the {demand} is never met."
            draft.warn(("gate", index), cause)


def supplying(model: Model) -> set[str]:
    """The components whose capacity counts towards some demand."""
    if not isinstance(structure := model.structure, Structure):
        return set()
    found = (one for n in structure.demands for one in suppliers_of(structure, model.components, n))
    return {name for one in found for name in (one.component, *one.limits)}


def suppliers_of(
    structure: Structure, components: Mapping[str, Component], index: int
) -> list[Supplier]:
    """Those of a demand block. Capacities in parallel add up, and in series the least counts."""
    known: dict[str | int, list[Supplier]] = {}

    def of(source: str | int) -> list[Supplier]:
        if isinstance(source, str) and "capacity" in components[source].amounts:
            return [Supplier(source, components[source].amounts["capacity"])]
        return known.get(source, [])

    def inner(position: int) -> list[int]:
        is_open = position == index or structure.gates[position].operator in ("series", "parallel")
        return structure.gates[position].gate_inputs() if is_open else []

    for position in dependency_order([index], inner) or ():
        gate = structure.gates[position]
        each = {source: of(source) for source in gate.inputs}
        if gate.operator == "series":
            known[position] = _in_series(each, components)
        elif position == index or (gate.operator == "parallel" and any(each.values())):
            if idle := [source for source, own in each.items() if not own]:
                names = some(source for source in idle if isinstance(source, str))
                raise InputError(
                    f"under a demand, {names or 'a nested block'} must have a 'capacity'. A block "
                    "has one if it is a series or a parallel of components that do."
                )
            known[position] = [one for source in gate.inputs for one in of(source)]
        if sum(components[one.component].units for one in of(position)) > MAX_SUPPLIERS:
            raise InputError(f"a demand has over {MAX_SUPPLIERS:,} units, which is the most.")
    uses = Counter(name for one in known[index] for name in (one.component, *one.limits))
    if twice := [name for name, count in uses.items() if count > 1]:
        raise InputError(f"the capacity of {some(twice)} would count twice towards one demand.")
    return known[index]


def _in_series(
    each: Mapping[str | int, list[Supplier]], components: Mapping[str, Component]
) -> list[Supplier]:
    bearing = {source: own for source, own in each.items() if own}
    if not bearing:
        return []
    (_, first), *others = bearing.items()
    conditions = tuple(source for source in each if source != next(iter(bearing)))
    every = [one for own in bearing.values() for one in own]
    if others and sum(components[one.component].units for one in every) > len(bearing):
        raise InputError(
            f"{some(one.component for one in every)} have capacities in series, and some have "
            "several units. Give a capacity to just one part of such a series."
        )
    limits = [one for _, own in others for one in own]
    return [
        Supplier(
            one.component,
            min(other.capacity for other in (one, *limits)),
            (*one.conditions, *conditions),
            (*one.limits, *(name for other in limits for name in (other.component, *other.limits))),
        )
        for one in first
    ]


def with_demands_inline(model: Model, texts: list[str]) -> Model:
    """For comparing models, in which a demand's parameter is named only by where its block stands.

    A block's threshold becomes the place of its demand in `texts`, which grows, and the parameter
    goes, unless something else uses it. The result cannot be analysed.
    """
    if not (isinstance(structure := model.structure, Structure) and structure.demands):
        return model
    values = [
        *model.parameters.values(),
        *(x for c in model.components.values() for x in c.fields.values()),
    ]
    uses = Counter(re.findall(r"\bdemand\w*", " ".join([*values, *structure.demands.values()])))
    parameters, gates = dict(model.parameters), list(structure.gates)
    for index, name in structure.demands.items():
        text = parameters.pop(name) if uses[name] == 1 else name
        texts += [] if text in texts else [text]
        gates[index] = gates[index]._replace(threshold=texts.index(text) + 1)
    return replace(model, parameters=parameters, structure=replace(structure, gates=tuple(gates)))


def restore_demands(draft: Draft, texts: Sequence[str]) -> None:
    """Give each demand block a parameter again."""
    if texts and isinstance(draft.top, int):  # in the order in which a file's reader meets them
        draft.gates, draft.top = pruned(draft.gates, [draft.top]), 0
    for index in (index for index, gate in enumerate(draft.gates) if gate.demand):
        text = texts[draft.gates[index].threshold - 1]
        named = (
            re.fullmatch(r"demand(?:_([1-9][0-9]*))?", text) if text in draft.parameters else None
        )
        free = (number for number in count(1) if demand_parameter(number) not in draft.parameters)
        number = int(named[1] or 1) if named else next(free)
        draft.parameters.setdefault(demand_parameter(number), text)
        draft.gates[index] = draft.gates[index]._replace(threshold=number)
