"""The structure function and its dual as Boolean expressions, in which a name means "it works"."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import Job
from weaklink.engine.logic import AND, FALSE, TRUE, XOR, Logic, LogicBuilder, Operation, simplify
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.measures.structure.spelling import check_length, spelt_names
from weaklink.engine.measures.structure.truth_table import system_works
from weaklink.model.design import natural_key
from weaklink.model.formula import MAX_LENGTH

_MAX_MINIMISED_UNITS = 12
_MAX_PRODUCTS = 32  # a longer sum is harder to read than the gates it came from


def expression(
    logic: AnyLogic,
    diagram: Diagram,
    names: Sequence[str],
    relevant: Sequence[int],
    given: Mapping[int, bool],
    job: Job,
    *,
    dual: bool,
) -> str:
    """A short sum of products where pyeda finds one, and otherwise the simplified gates.

    `given` says of some units whether they have failed, and `diagram` already allows for that.
    The dual, not f(not x), is the system's failure in terms of the units' failures.
    """
    if not relevant:
        return str(diagram.root ^ (not dual))
    job.begin("simplifying the structure function")
    units = sorted(relevant, key=lambda unit: natural_key(names[unit]))
    spelt = spelt_names(names, units)
    if len(units) <= _MAX_MINIMISED_UNITS:
        works = system_works(diagram, units, job)
        table = [not value for value in works] if dual else works[::-1]
        products = _minimised(table, len(units))
        text = _sum_of_products(products, list(spelt.values()))
        if len(products) <= _MAX_PRODUCTS and len(text) <= MAX_LENGTH:
            return text
    # A unit that does not matter can take any state, so it is taken to work.
    fixed = {unit: given.get(unit, False) for unit in range(logic.variables) if unit not in spelt}
    return _nested(simplify(_substituted(logic.as_logic(job.beat), fixed), job.beat), spelt, dual)


def _minimised(table: Sequence[bool], width: int) -> list[list[tuple[int, bool]]]:
    """Prime products, none of them spare, from Espresso. Each lists (position, is negated).

    For a monotone function there is only one such sum: that of its minimal sets.
    """
    from pyeda.boolalg import espresso
    from pyeda.boolalg.minimization import CONFIG

    false, true, either = 1, 2, 3
    rows = zip(product((false, true), repeat=width), table, strict=True)
    espresso.set_config(**CONFIG)
    cover = espresso.espresso(
        width, 1, [(row, (int(value),)) for row, value in rows], espresso.FTYPE | espresso.RTYPE
    )
    products = [
        [(position, code == false) for position, code in enumerate(row) if code != either]
        for row, _ in cover
    ]
    return sorted(products, key=lambda literals: (len(literals), literals))


def _sum_of_products(products: list[list[tuple[int, bool]]], names: Sequence[str]) -> str:
    terms = [
        _joined("&", ["~" * negated + names[position] for position, negated in literals])
        for literals in products
    ]
    return _bare(_joined("|", terms))


def _substituted(logic: Logic, failed: Mapping[int, bool]) -> Logic:
    builder = LogicBuilder(logic.variables)
    constants = {unit: TRUE if has_failed else FALSE for unit, has_failed in failed.items()}
    variables = [constants.get(unit, 2 * unit + 2) for unit in range(logic.variables)]
    return builder.finish(*builder.copy_roots(logic, variables))


def _nested(logic: Logic, names: Mapping[int, str], dual: bool) -> str:
    """The gates written out, with every negation moved down to the names."""
    root = logic.root ^ (not dual)
    wanted = {root}
    for literal in range(2 * logic.signals - 1, 2 * logic.variables + 1, -1):
        if literal in wanted:
            wanted.update(_operands(logic.gate(literal >> 1), literal & 1))
    texts: dict[int, str] = {}
    terms: dict[int, tuple[str, list[str]]] = {}  # of a gate: its sign, and what that joins
    for literal in sorted(wanted):
        negated = literal & 1
        if literal >> 1 <= logic.variables:
            texts[literal] = "~" * (negated == dual) + names[(literal >> 1) - 1]
            continue
        gate = logic.gate(literal >> 1)
        sign = {AND: "|" if negated else "&", XOR: "^"}.get(gate.operator, ",")
        parts = []
        for operand in _operands(gate, negated):
            inner, joined = terms.get(operand, ("", []))
            parts += joined if inner == sign != "," else [texts[operand]]
        check_length(sum(map(len, parts)))
        if sign == ",":
            need = len(parts) - gate.threshold + 1 if negated else gate.threshold
            texts[literal] = f"at_least({need}, {', '.join(map(_bare, parts))})"
        else:
            texts[literal], terms[literal] = _joined(sign, parts), (sign, parts)
    check_length(len(_bare(texts[root])))
    return _bare(texts[root])


def _operands(gate: Operation, negated: int) -> list[int]:
    if gate.operator == XOR:
        return [gate.inputs[0] ^ negated, *gate.inputs[1:]]
    return [literal ^ negated for literal in gate.inputs]


def _joined(sign: str, parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({f' {sign} '.join(parts)})"


def _bare(text: str) -> str:
    """Only a whole from `_joined` starts with a bracket, since an odd name starts with a quote."""
    return text[1:-1] if text.startswith("(") else text
