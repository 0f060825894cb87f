"""One sheet of an .xlsx workbook to rows of cells, from its header on."""

from __future__ import annotations

import re
import warnings
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any

from weaklink.errors import InputError, WeaklinkError, some, warn
from weaklink.formats.tables.cells import (
    MAX_TITLE_LINES,
    Exact,
    Row,
    Unreadable,
    Wanted,
    check_titles,
    no_header,
    trimmed,
    unguarded,
)
from weaklink.formats.tables.csv_syntax import check_size
from weaklink.formats.tables.workbook_archive import Archive, Layout, checked_archive

_LONGEST_TEXT = 32_767  # as in Excel
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥])|\[[^\]]*\]|[_*].')


def sheet_rows(
    data: bytes, path: str, name: str, wanted: Wanted
) -> tuple[str, list[Row], list[Row], set[int]]:
    """How messages call the sheet, its titles, its rows from the header on, and its totals' lines.

    With no `name`, it is the one visible sheet that has the header.
    """
    with _reading(path):
        archive = checked_archive(data, path)
        import openpyxl

        book = openpyxl.load_workbook(
            archive.content, read_only=True, data_only=True, keep_links=False
        )
        sheets = [_Sheet(one, archive, path, len(book.worksheets) > 1) for one in book.worksheets]
        shown = _named(sheets, name, path) if name else [one for one in sheets if one.is_shown]
        sheet, header = _choose(shown, wanted, path)
        rows = list(sheet.rows())
        titles, rows = rows[:header], rows[header:]
        _fill_merged(sheet, rows[1:])
    check_titles(sheet.source, titles)
    if others := [one.name for one in shown if one is not sheet]:
        warn(
            f"{path}: the sheet {sheet.name!r} was read, and not {some(others)}. "
            f"To say that this is meant, write {sheet.source}."
        )
    if hidden := [row.line for row in rows if row.line in sheet.layout.hidden]:
        more = f" So were {len(hidden) - 1:,} more." * (len(hidden) > 1)
        warn(f"{sheet.source}:{hidden[0]}: this row is hidden or filtered out, and was read.{more}")
    unseen = (
        x
        for n, x in enumerate(rows[0].cells, 1)
        if any(n in own for own in sheet.layout.hidden_columns)
    )
    if headings := list(filter(None, unseen)):
        warn(
            f"{sheet.source}:{rows[0].line}: hidden columns count like any other: "
            f"{some(headings)}. "
            "--column ignore=HEADING leaves one out."
        )
    return sheet.source, titles, rows, sheet.layout.totals


@contextmanager
def _reading(path: str) -> Iterator[None]:
    """openpyxl warns of what it could not save again, and raises anything for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except WeaklinkError:
        raise
    except ImportError:
        raise InputError(f"{path}: reading a workbook needs: pip install openpyxl") from None
    except MemoryError:
        raise InputError(f"{path}: the workbook does not fit in memory. Save it as CSV.") from None
    except Exception as error:
        cause = str(error).partition("\n")[0][:100].rstrip(".") or type(error).__name__
        if isinstance(error, IndexError):
            cause = "a cell refers to a text that the file does not hold"
        elif isinstance(error, KeyError | AttributeError | TypeError):
            cause = f"a part that it refers to is missing or of an unknown form: {cause}"
        raise InputError(
            f"{path}: this is not a workbook that can be read ({cause}). Save it again as an "
            "Excel workbook, or as CSV."
        ) from None


class _Sheet:
    def __init__(self, sheet: Any, archive: Archive, path: str, is_one_of_many: bool) -> None:
        self._sheet, self._is_stale = sheet, archive.is_stale
        self.name: str = sheet.title
        self.source = f"{path}#{self.name}" if is_one_of_many else path
        self.layout: Layout = archive.layouts[sheet._worksheet_path]
        self.is_shown = sheet.sheet_state == "visible" and bool(self.layout.filled)

    def rows(self) -> Iterator[Row]:
        """Its size is taken from its cells, since some programs state a wrong one."""
        layout = self.layout
        if not layout.filled:
            return
        check_size(self.source, layout.rows * layout.width)
        found = self._sheet.iter_rows(max_row=max(layout.filled), max_col=layout.width)
        for line, given in enumerate(found, 1):
            if line in layout.filled:
                cells = [self._text(cell, (line, column)) for column, cell in enumerate(given, 1)]
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    yield Row(line, cells)

    def _text(self, cell: Any, position: tuple[int, int]) -> str:
        value = cell.value
        # A program that cannot calculate leaves a formula with no value, or with 0.
        if position in self.layout.formulas and (
            (value is None and cell.data_type != "str") or (self._is_stale and value == 0)
        ):
            return _unreadable(
                "=",
                "its formula has not been calculated. Open the workbook in a spreadsheet, and "
                "save it again.",
            )
        if value is None:
            return ""
        if cell.data_type == "e":
            return _unreadable(value, f"the cell holds the error {value!r}.")
        if isinstance(value, str):
            if len(value) > _LONGEST_TEXT:
                return _unreadable(value[:20], "its text is far too long.")
            return _tidy(value)
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, int | float):
            return _number(value, cell.number_format or "")
        if isinstance(value, timedelta):  # from a format of elapsed time, such as [h]:mm
            elapsed = Exact(f"{value / timedelta(hours=1):.15g}")
            elapsed.unit = "h"
            return elapsed
        shown = str(value).removesuffix(" 00:00:00")
        return _unreadable(
            shown,
            f"the cell is the date or time {shown}, which a spreadsheet can make of what is typed. "
            "Format it as a number or as text, and type it again.",
        )


@lru_cache(maxsize=1024)  # a workbook keeps one copy of a text that many cells hold, and so do we
def _tidy(text: str) -> str:
    return unguarded(trimmed(text.replace("_x000D_", "")))


def _unreadable(shown: str, cause: str) -> Unreadable:
    cell = Unreadable(shown)
    cell.cause = cause
    return cell


def _number(value: float, form: str) -> Exact:
    """With all its digits, however few its format shows, and with that format's percent sign."""
    text = repr(value).removesuffix(".0")
    is_percent, unit = _shown_beside(form)
    if is_percent:
        return Exact(f"{Decimal(text).scaleb(2):f}%")
    if unit == "%":
        return Exact(f"{text}%")
    cell = Exact(text.zfill(len(form)) if text.isdigit() and not form.strip("0") else text)
    if unit:
        cell.unit = unit
    return cell


