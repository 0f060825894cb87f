"""Content hashes. Stores keep them, so what they cover and how they are spelt must not change."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from weaklink.model.design import Component, Model, Network, Structure, replaced_in


def model_digest(model: Model) -> str:
    """Equal for the same design, whatever its name and however its file is laid out or ordered."""
    return Digester().of(model)


def flat_digest(model: Model) -> str:
    """The same, whatever revisions its subsystems and libraries came from."""
    return model_digest(replace(model, uses={}))


class Digester:
    """Gives content hashes. It is quick for a model that shares most parts with the one before."""

    def __init__(self) -> None:
        self._components: Mapping[str, Component] = {}
        self._texts: dict[str, str] = {}  # of the components, in the order of their names
        self._structure: tuple[object, str] = (None, "")

    def of(self, model: Model) -> str:
        if model.structure is not self._structure[0]:
            self._structure = model.structure, structure_digest(model.structure, keep_order=False)
        optional = {
            "common_cause": {name: cause.fields for name, cause in model.common_causes.items()},
            "crews": {name: crew.fields for name, crew in model.crews.items()},
            "constraints": {name: one.fields for name, one in model.constraints.items()},
            "event_trees": {name: part.fields for name, part in model.event_trees.items()},
            "uses": {name: use.fields for name, use in model.uses.items()},
            "requirements": sorted(model.requirements),
        }
        content = {
            "description": model.description,
            "time_unit": model.time_unit,
            "mission_time": model.mission_formula,
            "parameters": model.parameters,
            "structure": self._structure[1],
            "top": model.structure.top_name,
            **{key: value for key, value in optional.items() if value},
        }
        texts = {key: _encode(value) for key, value in content.items()}
        texts["components"] = self._components_text(model.components)
        whole = ",".join(f'"{key}":{texts[key]}' for key in sorted(texts))
        return hashlib.sha256(f"{{{whole}}}".encode("ascii")).hexdigest()

    def _components_text(self, components: Mapping[str, Component]) -> str:
        before, self._components = self._components, components
        if list(before) != list(components):
            self._texts = {}
            return _encode({name: one.fields for name, one in components.items()})
        changed = replaced_in(before, components) if self._texts else sorted(components)
        self._texts |= {name: _encode({name: components[name].fields})[1:-1] for name in changed}
        return f"{{{','.join(self._texts.values())}}}"


def structure_digest(structure: Structure | Network, *, keep_order: bool) -> str:
    """A hash of every gate, but not of the choice of top.

    The order of a gate's inputs counts if its kind is ordered, or with `keep_order`.
    """
    if isinstance(structure, Network):  # which is in one order however it was listed
        content = dict(structure.vertices), structure.links, structure.terminals, structure.directed
        return _hash([structure.kind, *content])
    digests = gate_digests(structure, keep_order=keep_order)
    roots = [d for d, gate in zip(digests, structure.gates, strict=True) if gate.name is not None]
    is_named = structure.top_name or not structure.has_top
    return _hash([structure.kind, sorted(roots) if is_named else [digests[structure.top]]])


@lru_cache(maxsize=4)  # revisions that follow each other mostly share a structure
def gate_digests(
    structure: Structure, *, keep_order: bool, through_names: bool = True
) -> list[str]:
    """Unless `through_names`, a named gate counts as its name alone where it is an input."""
    digests: list[str] = []
    keys: list[str] = []
    for gate in structure.gates:
        inputs = [keys[s] if isinstance(s, int) else f"={s}" for s in gate.inputs]
        inner = inputs if keep_order or gate.kind.is_ordered else sorted(inputs)
        digests.append(_hash([gate.name, gate.operator, gate.threshold, gate.description, inner]))
        keys.append(digests[-1] if through_names or gate.name is None else f"={gate.name}")
    return digests


_encode = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


def _hash(content: object) -> str:
    return hashlib.sha256(_encode(content).encode("ascii")).hexdigest()
