"""A dynamic tree, simplified for one event and cut into its modules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from copy import copy

from weaklink.engine.tree import (
    DEPENDENCY,
    EVENT,
    EXCLUSION,
    NEGATION,
    PAND,
    POR,
    SPARE,
    VOTE,
    WAIT,
    WAKE,
    Node,
    Tree,
)
from weaklink.lives.base import Fixed
from weaklink.model.design import Duty
from weaklink.model.graph import connected_parts, dependency_order

_NEVER = Node(VOTE, (), 1)


class Modules:
    """`nodes` can be in any order. `order` has those that bear on the root, each after its inputs,
    and `owners` the module of each that is in one. The rest of the tree reads only the `outputs`.
    """

    def __init__(self, tree: Tree, root: int) -> None:
        self.nodes, self.lives, self.duties = list(tree.nodes), list(tree.lives), list(tree.duties)
        self.names, self.components, self.root = list(tree.names), list(tree.components), root
        self.order = list(range(len(self.nodes)))
        self._drop_single_points()
        self.order = self.closure([self.root])
        self._rewrite_dependencies()
        self.order = self.closure([self.root])
        self._cut()

    def within(self, part: list[int], root: int) -> Modules:
        """Of a part that nothing else acts on, by itself."""
        other = copy(self)
        other.nodes, other.order, other.root = list(self.nodes), list(part), root
        other._cut()
        return other

    def _cut(self) -> None:
        self.owners = self._find_owners()
        read = (
            x for node in self.order if node not in self.owners for x in self.nodes[node].inputs
        )
        self.outputs: dict[int, list[int]] = defaultdict(list)
        for node in filter(self.owners.__contains__, dict.fromkeys([*read, self.root])):
            self.outputs[self.owners[node]].append(node)

    def _add(self, node: Node) -> int:
        self.nodes.append(node)
        self.order.append(len(self.nodes) - 1)
        return len(self.nodes) - 1

    def _under(self, starts: Iterable[int]) -> list[int]:
        return dependency_order(starts, lambda node: self.nodes[node].inputs) or []

    def closure(self, starts: Iterable[int]) -> list[int]:
        """All that is below these nodes, or that acts on what is."""
        acting = defaultdict(list)
        for number in self.order:
            if (kind := self.nodes[number].kind) >= SPARE:
                for source in self.nodes[number].inputs[kind in (DEPENDENCY, WAIT, WAKE) :]:
                    acting[source].append(number)
        found = set(pending := list(starts))
        for node in pending:  # grows as it is read
            fresh = [
                x
                for x in dict.fromkeys((*self.nodes[node].inputs, *acting[node]))
                if x not in found
            ]
            found.update(fresh)
            pending += fresh
        return self._under(pending)

    def _drop_single_points(self) -> None:
        """Until the root occurs, none of its single points has, so nothing else need read them."""
        nodes, points, seen = self.nodes, [], {self.root}
        for number in (pending := [self.root]):  # grows as OR gates are met
            node = nodes[number]
            if node.kind == VOTE and node.threshold == 1:
                pending += (fresh := [x for x in dict.fromkeys(node.inputs) if x not in seen])
                seen.update(fresh)
            else:
                points.append(number)
        never = set[int]()
        for number, node in enumerate(nodes):
            left = tuple(x for x in node.inputs if x not in seen and x not in never)
            if left == node.inputs or node.kind in (SPARE, WAIT, EXCLUSION, WAKE, NEGATION):
                continue
            if node.kind == DEPENDENCY:
                nodes[number] = node if node.inputs[0] in left else _NEVER
            elif number in seen and node.kind == VOTE and node.threshold == 1:
                continue
            elif (node.kind in (VOTE, PAND) and len(left) < node.threshold) or (
                node.kind == POR and node.inputs[0] not in left
            ):
                nodes[number] = _NEVER
                never.add(number)
            else:
                nodes[number] = node._replace(inputs=left)
        self.root = self._add(Node(VOTE, tuple(points), 1))

    def _rewrite_dependencies(self) -> None:
        """A dependent becomes an OR of itself and its trigger, unless that would make a cycle.

        The event then has a new number, by which the nodes that act on it go.
        """
        nodes, moved = self.nodes, dict[int, int]()
        excluded = {
            x for node in self.order if nodes[node].kind == EXCLUSION for x in nodes[node].inputs
        }
        relevant = set(self.order)
        for number in [node for node in self.order if nodes[node].kind == DEPENDENCY]:
            trigger, *dependents = nodes[number].inputs
            if (chance := nodes[number].chance) < 1:  # one draw decides for all
                self.lives.append(Fixed(chance, 1 - chance))
                self.duties.append(Duty())
                self.names.append("a dependency's draw")
                self.components.append(self.components[dependents[0]])
                trigger = self._add(
                    Node(VOTE, (trigger, self._add(Node(EVENT, unit=len(self.lives) - 1))), 2)
                )
            below, kept = set(self._under([trigger])), []
            for dependent in filter(relevant.__contains__, dependents):
                if dependent in below or dependent in excluded:
                    kept.append(dependent)
                    continue
                if dependent not in moved:
                    moved[dependent] = self._add(nodes[dependent])
                    nodes[dependent] = Node(VOTE, (moved[dependent],), 1)
                nodes[dependent] = nodes[dependent]._replace(
                    inputs=(*nodes[dependent].inputs, trigger)
                )
            nodes[number] = Node(DEPENDENCY, (trigger, *kept)) if kept else _NEVER
        for number in self.order:
            if (node := nodes[number]).kind in (DEPENDENCY, WAIT, WAKE):
                nodes[number] = node._replace(
                    inputs=(node.inputs[0], *(moved.get(x, x) for x in node.inputs[1:]))
                )

    def _find_owners(self) -> dict[int, int]:
        """A gate over one module alone joins it, so that the module has fewer outputs."""
        nodes = self.nodes
        inner = self._under(node for node in self.order if nodes[node].kind >= PAND)
        owners = connected_parts(inner, ((node, x) for node in inner for x in nodes[node].inputs))
        for number in [node for node in self.order if node not in owners]:
            kind, inputs, threshold, *_ = nodes[number]
            groups = defaultdict(list)
            for source in inputs if kind == VOTE else ():
                groups[owners.get(source)].append(source)
            if len(groups) == 1 and None not in groups:
                owners[number] = owners[inputs[0]]
            elif kind == VOTE and threshold in (1, len(inputs)) and groups.keys() - {None}:
                apart = groups.pop(None, [])
                for own in groups.values():
                    apart.append(
                        self._add(Node(VOTE, tuple(own), min(threshold, len(own))))
                        if own[1:]
                        else own[0]
                    )
                    owners[apart[-1]] = owners[own[0]]
                nodes[number] = Node(VOTE, tuple(apart), min(threshold, len(apart)))
        self.order = self._under(self.order)
        return owners
