"""A CSV file to named columns of text, as people and spreadsheets write it."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from weaklink.errors import InputError, some, warn
from weaklink.formats.text import read_text
from weaklink.model.draft import Faults

_SEPARATORS = ",;\t"
_MAX_TITLE_LINES = 200
_DECLARED = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_PLAIN = re.compile(r"[+-]?(?:\d+|\d*(?P<mark>[.,])\d+|\d+\.)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[.,' \u00a0\u2009\u202f\u2019])\d{3}(?:(?P=group)\d{3})*"
    r"(?:(?!(?P=group))(?P<mark>[.,])\d+)?",
    re.ASCII,
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """Every row has a cell for each column. A column that has no heading is named ''."""

    source: str
    header_line: int
    separator: str
    columns: list[str]
    rows: list[Row]

    def place(self, row: int | None = None) -> str:
        """The file and line of the row at this position, or of the header."""
        return f"{self.source}:{self.header_line if row is None else self.rows[row].line}"

    def texts(self, column: str) -> list[str]:
        position = self.columns.index(column)
        return [row.cells[position] for row in self.rows]

    def numerals(self, column: str, faults: Faults) -> list[str]:
        """The cells, with each number respelled as in 1234.5. Other text is left as it is.

        A number such as 1,234 is read as the rest of its column shows, and is a fault otherwise.
        """
        cells = self.texts(column)
        unclear = {row: m for row, cell in enumerate(cells) if (m := _EITHER.fullmatch(cell))}
        meanings = self._meanings(column, cells, unclear) if unclear else {}
        numerals = list(map(_respelled, cells))
        for row, match in unclear.items():
            whole = cells[row].replace(match["mark"], "")
            if match["mark"] in meanings:
                numerals[row] = numerals[row] if meanings[match["mark"]] == "decimal" else whole
            else:
                faults.add(
                    self.place(row),
                    f"the {column} {cells[row]!r} could mean {whole} or {numerals[row]}. "
                    f"Write it as {whole} or as {numerals[row]}0.",
                )
        return numerals

    def _meanings(
        self, column: str, cells: list[str], unclear: dict[int, re.Match[str]]
    ) -> dict[str, str]:
        """'decimal' or 'group', for each mark whose meaning in this column is beyond doubt."""
        clear = [cell for row, cell in enumerate(cells) if row not in unclear]
        found = [m for cell in clear if (m := _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))]
        decimal = {match["mark"] for match in found} - {None}
        group = {match["group"] for match in found if match.re is _GROUPED} & {".", ","}
        if not decimal and not group and {match["mark"] for match in unclear.values()} == {"."}:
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
    if _PLAIN.fullmatch(cell):
        return cell.replace(",", ".")
    if match := _GROUPED.fullmatch(cell):
        return cell.replace(match["group"], "").replace(",", ".")
    return cell


def read_table(path: str, keys: Collection[str]) -> Table:
    """The table under the first line that has one of `keys` as a heading.

    Headings are put in lower case, with _ for spaces and hyphens. Empty rows are dropped.
    """
    lines = read_text(path).split("\n")
    start, separator = _find_header(path, lines, keys)
    header, *rows = _rows(path, lines, start, separator)
    columns = list(map(_name, header.cells))
    while not columns[-1]:
        columns.pop()
    faults = Faults()
    for name in columns:
        if name and columns.count(name) > 1:
            faults.add(f"{path}:{header.line}", f"there is more than one column {name!r}.")
    width = len(columns)
    usual = max(len(header.cells), min((len(row.cells) for row in rows), default=0))
    for line, cells in rows:
        # A split number shifts the cells after it, and the one pushed out may be empty.
        is_long = any(cells[width:])
        if (is_long or len(cells) > usual) and separator == "," and (split := _split_number(cells)):
            faults.add(
                f"{path}:{line}",
                f"the row has more cells than the header. If {split} is one number, its comma "
                "has split it: write it with a decimal point and no mark of thousands.",
            )
        elif is_long:
            extra = some(filter(None, cells[width:]))
            faults.add(f"{path}:{line}", f"the row has {extra} beyond the last heading.")
        cells[:] = cells[:width] + [""] * (width - len(cells))
    faults.raise_any()
    if width == 1:
        _check_gaps(path, columns[0], [header, *rows])
    return Table(path, header.line, separator, columns, rows)


def _name(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.strip().lower())


def _find_header(path: str, lines: list[str], keys: Collection[str]) -> tuple[int, str]:
    """The header's position among the lines, and its separator."""
    declared = _DECLARED.fullmatch(lines[0])
    separators = declared[1] if declared else _SEPARATORS
    seen: list[Row] = []
    for position in range(bool(declared), min(len(lines), _MAX_TITLE_LINES)):
        splits = {mark: _cells(lines[position], mark) for mark in separators}
        widest = sorted(splits, key=lambda mark: -len(splits[mark]))
        for mark in widest:
            if any(_name(cell) in keys for cell in splits[mark]):
                _check_titles(path, seen)
                return position, mark
        if filled := list(filter(None, splits[widest[0]])):
            seen.append(Row(position + 1, filled))
    raise InputError(_no_header(path, seen, keys))


def _cells(line: str, separator: str) -> list[str]:
    text = line[: csv.field_size_limit()]
    reader = csv.reader([text], delimiter=separator, skipinitialspace=separator != " ")
    return [cell.strip() for cell in next(reader)]


def _check_titles(path: str, titles: list[Row]) -> None:
    for line, cells in titles:
        if all(map(_PLAIN.fullmatch, cells)):
            warn(f"{path}:{line}: this row of numbers is above the header, so it was not read.")
            return


def _check_gaps(path: str, column: str, rows: list[Row]) -> None:
    """With one column, an empty row cannot be told from a missing value."""
    if gaps := [one.line + 1 for one, other in pairwise(rows) if other.line > one.line + 1]:
        more = f" ({len(gaps):,} gaps in all)" * (len(gaps) > 1)
        warn(f"{path}:{gaps[0]}: the {column} is empty, so the row was skipped{more}.")


def _no_header(path: str, rows: list[Row], keys: Collection[str]) -> str:
    wanted = " or ".join(map(repr, list(keys)[:2]))
    if not rows:
        return f"{path}: no column is headed {wanted}."
    line, cells = max(rows, key=lambda row: len(row.cells))
    if any(map(_PLAIN.fullmatch, cells)):
        line, cells = rows[0]
    if all(map(_PLAIN.fullmatch, cells)):
        return f"{path}:{line}: there is no header. Add a first row with the heading {wanted}."
    return (
        f"{path}:{line}: no column is headed {wanted}; this row has {some(cells)}. "
        "Rename the column, and separate cells by commas, semicolons or tabs."
    )


def _rows(path: str, lines: list[str], start: int, separator: str) -> Iterator[Row]:
    reader = csv.reader(
        (f"{line.rstrip(' ')}\n" for line in lines[start:]),
        delimiter=separator,
        skipinitialspace=separator != " ",
        strict=True,
    )
    line = start + 1
    try:
        for record in reader:
            if any(cells := [cell.strip() for cell in record]):
                yield Row(line, cells)
            line = start + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}:{line}: a cell opens with a quotation mark and does not end with one, or is "
            "far too long."
        ) from None


def _split_number(cells: Sequence[str]) -> str | None:
    for left, right in pairwise(cells):
        if left.lstrip("+-").replace(".", "").isdigit() and _PLAIN.fullmatch(right):
            return f"{left},{right}"
    return None