@lru_cache(maxsize=256)
def _shown_beside(form: str) -> tuple[bool, str]:
    """Whether a number format multiplies by 100, and the text that it adds."""
    first = form[:255].partition(";")[0]
    added = "".join("".join(filter(None, match.groups())) for match in _LITERAL.finditer(first))
    code = _LITERAL.sub("", first).strip()
    if re.search(r"[0#],(?![0#?])", code):  # it shows thousands or millions, as in 50 kh
        added = re.sub(r"^\s*(thousand|million|[kKM])", "", added)
    return "%" in code, added.strip()


def _named(sheets: list[_Sheet], name: str, path: str) -> list[_Sheet]:
    if found := [sheet for sheet in sheets if sheet.name.casefold() == name.casefold()]:
        return found[:1]
    raise InputError(f"{path}: it has no sheet {name!r}, only {some(one.name for one in sheets)}.")


def _choose(sheets: list[_Sheet], wanted: Wanted, path: str) -> tuple[_Sheet, int]:
    """The sheet with the header, and the header's position among its rows."""
    if not sheets:
        raise InputError(f"{path}: the workbook's visible sheets are empty.")
    heads = [list(islice(sheet.rows(), MAX_TITLE_LINES)) for sheet in sheets]
    ranks = [[wanted.rank(row.cells) for row in head] for head in heads]
    best = max(max(own, default=0) for own in ranks)
    if not best:
        causes = zip(sheets[:10], heads, strict=False)
        raise InputError("\n".join(no_header(s.source, head, wanted.keys) for s, head in causes))
    found = [(s, own.index(best)) for s, own in zip(sheets, ranks, strict=True) if best in own]
    if len(found) > 1:
        raise InputError(
            f"{path}: the sheets {some(sheet.name for sheet, _ in found)} each have such a table. "
            f"Name one, as in {found[0][0].source}."
        )
    return found[0]


def _fill_merged(sheet: _Sheet, rows: list[Row]) -> None:
    """A cell that is merged downwards holds for each of its rows."""
    from openpyxl.utils import range_boundaries

    lines, count = [row.line for row in rows], 0
    for extent in sheet.layout.merged:
        column, first, _, last = range_boundaries(extent)
        start = bisect_right(lines, first)
        if start and lines[start - 1] == first and column <= len(rows[start - 1].cells):
            below = rows[start : bisect_right(lines, last)]
            check_size(sheet.source, count := count + len(below))
            for _, cells in below:
                cells += [""] * (column - len(cells))
                cells[column - 1] = rows[start - 1].cells[column - 1]
