"""Two systems as one, with selector variables, so that one diagram holds both in one order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from weaklink.engine.logic import AND, Logic, LogicBuilder, Part
from weaklink.engine.logic.connectivity import AnyLogic, Connectivity, Link
from weaklink.engine.system import System

_MAX_EDITS = 16  # a selector that is read all over a tree can square the size of its diagram

_Pair = tuple[int, int]


class _Inputs(NamedTuple):
    """Of two gates: those that both have, those that only the first has, and only the second."""

    common: list[int]
    own: list[int]
    others: list[int]


class Joint(NamedTuple):
    """The units of both by name, and then two selectors. None is for plainly the same logic."""

    names: list[str]
    logic: AnyLogic | None

    def selecting(self, side: int) -> dict[int, bool]:
        """Which selectors have failed when it is the first system (0) or the second (1)."""
        return {len(self.names): bool(side), len(self.names) + 1: not side}


def join(before: System, after: System, beat: Callable[[], None]) -> Joint:
    names = list(dict.fromkeys([*before.names, *after.names]))
    if (before.names, before.logic) == (after.names, after.logic):
        return Joint(names, None)
    numbers = {name: number for number, name in enumerate(names)}
    places = [[numbers[name] for name in system.names] for system in (before, after)]
    if network := _joint_network((before, after), places, len(names)):
        return Joint(names, network)
    builder, roots = LogicBuilder(len(names) + 2), []
    for system, own in zip((before, after), places, strict=True):
        roots += builder.copy_roots(system.logic.as_logic(beat), [2 * n + 2 for n in own])
    if roots[0] == roots[1]:
        return Joint(names, None)
    return Joint(names, _either(builder.finish(*roots), 2 * len(names) + 2))


def _either(both: Logic, selector: int) -> Logic:
    """The second root while the selector has failed, and else the first.

    After a few edits, the choice is made where they are. The gates above are then built once, and
    the diagram costs little more than one system's.
    """
    builder = LogicBuilder(both.variables)
    first, second = builder.copy_roots(both, range(2, 2 * both.variables + 2, 2))
    assert (first, second) == both.roots  # so every gate has kept its number

    def choice(one: int, other: int) -> int:
        return builder.any_of(
            [builder.all_of([selector ^ 1, one]), builder.all_of([selector, other])]
        )

    merged: dict[_Pair, int] = {}
    for pair, inputs in sorted(_counterparts(both).items()):
        if inputs is None:
            merged[pair] = choice(*pair)
            continue
        common, own, others = inputs
        if len(own) == len(others):
            rest = [merged[each] for each in zip(own, others, strict=True)]
        else:
            rest = [choice(builder.all_of(own), builder.all_of(others))]
        merged[pair] = builder.like(both.gate(pair[0] >> 1), common + rest) ^ (pair[0] & 1)
    return builder.finish(merged[first, second])


def _counterparts(both: Logic) -> dict[_Pair, _Inputs | None]:
    """From the roots down, the literals that stand in the same place in the two systems.

    Any pairing gives the right function. With too many edits, only the roots are paired.
    """
    roots, edits = (both.roots[0], both.roots[1]), 0
    found: dict[_Pair, _Inputs | None] = {}
    pending = [roots]
    while pending:
        if (pair := pending.pop()) in found:
            continue
        inputs = found[pair] = _inputs_of(both, *pair)
        if inputs and len(inputs.own) == len(inputs.others):
            pending += zip(inputs.own, inputs.others, strict=True)
        else:
            edits += 1
        if edits > _MAX_EDITS or len(found) > len(both.gates) + _MAX_EDITS:
            return {roots: None}
    return found


def _inputs_of(both: Logic, one: int, other: int) -> _Inputs | None:
    """None unless they are gates of one kind and sign. Only an AND may gain or lose an input."""
    if (one ^ other) & 1 or min(one, other) >> 1 <= both.variables:
        return None
    first, second = both.gate(one >> 1), both.gate(other >> 1)
    if first[:2] != second[:2] or (
        first.operator != AND and len(first.inputs) != len(second.inputs)
    ):
        return None
    own, others = Counter(first.inputs), Counter(second.inputs)
    return _Inputs(*(list(part.elements()) for part in (own & others, own - others, others - own)))


def _joint_network(
    systems: tuple[System, System], places: list[list[int]], units: int
) -> Connectivity | None:
    """What only one network has goes through a link that fails with its selector.

    None unless both are networks with one direction, one source, and vertices that fail alike.
    """
    networks = [system.logic for system in systems if isinstance(system.logic, Connectivity)]
    if len(networks) < 2 or networks[0].directed != networks[1].directed:
        return None
    parts: dict[Part | None, int | None] = {None: None}
    vertices: dict[str, int] = {}
    failing: list[int | None] = []

    def numbered(part: Part | None) -> int | None:
        return parts.setdefault(part, len(parts) - 1)

    def add_vertex(part: int | None = None) -> int:
        failing.append(part)
        return len(failing) - 1

    links, terminals = [], []
    for system, network, own in zip(systems, networks, places, strict=True):
        moved: dict[int | None, int | None] = {None: None}
        for number, (need, each) in enumerate(network.parts):
            moved[number] = numbered(
                Part(need, tuple(tuple(own[v] for v in unit) for unit in each))
            )
        for name, part in zip(system.vertices, network.vertices, strict=True):
            if name not in vertices:
                vertices[name] = add_vertex(moved[part])
            if failing[vertices[name]] != moved[part]:
                return None
        at = [vertices[name] for name in system.vertices]
        links.append(Counter(Link(at[a], at[b], moved[part]) for a, b, part in network.links))
        terminals.append([at[vertex] for vertex in network.terminals])
    sources = [own[:1] if networks[0].directed else own for own in terminals]
    if not (shared := set(sources[0]) & set(sources[1])):
        return None
    source, common = min(shared), set(terminals[0]) & set(terminals[1])
    selectors = [numbered(Part(1, ((units + side,),))) for side in (0, 1)]
    joint, ends = list((links[0] & links[1]).elements()), [source, *sorted(common - {source})]
    for side in (0, 1):
        for start, end, part in (links[side] - links[1 - side]).elements():
            middle = add_vertex()
            joint += [Link(start, middle, part), Link(middle, end, selectors[side])]
        for terminal in sorted(set(terminals[side]) - common):
            ends.append(stand_in := add_vertex())
            joint += [
                Link(terminal, stand_in, selectors[side]),
                Link(source, stand_in, selectors[1 - side]),
            ]
    ordered = tuple(part for part in parts if part is not None)
    return Connectivity(
        units + 2, ordered, tuple(failing), tuple(joint), tuple(ends), networks[0].directed
    )
