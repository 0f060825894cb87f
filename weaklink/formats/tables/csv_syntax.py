"""The text of a CSV file to rows of cells, from its header on."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from weaklink.errors import InputError
from weaklink.formats.tables.cells import (
    MAX_TITLE_LINES,
    Row,
    Wanted,
    check_titles,
    no_header,
    trimmed,
    unguarded,
)

MAX_LINES = 2_000_000
MAX_CELLS = 6_000_000

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^"\w])"?[,;\s]*', re.IGNORECASE)


def csv_rows(text: str, source: str, wanted: Wanted) -> tuple[str, list[Row], list[Row]]:
    """The separator, the titles, and from the header on the rows that are not empty."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"{source}: the table has more than the limit of {MAX_LINES:,} lines.")
    lines = text.split("\n")
    start, separator, titles = _find_header(source, lines, wanted)
    check_size(source, text.count(separator) + len(lines))
    return separator, titles, list(_rows(source, lines, start, separator))


def check_size(source: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{source}: the table has more than the limit of {MAX_CELLS:,} cells.")


def _find_header(source: str, lines: list[str], wanted: Wanted) -> tuple[int, str, list[Row]]:
    """The header's position among the lines, its separator, and the rows above it."""
    declared = _DECLARED.fullmatch(lines[0])
    separators = declared[1] if declared else _SEPARATORS
    seen: list[Row] = []
    best = (0, 0, "")
    for position in range(bool(declared), min(len(lines), MAX_TITLE_LINES)):
        splits = {mark: _cells(lines, position, mark) for mark in separators}
        widest = sorted(splits, key=lambda mark: -len(splits[mark]))
        for mark in widest:
            if (rank := wanted.rank(splits[mark])) > best[0]:
                best = (rank, position, mark)
        if best[0] == 2:
            break
        seen.append(Row(position + 1, splits[widest[0]]))
    if not best[0]:
        advice = ", and separate cells by commas, semicolons or tabs"
        raise InputError(no_header(source, seen, wanted.keys, advice))
    check_titles(source, titles := [row for row in seen if row.line <= best[1]])
    return best[1], best[2], titles


def _cells(lines: list[str], position: int, separator: str) -> list[str]:
    """A heading that was wrapped in its cell goes on over the next lines."""
    skips = separator != " "
    texts = [line[: csv.field_size_limit()] for line in lines[position : position + 20]]
    try:
        wrapped = (f"{text.rstrip(' ')}\n" for text in texts)
        record = next(csv.reader(wrapped, delimiter=separator, skipinitialspace=skips, strict=True))
    except csv.Error:
        record = next(csv.reader(texts[:1], delimiter=separator, skipinitialspace=skips))
    return [trimmed(cell) for cell in record[:16_384]]


def _rows(source: str, lines: list[str], start: int, separator: str) -> Iterator[Row]:
    reader = csv.reader(
        (f"{line.rstrip(' ')}\n" for line in lines[start:]),
        delimiter=separator,
        skipinitialspace=separator != " ",
        strict=True,
    )
    line = start + 1
    try:
        for record in reader:
            if any(cells := [unguarded(trimmed(cell)) for cell in record]):
                yield Row(line, cells)
            line = start + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}:{line}: a cell opens with a quotation mark and does not end with one, or is "
            "far too long."
        ) from None
