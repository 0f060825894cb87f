"""Rewrites that keep an expression's function and make its diagram cheaper to build."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from weaklink.engine.logic import AND, Logic, LogicBuilder

_MAX_ROUNDS = 6  # later rounds find little, and a bound keeps the whole linear
_MAX_SHARED_WIDTH = 64  # a shared gate is looked into once for each of its readers
_TIER = 64


def simplify(logic: Logic, beat: Callable[[], None]) -> Logic:
    """An equivalent expression, smaller and with more independent parts."""
    logic = _merge_nested(logic)
    for _ in range(_MAX_ROUNDS):
        beat()
        rewritten = _absorb_and_factor(logic)
        if rewritten == logic:
            break
        logic = _merge_nested(rewritten)
    beat()
    return _group_companions(logic)


def _merge_nested(logic: Logic) -> Logic:
    """a·(b·c) = a·b·c, where nothing else reads the inner gate and it is no root."""
    readers = logic.readers()
    inner = {
        2 * signal
        for signal, gate in logic.numbered()
        if gate.operator == AND
        and len(found := readers[signal]) == 1
        and not found[0] & 1
        and logic.gate(found[0] >> 1).operator == AND
    } - {root & ~1 for root in logic.roots}
    if not inner:
        return logic
    builder = LogicBuilder(logic.variables)
    moved = list(range(2 * logic.signals))
    for signal, gate in logic.numbered():
        if 2 * signal in inner:
            continue
        inputs, pending = [], list(gate.inputs)
        while pending:
            literal = pending.pop()
            if literal in inner:
                pending += logic.gate(literal >> 1).inputs
            else:
                inputs.append(moved[literal])
        place(moved, signal, builder.like(gate, inputs))
    return builder.finish(*[moved[root] for root in logic.roots])


def _absorb_and_factor(logic: Logic) -> Logic:
    readers = logic.readers()
    builder = LogicBuilder(logic.variables)
    moved = list(range(2 * logic.signals))
    for signal, gate in logic.numbered():
        inputs = [moved[literal] for literal in gate.inputs]
        if gate.operator == AND:
            own = {moved[i] for i in gate.inputs if len(readers[i >> 1]) == 1}
            inputs = factor(builder, _absorb(builder, inputs, own), own)
        place(moved, signal, builder.like(gate, inputs))
    return builder.finish(*[moved[root] for root in logic.roots])


def _absorb(builder: LogicBuilder, inputs: list[int], own: set[int]) -> list[int]:
    """a·(a + b) = a; and a·(a'+ b) = a·b where the inner gate is this gate's own."""
    known = set(inputs)
    kept = []
    for literal in inputs:
        terms = builder.conjuncts(literal)
        if terms and (literal in own or len(terms) <= _MAX_SHARED_WIDTH):
            if literal & 1 and not known.isdisjoint([term ^ 1 for term in terms]):
                continue
            if literal in own and not known.isdisjoint(terms):
                literal = builder.all_of(t for t in terms if t not in known) ^ (literal & 1)
        kept.append(literal)
    return kept


def factor(builder: LogicBuilder, inputs: list[int], own: set[int]) -> list[int]:
    """(a + b)·(a + c) = a + b·c, most widely shared input first."""
    clauses = {i: builder.conjuncts(i) for i in inputs if i & 1 and i in own}
    holders = defaultdict(list)
    for clause, terms in clauses.items():
        for term in terms:
            holders[term].append(clause)
    used: set[int] = set()
    factored = []
    for group in sorted(holders.values(), key=len, reverse=True):
        group = [clause for clause in group if clause not in used]
        if len(group) > 1:
            used.update(group)
            common = set(clauses[group[0]]).intersection(*(clauses[c] for c in group[1:]))
            rests = [builder.all_of(t for t in clauses[c] if t not in common) for c in group]
            factored.append(builder.all_of([*common, builder.any_of(rests)]) ^ 1)
    return [literal for literal in inputs if literal not in used] + factored


def _group_companions(logic: Logic) -> Logic:
    """Give a gate of their own to inputs that only ever appear together, in AND gates."""
    companions = defaultdict(list)
    for signal, readers in enumerate(logic.readers()):
        if readers and all(logic.gate(reader >> 1).operator == AND for reader in readers):
            sign = readers[0] & 1
            if all(reader & 1 == sign for reader in readers):
                key = (signal <= logic.variables, *(reader >> 1 for reader in readers))
                if len(readers) > 1 or signal <= logic.variables:
                    companions[key].append(2 * signal + sign)
    group_of = {literal: group for group in companions.values() for literal in group}
    builder = LogicBuilder(logic.variables)
    moved = list(range(2 * logic.signals))
    for signal, gate in logic.numbered():
        inputs = []
        for literal in gate.inputs:
            group = group_of.get(literal)
            if group is None or len(group) == 1:
                inputs.append(moved[literal])
            elif literal == group[0]:
                inputs.append(_in_tiers(builder, [moved[member] for member in group]))
        place(moved, signal, builder.like(gate, inputs))
    return builder.finish(*[moved[root] for root in logic.roots])


def _in_tiers(builder: LogicBuilder, inputs: list[int]) -> int:
    """An AND as a shallow tree, since some measures cost the square of a module's width."""
    while len(inputs) > _TIER:
        inputs = [builder.all_of(inputs[i : i + _TIER]) for i in range(0, len(inputs), _TIER)]
    return builder.all_of(inputs)


def place(moved: list[int], signal: int, literal: int) -> None:
    """Note the literal that stands for a signal in the rewritten expression."""
    moved[2 * signal], moved[2 * signal + 1] = literal, literal ^ 1
