"""What each column of a parts list holds: the components' names, a field, or neither."""

from __future__ import annotations

import re
from collections.abc import Container

from weaklink.errors import suggestion
from weaklink.formats.tables.cells import PLAIN, Wanted, column_name, without_unit
from weaklink.formats.tables.field_columns import Column, column_of
from weaklink.formats.tables.table import Table, read_table
from weaklink.model.draft import Draft
from weaklink.model.fields import FIELD, FIELDS, NESTING

_SURE_NAMES = ("name", "component", "component_name")
_NAMES = (
    *_SURE_NAMES,
    *("component_id", "basic_event", "event", "event_name", "id", "tag", "item", "item_name"),
    *("designator", "reference_designator", "ref_des", "refdes", "part_name", "part"),
)
_WORDS = {word: name for name in FIELDS for word in (name, *FIELD[name].aliases.split())}
# A heading that is nearly one of these is refused, unless it is a word in its own right.
_VITAL = (
    *("rate", "failure_rate", "lambda", "mttf", "mtbf", "mttr", "shape", "scale"),
    *("reliability", "failure_probability", "copies"),
)
_NO_SLIPS = ("date", "rated", "state", "share", "sale", "sales", "liability", "availability")
_EVERYDAY = ("location", "shape", "hazard")  # which may just describe the part
_HINTS = {
    r"qty|quantity|count": "For redundant units use 'copies', with 'need' = all if each must work.",
    r"p|q|r|prob|probability|(un)?availability|pfd": (
        "For a fixed chance use 'reliability' or 'failure_probability'."
    ),
}


def read_parts_table(path: str, content: bytes | None = None) -> Table:
    return read_table(path, _NAMES, _is_whole, content)


def _is_whole(names: list[str]) -> bool:
    own = [name for name in names if without_unit(name) in _NAMES][:1]
    found = (field_column(name) for name in names if name not in own)
    return any(column and (column.is_bracketed or column.is_understood()) for column in found)


def is_another_header(table: Table, row: int) -> bool:
    """The same one again, as on each printed page, changes nothing."""
    cells = table.rows[row].cells
    if any(map(PLAIN.match, cells)) or list(map(column_name, cells)) == table.columns:
        return False
    return Wanted(_NAMES, _is_whole).rank(cells) == 2


def name_column(table: Table, known: Container[str], draft: Draft) -> str:
    """Of several that may name the components, such as 'ID' and 'Name', the one that does."""
    columns = [name for key in _NAMES for name in table.columns if without_unit(name) == key]
    columns = [name for name in columns if name != "part"] or columns
    fitting = [name for name in columns if any(cell in known for cell in table.cells(name))]
    sure = [name for name in fitting if name in _SURE_NAMES] or fitting or columns[:1]
    if others := [name for name in sure if table.cells(name) != table.cells(sure[0])]:
        draft.faults.add(
            table.place(),
            f"both {table.headings[sure[0]]!r} and {table.headings[others[0]]!r} name components "
            "of the model. Head the one that is meant 'name', and rename the other.",
        )
    return sure[0]


def field_columns(table: Table, names: str, draft: Draft) -> list[Column]:
    """The others are reported, since one that was meant as a field would change the answer."""
    found: dict[str, Column] = {}
    unread = []
    for position, name in enumerate(table.columns):
        if name == names or not any(row.cells[position] for row in table.rows):
            continue
        column = field_column(table.headings[name]) if name else None
        if column is None or _only_describes(column, table.cells(name), draft):
            unread.append(position)
        elif column.is_understood(draft.time_unit):
            if (first := found.setdefault(column.field, column)) is not column:
                cause = f"it gives the {column.field}, as {table.headings[first.name]!r} does."
                draft.faults.add(table.place(None, name), f"{cause} Keep one.")
        elif column.is_bracketed or re.match(r"/|per[ _]", column.unit, re.IGNORECASE):
            draft.faults.add(
                table.place(None, name),
                f"{column.unit!r} is not known as a unit of the {column.field}. Give the values "
                f"in the model's units, under the heading {column.field!r}.",
            )
        else:
            unread.append(position)
    _report_unread(table, unread, found, draft)
    if not found and table.rows and not draft.faults.messages:
        draft.faults.add(
            table.place(),
            "no column gives a field, such as 'reliability', 'failure_probability', or 'life' and "
            f"'rate'. The columns are {', '.join(map(repr, table.headings.values()))[:300]}.",
        )
    return list(found.values())


def field_column(heading: str) -> Column | None:
    if heading.partition(".")[0].lower() in (*NESTING, "choices") and "." in heading:
        path, unit = heading, ""
        if match := re.fullmatch(r"(.*\S) ?\(([^()]*)\)", heading):
            path, unit = match[1].strip(), match[2]
        is_choice = path.lower().startswith("choices.")  # whose name keeps its case
        path = f"choices{path[7:]}" if is_choice else column_name(path)
        return Column(column_name(heading), path, path, unit, bool(unit))
    column = column_of(heading, _WORDS)
    if column and column.word in ("fit", "fits", "fpmh"):
        return column._replace(unit=f"{column.word} {column.unit}".strip())
    return column


def _only_describes(column: Column, cells: list[str], draft: Draft) -> bool:
    """Such as a location of 'Pump room'."""
    if column.word not in _EVERYDAY:
        return False
    words = {word for cell in cells for word in re.findall(r"[^\W\d][\w.]*", cell)}
    is_formula = not {*words, *cells}.isdisjoint([*draft.parameters, "t"])
    return not (is_formula or any(re.match(r"[\d.+(-]", cell) for cell in cells))


def _report_unread(table: Table, unread: list[int], found: Container[str], draft: Draft) -> None:
    absent = [word for word in _VITAL if _WORDS[word] not in found]
    labels, hints = [], []
    for position in unread:
        name = table.columns[position]
        labels.append(repr(table.headings[name]) if name else f"number {position + 1}")
        word = without_unit(name)[:100]
        cells = (row.cells[position] for row in table.rows)
        if not any(PLAIN.match(cell) or cell in draft.parameters for cell in cells):
            continue
        near = "" if word in _NO_SLIPS else suggestion(word, absent, 0.75)
        column = column_of(name, _WORDS)
        if near and not column:
            cause = f"this is not a field.{near} If not, rename or remove the column."
            draft.faults.add(table.place(None, name), cause)
        elif column and column.word in absent:
            hints.append(f"If {labels[-1]} is the {column.field}, head it {column.field!r}.")
        hints += [hint for pattern, hint in _HINTS.items() if re.fullmatch(pattern, word)]
    if labels:
        are = (
            "columns {} are not fields, and were"
            if labels[1:]
            else "column {} is not a field, and was"
        )
        shown = ", ".join(labels[:30]) + f" and {len(labels) - 30:,} more" * (len(labels) > 30)
        sentences = [f"{table.place()}: {are.format(shown)} not read.", *dict.fromkeys(hints)]
        draft.warnings.append(" ".join(sentences))
