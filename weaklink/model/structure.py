"""The check that turns a draft's gates into a Structure: names, cycles and the top."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import chain
from typing import Any

from weaklink.errors import some
from weaklink.model.design import NO_TOP, Gate, Structure
from weaklink.model.draft import Draft, constrained_names
from weaklink.model.gates import CONSTANTS, GATE_KINDS
from weaklink.model.graph import cycles, dependency_order, describe_cycle


def check_structure(draft: Draft) -> Structure | None:
    """The structure, or None after reporting its faults."""
    faults_before = len(draft.faults.messages)
    named = {gate.name: index for index, gate in enumerate(draft.gates) if gate.name is not None}
    for name, index in named.items():
        if name in draft.components:
            draft.fault(("gate", index), f"{name!r} is both a gate and a component. Rename one.")
    gates, linked = draft.gates, _link(draft, named)
    inputs = [[source for source in own if type(source) is int] for own in linked]
    order = dependency_order(range(len(gates)), inputs.__getitem__)
    if order is None:
        for cycle in cycles(range(len(gates)), inputs.__getitem__):
            names = [gates[index].name or "" for index in cycle if gates[index].name]
            draft.fault(("gate", cycle[0]), f"gates form a cycle: {describe_cycle(names)}.")
    top = _find_top(draft, named, set(chain.from_iterable(inputs)))
    if order is None or top is None or len(draft.faults.messages) > faults_before:
        return None
    moved: dict[str | int, int] = dict(zip(order, range(len(order)), strict=True))
    ordered = []
    for index in order:
        gate, own = gates[index], linked[index]
        moved_inputs = tuple(map(moved.get, own, own))  # a component's name stays as it is
        ordered.append(Gate(gate.operator, moved_inputs, *gate[2:]))
    return Structure(draft.kind, tuple(ordered), moved.get(top, NO_TOP))


def _link(draft: Draft, named: Mapping[Any, int]) -> list[list[str | int]]:
    """Each gate's inputs, with other gates' names replaced by their positions."""
    linked = [list(map(named.get, gate.inputs, gate.inputs)) for gate in draft.gates]
    strange = set(chain.from_iterable(linked)).difference(draft.components, range(len(linked)))
    owners = _Owners(draft)
    for index, (gate, inputs) in enumerate(zip(draft.gates, linked, strict=True)):
        for source in inputs if strange else ():
            if source in strange and not draft.is_lost("component", str(source)):
                strange.remove(source)
                hint = draft.faults.suggestion(str(source), chain(draft.components, named))
                hint = hint or draft.parts_advice()
                cause = f"{owners.label(index)} uses {source!r}, which is not defined.{hint}"
                draft.fault(("use", source), cause)
        if (kind := GATE_KINDS.get(gate.operator)) is None:
            cause = (
                f"is of the kind {gate.operator!r}, which this version of weaklink does not know"
            )
            draft.fault(("gate", index), f"{owners.label(index)} {cause}.")
        elif kind.counts_repeats and len(set(inputs)) < len(inputs):
            twice = [s for s, n in Counter(gate.inputs).items() if n > 1 and isinstance(s, str)]
            if twice:
                cause = (
                    f"lists {some(twice)} more than once in an {gate.operator}; each entry counts."
                )
                draft.warn(("gate", index), f"{owners.label(index)} {cause}")
    return linked


class _Owners:
    """Finds the named gate that a nested one is written in."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._owner: dict[int, str] = {}

    def label(self, index: int) -> str:
        gates = self._draft.gates
        if self._draft.kind != "gates":
            return repr(self._draft.kind)
        if not self._owner:
            self._owner = {i: gate.name for i, gate in enumerate(gates) if gate.name is not None}
            pending = list(self._owner)
            while pending:
                outer = pending.pop()
                for inner in gates[outer].gate_inputs():
                    if inner not in self._owner:
                        self._owner[inner] = self._owner[outer]
                        pending.append(inner)
        return f"gate {self._owner.get(index, '')!r}"


def _find_top(draft: Draft, named: dict[str, int], used: set[int]) -> int | None:
    if isinstance(draft.top, int):
        return draft.top
    if draft.top in named:
        return named[draft.top]
    triggers = constrained_names(draft)
    unused = [name for name, index in named.items() if index not in used]
    unused = [name for name in unused if name not in triggers] or unused
    tops = [name for name in unused if draft.gates[named[name]].operator not in CONSTANTS] or unused
    if ("component", draft.top) in draft.lost:
        return None
    if draft.top is not None:
        # In Open-PSA, a private gate goes by its full path, and a public one by its name.
        alike = [name for name in named if name.rpartition(".")[2] == draft.top.rpartition(".")[2]]
        hint = (
            f" Did you mean {some(alike)}?" if alike else draft.faults.suggestion(draft.top, named)
        )
        hint = hint or (f" The topmost gates are {some(tops)}." if tops else "")
        draft.fault(("top",), f"the top event {draft.top!r} is not a gate.{hint}")
    elif draft.is_lost("structure") or (named and not tops):
        return None  # the gates that were lost, or their cycle, would have shown the top
    elif len(tops) != 1 and any(x["kind"] == "initiator" for x in draft.event_trees.values()):
        return NO_TOP
    elif not tops:
        draft.fault(("top",), "there are no gates, so there is no top event.")
    elif len(tops) > 1:
        draft.fault(
            ("top",),
            f"{len(tops)} gates could be the top event: {some(tops, 40)}. Choose one with "
            "--top GATE.",
        )
    else:
        return named[tops[0]]
    return None
