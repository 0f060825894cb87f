"""What the readers of a model file's parts share: taking a node as what it should be."""

from __future__ import annotations

from collections.abc import Collection

from weaklink.errors import suggestion
from weaklink.formats.syntax.document import place
from weaklink.formats.syntax.nodes import Node
from weaklink.model.draft import Draft
from weaklink.model.gates import GATE_KINDS
from weaklink.model.slips import name_hint


class Reader:
    """A node of the wrong shape is a fault, and reading goes on with an empty one."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    def place(self, node: Node) -> str:
        return place(self.draft.source, node.line)

    def fault(self, node: Node, cause: str) -> None:
        self.draft.faults.add(self.place(node), cause)

    def text(self, node: Node | None, label: str) -> str:
        if node is not None and not isinstance(node.value, str):
            self.fault(node, f"{label} must be a single value, not a list or a mapping.")
        return node.value if node is not None and isinstance(node.value, str) else ""

    def mapping(self, node: Node | None, label: str) -> dict[str, Node]:
        if node is None or node.value == "":
            return {}
        if not isinstance(node.value, dict):
            hint = name_hint(node.value) if isinstance(node.value, str) else ""
            self.fault(node, f"{label} must be a mapping, such as {{name: value}}.{hint}")
            return {}
        if "" in node.value:
            self.fault(node.value[""], f"{label} has an entry with no name.")
        return node.value

    def items(self, node: Node, label: str, example: str = "[a, b]") -> list[Node]:
        if isinstance(node.value, list) and node.value:
            return node.value
        self.fault(node, f"{label} must be a list of at least one item, such as {example}.")
        return []

    def known_entries(
        self, entries: dict[str, Node], known: Collection[str], label: str
    ) -> dict[str, Node]:
        """Any other key is a fault. A misspelt one is put right, so that its value is checked."""
        unknown = [key for key in entries if key not in known]
        if not unknown:
            return entries
        found = {key: node for key, node in entries.items() if key in known}
        for key in unknown:
            hint = "" if key in GATE_KINDS else self.draft.faults.suggestion(key, known)
            cause = f"{label} has the key {key!r}, which is not supported."
            self.fault(entries[key], cause + (hint or f" It takes {', '.join(known)}."))
            meant = (word for word in known if hint.endswith(f" {word!r}?"))
            if (word := next(meant, "")) and entries[key].value and suggestion(key, [word], 0.66):
                found.setdefault(word, entries[key])
        return found
