"""Rewrites for elimination, whose cost doubles with each signal that two subsystems share.

They take longer than those of `simplify`, and do not always make a diagram cheaper.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import combinations

from weaklink.engine.kernel import factor
from weaklink.engine.logic import AND, AT_LEAST, FALSE, TRUE, Logic, LogicBuilder, place, simplify

_MAX_WIDTH = 32  # of a gate whose inputs are looked at in pairs
_MAX_CONTEXT = 256


def untangle(logic: Logic, beat: Callable[[], None], rounds: int = 2) -> Logic:
    """An equivalent expression with fewer shared signals."""
    logic = simplify(logic, beat)
    for _ in range(rounds):
        for rewrite in (_use_context, _factor_shared, _share_pairs, _share_pairs):
            logic = simplify(rewrite(logic), beat)
    return logic


def _use_context(logic: Logic) -> Logic:
    """a·f(a) = a·f(true), however deep in f, in the gates that matter only through such a product.

    A gate's context is the literals that stand beside it in an AND on every way to the root.
    """
    contexts = {logic.root >> 1: frozenset[int]()}
    settled = {}
    for signal in range(logic.signals - 1, logic.variables, -1):
        gate, known = logic.gate(signal), contexts.pop(signal)
        inputs = [TRUE if i in known else FALSE if i ^ 1 in known else i for i in gate.inputs]
        settled[signal] = inputs
        if gate.operator == AND and len(known) + len(inputs) <= _MAX_CONTEXT:
            known = known.union(gate.inputs)
        for literal in gate.inputs:
            if literal >> 1 > logic.variables:
                contexts[literal >> 1] = contexts.get(literal >> 1, known) & known
    builder = LogicBuilder(logic.variables)
    moved = list(range(2 * logic.signals))
    for signal, gate in logic.numbered():
        place(moved, signal, builder.like(gate, [moved[i] for i in settled[signal]]))
    return builder.finish(moved[logic.root])


def _factor_shared(logic: Logic) -> Logic:
    """Take a common input out of a gate's inputs, even if others read them, and out of a vote's."""
    builder = LogicBuilder(logic.variables)
    moved = list(range(2 * logic.signals))
    for signal, gate in logic.numbered():
        inputs = [moved[literal] for literal in gate.inputs]
        if gate.operator == AT_LEAST:
            place(moved, signal, _factor_vote(builder, gate.threshold, inputs))
            continue
        if gate.operator == AND:
            narrow = {i for i in inputs if len(builder.conjuncts(i)) <= _MAX_WIDTH}
            inputs = factor(builder, inputs, narrow)
        place(moved, signal, builder.like(gate, inputs))
    return builder.finish(moved[logic.root])


def _factor_vote(builder: LogicBuilder, threshold: int, inputs: list[int]) -> int:
    """vote(a·b, a·c, a·d) = a·vote(b, c, d), and the same for OR."""
    for sign in (0, 1):
        products = [set((i & 1 == sign and builder.conjuncts(i)) or [i ^ sign]) for i in inputs]
        if common := set.intersection(*products):
            rests = [builder.all_of(terms - common) ^ sign for terms in products]
            return builder.all_of([*common, builder.at_least(threshold, rests) ^ sign]) ^ sign
    return builder.at_least(threshold, inputs)


def _share_pairs(logic: Logic) -> Logic:
    """Give one gate to the inputs that several ANDs have in common, most frequent pair first."""
    products = {
        signal: set(gate.inputs)
        for signal, gate in logic.numbered()
        if gate.operator == AND and len(gate.inputs) <= _MAX_WIDTH
    }
    shared = _extract_common(products, logic.signals)
    builder = LogicBuilder(logic.variables)
    moved = list(range(2 * (logic.signals + len(shared))))
    for signal, gate in logic.numbered():
        inputs = sorted(products[signal]) if signal in products else gate.inputs
        for literal in inputs:
            if terms := shared.pop(literal, None):
                place(moved, literal >> 1, builder.all_of([moved[term] for term in terms]))
        place(moved, signal, builder.like(gate, [moved[literal] for literal in inputs]))
    return builder.finish(moved[logic.root])


def _extract_common(products: dict[int, set[int]], signals: int) -> dict[int, set[int]]:
    """Put new literals into the products, and return the old ones that each stands for."""
    holders = defaultdict(set)
    for signal, terms in products.items():
        for term in terms:
            holders[term].add(signal)
    pairs = Counter(pair for terms in products.values() for pair in combinations(sorted(terms), 2))
    queue = [(-times, pair) for pair, times in pairs.items() if times > 1]
    heapify(queue)
    shared: dict[int, set[int]] = {}
    while queue:
        expected, pair = heappop(queue)
        group = holders[pair[0]] & holders[pair[1]]
        if 1 < len(group) < -expected:
            heappush(queue, (-len(group), pair))
        elif len(group) > 1:
            common = {t for t in products[min(group)] if t < 2 * signals and group <= holders[t]}
            literal = 2 * (signals + len(shared))
            shared[literal] = common
            for term in common:
                holders[term] -= group
            for signal in group:
                products[signal] = products[signal] - common | {literal}
    return shared
