"""A table with a row for each link."""

from __future__ import annotations

import re

from weaklink.errors import InputError, some
from weaklink.formats.graphs.items import Item, PlainGraph
from weaklink.formats.graphs.plain import CHANCES, FIELDS, MISSING, NEVER_FAILS
from weaklink.formats.suffixes import split_sheet
from weaklink.formats.tables.field_columns import Column, Quantities, column_of
from weaklink.formats.tables.parts_columns import WANTED, count_fields, field_column, is_whole
from weaklink.formats.tables.renaming import Renaming
from weaklink.formats.tables.table import Table, read_table
from weaklink.model.draft import Draft, Faults
from weaklink.model.fields import LIFE_FIELDS, TEXT_FIELDS
from weaklink.model.life_kinds import KIND_FIELDS

_CONTROL = re.compile("[\x00-\x1f]")
_OF_EXPONENTIAL = ("rate", "mean")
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


def _pairs(columns: list[str]) -> list[tuple[str, str]]:
    return [pair for pair in _ENDS.items() if set(pair) <= set(columns)]


def read_table_model(
    path: str, content: bytes | None = None, renaming: Renaming | None = None
) -> PlainGraph | Draft:
    """A table that is given as the model: an edge list, or else a parts list."""
    keys = dict.fromkeys(("from", "name", *_ENDS, *WANTED))
    table = read_table(
        path, keys, lambda names: bool(_pairs(names)) or is_whole(names), content, renaming
    )
    if (
        _pairs(table.columns)
        or {"from", "to"} & set(table.columns)
        or not count_fields(table.columns)
    ):
        return _edge_list(table, path)
    from weaklink.formats.tables.parts_count import parts_count

    return parts_count(table, split_sheet(path)[0])


def read_edge_list(path: str, content: bytes | None = None) -> PlainGraph:
    return _edge_list(read_table(path, _ENDS, lambda names: bool(_pairs(names)), content), path)


def _edge_list(table: Table, path: str) -> PlainGraph:
    pairs, faults = _pairs(table.columns), Faults()
    pairs = [("from", "to")] if ("from", "to") in pairs and "from" in table.chosen else pairs
    if len(pairs) != 1:
        raise InputError(
            f"{table.place()}: an edge list needs one pair of columns for the ends, such as 'from' "
            f"and 'to'; this has {some(table.columns)}. --column FIELD=HEADING says which is which."
        )
    if not table.rows:
        raise InputError(f"{table.place()}: there are no links under the header.")
    if "directed" in table.columns or "type" in table.columns:
        kinds = table.texts("directed" if "directed" in table.columns else "type")
    else:
        kinds = [""] * len(table.rows)
    is_arc = ("true", "yes", "1", "directed") if "directed" in table.columns else ("directed",)
    graph = PlainGraph(split_sheet(path)[0], declares_vertices=False)
    read = (*pairs[0], "name", "component", "label", NEVER_FAILS, *TEXT_FIELDS)
    columns = {
        name: table.texts(name) if name in read else table.cells(name)
        for name in filter(None, table.columns)
    }
    quantities = Quantities("", faults)
    quantities.check_apart(table, numeric := _numeric_columns(table, graph), pairs[0])
    for column in numeric:
        del columns[column.name]
        columns[column.field] = quantities.read(table, column, range(len(table.rows)), MISSING)
    graph.time_unit = quantities.only_unit
    graph.is_from_gephi = {"source", "target", "type", "id", "weight"} <= set(table.columns)
    odd: list[str] = []
    for row, kind in enumerate(kinds):
        cells = {name: column[row] for name, column in columns.items()}
        ends = tuple(cells.pop(name) for name in pairs[0])
        if ends == tuple(table.headings[name] for name in pairs[0]):
            faults.add(table.place(row), "this is the header again, not a link. Remove the row.")
        if not all(ends):
            faults.add(
                table.place(row), f"the link needs both a {pairs[0][0]!r} and a {pairs[0][1]!r}."
            )
        if not odd and (odd := [end for end in ends if _CONTROL.search(end)]):
            cause = "has a control character, so it is another vertex than one without."
            graph.warnings.append(f"{table.place(row)}: {odd[0]!r} {cause}")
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
    faults.raise_any(graph.warnings)
    return graph


def _numeric_columns(table: Table, graph: PlainGraph) -> list[Column]:
    """Those that give a field. With no life that takes one, a 'time (min)' is a travel time."""
    lives = set(map(str.lower, table.texts("life"))) if "life" in table.columns else set()
    needed = CHANCES.union(*(KIND_FIELDS.get(life, ()) for life in lives))
    words = {field: field for field in FIELDS if field not in TEXT_FIELDS}
    found = {name: Column(name, name, name, "") for name in table.columns if name in words}
    for name in table.columns:
        column = column_of(table.headings[name], words) if name and name not in words else None
        if column is None or (column.field in LIFE_FIELDS and column.field not in needed):
            if column and column.field in ("rate", "mean") and column.is_understood():
                cause = "A life needs 'life' too, as in life = exponential."
                graph.warnings.append(f"{table.place(None, name)}: it was not read. {cause}")
        elif column.is_understood() and column.field not in found:
            found[column.field] = column
        elif column.is_bracketed and column.field not in CHANCES:  # those are warned of later
            cause = "is given already" if column.field in found else "has no such unit"
            place = table.place(None, name)
            graph.warnings.append(f"{place}: it was not read, since the {column.field} {cause}.")
    if "exponential" in lives and found.keys().isdisjoint(_OF_EXPONENTIAL) and "gamma" not in lives:
        found |= _in_other_words(table)
    return list(found.values())


def _in_other_words(table: Table) -> dict[str, Column]:
    """A rate or a mean life under a heading that a parts list takes, such as 'MTBF (h)'."""
    found: dict[str, Column] = {}
    for name in filter(None, table.columns):
        column = field_column(table.headings[name])
        if column and column.field in _OF_EXPONENTIAL and column.is_understood():
            found.setdefault(column.field, column)
    return found
