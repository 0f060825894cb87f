"""The model file: a YAML or JSON document to a draft."""

from __future__ import annotations

from collections.abc import Collection

from weaklink.formats.model_file.reader import Reader
from weaklink.formats.model_file.structure import StructureReader
from weaklink.formats.syntax.commas import doubtful_comma
from weaklink.formats.syntax.document import Document, place
from weaklink.formats.syntax.nodes import Node
from weaklink.model import common_cause, crews
from weaklink.model.choices import choice_path, split_choice
from weaklink.model.draft import Draft
from weaklink.model.fields import FIELDS, LISTS, NESTING, RECORDS, TABLES
from weaklink.model.slips import name_hint

_MAX_FIELDS = 10_000
_MAX_PATH = 20
STRUCTURES = ("blocks", "gates", "network", "paths", "cuts")
_TREE_KEYS = ("event_trees", "branches", "rules", "outcomes", "substitutions", "phases")
KEYS = (
    "name",
    "description",
    "time_unit",
    "mission_time",
    "parameters",
    "library",
    "components",
    "common_cause",
    "crews",
    "top",
    *STRUCTURES,
    "dependencies",
    "in_order",
    "exclusive",
    *_TREE_KEYS,
    "requirements",
)
_TRANSITION = ("from", "to", "rate")
_SCHEMA = "$schema"  # for a JSON editor; what it names is never opened
_DEFINES = {"parameters": "parameter", "components": "component", "gates": "component"}
_EXAMPLES = {
    "component": "{reliability: 0.99}",
    "common cause": "{members: [a, b], model: beta, beta: 0.1}",
    "constraint": "{trigger: x, fails: [a, b]}",
    "crew": "{size: 1, members: [a, b]}",
}


def read_model(root: Node, source: str, default_name: str) -> Draft:
    """The faults are left in the draft, for `build` to report with those that it finds."""
    draft = Draft(source, default_name, may_have_units=True)
    if isinstance(root, Document) and root.faults.messages:
        draft.faults.messages += root.faults.messages
        draft.lost.add(("structure",))
        for key, node in root.repeated:
            if key in _DEFINES and isinstance(node.value, dict):
                draft.lost |= {(_DEFINES[key], name) for name in node.value}
    if not isinstance(root.value, dict):
        cause = (
            "this is not a model, which is a mapping with 'components' and one of 'blocks', "
            "'gates', 'network', 'paths' or 'cuts'."
        )
    elif root.value.keys() & {"vary", "sample"} and not root.value.keys() & set(STRUCTURES):
        cause = "this is a study, not a model. 'weaklink study run' checks it and runs it."
    else:
        _ModelReader(draft).read(root, root.value)
        return draft
    draft.faults.add(place(source, root.line), cause)
    draft.faults.raise_any()
    return draft


