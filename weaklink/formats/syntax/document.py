"""The tree behind YAML, JSON and Python data. Scalars stay text, and every node knows its line."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from weaklink.errors import FaultsError, InputError
from weaklink.formats.syntax.aliases import Repeats, gate_size
from weaklink.formats.syntax.nodes import Glued, Node
from weaklink.model.draft import Faults

# (kind, text, line). The kinds: "text"; "glued", a text that has only a comma between it and the
# one before; "{" and "[", each closed by "end"; "merge", for YAML's `<<` key; "anchor", which names
# the next node; and "alias", which repeats a named node.
Event: TypeAlias = tuple[str, str, int]

MAX_KEY = 1_000
_MAX_DEPTH = 1_000_000
_GATES = ("blocks", "gates")  # under these keys, a gate that is repeated as an input is read once


@dataclass(slots=True, eq=False)
class Document(Node):
    """The root. It has faults that leave the rest readable, which its reader must report."""

    faults: Faults
    repeated: list[tuple[str, Node]]  # its own entries that were left out, as their key was taken


@dataclass(slots=True)
class _Open:
    node: Node
    anchor: str
    key: Node | None = None
    merging: bool = False
    merged: list[Node] | None = None


def place(source: str, line: int) -> str:
    return f"{source}:{line}" if line else source


def compose(events: Iterable[Event], source: str) -> Node:
    """The one Document that the events describe. Of a key given twice, the first is kept."""
    composer = _Composer(source)
    try:
        root = composer.read(events)
    except FaultsError:
        raise
    except InputError as error:
        composer.faults.messages.append(str(error))
        composer.faults.raise_any()
        raise
    return Document(root.value, root.line, composer.faults, composer.repeated)


class _Composer:
    def __init__(self, source: str) -> None:
        self.source, self.faults, self.repeats = source, Faults(), Repeats()
        self.repeated: list[tuple[str, Node]] = []
        self.documents: list[Node] = []
        self.stack = [_Open(Node(self.documents, 0), "")]

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{place(self.source, line)}: {cause}")

    def fault(self, node: Node, cause: str) -> None:
        self.faults.add(place(self.source, node.line), cause)

    def read(self, events: Iterable[Event]) -> Node:
        stack, attach = self.stack, self.attach
        anchors: dict[str, Node] = {}
        anchor = ""
        for kind, text, line in events:
            if kind == "text":
                node = Node(text, line)
            elif kind == "end":
                done = stack.pop()
                node, anchor = done.node, done.anchor
                if done.merged:
                    self.merge(node, done.merged)
            elif kind in ("{", "["):
                stack.append(_Open(Node({} if kind == "{" else [], line), anchor))
                anchor = ""
                if len(stack) > _MAX_DEPTH:
                    raise self.error(line, f"nested more than {_MAX_DEPTH:,} deep.")
                continue
            elif kind == "glued":
                node = Glued(text, line)
            elif kind == "anchor":
                anchor = text
                continue
            elif kind == "merge":
                node = Node(text, line)
                if stack[-1].merged and stack[-1].key is None:
                    self.fault(node, "'<<' is given twice; write <<: [*a, *b].")
                stack[-1].merging |= stack[-1].key is None
            elif text in anchors:
                node = anchors[text]
                self.repeats.spend(self.size(node), place(self.source, line))
            else:
                raise self.error(line, f"the alias *{text} has no finished anchor before it.")
            if anchor:
                anchors[anchor], anchor = node, ""
            attach(stack[-1], node)
        if len(self.documents) > 1:
            self.fault(self.documents[1], "a second document starts here; a file holds one model.")
        return self.documents[0] if self.documents else Node("", 1)

    def size(self, node: Node) -> int:
        """How many values an alias of the node adds, where it stands."""
        section = self.stack[1].key if len(self.stack) > 1 else None
        if section is None or section.value not in _GATES:
            return self.repeats.size(node)
        is_input = isinstance(self.stack[-1].node.value, list) and not self.stack[-2].merging
        return 1 if is_input and isinstance(node.value, dict) else gate_size(node)

    def attach(self, parent: _Open, node: Node) -> None:
        container = parent.node.value
        if not isinstance(container, dict):
            assert isinstance(container, list)
            container.append(node)
            return
        key = parent.key
        parent.key = node if key is None else None
        if key is None:
            return
        if parent.merging:
            more = node.value if isinstance(node.value, list) else [node]
            parent.merged, parent.merging = parent.merged or [], False
            parent.merged += more
        elif not isinstance(name := key.value, str):
            self.fault(key, "a key must be a name, not a list or a mapping.")
        elif type(key) is Glued and node.value == "" and _rejoin(container, name):
            pass
        elif len(name) > MAX_KEY:
            raise self.error(key.line, f"{name[:30]!r}... has over {MAX_KEY:,} characters.")
        elif name not in container:
            container[name] = node if node.line == key.line else Node(node.value, key.line)
        else:
            first = container[name].line
            self.fault(key, f"{name!r} is given twice{f', first on line {first}' * bool(first)}.")
            self.repeated += [(name, node)] * (len(self.stack) == 2)

    def merge(self, mapping: Node, others: list[Node]) -> None:
        assert isinstance(mapping.value, dict)
        for other in others:
            if not isinstance(other.value, dict):
                raise self.error(other.line, "'<<' merges mappings only.")
            self.repeats.spend(len(other.value), place(self.source, mapping.line))
            for key, value in other.value.items():
                mapping.value.setdefault(key, value)


def _rejoin(entries: dict[str, Node], rest: str) -> bool:
    """Give the last value back what a comma cut off, so that its own check names the comma."""
    name, node = next(reversed(entries.items()), ("", Node("", 0)))
    if not (isinstance(node.value, str) and node.value[-1:].isdigit() and rest[:1].isdigit()):
        return False
    if len(node.value) > MAX_KEY:
        return False
    entries[name] = Glued(f"{node.value},{rest}", node.line)
    return True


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
            if isinstance(item, int) and item.bit_length() > 2_000:  # str() may refuse it
                raise InputError(f"a whole number of {item.bit_length():,} bits is too large.")
            yield "text", "" if item is None else str(item), 0
        else:
            stack.pop()
            if stack:
                yield "end", "", 0
