"""What a CSV file and a workbook both give: rows of text, and the way to find their header."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from weaklink.errors import some, warn

MAX_TITLE_LINES = 200
PLAIN = re.compile(r"[+-]?(?:\d+|\d*(?P<mark>[.,])\d+|\d+\.)(?:[eE][+-]?\d+)?", re.ASCII)

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_LIKE_A_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+@-])")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Exact(str):
    """A workbook's number, whose point is a decimal point beyond doubt."""

    unit = ""  # that its format shows


class Unreadable(str):
    """A workbook's cell that has no usable value. It is a fault only if its column is read."""

    cause = ""


class Wanted(NamedTuple):
    """How to know a table's header, from the names of its columns."""

    keys: Collection[str]  # it has one of these, perhaps with a unit
    is_whole: Callable[[list[str]], bool]  # a line of which this holds is taken before any other
    renamed: Callable[[list[str]], list[str]] = list
    may_be_bare: bool = False  # whether one column of times with no heading will do

    def rank(self, cells: list[str]) -> int:
        """2 for the header, 1 for what may be a title instead, and 0 for anything else."""
        if self.may_be_bare and is_lone_time(cells):
            return 1
        names = [column_name(cell) for cell in self.renamed(cells)]
        if not any(name in self.keys or without_unit(name) in self.keys for name in names):
            return 0
        return 1 + self.is_whole(names)


def trimmed(cell: str) -> str:
    """Without the spaces around it, and those of no width that come with pasted text."""
    if cell.isascii():
        return cell.strip()
    return cell.strip().strip("".join(map(chr, _INVISIBLE))).strip()


def column_name(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", heading.translate(_INVISIBLE).strip().lower())


def without_unit(name: str) -> str:
    """`time` for `time_(h)`."""
    return (re.split(r"[(\[]", name)[0] if name.endswith((")", "]")) else name).rstrip("_.")


def guarded(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if _LIKE_A_FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _LIKE_A_FORMULA.match(cell) else cell


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that hold anything, with only those cells."""
    return (Row(line, list(filter(None, cells))) for line, cells in rows if any(cells))


def check_titles(source: str, titles: Iterable[Row]) -> None:
    for line, cells in filled(titles):
        if all(map(PLAIN.fullmatch, cells)):
            warn(f"{source}:{line}: this row of numbers is above the header, so it was not read.")
            return


def no_header(source: str, seen: Iterable[Row], keys: Collection[str], advice: str = "") -> str:
    wanted = " or ".join(map(repr, list(keys)[:2]))
    if not (rows := list(filled(seen))):
        return f"{source}: no column is headed {wanted}."
    line, cells = max(rows, key=lambda row: len(row.cells))
    if any(map(PLAIN.fullmatch, cells)):
        line, cells = rows[0]
    if all(map(PLAIN.fullmatch, cells)):
        return f"{source}:{line}: there is no header. Add a first row with the heading {wanted}."
    shown = some(cell[:80] for cell in cells)
    return (
        f"{source}:{line}: no column is headed {wanted}; this row has {shown}. "
        f"Rename the column, or give --column {next(iter(keys))}=HEADING{advice}."
    )


def is_lone_time(cells: list[str]) -> bool:
    """Whether a row is one number, with no comma, and perhaps the + of a unit still running."""
    first, *rest = cells or [""]
    return "," not in first and PLAIN.fullmatch(first.rstrip("+ ")) is not None and not any(rest)
