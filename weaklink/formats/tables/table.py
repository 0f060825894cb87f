"""A CSV file or a workbook to named columns of text, as people and spreadsheets write them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from weaklink.errors import InputError, some, warn
from weaklink.formats.suffixes import split_sheet
from weaklink.formats.tables.cells import (
    PLAIN,
    Exact,
    Row,
    Unreadable,
    Wanted,
    column_name,
    filled,
    is_lone_time,
    no_header,
)
from weaklink.formats.tables.csv_syntax import check_size, csv_rows
from weaklink.formats.tables.renaming import IGNORE, Renaming
from weaklink.formats.text import OLD_OFFICE, ZIP, read_bytes, text_of
from weaklink.model.draft import Faults

_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[.,' \u00a0\u2009\u202f\u2019])\d{3}(?:(?P=group)\d{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])\d+)?",
    re.ASCII,
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)


@dataclass(frozen=True)
class Table:
    """Every row has a cell for each column. A column that has no heading is named ''."""

    source: str
    header_line: int
    separator: str  # none for a workbook
    columns: list[str]
    rows: list[Row]
    headings: dict[str, str]  # of each column, with --column applied
    written: dict[str, str]  # the same, as the file has them
    chosen: Collection[str]  # the columns that --column names
    titles: Sequence[Row]  # above the header
    totals: Container[int]  # the lines on which a workbook's formula sums up the rows above

    def place(self, row: int | None = None, column: str = "") -> str:
        """The file and line of the row at this position, or of the header."""
        line = self.header_line if row is None else self.rows[row].line
        return f"{self.source}:{line}" + (f": column {self.written[column]!r}" if column else "")

    def without(self, rows: Collection[int], reason: str = "sums up others") -> Table:
        """The table without these rows. A warning gives the reason."""
        if rows:
            more = f" Nor were {len(rows) - 1:,} more such." if len(rows) > 1 else ""
            warn(f"{self.place(min(rows))}: this row {reason}, so it was not read.{more}")
        return replace(self, rows=[row for n, row in enumerate(self.rows) if n not in rows])

    def cells(self, column: str) -> list[str]:
        """Unchecked: for a column whose values are not used."""
        position = self.columns.index(column)
        return [row.cells[position] for row in self.rows]

    def texts(self, column: str, only: Container[int] | None = None) -> list[str]:
        """The cells, of which those in the rows `only`, by default all, must have a value."""
        cells, faults = self.cells(column), Faults()
        for row, cell in enumerate(cells) if not self.separator else ():
            if isinstance(cell, Unreadable) and (only is None or row in only):
                faults.add(self.place(row, column), cell.cause)
        faults.raise_any()
        return cells

    def numerals(self, column: str, faults: Faults) -> list[str]:
        """The cells, with each number respelled as in 1234.5. Other text is left as it is."""
        return self.respelled(column, self.texts(column), faults)

    def respelled(
        self, column: str, cells: list[str], faults: Faults, only: Container[int] | None = None
    ) -> list[str]:
        """A number such as 1,234 is read as the rest of its column shows, or else is a fault."""
        unclear = {
            row: match
            for row, cell in enumerate(cells)
            if (match := _EITHER.fullmatch(cell)) and not isinstance(cell, Exact)
        }
        meanings = self._meanings(column, cells, unclear) if unclear else {}
        numerals = list(map(_respelled, cells))
        for row, match in unclear.items():
            whole = cells[row].replace(match["mark"], "")
            if match["mark"] in meanings:
                numerals[row] = numerals[row] if meanings[match["mark"]] == "decimal" else whole
            elif only is None or row in only:
                mark = "comma" if match["mark"] == "," else "point"
                faults.add(
                    self.place(row),
                    f"the {column} {cells[row]!r} could mean {whole} or {numerals[row]}: "
                    f"its {mark} may mark thousands or decimals. "
                    f"Write it as {whole} or as {numerals[row]}0.",
                )
        return numerals

    @cached_property
    def _has_decimal_commas(self) -> bool:
        """Whether some numbers plainly have them, and none plainly has a decimal point."""
        cells = {
            cell.rstrip("% ") for row in self.rows for cell in row.cells if type(cell) is not Exact
        }
        found = (
            PLAIN.fullmatch(x) or _GROUPED.fullmatch(x) for x in cells if not _EITHER.fullmatch(x)
        )
        return {match["mark"] for match in found if match} - {None} == {","}

    def _meanings(
        self, column: str, cells: list[str], unclear: dict[int, re.Match[str]]
    ) -> dict[str, str]:
        """'decimal' or 'group', for each mark whose meaning in this column is beyond doubt."""
        clear = [
            cell for row, cell in enumerate(cells) if row not in unclear and type(cell) is not Exact
        ]
        found = [m for cell in clear if (m := PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))]
        decimal = {match["mark"] for match in found} - {None}
        group = {match["group"] for match in found if match.re is _GROUPED} & {".", ","}
        if not decimal and not group and self._has_decimal_commas:
            decimal, group = {","}, {"."}
        has_commas = any(PLAIN.fullmatch(x) and "," in x for row in self.rows for x in row.cells)
        if not (decimal or group or has_commas) and {m["mark"] for m in unclear.values()} == {"."}:
            if self.separator == "," and len(self.columns) > 1:
                decimal = {"."}
            elif self.separator != ";" and not found:
                row = next(iter(unclear))
                warn(
                    f"{self.place(row)}: the point in {cells[row]!r}, and in every {column}, was "
                    "read as a decimal point, not as a mark of thousands."
                )
                decimal = {"."}
        if len(decimal) > 1 or decimal & group:
            return {}
        return dict.fromkeys(decimal, "decimal") | dict.fromkeys(group, "group")


def _respelled(cell: str) -> str:
    if PLAIN.fullmatch(cell):
        return cell.replace(",", ".")
    if match := _GROUPED.fullmatch(cell):
        return cell.replace(match["group"], "").replace(",", ".")
    number = cell.removesuffix("%").rstrip().replace("\u2212", "-")
    return number.replace(",", ".") + "%" * cell.endswith("%") if PLAIN.fullmatch(number) else cell


def read_table(
    path: str,
    keys: Collection[str],
    is_whole: Callable[[list[str]], bool] | None = None,
    content: bytes | None = None,
    renaming: Renaming | None = None,
    *,
    may_be_bare: bool = False,
) -> Table:
    """The table under the first line that has one of `keys` as a heading.

    A later line whose columns are `is_whole` goes before it, since a title can have such a word.
    Headings are put in lower case, with _ for spaces and hyphens. Empty rows are dropped.
    `content` stands in for what the file holds.
    """
    renaming = renaming or Renaming()
    is_whole = is_whole or (lambda names: any(name in keys for name in names))
    wanted = Wanted(keys, is_whole, renaming.applied, may_be_bare)
    file, sheet = split_sheet(path)
    data = read_bytes(file) if content is None else content
    if data.startswith(OLD_OFFICE):
        raise InputError(
            f"{file}: this is an old Excel workbook (.xls), or one with a password. Save it as "
            ".xlsx with no password, or as CSV."
        )
    if data.startswith(ZIP) or sheet:
        from weaklink.formats.tables.workbook import sheet_rows

        source, titles, rows, totals = sheet_rows(data, file, sheet, wanted)
        return _table(source, "", titles, rows, totals, renaming)
    separator, titles, rows = csv_rows(text_of(data, file), file, wanted)
    return _table(file, separator, titles, rows, (), renaming)


def _table(
    source: str,
    separator: str,
    titles: list[Row],
    every: list[Row],
    totals: Container[int],
    renaming: Renaming,
) -> Table:
    header, *rows = every
    if is_lone_time(header.cells):  # only life data takes such a row in place of a header
        if any(len(own) > 1 or PLAIN.fullmatch(own[0]) for _, own in filled(titles)):
            raise InputError(no_header(source, titles, ["time"]))
        header, rows = Row(header.line - 1, ["time"]), every
    renaming.note(header.cells)
    chosen, renamed = renaming.chosen(header.cells), renaming.applied(header.cells)
    ignored = [position for position, field in chosen.items() if field == IGNORE]
    columns = [f"ignored_{n}" if n in ignored else column_name(x) for n, x in enumerate(renamed)]
    while columns and not columns[-1]:
        columns.pop()
    if not separator:  # a workbook's cells cannot slip into the next column, so these are notes
        columns += [""] * (max((len(row.cells) for row in rows), default=0) - len(columns))
    faults = Faults()
    for name, count in Counter(columns).items():
        if name and count > 1:
            faults.add(f"{source}:{header.line}", f"there is more than one column {name!r}.")
    width = len(columns)
    check_size(source, width * len(rows))
    usual = max(len(header.cells), min((len(row.cells) for row in rows), default=0))
    for line, cells in rows:
        # A split number shifts the cells after it, and the one pushed out may be empty.
        is_long = any(cells[width:])
        if (is_long or len(cells) > usual) and separator == "," and (split := _split_number(cells)):
            faults.add(
                f"{source}:{line}",
                f"the row has more cells than the header. If {split} is one number, its comma "
                "has split it: write it with a decimal point and no mark of thousands.",
            )
        elif is_long:
            extra = some(filter(None, cells[width:]))
            faults.add(f"{source}:{line}", f"the row has {extra} beyond the last heading.")
        cells[:] = cells[:width] + [""] * (width - len(cells))
    faults.raise_any()
    if width == 1:
        _check_gaps(source, columns[0], [header, *rows])
    headings, written = (
        dict(zip(columns, map(str, own), strict=False)) for own in (renamed, header.cells)
    )
    named = [columns[position] for position in chosen]
    for position in sorted(ignored, reverse=True):
        for cells in (columns, *(row.cells for row in rows)):
            del cells[position]
    rows = [row for row in rows if any(row.cells)]
    return Table(
        source, header.line, separator, columns, rows, headings, written, named, titles, totals
    )


def _check_gaps(path: str, column: str, rows: list[Row]) -> None:
    """With one column, an empty row cannot be told from a missing value."""
    if gaps := [one.line + 1 for one, other in pairwise(rows) if other.line > one.line + 1]:
        more = f" ({len(gaps):,} gaps in all)" * (len(gaps) > 1)
        warn(f"{path}:{gaps[0]}: the {column} is empty, so the row was skipped{more}.")


def _split_number(cells: Sequence[str]) -> str | None:
    for left, right in pairwise(cells):
        if left.lstrip("+-").replace(".", "").isdigit() and PLAIN.fullmatch(right.rstrip("% ")):
            return f"{left},{right}"
    return None
