"""A structure as node and edge rows, stored once however many revisions share it."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TypeAlias

from sqlalchemy import Connection, insert, select

from weaklink.model.design import Gate, Link, Network, Structure
from weaklink.model.digest import structure_digest
from weaklink.model.draft import Draft, Graph
from weaklink.storage.database import inserted_id
from weaklink.storage.tables import edges, nodes, structures

_COMPONENT = "component"
_NETWORKS = ("network", "directed network")

_Rows: TypeAlias = list[dict[str, object]]


def save_structure(connection: Connection, structure: Structure | Network) -> int:
    """The structure's id."""
    digest = structure_digest(structure, keep_order=True)
    known: int | None = connection.scalar(select(structures.c.id).filter_by(content_hash=digest))
    if known is not None:
        return known
    if isinstance(structure, Network):
        kind, (node_rows, edge_rows) = _NETWORKS[structure.directed], _network_rows(structure)
    else:
        kind, (node_rows, edge_rows) = structure.kind, _gate_rows(structure)
    added = insert(structures).values(content_hash=digest, kind=kind)
    key = inserted_id(connection, added)
    for table, rows in ((nodes, node_rows), (edges, edge_rows)):
        if rows:
            connection.execute(insert(table).values(structure_id=key), rows)
    return key


def _network_rows(network: Network) -> tuple[_Rows, _Rows]:
    numbers = {name: number for number, name in enumerate(network.vertices)}
    places = {name: place for place, name in enumerate(network.terminals, 1)}
    node_rows: _Rows = [
        {
            "number": numbers[name],
            "kind": "vertex",
            "name": name,
            "description": label or None,
            "terminal": places.get(name),
        }
        for name, label in network.vertices.items()
    ]
    edge_rows: _Rows = []
    counts = Counter[str]()
    for start, end, component in network.links:
        edge_rows.append(
            {
                "source": numbers[start],
                "position": counts[start],
                "target": numbers[end],
                "component": component,
            }
        )
        counts[start] += 1
    return node_rows, edge_rows


def _gate_rows(structure: Structure) -> tuple[_Rows, _Rows]:
    """Gates are numbered from 0, inputs first, and the components follow."""
    used = dict.fromkeys(s for gate in structure.gates for s in gate.inputs if isinstance(s, str))
    numbers = {name: number for number, name in enumerate(used, len(structure.gates))}
    node_rows: _Rows = [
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
    edge_rows: _Rows = [
        {"source": number, "position": position, "target": numbers[s] if isinstance(s, str) else s}
        for number, gate in enumerate(structure.gates)
        for position, s in enumerate(gate.inputs)
    ]
    return node_rows, edge_rows


def load_structure(connection: Connection, key: int, top: str | None, draft: Draft) -> None:
    """Fill in the structure of a draft that has its stored kind."""
    if draft.kind in _NETWORKS:
        draft.graph = _load_graph(connection, key, directed=draft.kind == _NETWORKS[True])
        draft.kind = Network.kind
    else:
        draft.gates = _load_gates(connection, key)
        draft.top = len(draft.gates) - 1 if top is None and draft.kind != "gates" else top


def _load_graph(connection: Connection, key: int, directed: bool) -> Graph:
    rows = connection.execute(select(nodes).filter_by(structure_id=key)).all()
    names = {row.number: row.name for row in rows}
    links = select(edges.c.source, edges.c.target, edges.c.component).filter_by(structure_id=key)
    return Graph(
        {row.name: row.description or "" for row in rows},
        [Link(names[a], names[b], component) for a, b, component in connection.execute(links)],
        [name for _, name in sorted((row.terminal, row.name) for row in rows if row.terminal)],
        directed=directed,
    )


def _load_gates(connection: Connection, key: int) -> list[Gate]:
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
