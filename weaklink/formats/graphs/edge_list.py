"""A table with a row for each link."""

from __future__ import annotations

from weaklink.errors import InputError, some
from weaklink.formats.graphs.plain import FIELDS, Item, PlainGraph
from weaklink.formats.table import read_table
from weaklink.model.components import TEXT_FIELDS
from weaklink.model.draft import Faults

_ENDS = {
    "from": "to",
    "source": "target",
    "src": "dst",
    "start": "end",
    "tail": "head",
    "u": "v",
    "node1": "node2",
    "node_1": "node_2",
    "from_node": "to_node",
    "from_bus": "to_bus",
    "fbus": "tbus",
}


def read_edge_list(path: str) -> PlainGraph:
    table, faults = read_table(path, _ENDS), Faults()
    pairs = [pair for pair in _ENDS.items() if set(pair) <= set(table.columns)]
    if len(pairs) != 1:
        raise InputError(
            f"{table.place()}: an edge list needs one pair of columns for the ends, such as 'from' "
            f"and 'to'; this has {some(table.columns)}."
        )
    if "directed" in table.columns or "type" in table.columns:
        kinds = table.texts("directed" if "directed" in table.columns else "type")
    else:
        kinds = [""] * len(table.rows)
    is_arc = ("true", "yes", "1", "directed") if "directed" in table.columns else ("directed",)
    columns = {
        name: table.numerals(name, faults)
        if name in FIELDS and name not in TEXT_FIELDS
        else table.texts(name)
        for name in filter(None, table.columns)
    }
    graph = PlainGraph(path, declares_vertices=False)
    for row, kind in enumerate(kinds):
        cells = {name: column[row] for name, column in columns.items()}
        ends = tuple(cells.pop(name) for name in pairs[0])
        if not all(ends):
            faults.add(
                table.place(row), f"the link needs both a {pairs[0][0]!r} and a {pairs[0][1]!r}."
            )
        if "directed" in cells and kind.lower() not in (
            *is_arc,
            "false",
            "no",
            "0",
            "undirected",
            "",
        ):
            faults.add(table.place(row), f"'directed' is {kind!r}; it must be true or false.")
        graph.links.append(Item(ends, cells, table.place(row), kind.lower() in is_arc))
    faults.raise_any()
    return graph
