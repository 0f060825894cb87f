"""The rows of a page's tables of what a model is made of."""

from __future__ import annotations

from collections.abc import Mapping

from weaklink.model.changes import Spelling
from weaklink.model.design import Model, natural_key

_OWN_COLUMNS = ("description", "part")


def parameter_rows(model: Model) -> list[tuple[str, str]]:
    spelling = Spelling(model)
    names = sorted(model.parameters, key=natural_key)
    return [(name, spelling.value(model.parameters[name])) for name in names]


def component_rows(model: Model) -> list[tuple[str, str, str]]:
    """The name, fields, and part and description, of each that the system has."""
    spelling, rows = Spelling(model), []
    for name in sorted(model.parts, key=natural_key):
        fields = model.components[name].fields
        words = [fields[key] for key in _OWN_COLUMNS if fields.get(key)]
        rows.append((name, _listed(spelling.fields(fields)), "; ".join(words)))
    return rows


def cause_rows(model: Model) -> list[tuple[str, str, str]]:
    spelling = Spelling(model)
    return [
        (name, _listed(spelling.fields(cause.fields)), cause.fields.get("description", ""))
        for name, cause in sorted(model.common_causes.items())
    ]


def _listed(fields: Mapping[str, str]) -> str:
    """The kind first, then the rest in one order however they were given."""
    keys = sorted(fields, key=lambda key: (key not in ("life", "model"), natural_key(key)))
    shown = (key for key in keys if key not in _OWN_COLUMNS)
    return ", ".join(f"{key.replace('_', ' ')}: {fields[key]}" for key in shown)
