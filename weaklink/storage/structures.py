"""A structure as node and edge rows, stored once however many revisions share it."""

from __future__ import annotations

from collections import defaultdict

from sqlalchemy import Connection, insert, select

from weaklink.model.design import Gate, Structure
from weaklink.model.digest import structure_digest
from weaklink.storage.tables import edges, nodes, structures

_COMPONENT = "component"


def save_structure(connection: Connection, structure: Structure) -> int:
    """The structure's id. Gates are numbered from 0, inputs first, and the components follow."""
    digest = structure_digest(structure, keep_order=True)
    known: int | None = connection.scalar(select(structures.c.id).filter_by(content_hash=digest))
    if known is not None:
        return known
    added = insert(structures).values(content_hash=digest, kind=structure.kind)
    key: int = connection.execute(added.returning(structures.c.id)).scalar_one()
    used = dict.fromkeys(s for gate in structure.gates for s in gate.inputs if isinstance(s, str))
    numbers = {name: number for number, name in enumerate(used, len(structure.gates))}
    node_rows = [
        {
            "number": number,
            "kind": gate.operator,
            "name": gate.name,
            "threshold": gate.threshold or None,
            "description": gate.description or None,
        }
        for number, gate in enumerate(
            [*structure.gates, *(Gate(_COMPONENT, (), 0, name) for name in used)]
        )
    ]
    edge_rows = [
        {"source": number, "position": position, "target": numbers[s] if isinstance(s, str) else s}
        for number, gate in enumerate(structure.gates)
        for position, s in enumerate(gate.inputs)
    ]
    connection.execute(insert(nodes).values(structure_id=key), node_rows)
    if edge_rows:
        connection.execute(insert(edges).values(structure_id=key), edge_rows)
    return key


def load_gates(connection: Connection, key: int) -> list[Gate]:
    columns = nodes.c.number, nodes.c.kind, nodes.c.name, nodes.c.threshold, nodes.c.description
    rows = connection.execute(
        select(*columns).filter_by(structure_id=key).order_by(nodes.c.number)
    ).all()
    components = {row.number: row.name for row in rows if row.kind == _COMPONENT}
    inputs = defaultdict(list)
    links = select(edges.c.source, edges.c.target).filter_by(structure_id=key)
    for source, target in connection.execute(links.order_by(edges.c.source, edges.c.position)):
        inputs[source].append(components.get(target, target))
    return [
        Gate(kind, tuple(inputs[number]), threshold or 0, name, description or "")
        for number, kind, name, threshold, description in rows
        if kind != _COMPONENT
    ]
