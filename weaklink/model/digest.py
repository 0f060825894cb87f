"""Content hashes. Stores keep them, so what they cover and how they are spelt must not change."""

from __future__ import annotations

import hashlib
import json
from functools import lru_cache

from weaklink.model.design import Model, Network, Structure


def model_digest(model: Model) -> str:
    """Equal for the same design, whatever its name and however its file is laid out or ordered."""
    causes = {name: dict(cause.fields) for name, cause in model.common_causes.items()}
    return _hash(
        {
            "description": model.description,
            "time_unit": model.time_unit,
            "mission_time": model.mission_formula,
            "parameters": dict(model.parameters),
            "components": {name: dict(part.fields) for name, part in model.components.items()},
            "structure": structure_digest(model.structure, keep_order=False),
            "top": model.structure.top_name,
        }
        | ({"common_cause": causes} if causes else {})
    )


def structure_digest(structure: Structure | Network, *, keep_order: bool) -> str:
    """A hash of every gate, but not of the choice of top.

    The order of a gate's inputs counts if its kind is ordered, or with `keep_order`.
    """
    if isinstance(structure, Network):  # which is in one order however it was listed
        content = dict(structure.vertices), structure.links, structure.terminals, structure.directed
        return _hash([structure.kind, *content])
    digests = gate_digests(structure, keep_order=keep_order)
    roots = [d for d, gate in zip(digests, structure.gates, strict=True) if gate.name is not None]
    return _hash([structure.kind, sorted(roots) or [digests[structure.top]]])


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
