"""A first pass over a workbook's zip archive, before openpyxl is given it.

It refuses what would exhaust memory, and notes what openpyxl's streaming reader does not tell.
"""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple, NoReturn
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from weaklink.errors import InputError
from weaklink.formats.text import MAX_BYTES

MAX_CELLS = 1_000_000

_MAX_PARTS, _MAX_STYLES = 10_000, 65_490
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_OF_CELLS = {"row", "c", "v", "f", "is", "si", "t"}
_MAX_OF_CELLS, _MAX_OTHERS = 3 * MAX_CELLS, 300_000  # XML elements
_NOT_NEEDED = ("calcChain", "pivotCacheRecords", "externalLinks/")
_EXTENSIONS = ("xdr", "xm", "x14")  # whose <row> and <f> follow the cells, and are not theirs
_TRUE = ("1", "true")
_MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
# A Strict workbook differs from an ordinary one in its namespaces, which openpyxl does not know.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": _MAIN,
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_STYLES, _TYPES = "xl/styles.xml", "[Content_Types].xml"
_TEXTS_TYPE = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
_SUMMARY = re.compile(
    r"\b(?:SUM\w*|SUBTOTAL|AGGREGATE|AVERAGE\w*|MEDIAN|COUNT\w*|MIN|MAX|STDEV[\w.]*)\("
)
_EXTENT = re.compile(r"(?<![!\w$])\$?([A-Z]{1,3})\$?(\d+):\$?([A-Z]{1,3})\$?(\d+)")


@dataclass
class Layout:
    """Of one sheet. Rows and columns count from 1."""

    filled: set[int] = field(default_factory=set)  # the rows that hold anything
    width: int = 0
    rows: int = 0  # that the file lists, up to the last filled one
    hidden: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    totals: set[int] = field(
        default_factory=set
    )  # the rows with a formula that sums up those above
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
        if _TYPES not in parts or "xl/workbook.bin" in parts:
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
                for strict, usual in _STRICT.items():
                    text = text.replace(strict, usual)
                scan.read(name, text)
            if name == _TYPES:
                text = _with_texts_listed(text, parts)
            if name != _STYLES:
                packed.writestr(name, text)
        packed.writestr(_STYLES, scan.number_formats())
    return Archive(content, scan.layouts, scan.is_stale)


def _with_texts_listed(types: bytes, parts: Iterable[str]) -> bytes:
    """openpyxl finds the cells' texts only by their entry in this list, which may be left out."""
    name = next((name for name in parts if name.lower().endswith("/sharedstrings.xml")), None)
    if name is None or not name.isascii():
        return types
    entry = b'<Override PartName=%b ContentType="%b"/>' % (
        quoteattr(f"/{name}").encode(),
        _TEXTS_TYPE,
    )
    return re.sub(rb"<Types\b[^>]*>", lambda start: start[0] + entry, types, count=1)


def _column_number(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("@"), letters.upper(), 0)


class _Scan:
    def __init__(self, source: str) -> None:
        self.source = source
        self.layouts: dict[str, Layout] = {}
        self.layout = Layout()
        self.is_stale = self.in_cells = False
        self.formula: list[str] = []  # the text of the one that is being read
        self.codes: dict[str, str] = {}  # of the number formats, by id
        self.styles: list[str] = []  # the id of each one's number format
        self.within, self.last_style = "", 0
        self.of_cells = self.others = self.rows = self.row = self.column = 0

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.source}: the workbook {cause}.")

    def read(self, name: str, text: bytes) -> None:
        self.layout = self.layouts[name] = Layout()
        self.rows = self.row = self.column = 0
        self.in_cells = False
        parser = expat.ParserCreate()
        self.parser = parser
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
            number = _column_number(attributes.get("r", "")[:4].rstrip("0123456789"))
            if (style := attributes.get("s", "")).isdecimal():
                self.last_style = max(self.last_style, min(int(style), _MAX_STYLES))
            self.column = self.after(self.column, number, _LAST_COLUMN)
        elif tag in ("v", "f", "is") and self.column:
            layout.filled.add(self.row)
            layout.width, layout.rows = max(layout.width, self.column), self.rows
            if tag == "f":
                layout.formulas.add((self.row, self.column))
                self.formula = []
                self.parser.CharacterDataHandler = self.formula.append
                self.parser.EndElementHandler = self.end_formula
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            layout.hidden_columns.append(range(int(attributes["min"]), int(attributes["max"]) + 1))
        elif tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            self.within = tag
        elif (self.within, tag) == ("numFmts", "numFmt"):
            self.codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif (self.within, tag) == ("cellXfs", "xf"):
            self.styles.append(attributes.get("numFmtId", "0"))
        elif tag == "mergeCell":
            layout.merged.append(attributes["ref"])
        elif tag == "calcPr":
            self.is_stale |= attributes.get("fullCalcOnLoad") in _TRUE
        elif tag == "sheetData":
            self.in_cells = True

    def end_formula(self, _: str) -> None:
        """Note a formula that sums up its own column above it, or a column of a named table."""
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        if not _SUMMARY.search(text := "".join(self.formula)[:1000].upper()):
            return
        is_above = any(
            int(top) < int(bottom) < self.row
            and (
                _column_number(left) <= self.column <= _column_number(right) or "SUMPRODUCT" in text
            )
            for left, top, right, bottom in _EXTENT.findall(text)
        )
        if is_above or (text.startswith("SUBTOTAL(") and "[" in text):
            self.layout.totals.add(self.row)

    def number_formats(self) -> bytes:
        """A list of styles with nothing else: openpyxl fails on many that spreadsheets accept."""
        codes = (
            f"<numFmt numFmtId={quoteattr(key)} formatCode={quoteattr(code)}/>"
            for key, code in self.codes.items()
        )
        known = [key if key in self.codes or int(key) < 164 else "0" for key in self.styles]
        styles = (
            f"<xf numFmtId={quoteattr(key)}/>" for key in known + ["0"] * (self.last_style + 1)
        )
        return (
            f'<styleSheet xmlns="{_MAIN.decode()}"><numFmts>{"".join(codes)}</numFmts>'
            f"<cellXfs>{''.join(styles)}</cellXfs></styleSheet>"
        ).encode()

    def after(self, last: int, given: str | int | None, most: int) -> int:
        """openpyxl passes over a row that is out of order."""
        number = int(float(given)) if given else last + 1
        if not last < number <= most:
            self.refuse("is damaged: its rows or cells are out of order. Save it again")
        return number
