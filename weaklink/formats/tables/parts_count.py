"""A parts list as a model by itself: every row in series."""

from __future__ import annotations

import math
import re
import shlex
from collections import Counter
from pathlib import Path

from weaklink.formats.tables.cells import without_unit
from weaklink.formats.tables.field_columns import Quantities
from weaklink.formats.tables.parts_columns import (
    DESIGNATORS,
    NAMES,
    designators,
    is_another_header,
    is_bare,
    is_header_again,
    name_column,
)
from weaklink.formats.tables.parts_list import PartsList
from weaklink.formats.tables.parts_rows import is_total
from weaklink.formats.tables.table import Table
from weaklink.model.components import is_text
from weaklink.model.design import Gate
from weaklink.model.draft import Draft
from weaklink.model.formula import number_in
from weaklink.model.units import HOUR

_DESCRIPTION = "A parts-count prediction: any one failure of any part fails the system."
_MAY_BE_A_TOTAL = re.compile(r"(sub-?)?totals?\b|(sum|system|board|assembly)\b", re.IGNORECASE)
_SUMS_FROM = 4  # rows, below which a value may well be the sum of the others by chance
_COUNTED_NAME = re.compile(r".*\w\s*(\([x×] ?\d+\)|\(\d+ ?[x×]\)| [x×] ?\d+)|\d+ ?[x×] \D.*")
_FITTED = ("fitted", "populate", "populated", "mounted", "installed", "assembled")
_NOT_FITTED = ("dnp", "dnf", "dni", "do_not_populate", "do_not_place", "do_not_fit", "not_fitted")
_NO = ("no", "n", "0", "false")
_LEVELS = ("level", "lvl", "bom_level", "indent", "indenture", "indenture_level")


def parts_count(table: Table, source: str) -> Draft:
    draft = Draft(source, Path(source).stem, _DESCRIPTION, kind="blocks", top=0)
    table = table.without({row for row in range(len(table.rows)) if is_total(table, row)})
    table = table.without(_not_fitted(table), "is marked as not fitted")
    labels = (name for key in NAMES for name in table.columns if without_unit(name) == key)
    texts = [name for name in labels if not all(map(str.isdigit, table.cells(name)))]
    key = texts[0] if texts and "name" not in table.chosen else name_column(table, (), (), draft)
    parts = PartsList(table, draft, key, is_model=True)
    parts.listed = _listed(parts)
    rows = _rows(parts)
    _check_levels(parts)
    draft.faults.raise_any(draft.warnings)
    parts.apply(rows, quantities := Quantities("", draft.faults))
    if not (draft.components or draft.faults.messages):
        draft.faults.add(table.place(), "there are no parts under the header.")
    if quantities.only_unit not in ("", HOUR):
        for column in filter(lambda column: is_bare(table, column), parts.columns):
            cause = f"it has no unit, and another column is in {quantities.only_unit!r}."
            draft.faults.add(table.place(None, column.name), f"{cause} Put it in the heading.")
    draft.faults.raise_any(draft.warnings)
    draft.time_unit, draft.gates = quantities.only_unit, [Gate("series", tuple(draft.components))]
    draft.warnings.append(f"{table.source}: read as {_DESCRIPTION[0].lower()}{_DESCRIPTION[1:]}")
    return draft


def _not_fitted(table: Table) -> set[int]:
    def is_marked(heading: str, cell: str) -> bool:
        word, heading = cell.lower().replace(" ", "_"), heading.rstrip("?")
        if heading in _NOT_FITTED:
            return word not in ("", "-", *_NO)
        return word in _NOT_FITTED or (heading in _FITTED and word in _NO)

    return {n for n, row in enumerate(table.rows) if any(map(is_marked, table.columns, row.cells))}


def _listed(parts: PartsList) -> list[int]:
    """How many parts each row names, as 'R1, R4-R6' does, in whichever column has designators."""
    own = [name for name in parts.table.columns if without_unit(name) in DESIGNATORS][:1]
    cells = parts.table.cells(own[0]) if own else parts.names
    return [len(designators(cell, is_sure=bool(own))) for cell in cells]


def _rows(parts: PartsList) -> dict[int, list[str]]:
    """The component that each row is. Subheadings and subtotals are none."""
    table, faults, rows = parts.table, parts.draft.faults, dict[int, list[str]]()
    values = [table.cells(one.name) for one in parts.columns if not is_text(one.field)]
    taken, sums = Counter(parts.names), _Sums(parts)
    for row, name in enumerate(parts.names):
        place, is_last = table.place(row), row + 1 == len(table.rows)
        if is_header_again(table, row):
            continue
        if is_another_header(table, row):
            faults.add(place, "this is a second header. Give each table a file.")
        elif not any(cells[row] for cells in values):
            if sum(map(bool, table.rows[row].cells)) > 1:
                faults.add(place, f"{name!r} has no failure rate, or any other value.")
        elif _MAY_BE_A_TOTAL.match(name) and sums.rows_summed_by(row, list(rows), 1e-2):
            parts.draft.warnings.append(f"{place}: this row sums up others, so it was not read.")
        elif is_last and not name:
            faults.add(place, "the last row has values but no name. Is it a total?")
        elif is_last and sums.rows_summed_by(row, list(rows), 1e-9) == len(rows) >= _SUMS_FROM:
            cause = f"{name!r} is the sum of the rows above it. If it is a total, remove the row;"
            faults.add(place, f"{cause} if it is a part, move it up.")
        elif not parts.counted and _COUNTED_NAME.fullmatch(name[:200]):
            faults.add(place, f"{name!r} may be several parts. Give quantities a column, 'Qty'.")
        else:
            line = table.rows[row].line
            rows[row] = [name if name and taken[name] == 1 else f"{name} (line {line})".strip()]
    return rows


class _Sums:
    """Tells whether a row's failure rate is that of the rows just above it together."""

    def __init__(self, parts: PartsList) -> None:
        def numbers(name: str) -> list[float]:
            return [float(number_in(x.replace(",", ".")) or 0) for x in parts.table.cells(name)]

        column = next((one for one in parts.columns if one.field in ("rate", "mean")), None)
        self._rates = numbers(column.name) if column else []
        if column and column.field == "mean":
            self._rates = [mean and 1 / mean for mean in self._rates]
        self._counts = numbers(parts.counted.name) if parts.counted else [1.0] * len(self._rates)

    def rows_summed_by(self, row: int, above: list[int], tolerance: float) -> int:
        """How many, with or without their quantities; 0 if it is no such sum of two or more."""
        bare = whole = 0.0
        for count, other in enumerate(reversed(above) if self._rates else (), 1):
            bare, whole = (
                bare + self._rates[other],
                whole + self._rates[other] * self._counts[other],
            )
            if count > 1 and any(
                math.isclose(self._rates[row], total, rel_tol=tolerance) for total in (bare, whole)
            ):
                return count
        return 0


def _check_levels(parts: PartsList) -> None:
    table = parts.table
    for name in (name for name in table.columns if name in _LEVELS):
        if len(set(table.cells(name)) - {""}) > 1:
            leave = shlex.quote(f"ignore={table.written[name]}")
            parts.draft.faults.add(
                table.place(None, name),
                "the list has several levels, so an assembly would count beside its own parts. "
                "List only the parts, with their whole quantities. If it does, give --column "
                f"{leave}.",
            )
