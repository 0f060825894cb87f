"""The logic of a block diagram that has demand blocks."""

from __future__ import annotations

from collections.abc import Sequence

from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder, Part
from weaklink.engine.logic.weighted import Weighted, WeightedSum, whole_numbers
from weaklink.model.demand import suppliers_of
from weaklink.model.design import Model, Structure
from weaklink.model.parameters import Parameters


def with_demands(
    model: Model,
    structure: Structure,
    parts: dict[str, Part],
    builder: LogicBuilder,
    literals: dict[str | int, int],
    roots: Sequence[str | int],
) -> Logic | Weighted:
    """`builder` has a spare variable for each demand, and `literals` each component's failure."""
    variables = builder.variables - len(structure.demands)
    values, sums = Parameters.of(model).values, list[WeightedSum]()
    for index in structure.under_top:
        gate = structure.gates[index]
        if not gate.demand:
            inputs = [literals[source] for source in gate.inputs]
            literals[index] = structure.failure_of(gate, inputs, builder)
            continue
        losses, capacities = [], []
        for name, capacity, conditions, _ in suppliers_of(structure, model.components, index):
            needed = (*conditions, name) if parts[name].need > 1 else conditions
            for unit in parts[name].units if capacity else ():
                own = [2 * variable + 2 for variable in unit]
                losses.append(builder.any_of([*own, *(literals[source] for source in needed)]))
                capacities.append(capacity)
        demand, *weights = whole_numbers([values[gate.demand], *capacities])
        limit = sum(weights) - demand + 1  # the least loss that leaves too little
        if not 0 < limit <= sum(weights):
            literals[index] = FALSE if limit > 0 else TRUE
            continue
        if len(set(weights)) == 1:
            literals[index] = builder.at_least(-(-limit // weights[0]), losses)
            continue
        order = sorted(range(len(weights)), key=lambda term: -weights[term])
        terms = builder.finish(*[losses[term] for term in order])
        literals[index] = 2 * (variables + len(sums)) + 2
        sums.append(WeightedSum(terms, tuple(weights[term] for term in order), limit))
    outer = builder.finish(*[literals[root] for root in roots])
    whole = Weighted(variables, tuple(sums), outer)
    return whole if sums else whole.as_logic()
