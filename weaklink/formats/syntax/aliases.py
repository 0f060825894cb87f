"""Counts what YAML's aliases and merges repeat, so that no small file stands for a vast one."""

from __future__ import annotations

from collections.abc import Collection

from weaklink.errors import InputError
from weaklink.formats.syntax.nodes import Node

MAX_REPEATED = 2_000_000
_LETTERS_PER_VALUE = 50


class Repeats:
    def __init__(self) -> None:
        self._left = MAX_REPEATED
        self._sizes: dict[int, tuple[int, Node]] = {}  # holding the node keeps its id in use

    def spend(self, values: int, place: str) -> None:
        self._left -= values
        if self._left < 0:
            raise InputError(
                f"{place}: by this line, aliases and '<<' merges repeat more than "
                f"{MAX_REPEATED:,} values, which is the most."
            )

    def size(self, root: Node) -> int:
        """The values in a node with every alias written out, found without writing them out."""
        stack = [root]
        while stack:
            if id((node := stack[-1]).value) in self._sizes:
                stack.pop()
            elif unknown := [x for x in _inside(node) if id(x.value) not in self._sizes]:
                stack += unknown
            else:
                total = _own(node) + sum(self._sizes[id(x.value)][0] for x in _inside(node))
                self._sizes[id(node.value)] = min(total, MAX_REPEATED + 1), node
        return self._sizes[id(root.value)][0]


def gate_size(node: Node) -> int:
    """The same for a gate or its inputs. A gate within it is shared, so that counts as one."""
    lists = [inner for inner in _inside(node) if isinstance(inner.value, list)]
    return _own(node) + sum(_own(inner) for outer in (node, *lists) for inner in _inside(outer))


def _inside(node: Node) -> Collection[Node]:
    if isinstance(node.value, dict):
        return node.value.values()
    return () if isinstance(node.value, str) else node.value


def _own(node: Node) -> int:
    return 1 + (len(node.value) // _LETTERS_PER_VALUE if isinstance(node.value, str) else 0)
