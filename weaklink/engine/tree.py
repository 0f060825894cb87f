"""A dynamic fault tree as numbered nodes, each after its inputs. docs/dynamic.md has its meaning.

Beside events and gates, four kinds of node act on others. A DEPENDENCY fails its later inputs when
its first occurs. A WAIT keeps them from ageing until then. A WAKE ends their waiting as spares,
once its first input is in use. An EXCLUSION lets only one of its inputs fail.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from weaklink.engine.logic import FALSE, TRUE, Logic, LogicBuilder
from weaklink.errors import InputError
from weaklink.lives.base import Fixed, Life
from weaklink.model.design import Duty, Gate, Model, Structure, natural_key
from weaklink.model.graph import dependency_order, order_despite_cycles, reachable

# The kernel has the same codes.
EVENT, VOTE, NEGATION, ODD, PAND, POR, SPARE, DEPENDENCY, WAIT, EXCLUSION, WAKE = range(11)
_KINDS = {"not": NEGATION, "xor": ODD, "pand": PAND, "por": POR, "spare": SPARE}


class Node(NamedTuple):
    kind: int
    inputs: tuple[int, ...] = ()
    threshold: int = 0  # how many inputs a VOTE or a PAND needs
    unit: int = -1  # of an event
    is_awake: bool = True  # at the start, for an event or a spare gate
    rank: int = 0  # of a spare gate: the lowest claims first
    chance: float = 1.0  # of a dependency


class Tree(NamedTuple):
    """Its first nodes are its units. `sources` has the node of each component and gate."""

    nodes: list[Node]
    names: list[str]
    components: list[str]
    lives: list[Life]
    duties: list[Duty]
    shared_events: int
    sources: dict[str | int, int]
    top: int
    source: str

    def under(self, starts: Iterable[int]) -> list[int]:
        """These nodes and all below them."""
        return dependency_order(starts, lambda node: self.nodes[node].inputs) or []


def tree_of(model: Model) -> Tree:
    """Raises InputError for what has no order of failure beneath a dynamic gate."""
    return _Builder(model).finish()


class _Builder:
    def __init__(self, model: Model) -> None:
        structure = model.structure
        assert isinstance(structure, Structure)
        self._model, self._structure = model, structure
        parts = {name: model.components[name] for name in model.used_components}
        units = {unit: name for name, part in parts.items() for unit in part.unit_names(name)}
        self._numbers = {unit: number for number, unit in enumerate(units)}
        lives = [parts[name].life for name in units.values()]
        duties = [parts[name].duty or Duty() for name in units.values()]
        self._tree = Tree([], [*units], [*units.values()], lives, duties, 0, {}, 0, model.source)
        self._struck = list(self._split_causes())
        self._tree.nodes.extend(Node(EVENT, unit=unit) for unit in range(len(lives)))
        for name, part in parts.items():
            self._tree.sources[name] = self._vote(part.units - part.need + 1, self._units(name))
        for index, gate in enumerate(structure.gates):
            self._tree.sources[index] = self._gate(gate)

    def _split_causes(self) -> Iterable[tuple[int, ...]]:
        """Each shared event, with the units that it fails."""
        tree = self._tree
        for name, cause in sorted(self._model.common_causes.items()):
            for unit in cause.units.keys() & self._numbers.keys():
                tree.lives[self._numbers[unit]] = cause.lives[1]
            for event, members in cause.shared_events(name):
                if struck := [self._numbers[unit] for unit in members if unit in self._numbers]:
                    tree.names.append(event)
                    tree.components.append(tree.components[struck[0]])
                    tree.lives.append(cause.lives[len(members)])
                    tree.duties.append(Duty())
                    yield len(tree.lives) - 1, *struck

    def _units(self, name: str) -> list[int]:
        return [self._numbers[unit] for unit in self._model.components[name].unit_names(name)]

    def _add(self, node: Node) -> int:
        self._tree.nodes.append(node)
        return len(self._tree.nodes) - 1

    def _vote(self, threshold: int, inputs: Sequence[int]) -> int:
        return inputs[0] if len(inputs) == 1 else self._add(Node(VOTE, tuple(inputs), threshold))

    def _gate(self, gate: Gate) -> int:
        inputs = tuple(self._tree.sources[source] for source in gate.inputs)
        if gate.operator in _KINDS:
            if gate.operator == "spare" and len(set(inputs)) < len(inputs):
                raise InputError(f"{self._model.source}: a spare gate has one input by two names.")
            return self._add(Node(_KINDS[gate.operator], inputs, len(inputs)))
        if gate.operator == "at_least":
            return self._vote(self._structure.failure_threshold(gate), inputs)
        return self._vote(
            len(inputs) if gate.operator in ("and", "parallel", "true") else 1, inputs
        )

    def finish(self) -> Tree:
        tree, model = self._tree, self._model
        named = {gate.name: index for index, gate in enumerate(self._structure.gates) if gate.name}
        for own in (model.constraints[name] for name in sorted(model.constraints, key=natural_key)):
            nodes = [tree.sources[named.get(name, name)] for name in own.names]
            if own.kind == "dependency":
                units = (unit for name in own.members for unit in self._units(name))
                self._add(Node(DEPENDENCY, (nodes[0], *units), chance=own.probability))
            elif own.kind == "exclusive":
                self._add(Node(EXCLUSION, tuple(nodes)))
            else:
                self._add_waits(nodes)
        self._check_order_is_known()
        for inputs in self._struck:
            self._add(Node(DEPENDENCY, inputs))
        self._check_exclusions()
        self._add_wakes()
        return tree._replace(shared_events=len(self._struck), top=tree.sources[self._structure.top])

    def _add_waits(self, members: list[int]) -> None:
        tree = self._tree
        for left, right in pairwise(members):
            earlier = set(tree.under([left]))
            later = [
                x for x in tree.under([right]) if tree.nodes[x].kind == EVENT and x not in earlier
            ]
            if fixed := [
                x for x in later if isinstance(tree.lives[x], Fixed) and tree.lives[x].never < 1
            ]:
                raise InputError(
                    f"{tree.source}: {tree.names[fixed[0]]!r} has a fixed probability, so it does "
                    "not age, and cannot come later in 'in_order'."
                )
            self._add(Node(WAIT, (left, *later)))

    def _check_order_is_known(self) -> None:
        tree = self._tree
        for node in tree.under(n for n, own in enumerate(tree.nodes) if own.kind >= PAND):
            if (kind := tree.nodes[node].kind) in (NEGATION, ODD):
                raise InputError(
                    f"{tree.source}: a NOT or XOR cannot be beneath a dynamic gate or a trigger."
                )
            if kind == EVENT and not tree.lives[node].stays_failed:
                raise InputError(
                    f"{tree.source}: {tree.names[node]!r} has only a chance of being down, and no "
                    "time of failure, so it cannot be part of a dynamic gate."
                )

    def _check_exclusions(self) -> None:
        """Nothing says which of two exclusive events fails, if both are struck in one instant."""
        tree, triggers = self._tree, defaultdict(list)
        for node in (own for own in tree.nodes if own.kind == DEPENDENCY):
            for dependent in node.inputs[1:]:
                triggers[dependent].append(node.inputs[0])
        for node in (own for own in tree.nodes if own.kind == EXCLUSION):
            if sum(bool(triggers[member]) for member in node.inputs) < 2:
                continue
            struck, others = dict[int, int](), set(range(len(tree.nodes))) - {*node.inputs}
            links = [(x, y) for x in others for y in (*tree.nodes[x].inputs, *triggers[x])]
            for member in node.inputs:
                causes = reachable(triggers[member], links, directed=True)
                for cause in sorted(x for x in causes - {*node.inputs} if x < len(tree.lives)):
                    instant = -1 if isinstance(tree.lives[cause], Fixed) else cause  # -1 is time 0
                    if (other := struck.setdefault(instant, member)) != member:
                        raise InputError(
                            f"{tree.source}: {tree.names[other]!r} and {tree.names[member]!r} are "
                            f"exclusive, but {tree.names[cause]!r} could fail both in one instant."
                        )

    def _add_wakes(self) -> None:
        """What is under a spare gate's input waits until that input is in use."""
        nodes = self._tree.nodes
        spares = [number for number, node in enumerate(nodes) if node.kind == SPARE]

        def own_inputs(node: int) -> tuple[int, ...]:
            return () if nodes[node].kind == SPARE else nodes[node].inputs

        sleepers = {
            source: [
                x
                for x in dependency_order([source], own_inputs) or []
                if nodes[x].kind in (EVENT, SPARE)
            ]
            for gate in spares
            for source in nodes[gate].inputs
        }
        asleep = {node for own in sleepers.values() for node in own}
        for gate in reversed(spares):
            asleep -= set(() if gate in asleep else sleepers[nodes[gate].inputs[0]])
        for node in asleep:
            nodes[node] = nodes[node]._replace(is_awake=False)
        for source, own in sleepers.items():
            self._add(Node(WAKE, (source, *own)))  # a primary too waits, once it has been repaired
        for rank, gate in enumerate(sorted(spares, key=self._primary_name)):
            nodes[gate] = nodes[gate]._replace(rank=rank)
        if len({nodes[gate].inputs[0] for gate in spares}) < len(spares):
            raise InputError(
                f"{self._model.source}: two spare gates have one primary, by two names."
            )

    def _primary_name(self, gate: int) -> tuple[str, str]:
        """A primary with no name goes by the first of its components."""
        tree = self._tree
        primary = tree.nodes[gate].inputs[0]
        sources = (source for source, node in tree.sources.items() if node == primary)
        names = [x if isinstance(x, str) else self._structure.gates[x].name for x in sources]
        within = (tree.names[node] for node in tree.under([primary]) if node < len(tree.names))
        return natural_key(
            next(filter(None, names), None) or min(within, key=natural_key, default="")
        )


