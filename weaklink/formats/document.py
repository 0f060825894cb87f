"""The tree behind YAML, JSON and Python data. Scalars stay text, and every node knows its line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from weaklink.errors import InputError

# (kind, text, line). The kinds: "text"; "{" and "[", each closed by "end"; "merge", for YAML's
# `<<` key; "anchor", which names the next node; and "alias", which repeats a named node.
Event: TypeAlias = tuple[str, str, int]

_MAX_DEPTH = 1_000_000


@dataclass(slots=True, eq=False)
class Node:
    value: str | list[Node] | dict[str, Node]
    line: int  # 0 where there is no file


@dataclass(slots=True)
class _Open:
    node: Node
    anchor: str
    key: Node | None = None
    merging: bool = False
    merged: list[Node] = field(default_factory=list)


def place(source: str, line: int) -> str:
    return f"{source}:{line}" if line else source


def compose(events: Iterable[Event], source: str) -> Node:
    """The one document that the events describe. A key given twice is an error."""
    documents: list[Node] = []
    stack = [_Open(Node(documents, 0), "")]
    anchors: dict[str, Node] = {}
    anchor = ""
    for kind, text, line in events:
        if kind == "text":
            node = Node(text, line)
        elif kind == "end":
            done = stack.pop()
            node, anchor = done.node, done.anchor
            if done.merged:
                _merge(done, source)
        elif kind in ("{", "["):
            stack.append(_Open(Node({} if kind == "{" else [], line), anchor))
            anchor = ""
            if len(stack) > _MAX_DEPTH:
                raise InputError(f"{place(source, line)}: nested more than {_MAX_DEPTH:,} deep.")
            continue
        elif kind == "anchor":
            anchor = text
            continue
        elif kind == "merge":
            node = Node(text, line)
            if stack[-1].merged and stack[-1].key is None:
                raise InputError(f"{place(source, line)}: '<<' is given twice; write <<: [*a, *b].")
            stack[-1].merging |= stack[-1].key is None
        elif text in anchors:
            node = anchors[text]
        else:
            raise InputError(
                f"{place(source, line)}: the alias *{text} has no finished anchor before it."
            )
        if anchor:
            anchors[anchor], anchor = node, ""
        _attach(stack[-1], node, source)
    if len(documents) > 1:
        raise InputError(
            f"{place(source, documents[1].line)}: a second document starts here; a file holds "
            "one model."
        )
    return documents[0] if documents else Node("", 1)


def _attach(parent: _Open, node: Node, source: str) -> None:
    container = parent.node.value
    if not isinstance(container, dict):
        assert isinstance(container, list)
        container.append(node)
    elif parent.key is None:
        parent.key = node
    else:
        key, parent.key = parent.key, None
        if parent.merging:
            parent.merged += node.value if isinstance(node.value, list) else [node]
            parent.merging = False
        elif not isinstance(key.value, str):
            raise InputError(
                f"{place(source, key.line)}: a key must be a name, not a list or a mapping."
            )
        elif key.value in container:
            first = container[key.value].line
            also = f", first on line {first}" if first else ""
            raise InputError(f"{place(source, key.line)}: {key.value!r} is given twice{also}.")
        else:
            container[key.value] = node if node.line == key.line else Node(node.value, key.line)


def _merge(mapping: _Open, source: str) -> None:
    assert isinstance(mapping.node.value, dict)
    for other in mapping.merged:
        if not isinstance(other.value, dict):
            raise InputError(f"{place(source, other.line)}: '<<' merges mappings only.")
        for key, value in other.value.items():
            mapping.node.value.setdefault(key, value)


def data_events(data: object) -> Iterator[Event]:
    """The events for Python mappings, lists and scalars."""
    stack = [iter([data])]
    while stack:
        for item in stack[-1]:
            if isinstance(item, Mapping):
                yield "{", "", 0
                stack.append(part for pair in item.items() for part in pair)
                break
            if isinstance(item, Iterable) and not isinstance(item, str):
                yield "[", "", 0
                stack.append(iter(item))
                break
            yield "text", "" if item is None else str(item), 0
        else:
            stack.pop()
            if stack:
                yield "end", "", 0
