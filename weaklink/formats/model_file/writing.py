"""A model as the data of a model file, and that data as YAML or JSON text."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import yaml

from weaklink.errors import InputError
from weaklink.formats import read_model_text
from weaklink.formats.read_back import WRITTEN, check_unchanged, reading_back, standalone
from weaklink.model.choices import separate
from weaklink.model.components import is_text
from weaklink.model.design import Gate, Model, Network, Structure, natural_key
from weaklink.model.fields import FIELDS, WRITING_ORDER
from weaklink.model.formula import plain_number

Data: TypeAlias = str | list["Data"] | dict[str, "Data"]

_MAX_JSON_VALUES = 20_000_000
_LINE = 100
_JSON_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?|true|false")
_FIRST_FIELDS = (
    "size",
    "members",
    "model",
    "share",
    "standby",
    "load_sharing",
    "start",
    "failed",
    "from",
    "to",
)
_FIELD_ORDER = {
    field: place for place, field in enumerate(dict.fromkeys((*_FIRST_FIELDS, *WRITING_ORDER)))
}
_RESOLVER = yaml.resolver.Resolver()


class _Bare(str):
    """A number or a truth value, which is written with no quotes."""


def model_data(model: Model) -> dict[str, Data]:
    data: dict[str, Data] = {
        "name": model.name,
        "description": model.description,
        "time_unit": model.time_unit,
        "mission_time": _number(model.mission_formula or ""),
        "parameters": {name: _number(model.parameters[name]) for name in _sorted(model.parameters)},
        "components": {
            name: _component(model.components[name].fields) for name in _sorted(model.components)
        },
        "common_cause": {
            name: _nested(model.common_causes[name].fields) for name in _sorted(model.common_causes)
        },
        "crews": {name: _nested(model.crews[name].fields) for name in _sorted(model.crews)},
    }
    structure = model.structure
    data |= _network(structure) if isinstance(structure, Network) else _structure(structure)
    data |= _constraints(model)
    if model.event_trees:
        from weaklink.formats.model_file.event_trees import tree_sections

        data |= tree_sections(model, _Bare)
    data["requirements"] = list(model.requirements)
    return {key: value for key, value in data.items() if value}


def _constraints(model: Model) -> dict[str, Data]:
    dependencies: dict[str, Data] = {}
    lists: dict[str, list[Data]] = {"in_order": [], "exclusive": []}
    for name in _sorted(model.constraints):
        fields, members, _ = own = model.constraints[name]
        if own.kind in lists:
            lists[own.kind].append(list(members))
            continue
        more = {
            "probability": _number(fields.get("probability", "")),
            "description": fields.get("description", ""),
        }
        given: dict[str, Data] = {"trigger": fields["trigger"], "fails": list(members)}
        dependencies[name] = given | {key: text for key, text in more.items() if text}
    return {"dependencies": dependencies, **lists}


def _sorted(named: Mapping[str, object]) -> list[str]:
    return sorted(named, key=natural_key)


def _number(text: str) -> str:
    return _Bare(text) if plain_number(text) else text


def _component(fields: Mapping[str, str]) -> Data:
    own, choices = separate(fields)
    data = _nested(own)
    if choices and isinstance(data, dict):
        data["choices"] = {name: _nested(choices[name]) for name in _sorted(choices)}
    return data


def _nested(fields: Mapping[str, str]) -> Data:
    """The fields with each path unfolded; numbered keys make a list, and so does a transition."""

    def rank(path: str) -> list[int]:
        return [
            int(key) if key.isdigit() else _FIELD_ORDER.get(key, len(FIELDS))
            for key in path.split(".")
        ]

    def unfolded(own: dict[str, Any]) -> Data:
        inner = {
            key: unfolded(value) if isinstance(value, dict) else value for key, value in own.items()
        }
        return list(inner.values()) if "1" in inner or "from" in inner else inner

    tree: dict[str, Any] = {}
    for path in sorted(fields, key=lambda path: (rank(path), path)):
        *outer, field = path.split(".")
        place = tree
        for key in outer:
            place = place.setdefault(key, {})
        place[field] = fields[path] if is_text(path) else _number(fields[path])
    return unfolded(tree)


def _network(network: Network) -> dict[str, Data]:
    linked = {end for link in network.links for end in link[:2]}
    is_all = len(network.terminals) == len(network.vertices) and not network.directed
    data: dict[str, Data] = {
        "directed": _Bare("true") if network.directed else "",
        "terminals": "all" if is_all else list(network.terminals),
        "vertices": {
            name: label for name, label in network.vertices.items() if label or name not in linked
        },
    }
    links: Data = [[name for name in link if name is not None] for link in network.links]
    return {"network": {key: value for key, value in data.items() if value} | {"edges": links}}


def _structure(structure: Structure) -> dict[str, Data]:
    gates = structure.gates
    written: list[Data] = []

    def one(source: str | int) -> Data:
        return source if isinstance(source, str) else gates[source].name or written[source]

    for gate in gates:
        written.append(_gate(gate, [one(source) for source in gate.inputs]))
    if structure.kind == "blocks":
        top = gates[structure.top]
        return {"blocks": one(top.inputs[0]) if top.operator == "same" else written[structure.top]}
    if structure.kind != "gates":
        sets = gates[structure.top].gate_inputs()
        return {structure.kind: [[one(name) for name in gates[index].inputs] for index in sets]}
    order = [*reversed(structure.under_top), *range(len(gates))]
    named = {name: written[index] for index in order if (name := gates[index].name)}
    return {"top": structure.top_name or "", "gates": named}


def _gate(gate: Gate, inputs: list[Data]) -> Data:
    if (
        gate.operator == "same"
        and not gate.description
        and isinstance(inputs[0], str)
        and gate.name is not None
    ):
        return inputs[0]
    kind = gate.kind
    data: dict[str, Data] = {kind.key: inputs[0] if kind.arity == 1 else inputs}
    if kind.arity == 0:
        data = {kind.key: _Bare(kind.name)}
    elif kind.has_threshold:
        data = {kind.key: gate.demand or _Bare(gate.threshold), "of": inputs}
    return data | ({"description": gate.description} if gate.description else {})


def _walk(data: Data, shared: Mapping[int, int]) -> Iterator[tuple[str, Any, int]]:
    """("open" | "close" | "key" | "value" | "again", the item, its depth), with no recursion."""
    seen = set()
    stack: list[tuple[Data, Iterator[tuple[str, Data]]]] = [("", iter([("", data)]))]
    while stack:
        for key, item in stack[-1][1]:
            depth = len(stack) - 1
            if isinstance(stack[-1][0], dict):
                yield "key", key, depth
            if isinstance(item, str) or id(item) in seen:
                yield "value" if isinstance(item, str) else "again", item, depth
                continue
            seen |= {id(item)} & shared.keys()
            yield "open", item, depth
            stack.append(
                (item, iter(item.items()) if isinstance(item, dict) else (("", x) for x in item))
            )
            break
        else:
            if (item := stack.pop()[0]) != "":
                yield "close", item, len(stack) - 1


def _breaks(data: dict[str, Data]) -> set[int]:
    """The collections that get a line for each entry. What is in them stays on its line."""
    network = data.get("network")
    inner = (
        [value for key, value in network.items() if key != "terminals"]
        if isinstance(network, dict)
        else []
    )
    broken = [data, *data.values(), *inner]
    if isinstance(blocks := data.get("blocks"), dict):
        broken += [
            x
            for x in blocks.values()
            if isinstance(x, list) and not all(isinstance(i, str) for i in x)
        ]
    trees = [data[key] for key in ("event_trees", "branches", "rules") if key in data]
    for own in trees:  # grows as it is read
        values = [] if isinstance(own, str) else own.values() if isinstance(own, dict) else own
        trees += (inner := [value for value in values if not isinstance(value, str)])
        broken += [own] if inner else []
    return set(map(id, broken))


def as_yaml(data: dict[str, Data]) -> str:
    """A gate that is nested in several others is written once, with an anchor."""
    uses = Counter[int]()
    pending: list[Data] = [data]
    for item in pending:  # grows as it is read
        if not isinstance(item, str):
            uses[id(item)] += 1
            pending += (
                [] if uses[id(item)] > 1 else item.values() if isinstance(item, dict) else item
            )
    shared = {key: number for number, key in enumerate((k for k, n in uses.items() if n > 1), 1)}
    broken = _breaks(data)

    def events() -> Iterator[yaml.Event]:
        yield from (yaml.StreamStartEvent(), yaml.DocumentStartEvent())
        for kind, item, _ in _walk(data, shared):
            anchor = f"gate{shared[id(item)]}" if id(item) in shared else None
            is_mapping = isinstance(item, dict)
            if kind == "again":
                yield yaml.AliasEvent(anchor)
            elif kind == "open":
                start = yaml.MappingStartEvent if is_mapping else yaml.SequenceStartEvent
                yield start(anchor, None, True, flow_style=id(item) not in broken)
            elif kind == "close":
                yield yaml.MappingEndEvent() if is_mapping else yaml.SequenceEndEvent()
            else:
                yield yaml.ScalarEvent(
                    None,
                    None,
                    (_can_be_plain(item), True),
                    str(item),
                    style=None if item.isprintable() else '"',
                )
        yield from (yaml.DocumentEndEvent(), yaml.StreamEndEvent())

    dumper = yaml.CDumper if yaml.__with_libyaml__ else yaml.Dumper
    text: str = yaml.emit(events(), Dumper=dumper, allow_unicode=True, width=_LINE)
    return text


def _can_be_plain(text: str) -> bool:
    """Other readers of YAML would take `no` or `010` for something else."""
    tag = _RESOLVER.resolve(yaml.ScalarNode, text, (True, False))  # type: ignore[no-untyped-call]
    return isinstance(text, _Bare) or (tag.endswith(":str") and not _JSON_NUMBER.fullmatch(text))


def as_json(data: dict[str, Data], source: str) -> str:
    pieces: list[str] = []
    broken, breaking, gap = _breaks(data), [False], ""
    for kind, item, depth in _walk(data, {}):
        if len(pieces) > _MAX_JSON_VALUES:
            raise InputError(f"{source}: its shared gates make it too large for JSON. Use YAML.")
        indent = "\n" + "  " * depth if breaking[-1] else ""
        if kind == "close":
            pieces.append(indent + ("}" if isinstance(item, dict) else "]"))
            breaking.pop()
        else:
            pieces.append(gap if gap == ": " else gap + (indent or " " * bool(gap)))
        if kind == "open":
            pieces.append("{" if isinstance(item, dict) else "[")
            breaking.append(id(item) in broken)
        elif kind != "close":
            is_bare = isinstance(item, _Bare) and _JSON_NUMBER.fullmatch(item)
            pieces.append(item if is_bare else json.dumps(item, ensure_ascii=False))
        gap = {"open": "", "key": ": "}.get(kind, ",")
    return "".join(pieces) + "\n"


def model_text(model: Model, *, is_json: bool) -> str:
    """The text of a model file, which has been read back and found to be the same model."""
    model = standalone(model)
    with reading_back(model, form := "in this format"):
        text = as_json(model_data(model), model.source) if is_json else as_yaml(model_data(model))
    check_unchanged(model, form, lambda: read_model_text(text.encode().decode(), WRITTEN, is_json))
    return text
