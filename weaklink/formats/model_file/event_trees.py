"""The event trees of a model file, to and from the fields of their parts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from weaklink.formats.model_file.reader import Reader
from weaklink.formats.syntax.nodes import Node
from weaklink.model.design import Model, natural_key
from weaklink.model.draft import Draft
from weaklink.model.event_trees.parts import (
    FORMULA_KEYS,
    MAX_DEPTH,
    MAX_VALUES,
    ONLY_KEY,
    SECTIONS,
    in_writing_order,
    key_of,
)
from weaklink.model.formula import is_number
from weaklink.model.gates import CONSTANTS


class TreeReader(Reader):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self._values = 0

    def read(self, entries: dict[str, Node]) -> None:
        draft = self.draft
        for section, kind in SECTIONS.items():
            for name, node in self.mapping(entries.get(section), repr(section)).items():
                if (key := key_of(kind, name)) in draft.event_trees:
                    self.fault(node, f"{key!r} is both an initiator and a {kind}. Rename one.")
                draft.places["event tree", key] = self.place(node)
                faults = len(draft.faults.messages)
                if kind in ONLY_KEY and (node.value or kind != "rule"):
                    given = {ONLY_KEY[kind]: node}
                else:
                    given = self.mapping(node, f"{kind} {name!r}")
                draft.event_trees[key] = self.fields(key, given) | {"kind": kind}
                if "kind" in given:
                    self.fault(node, f"{kind} {name!r} has the key 'kind', which is not supported.")
                if len(draft.faults.messages) > faults:
                    draft.lost.add(("event tree", key))

    def fields(self, key: str, given: dict[str, Node]) -> dict[str, str]:
        fields: dict[str, str] = {}
        pending = [("", Node(given, 0), 0)] if given else []
        while pending:
            path, node, depth = pending.pop()
            value = node.value
            self._values += 1
            if depth > MAX_DEPTH or self._values > MAX_VALUES:
                self.fault(
                    node,
                    f"{key!r} is too large: the event trees may have {MAX_VALUES:,} values in "
                    f"all, nested up to {MAX_DEPTH} deep.",
                )
                self.draft.faults.raise_any()
            if path:
                self.draft.places["event tree", key, path[1:]] = self.place(node)
            if isinstance(value, str) or not value:
                fields[path[1:]] = value if isinstance(value, str) else ""
            elif isinstance(value, list):
                is_nested = path[-1:].isdigit()
                items = enumerate(value, 1)
                pending += [(f"{path}.{n}", item, depth + is_nested) for n, item in items][::-1]
            elif odd := [name for name in value if not name.replace("_", "").isalpha()]:
                self.fault(
                    value[odd[0]], f"{key!r} has the key {odd[0]!r}, which is not supported."
                )
            else:
                pending += [(f"{path}.{name}", item, depth + 1) for name, item in value.items()][
                    ::-1
                ]
        return fields


def tree_sections(model: Model, bare: Callable[[str], str]) -> dict[str, Any]:
    """The data of each section. `bare` marks a value that is written with no quotes."""

    def written(data: Any, key: str) -> Any:
        if isinstance(data, str):
            is_bare = key in (*FORMULA_KEYS, "at_least", "constant", "implies")
            return bare(data) if is_bare and (data in CONSTANTS or is_number(data)) else data
        if isinstance(data, list):
            return [written(item, key) for item in data]
        return {name: written(data[name], name) for name in in_writing_order(data)}

    found = {}
    for section, kind in SECTIONS.items():
        parts = model.tree_parts(kind)
        bodies = {name: written(parts[name], "") for name in sorted(parts, key=natural_key)}
        only = ONLY_KEY.get(kind)
        found[section] = {x: y.get(only, []) if only else y for x, y in bodies.items()}
    return found
