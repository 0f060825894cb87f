"""The structure in a model file: its blocks, gates, paths, cuts or network."""

from __future__ import annotations

import re
from itertools import count

from weaklink.formats.model_file.reader import Reader
from weaklink.formats.syntax.nodes import Glued, Node
from weaklink.model.design import Gate, Link
from weaklink.model.draft import Draft, Graph
from weaklink.model.formula import is_number
from weaklink.model.gates import CONSTANTS, GateKind, demand_parameter, kinds_by_key

NETWORK_KEYS = ("edges", "terminals", "directed", "vertices")
_SET_OPERATORS = {"paths": ("parallel", "series"), "cuts": ("or", "and")}


class StructureReader(Reader):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.kinds: dict[str, GateKind] = {}
        self.positions: dict[int, int] = {}  # by a mapping's identity, so an alias is read once
        self.pending: list[tuple[int, Node]] = []
        self.demands = count(1)

    def read(self, kind: str, node: Node) -> None:
        draft = self.draft
        draft.kind, self.kinds = kind, kinds_by_key(kind)
        if kind != "gates" and draft.top is not None:
            draft.fault(("top",), f"'top' belongs with 'gates', and this model has {kind!r}.")
        faults = len(draft.faults.messages)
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
        if len(draft.faults.messages) > faults:
            draft.lost.add(("structure",))

    def read_network(self, node: Node) -> None:
        given, draft = self.mapping(node, "'network'"), self.draft
        entries = self.known_entries(given, NETWORK_KEYS, "the network")
        if len(entries) == len(given) and (given or not node.value):
            for key in filter(lambda key: key not in entries, NETWORK_KEYS[:2]):
                self.fault(node, f"the network has no {key!r}.")
        if "edges" not in entries:
            return
        directed = self.text(entries.get("directed"), "'directed'").lower() or "false"
        if directed not in CONSTANTS:
            self.fault(entries["directed"], "'directed' must be true or false.")
        graph = draft.graph = Graph(directed=directed == "true")
        for name, label in self.mapping(entries.get("vertices"), "'vertices'").items():
            graph.vertices[name] = self.text(label, f"the label of vertex {name!r}")
            if isinstance(label, Glued):
                self.fault(label, f"the label of vertex {name!r} has a comma, so it needs quotes.")
        if not (edges := self.items(entries["edges"], "'edges'", "[[a, b, pipe]]")):
            draft.graph = None
        for edge in edges:
            names = [part.value for part in edge.value] if isinstance(edge.value, list) else []
            texts = [name for name in names if name and isinstance(name, str)]
            if not 2 <= len(texts) == len(names) <= 3:
                self.fault(
                    edge, "an edge is [from, to, component], or [from, to] if it never fails."
                )
                draft.lost.add(("edge",))
                continue
            for subject in (("vertex", texts[0]), ("vertex", texts[1]), ("use", texts[-1])):
                draft.places.setdefault(subject, self.place(edge))
            graph.links.append(Link(texts[0], texts[1], texts[2] if texts[2:] else None))
        if terminals := entries.get("terminals"):
            draft.places["terminals",] = self.place(terminals)
            graph.all_terminals = terminals.value == "all"
        if terminals and not graph.all_terminals:
            for item in self.items(terminals, "'terminals', unless it is 'all',", "[s, t]"):
                name = self.text(item, "a terminal")
                graph.terminals += [name] * isinstance(item.value, str)
                draft.places["terminals", name] = self.place(item)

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
                else f" or a mapping such as {{{next(iter(self.kinds))}: [a, b]}}"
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
        known = self.kinds
        label = f"gate {name!r}" if name else "a gate" if self.draft.kind == "gates" else "a block"
        entries = self.known_entries(node.value, (*known, "of", "description"), label)
        is_as_typed = entries is node.value  # if not, what is amiss may follow from that fault
        operators = [key for key in entries if key in known]
        if len(operators) != 1:
            if is_as_typed:
                self.fault(node, f"{label} must have exactly one of {', '.join(known)}.")
            return self.broken(node.value, name)
        operator, argument = operators[0], entries[operators[0]]
        kind = known[operator]
        description = self.text(entries.get("description"), f"the description of {label}")
        if ("of" in entries) != kind.has_threshold:
            if is_as_typed:
                word = operator if kind.has_threshold else "at_least"
                example = f"{{{word}: 2, of: [a, b, c]}}"
                self.fault(node, f"in {label}, {word!r} and 'of' go together: {example}.")
            return self.broken(node.value, name)
        if kind.arity == 0:
            value = self.text(argument, "'constant'").lower()
            if value not in CONSTANTS:
                self.fault(node, f"the constant in {label} must be true or false.")
            return Gate(value if value in CONSTANTS else kind.name, (), 0, name, description)
        if kind.arity == 1:
            nodes = argument.value if isinstance(argument.value, list) else [argument]
            if len(nodes) != 1:
                self.fault(node, f"the {operator!r} in {label} takes one input.")
        else:
            nodes = self.items(entries.get("of", argument), f"the {operator!r} of {label}")
            if kind.arity and nodes and len(nodes) != kind.arity:
                self.fault(node, f"the {operator!r} in {label} takes {kind.arity} inputs.")
        if operator == "demand":
            return Gate(operator, self.inputs(nodes), self.demand(argument), name, description)
        threshold = (
            self.threshold(argument, len(nodes), label) if kind.has_threshold and nodes else 0
        )
        return Gate(operator, self.inputs(nodes), threshold, name, description)

    def broken(self, entries: dict[str, Node], name: str | None) -> Gate:
        """Stands in for a faulty gate, so that the lists in it are still checked."""
        lists = [node.value for node in entries.values() if isinstance(node.value, list)]
        return Gate("or", self.inputs([item for items in lists for item in items]), 0, name)

    def demand(self, node: Node) -> int:
        """Keep a demand as a parameter, so that whatever can vary one can vary it."""
        text, known = self.text(node, "'demand'").strip(), self.draft.parameters
        if is_number(text) and text.endswith("%"):
            self.fault(node, f"the demand is {text}; give it in the unit of the capacities.")
        given = re.fullmatch(r"demand(?:_([1-9][0-9]{0,5}))?", text)
        if given and demand_parameter(number := int(given[1] or 1)) == text and text in known:
            return number
        number = next(n for n in self.demands if demand_parameter(n) not in known)
        known[demand_parameter(number)] = text
        self.draft.places["parameter", demand_parameter(number)] = self.place(node)
        return number

    def threshold(self, node: Node, inputs: int, label: str) -> int:
        text = self.text(node, "'at_least'").strip()
        if not isinstance(node.value, str):
            return 0
        if re.fullmatch(r"[0-9]{1,9}(\.0*)?", text) and 1 <= float(text) <= inputs:
            return int(float(text))
        self.fault(
            node,
            f"{label} has 'at_least: {text}'; it must be a whole number from 1 to its "
            f"{inputs} inputs.",
        )
        return 0