def static_logic(tree: Tree) -> Logic:
    """A Boolean function that is true whenever the top event has occurred, in whatever order.

    A dependent is taken to fail with its trigger, and a spare to be lost once a rival's primary is.
    """
    nodes, builder = tree.nodes, LogicBuilder(len(tree.names))
    causes: dict[int, list[int]] = {}
    for node in (own for own in nodes if own.kind == DEPENDENCY and own.chance):
        for dependent in node.inputs[1:]:
            causes.setdefault(dependent, []).append(node.inputs[0])
    rivals: dict[int, list[Node]] = {}
    for node in (own for own in nodes if own.kind == SPARE):
        for source in node.inputs:
            rivals.setdefault(source, []).append(node)
    literals = [FALSE] * len(nodes)

    def is_lost(spare: int, gate: Node) -> int:
        others = (own.inputs[0] for own in rivals[spare] if own is not gate)
        return builder.any_of(
            [literals[spare], *(TRUE if x == spare else literals[x] for x in others)]
        )

    def literal(number: int, node: Node) -> int:
        inputs = [literals[source] for source in node.inputs]
        if node.kind == EVENT:
            return builder.any_of([2 * number + 2, *(literals[x] for x in causes.get(number, ()))])
        if node.kind == SPARE:
            return builder.all_of([inputs[0], *(is_lost(spare, node) for spare in node.inputs[1:])])
        if node.kind in (NEGATION, ODD):
            return builder.odd_of(inputs) ^ (node.kind == NEGATION)
        return inputs[0] if node.kind == POR else builder.at_least(node.threshold, inputs)

    def needs(number: int) -> list[int]:
        node = nodes[number]
        primaries = (
            own.inputs[0]
            for spare in node.inputs[1:]
            if node.kind == SPARE
            for own in rivals[spare]
        )
        return [*node.inputs, *causes.get(number, ()), *primaries]

    # Where triggers form cycles, each round carries a failure one step further round them.
    order, rounds = dependency_order([tree.top], needs), 1
    if order is None:
        order = sorted(order_despite_cycles([tree.top], needs))
        rounds += len({x for number in order for x in needs(number) if x >= number})
    for _ in range(rounds):
        for number in order:
            literals[number] = literal(number, nodes[number])
    return builder.finish(literals[tree.top])
