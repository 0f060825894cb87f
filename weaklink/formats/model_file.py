"""The model file: a YAML or JSON document to a draft."""

from __future__ import annotations

import re
from collections.abc import Collection

from weaklink.errors import InputError
from weaklink.formats.document import Node, place
from weaklink.model import common_cause
from weaklink.model.choices import choice_path, split_choice
from weaklink.model.components import FIELDS
from weaklink.model.design import Gate, Link
from weaklink.model.draft import Draft, Graph
from weaklink.model.fields import LISTS, RECORDS, TABLES
from weaklink.model.structure import CONSTANTS

_MAX_FIELDS = 10_000
_MAX_PATH = 20
_STRUCTURES = ("blocks", "gates", "network", "paths", "cuts")
_NETWORK_KEYS = ("edges", "terminals", "directed", "vertices")
_KEYS = (
    "name",
    "description",
    "time_unit",
    "mission_time",
    "parameters",
    "components",
    "common_cause",
    "top",
    *_STRUCTURES,
)
_OPERATORS = {
    "blocks": ("series", "parallel", "at_least"),
    "gates": ("and", "or", "at_least", "not", "xor", "constant", "same"),
}
_SET_OPERATORS = {"paths": ("parallel", "series"), "cuts": ("or", "and")}


def read_model(root: Node, source: str, default_name: str) -> Draft:
    if not isinstance(root.value, dict):
        raise InputError(
            f"{place(source, root.line)}: this is not a model, which is a mapping with "
            "'components' and one of 'blocks', 'gates', 'network', 'paths' or 'cuts'."
        )
    reader = _Reader(Draft(source, default_name))
    reader.read(root, root.value)
    return reader.draft


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.positions: dict[int, int] = {}  # by a mapping's identity, so an alias is read once
        self.pending: list[tuple[int, Node]] = []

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
            self.fault(node, f"{label} must be a mapping, such as {{name: value}}.")
            return {}
        if "" in node.value:
            self.fault(node.value[""], f"{label} has an entry with no name.")
        return node.value

    def items(self, node: Node, label: str, example: str = "[a, b]") -> list[Node]:
        if isinstance(node.value, list) and node.value:
            return node.value
        self.fault(node, f"{label} must be a list of at least one item, such as {example}.")
        return []

    def check_keys(self, entries: dict[str, Node], known: Collection[str], label: str) -> bool:
        unknown = [key for key in entries if key not in known]
        for key in unknown:
            hint = self.draft.faults.suggestion(key, known) or f" It takes {', '.join(known)}."
            self.fault(entries[key], f"{label} has the key {key!r}, which is not supported.{hint}")
        return not unknown

    def read(self, root: Node, entries: dict[str, Node]) -> None:
        draft = self.draft
        all_known = self.check_keys(entries, _KEYS, "the model")
        draft.name = self.text(entries.get("name"), "'name'") or draft.name
        draft.description = self.text(entries.get("description"), "'description'")
        draft.time_unit = self.text(entries.get("time_unit"), "'time_unit'")
        draft.mission_time = self.text(entries.get("mission_time"), "'mission_time'") or None
        draft.top = self.text(entries.get("top"), "'top'") or None
        for key in ("mission_time", "top"):
            if key in entries:
                draft.places[key,] = self.place(entries[key])
        for name, node in self.mapping(entries.get("parameters"), "'parameters'").items():
            self.read_parameter(name, node)
        for name, node in self.mapping(entries.get("components"), "'components'").items():
            draft.components[name] = self.read_fields(("component", name), node, FIELDS)
        for name, node in self.mapping(entries.get("common_cause"), "'common_cause'").items():
            subject = ("common cause", name)
            draft.common_causes[name] = self.read_fields(subject, node, common_cause.FIELDS)
        kinds = [key for key in entries if key in _STRUCTURES]
        if len(kinds) == 1:
            self.read_structure(kinds[0], entries[kinds[0]])
        elif kinds:
            self.fault(
                entries[kinds[1]], f"the model has both {kinds[0]!r} and {kinds[1]!r}; give one."
            )
        elif all_known:
            self.fault(
                root,
                "the model has no structure: give 'blocks', 'gates', 'network', 'paths' or 'cuts'.",
            )

    def read_parameter(self, name: str, node: Node) -> None:
        if name[:1].isdigit():
            self.fault(
                node,
                f"the parameter name {name!r} starts with a digit. Is it the rest of a number "
                "with a decimal comma?",
            )
            return
        self.draft.parameters[name] = self.text(node, f"parameter {name!r}")
        self.draft.places["parameter", name] = self.place(node)

    def read_fields(
        self, subject: tuple[str, str], node: Node, known: Collection[str]
    ) -> dict[str, str]:
        """A component's or a common cause's fields, with what is nested under its path."""
        fields: dict[str, str] = {}
        title = f"{subject[0]} {subject[1]!r}"
        self.draft.places[subject] = self.place(node)
        pending = list(node.value.items()) if isinstance(node.value, dict) else []
        for path, value in pending:  # grows as nested fields are met
            if len(pending) > _MAX_FIELDS or path.count(".") > _MAX_PATH:
                raise InputError(f"{self.place(node)}: {title} has too many nested fields.")
            if value.line != node.line:
                self.draft.places[*subject, path] = self.place(value)
            outer, field = ["", *split_choice(path)[1].split(".")][-2:]
            inner = value.value
            if path in fields:
                self.fault(value, f"the {path} of {title} is given twice.")
            elif path == "choices" and path in known and isinstance(inner, dict) and inner:
                pending += self.choice_fields(inner, title)
            elif isinstance(inner, list) and inner and field in LISTS + TABLES:
                pending += [(f"{path}.{number}", item) for number, item in enumerate(inner, 1)]
            elif isinstance(inner, dict) and inner and (field in RECORDS or outer in TABLES):
                pending += [(f"{path}.{key}", item) for key, item in inner.items()]
            elif outer in TABLES:
                raise InputError(
                    f"{self.place(value)}: the {path} of {title} must be a mapping, such as "
                    "{share: 0.5, life: exponential, rate: 1e-3}."
                )
            elif isinstance(inner, str):
                fields[path] = inner
            elif field in (*LISTS, *TABLES, *RECORDS, "choices") or not (field in known or outer):
                fields[path] = ""  # which its check reports
            else:
                raise InputError(
                    f"{self.place(value)}: the {path} of {title} must be a single value, not a "
                    "list or a mapping."
                )
        return fields

    def choice_fields(self, choices: dict[str, Node], title: str) -> list[tuple[str, Node]]:
        found = []
        for name, node in choices.items():
            label = f"{self.place(node)}: choice {name!r} of {title}"
            if not (isinstance(node.value, dict) and node.value):
                raise InputError(
                    f"{label} must be a mapping of fields, such as {{reliability: 0.9, cost: 1}}."
                )
            for key, item in node.value.items():
                if split_choice(path := choice_path(name, key))[0] != name:
                    raise InputError(
                        f"{label} has the field {key!r}, and in {path!r} it is not clear where "
                        "the name ends. Write them with no dots."
                    )
                found.append((path, item))
        return found

    def read_structure(self, kind: str, node: Node) -> None:
        draft = self.draft
        draft.kind = kind
        if kind != "gates" and draft.top is not None:
            draft.fault(("top",), f"'top' belongs with 'gates', and this model has {kind!r}.")
        if kind == "gates":
            for name, definition in self.mapping(node, "'gates'").items():
                self.defer(definition, name)
        elif kind == "network":
            self.read_network(node)
        elif kind == "blocks":
            draft.top = self.defer(node)
        else:
            outer, inner = _SET_OPERATORS[kind]
            example = "[[a, b], [c]]"
            for members in self.items(node, repr(kind), example):
                names = [
                    self.use(member)
                    for member in self.items(
                        members, f"each of the {kind}", f"the [a, b] in {example}"
                    )
                ]
                draft.gates.append(Gate(inner, tuple(filter(None, names))))
            draft.top = len(draft.gates)
            draft.gates.append(Gate(outer, tuple(range(draft.top))))
        for position, definition in self.pending:  # grows as nested gates are met
            draft.gates[position] = self.gate(definition, draft.gates[position].name)

    def read_network(self, node: Node) -> None:
        entries, draft = self.mapping(node, "'network'"), self.draft
        if not self.check_keys(entries, _NETWORK_KEYS, "the network"):
            return
        if missing := [key for key in _NETWORK_KEYS[:2] if key not in entries]:
            self.fault(node, f"the network has no {missing[0]!r}.")
            return
        directed = self.text(entries.get("directed"), "'directed'").lower() or "false"
        if directed not in CONSTANTS:
            self.fault(entries["directed"], "'directed' must be true or false.")
        graph = draft.graph = Graph(directed=directed == "true")
        for name, label in self.mapping(entries.get("vertices"), "'vertices'").items():
            graph.vertices[name] = self.text(label, f"the label of vertex {name!r}")
        for edge in self.items(entries["edges"], "'edges'", "[[a, b, pipe]]"):
            names = [part.value for part in edge.value] if isinstance(edge.value, list) else []
            texts = [name for name in names if name and isinstance(name, str)]
            if not 2 <= len(texts) == len(names) <= 3:
                self.fault(
                    edge, "an edge is [from, to, component], or [from, to] if it never fails."
                )
                continue
            for subject in (("vertex", texts[0]), ("vertex", texts[1]), ("use", texts[-1])):
                draft.places.setdefault(subject, self.place(edge))
            graph.links.append(Link(texts[0], texts[1], texts[2] if texts[2:] else None))
        terminals = entries["terminals"]
        draft.places["terminals",] = self.place(terminals)
        graph.all_terminals = terminals.value == "all"
        if not graph.all_terminals:
            given = self.items(terminals, "'terminals', unless it is 'all',", "[s, t]")
            graph.terminals = [self.text(name, "a terminal") for name in given]

    def defer(self, node: Node, name: str | None = None) -> int:
        """Reserve a gate's position. Reading it later keeps deep nesting off the call stack."""
        position = len(self.draft.gates)
        self.draft.gates.append(Gate("false", (), 0, name))
        self.draft.places["gate", position] = self.place(node)
        self.pending.append((position, node))
        return position

    def use(self, node: Node) -> str:
        if not isinstance(node.value, str) or not node.value:
            nested = (
                ""
                if self.draft.kind in _SET_OPERATORS
                else f" or a mapping such as {{{_OPERATORS[self.draft.kind][0]}: [a, b]}}"
            )
            self.fault(node, f"expected a name{nested} here.")
            return ""
        self.draft.places.setdefault(("use", node.value), self.place(node))
        return node.value

    def inputs(self, nodes: list[Node]) -> tuple[str | int, ...]:
        found: list[str | int] = []
        for node in nodes:
            if isinstance(node.value, dict):
                if id(node.value) not in self.positions:
                    self.positions[id(node.value)] = self.defer(node)
                found.append(self.positions[id(node.value)])
            elif name := self.use(node):
                found.append(name)
        return tuple(found)

    def gate(self, node: Node, name: str | None) -> Gate:
        if not isinstance(node.value, dict):
            return Gate("same", self.inputs([node]), 0, name)
        broken = Gate("false", (), 0, name)  # stands in, so that the rest is still checked
        entries, known = node.value, _OPERATORS[self.draft.kind]
        label = f"gate {name!r}" if name else "a gate" if self.draft.kind == "gates" else "a block"
        if not self.check_keys(entries, (*known, "of", "description"), label):
            return broken
        operators = [key for key in entries if key in known]
        if len(operators) != 1:
            self.fault(node, f"{label} must have exactly one of {', '.join(known)}.")
            return broken
        operator, argument = operators[0], entries[operators[0]]
        description = self.text(entries.get("description"), f"the description of {label}")
        if ("of" in entries) != (operator == "at_least"):
            self.fault(
                node,
                f"in {label}, 'at_least' and 'of' go together: {{at_least: 2, of: [a, b, c]}}.",
            )
            return broken
        if operator == "constant":
            value = self.text(argument, "'constant'").lower()
            if value not in CONSTANTS:
                self.fault(node, f"the constant in {label} must be true or false.")
            return Gate(value, (), 0, name, description)
        if operator in ("not", "same"):
            nodes = argument.value if isinstance(argument.value, list) else [argument]
            if len(nodes) != 1:
                self.fault(node, f"the {operator!r} in {label} takes one input.")
        else:
            nodes = self.items(entries.get("of", argument), f"the {operator!r} of {label}")
        threshold = (
            self.threshold(argument, len(nodes), label) if operator == "at_least" and nodes else 0
        )
        return Gate(operator, self.inputs(nodes), threshold, name, description)

    def threshold(self, node: Node, inputs: int, label: str) -> int:
        text = self.text(node, "'at_least'")
        if re.fullmatch(r"[0-9]{1,9}(\.0*)?", text) and 1 <= float(text) <= inputs:
            return int(float(text))
        self.fault(
            node,
            f"{label} has 'at_least: {text}'; it must be a whole number from 1 to its "
            f"{inputs} inputs.",
        )
        return 0
