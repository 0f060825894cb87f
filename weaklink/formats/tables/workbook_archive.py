"""A first pass over a workbook's zip archive, before openpyxl is given it.

It refuses what would exhaust memory, and notes what openpyxl's streaming reader does not tell.
"""

from __future__ import annotations

import io
import zipfile
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from weaklink.errors import InputError
from weaklink.formats.text import MAX_BYTES

MAX_CELLS = 1_000_000

_MAX_PARTS = 10_000
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_OF_CELLS = {"row", "c", "v", "f", "is", "si", "t"}
_MAX_OF_CELLS, _MAX_OTHERS = 3 * MAX_CELLS, 300_000  # XML elements
_NOT_NEEDED = ("calcChain", "pivotCacheRecords", "externalLinks/")
_EXTENSIONS = ("xdr", "xm", "x14")  # whose <row> and <f> follow the cells, and are not theirs
_TRUE = ("1", "true")


@dataclass
class Layout:
    """Of one sheet. Rows and columns count from 1."""

    filled: set[int] = field(default_factory=set)  # the rows that hold anything
    width: int = 0
    rows: int = 0  # that the file lists, up to the last filled one
    hidden: set[int] = field(default_factory=set)
    formulas: set[tuple[int, int]] = field(default_factory=set)
    merged: list[str] = field(default_factory=list)


class Archive(NamedTuple):
    content: io.BytesIO  # packed again from the bytes that were checked
    layouts: dict[str, Layout]  # by the name of the part
    is_stale: bool  # it asks for its formulas to be calculated when it is opened


def checked_archive(data: bytes, source: str) -> Archive:
    content, scan = io.BytesIO(), _Scan(source)
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(content, "w") as packed:
        parts = {part.filename: part for part in given.infolist()}
        if "[Content_Types].xml" not in parts or "xl/workbook.bin" in parts:
            raise InputError(
                f"{source}: this is not an .xlsx workbook. If it is a spreadsheet of another kind, "
                "such as .ods, save it as .xlsx or CSV."
            )
        needed = {
            name: part
            for name, part in parts.items()
            if name.lower().endswith((".xml", ".rels")) and not any(x in name for x in _NOT_NEEDED)
        }
        if sum(part.file_size for part in needed.values()) > MAX_BYTES:
            scan.refuse(f"unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
        if len(parts) > _MAX_PARTS:
            scan.refuse(f"has more than the limit of {_MAX_PARTS:,} parts")
        for name, part in parts.items():
            text = b""
            if name in needed:
                if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    scan.refuse("is compressed in a way that spreadsheets do not use")
                with given.open(part) as file:
                    text = file.read(part.file_size)  # with no size, it would unpack all there is
                scan.read(name, text)
            packed.writestr(name, text)
    return Archive(content, scan.layouts, scan.is_stale)


class _Scan:
    def __init__(self, source: str) -> None:
        self.source = source
        self.layouts: dict[str, Layout] = {}
        self.layout = Layout()
        self.is_stale = self.in_cells = False
        self.of_cells = self.others = self.rows = self.row = self.column = 0

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.source}: the workbook {cause}.")

    def read(self, name: str, text: bytes) -> None:
        self.layout = self.layouts[name] = Layout()
        self.rows = self.row = self.column = 0
        self.in_cells = False
        parser = expat.ParserCreate()
        parser.StartElementHandler = self.start
        parser.StartDoctypeDeclHandler = lambda *_: self.refuse(
            f"has a DOCTYPE in {name}. No spreadsheet writes one, and XML entities are not read"
        )
        parser.Parse(text, True)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        (prefix, _, tag), layout = tag.rpartition(":"), self.layout
        tag = "" if prefix in _EXTENSIONS else tag
        if tag in _OF_CELLS:
            self.of_cells += 1
        else:
            self.others += 1
        if self.of_cells > _MAX_OF_CELLS or self.others > _MAX_OTHERS:
            self.refuse(
                f"is over the limit of about {MAX_CELLS:,} cells or {_MAX_OTHERS:,} other XML "
                "elements. Save the one sheet as CSV"
            )
        if tag == "row" and self.in_cells:
            self.rows += 1
            self.row, self.column = self.after(self.row, attributes.get("r"), _LAST_ROW), 0
            if attributes.get("hidden") in _TRUE:
                layout.hidden.add(self.row)
        elif tag == "c" and self.row:
            number = 0
            for letter in attributes.get("r", "")[:4].rstrip("0123456789").upper():
                number = 26 * number + ord(letter) - ord("@")
            self.column = self.after(self.column, number, _LAST_COLUMN)
        elif tag in ("v", "f", "is") and self.column:
            layout.filled.add(self.row)
            layout.width, layout.rows = max(layout.width, self.column), self.rows
            if tag == "f":
                layout.formulas.add((self.row, self.column))
        elif tag == "mergeCell":
            layout.merged.append(attributes["ref"])
        elif tag == "calcPr":
            self.is_stale |= attributes.get("fullCalcOnLoad") in _TRUE
        elif tag == "sheetData":
            self.in_cells = True

    def after(self, last: int, given: str | int | None, most: int) -> int:
        """openpyxl passes over a row that is out of order."""
        number = int(float(given)) if given else last + 1
        if not last < number <= most:
            self.refuse("is damaged: its rows or cells are out of order. Save it again")
        return number