class _ModelReader(Reader):
    def read(self, root: Node, given: dict[str, Node]) -> None:
        draft = self.draft
        given = {key: node for key, node in given.items() if key != _SCHEMA}
        entries = self.known_entries(given, KEYS, "the model")
        self.note_losses(given, entries)
        draft.name = self.text(entries.get("name"), "'name'") or draft.name
        draft.description = self.text(entries.get("description"), "'description'")
        draft.time_unit = self.text(entries.get("time_unit"), "'time_unit'")
        draft.mission_time = self.text(entries.get("mission_time"), "'mission_time'") or None
        draft.top = self.text(entries.get("top"), "'top'") or None
        draft.library = self.text(entries.get("library"), "'library'")
        for key in ("mission_time", "top", "library"):
            if key in entries:
                draft.places[key,] = self.place(entries[key])
        if (required := entries.get("requirements")) and required.value:
            for node in required.value if isinstance(required.value, list) else [required]:
                draft.requirements.append(text := self.text(node, "a requirement"))
                draft.places["requirement", text] = self.place(node)
        for name, node in self.mapping(entries.get("parameters"), "'parameters'").items():
            self.read_parameter(name, node)
        for name, node in self.mapping(entries.get("components"), "'components'").items():
            draft.components[name] = self.read_fields(("component", name), node, FIELDS)
        for name, node in self.mapping(entries.get("common_cause"), "'common_cause'").items():
            subject = ("common cause", name)
            draft.common_causes[name] = self.read_fields(subject, node, common_cause.FIELDS)
        for name, node in self.mapping(entries.get("crews"), "'crews'").items():
            draft.crews[name] = self.read_fields(("crew", name), node, crews.FIELDS)
        self.read_constraints(entries)
        if not entries.keys().isdisjoint(_TREE_KEYS):
            from weaklink.formats.model_file.event_trees import TreeReader

            TreeReader(draft).read(entries)
        kinds = [key for key in entries if key in STRUCTURES]
        for kind in kinds[1:]:
            if kind in given:
                self.fault(
                    entries[kind], f"the model has both {kinds[0]!r} and {kind!r}; give one."
                )
            draft.lost.add(("structure",))
        if kinds:
            kind = "gates" if draft.top and "gates" in kinds else kinds[0]
            StructureReader(draft).read(kind, entries[kind])
            if any(gate.demand for gate in draft.gates):
                from weaklink.model.demand import drop_common_label

                drop_common_label(draft)
        elif len(entries) == len(given) and not draft.event_trees:
            self.fault(
                root,
                "the model has no structure: give 'blocks', 'gates', 'network', 'paths' or 'cuts'.",
            )

    def read_constraints(self, entries: dict[str, Node]) -> None:
        for name, node in self.mapping(entries.get("dependencies"), "'dependencies'").items():
            label, known = (
                f"dependency {name!r}",
                ("trigger", "fails", "probability", "description"),
            )
            given = self.known_entries(self.mapping(node, label), known, label)
            if (members := given.get("fails")) and isinstance(members.value, str):
                members = Node([members], members.line)
            own = {key: x for key, x in given.items() if key != "fails"} | (
                {"members": members} if members else {}
            )
            fields = self.read_fields(("constraint", name), Node(own, node.line), known)
            self.draft.constraints[name] = {"kind": "dependency", **fields}
        for kind in filter(entries.__contains__, ("in_order", "exclusive")):
            lists = (
                self.items(entries[kind], repr(kind), "[[a, b, c]]") if entries[kind].value else []
            )
            for number, node in enumerate(lists, 1):
                if self.items(
                    node, f"each of the lists in {kind!r}", "the [a, b, c] in [[a, b, c]]"
                ):
                    subject = ("constraint", f"{kind}[{number}]")
                    fields = self.read_fields(subject, Node({"members": node}, node.line), ())
                    self.draft.constraints[subject[1]] = {"kind": kind, **fields}

    def note_losses(self, given: dict[str, Node], entries: dict[str, Node]) -> None:
        """A key that is not understood may be a definition out of line, or hold some."""
        lost, taken = self.draft.lost, set(map(id, entries.values()))
        for key, node in given.items():
            if id(node) not in taken:
                names = [key, *node.value] if isinstance(node.value, dict) else [key]
                lost |= {(kind, name) for kind in ("component", "parameter") for name in names}
        for key in ("parameters", "components"):
            if key in entries and entries[key].value and not isinstance(entries[key].value, dict):
                lost.add((_DEFINES[key],))
        if "top" in entries and not isinstance(entries["top"].value, str):
            lost.add(("structure",))

    def read_parameter(self, name: str, node: Node) -> None:
        if name[:1].isdigit():
            self.fault(
                node,
                f"the parameter name {name!r} starts with a digit. Is it the rest of a number "
                "with a decimal comma?",
            )
            return
        text = self.text(node, f"parameter {name!r}")
        if isinstance(node.value, str):
            self.draft.parameters[name] = text
            self.draft.places["parameter", name] = self.place(node)
        else:
            self.draft.lost.add(("parameter", name))

    def read_fields(
        self, subject: tuple[str, str], node: Node, known: Collection[str]
    ) -> dict[str, str]:
        """The fields of a component, common cause or crew, with what is nested under its path."""
        fields: dict[str, str] = {}
        title = f"{subject[0]} {subject[1]!r}"
        self.draft.places[subject] = self.place(node)
        self.draft.lost.discard(subject)
        faults = len(self.draft.faults.messages)
        pending = list(node.value.items()) if isinstance(node.value, dict) else []
        if node.value and not pending:
            hint = name_hint(node.value) if isinstance(node.value, str) else ""
            example = _EXAMPLES[subject[0]]
            self.fault(node, f"{title} must be a mapping of fields, such as {example}.{hint}")
        for path, value in pending:  # grows as nested fields are met
            if len(pending) > _MAX_FIELDS or path.count(".") > _MAX_PATH:
                self.fault(
                    node,
                    f"{title} has too many nested fields; the most is {_MAX_FIELDS:,}, in up to "
                    f"{_MAX_PATH // 2} levels of mixtures.",
                )
                break
            if value.line != node.line:
                self.draft.places[*subject, path] = self.place(value)
            outer, field = ["", *split_choice(path)[1].split(".")][-2:]
            inner = value.value
            if path in fields:
                self.fault(value, f"the {path} of {title} is given twice.")
            elif path == "choices" and path in known and isinstance(inner, dict) and inner:
                pending += self.choice_fields(inner, title)
            elif outer == "transitions":
                pending += self.transition(path, value, title)
            elif (outer, field) == ("markov", "failed") and isinstance(inner, str) and inner:
                fields[f"{path}.1"] = inner
            elif (
                isinstance(inner, list) and inner and (field in LISTS + TABLES or outer == "markov")
            ):
                if field == "factors":
                    self.check_commas(inner, f"the factors of {title}")
                pending += [(f"{path}.{number}", item) for number, item in enumerate(inner, 1)]
            elif isinstance(inner, dict) and inner and (field in RECORDS or outer in TABLES):
                pending += [(f"{path}.{key}", item) for key, item in inner.items()]
            elif outer in TABLES:
                self.fault(
                    value,
                    f"the {path} of {title} must be a mapping, such as "
                    "{share: 0.5, life: exponential, rate: 1e-3}.",
                )
            elif isinstance(inner, str):
                fields[path] = inner
            elif field in (*NESTING, "choices") or not (field in known or outer):
                fields[path] = ""  # which its check reports
            else:
                self.text(value, f"the {path} of {title}")
        if len(self.draft.faults.messages) > faults:
            self.draft.lost.add(subject)
            return {}
        return fields

    def transition(self, path: str, node: Node, title: str) -> list[tuple[str, Node]]:
        given = node.value
        if isinstance(given, list) and len(given) == len(_TRANSITION):
            given = dict(zip(_TRANSITION, given, strict=True))
        if isinstance(given, dict) and given:
            return [(f"{path}.{key}", item) for key, item in given.items()]
        self.fault(node, f"the {path} of {title} must be [from, to, rate].")
        return []

    def check_commas(self, items: list[Node], label: str) -> None:
        doubt = doubtful_comma(items, label)
        if doubt and doubt.is_fault:
            self.fault(doubt.node, doubt.cause)
        elif doubt:
            self.draft.warnings.append(f"{self.place(doubt.node)}: {doubt.cause}")

    def choice_fields(self, choices: dict[str, Node], title: str) -> list[tuple[str, Node]]:
        found = []
        for name, node in choices.items():
            label = f"choice {name!r} of {title}"
            if not (isinstance(node.value, dict) and node.value):
                example = "{reliability: 0.9, cost: 1}"
                self.fault(node, f"{label} must be a mapping of fields, such as {example}.")
                continue
            for key, item in node.value.items():
                if split_choice(path := choice_path(name, key))[0] != name:
                    self.fault(
                        node,
                        f"{label} has the field {key!r}, and in {path!r} it is not clear where "
                        "the name ends. Write them with no dots.",
                    )
                found.append((path, item))
        return found
