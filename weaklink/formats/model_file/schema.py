"""The JSON Schema of the model file: a fixed frame, filled in from the model's tables."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.resources import files
from itertools import combinations
from typing import Any, TypeAlias

import yaml

from weaklink.model.fields import (
    ANY,
    COUNT,
    FIELD,
    FIELDS,
    FRACTION,
    LIFE_FIELDS,
    NEVER_IN_A_CHOICE,
    NOT_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    Field,
)
from weaklink.model.gates import CONSTANTS, kinds_by_key
from weaklink.model.groups import MAX_MEMBERS
from weaklink.model.life_kinds import KIND_FIELDS, KINDS

Schema: TypeAlias = dict[str, Any]

_RANGES = {
    ANY: "number",
    PROBABILITY: "probability",
    FRACTION: "probability",
    POSITIVE: "positive",
    NOT_NEGATIVE: "not-negative",
    COUNT: "count",
}


def model_schema() -> Schema:
    """The whole schema, in draft 7, which editors know best."""
    frame = files(__package__).joinpath("schema_frame.yaml").read_text(encoding="utf-8")
    schema: Schema = yaml.safe_load(frame)
    defined, life = schema["definitions"], ["life", *LIFE_FIELDS]
    for name, fields in {
        "component": FIELDS,
        "choice": [name for name in FIELDS if name not in NEVER_IN_A_CHOICE],
        "mixture-part": ["share", *life],
        "loaded": life,
    }.items():
        defined[name]["properties"] = {field: _ref(f"field-{field}") for field in fields}
    defined["component"]["dependencies"] |= {
        "standby": _without(["load_sharing", "factors", *life]),
        "load_sharing": _without(["copies", *life]),
        "markov": _without(field for field in life if field != "markov"),
    }
    defined["block"] |= _gate("blocks", "block", "blocks")
    defined["gate"] |= _gate("gates", "gate", "inputs")
    defined |= {f"field-{x.name}": {"description": x.help, **_value(x)} for x in FIELD.values()}
    defined["whole-life"] = {"allOf": [_life(name) for name in (*filter(None, KINDS), "")]}
    return schema


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _list_of(name: str, **more: int) -> Schema:
    return {"type": "array", "minItems": 1, "items": _ref(name), **more}


def _without(fields: Iterable[str]) -> Schema:
    return {"propertyNames": {"not": {"enum": list(fields)}}}


def _one_of(keys: Iterable[str]) -> Schema:
    each = [{"required": [key]} for key in keys]
    return {"oneOf": each} if each[1:] else each[0]


def _in_any_case(words: Iterable[str]) -> Schema:
    spelt = ("".join(f"[{letter}{letter.upper()}]" for letter in word) for word in words)
    return {"type": "string", "pattern": f"^({'|'.join(spelt)})$"}


def _value(field: Field) -> Schema:
    """What a field may hold."""
    single = _RANGES[field.range] if field.range else "text" if field.role == "note" else "name"
    match field.name:
        case "life":
            names = list(filter(None, KINDS))
            listed = {"enum": names, "enumDescriptions": [KINDS[name].help for name in names]}
            return {"anyOf": [listed, _in_any_case(names)]}
        case "need":
            return {"anyOf": [{"const": "all"}, _ref(single)]}
        case "of":
            return _list_of("mixture-part")
        case "choices":
            return {"type": "object", "minProperties": 1, "additionalProperties": _ref("choice")}
        case "switch":
            single = "name"  # which may be a number too
    if field.nesting == "list":
        return _list_of(single) if field.range else _list_of(single, maxItems=MAX_MEMBERS)
    return {"allOf": [_ref(field.name if field.nesting else single)]}


def _life(name: str) -> Schema:
    """The fields that one kind of life needs, and those that it cannot have."""
    own = _without(
        field for field in LIFE_FIELDS if field not in (*KIND_FIELDS[name], name or "markov")
    )
    if not name:  # a parts list may give the probability
        twice = [{"required": list(pair)} for pair in combinations(KIND_FIELDS[""], 2)]
        return {"if": {"not": _one_of(["life"])}, "then": own | {"not": {"anyOf": twice}}}
    is_kind = {"properties": {"life": {"const": name}}, "required": ["life"]}
    return {"if": is_kind, "then": own | {"allOf": list(map(_one_of, KINDS[name].needed))}}


def _gate(structure: str, definition: str, inputs: str) -> Schema:
    """The keys of a gate or of a block."""
    kinds, keys = kinds_by_key(structure), dict[str, Schema]()
    for key, kind in kinds.items():
        keys[key] = {"description": kind.in_tree if structure == "gates" else kind.in_blocks}
        if kind.has_threshold:
            whole = {"type": ["integer", "string"], "minimum": 1, "pattern": r"^[0-9]+(\.0*)?$"}
            keys[key] |= {"allOf": [_ref("not-negative")]} if key == "demand" else whole
            keys["of"] = {"description": f"The {inputs} that are counted.", **_list_of(definition)}
        elif kind.arity == 0:
            keys[key]["anyOf"] = [{"type": "boolean"}, _in_any_case(CONSTANTS)]
        elif kind.arity == 1:
            keys[key]["anyOf"] = [_ref(definition), _list_of(definition, maxItems=1)]
        else:
            count = dict.fromkeys(("minItems", "maxItems"), kind.arity) if kind.arity else {}
            keys[key] |= _list_of(definition, **count)
    keys["description"] = {"description": "What it stands for.", "allOf": [_ref("text")]}
    *first, last = kinds
    whose, state = ("'s or a gate's", "has failed") if structure == "gates" else ("'s", "works")
    return {
        "description": f"A component{whose} name, or one of {', '.join(first)} and {last}. It says "
        f"when something {state}.",
        "properties": keys,
        "then": _one_of(kinds),
    }
