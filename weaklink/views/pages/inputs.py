"""The rows of a page's tables of what a model is made of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from weaklink.model.changes import Spelling, is_word
from weaklink.model.design import CommonCause, Constraint, Crew, Model, Structure, natural_key
from weaklink.model.event_trees.cases import outcomes_of
from weaklink.model.gates import CONSTANTS

_MOST_APART = 30
_OWN_COLUMNS = ("description", "part")
_PLACES = {"life": -1, "model": -1, "mttr": 1, "copies": 2, "need": 3, "cost": 4, "weight": 5}


def parameter_rows(model: Model) -> list[tuple[str, str]]:
    spelling = Spelling(model)
    names = sorted(model.parameters, key=natural_key)
    return [(name, spelling.value(model.parameters[name])) for name in names]


def component_rows(model: Model) -> list[tuple[str, str, str]]:
    """The name, fields, and part and description, of each that the system has.

    In a large model, those that are alike share a row.
    """
    spelling, is_large = Spelling(model), len(model.parts) > _MOST_APART
    rows: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for name in sorted(model.parts, key=natural_key):
        fields = model.components[name].fields
        words = [fields.get("description"), fields.get("part") and f"part {fields['part']}"]
        data, description = _listed(spelling.fields(fields)), "; ".join(filter(None, words))
        rows["" if is_large else name, data, description].append(name)
    return [(", ".join(names), *key[1:]) for key, names in rows.items()]


def record_rows(
    model: Model, records: Mapping[str, CommonCause | Crew | Constraint]
) -> list[tuple[str, str, str]]:
    spelling = Spelling(model)
    return [
        (name, _listed(spelling.fields(one.fields)), one.fields.get("description", ""))
        for name, one in sorted(records.items())
    ]


def settable(model: Model) -> dict[str, str]:
    """The names of the numbers and house events that `--set` can change, with their values."""
    found = dict(model.parameters)
    gates = model.structure.gates if isinstance(model.structure, Structure) else ()
    found |= {x.name: x.operator for x in gates if x.name and x.operator in CONSTANTS}
    for name, tree in model.event_trees.items():
        if "frequency" in tree.fields:
            found[f"{name}.frequency"] = tree.fields["frequency"]
    parts = {name: model.components[name] for name in model.parts}
    for owners in (model.common_causes, model.crews, parts):
        for name, own in owners.items():
            found |= {f"{name}.{key}": x for key, x in own.fields.items() if not is_word(key)}
    return found


def outcome_names(model: Model) -> list[str]:
    return sorted(outcomes_of(model), key=natural_key) if model.event_trees else []


def in_order(fields: Mapping[str, str]) -> list[str]:
    """The kind first, then the rest in one order however they were given."""
    return sorted(fields, key=lambda key: (_PLACES.get(key, 0), natural_key(key)))


def _listed(fields: Mapping[str, str]) -> str:
    shown: dict[str, str] = {}
    lists: dict[str, list[str]] = defaultdict(list)
    for key in (key for key in in_order(fields) if key not in _OWN_COLUMNS):
        name, _, position = key.rpartition(".")
        if key.startswith("markov.transitions."):
            if position == "rate":
                ends = " → ".join(fields[f"{name}.{end}"] for end in ("from", "to"))
                lists["markov.transitions"].append(f"{ends} at {fields[key]}")
        elif position.isdigit():
            lists[name].append(fields[key])
        else:
            shown[key] = fields[key]
    shown |= {name: f"[{', '.join(items)}]" for name, items in lists.items()}
    return ", ".join(f"{key.replace('_', ' ')}: {text}" for key, text in shown.items())
