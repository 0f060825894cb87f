"""Units that a table states away from its headings: in a title, a footnote or a note beside it."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from weaklink.formats.tables.table import Table
from weaklink.model.fields import Dimension
from weaklink.model.units import time_unit

_LONGEST = 1_000
_TIME = r"(?:(?:second|minute|hour|day|week|month|year|cycle|mile|hr|yr|min|sec)s?|h|km)\b"
_RAISED = r"10(?: ?(?:\^|\*\*) ?\(?[-+−]?\d+\)?|[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+)"
_TEN = rf"(?:{_RAISED}|1e[-+−]?\d\d?\b)"
_MANY = r"(?:thousand|[mb]illion)s?\b"
# By themselves, 1e-6 and 1000 are values, 10-6 may be a date, and E-6 is a tag.
_FACTOR = (
    rf"(?:(?<!\w)[x×*]|\bin|\bunits of|\() ?(?:{_TEN}|{_MANY}|1(?:,?000)+(?=[s)]|$))"
    rf"|(?<!\w)[x×*] ?(?:10|e)[-−]\d\d?\b|^{_RAISED}"
)
_PER = r"(?:\bper |(?:\b1|\bfailures?|%|^|[ (\[])/ ?)"
# FIT-101 is an instrument's tag, and 90 % is a level of confidence.
_SCALES = {
    "rate": rf"(?:(?-i:\bFITs?)|\bin fits?|^fits?$)\b(?![-_ ]?\d)|\bFPMH\b|\bfailures in time\b"
    rf"|{_PER}(?:{_TEN}|(?:one |a )?{_MANY}|10[369] ?{_TIME}|1(?:[, ]?000)+)(?: ?{_TIME})?"
    rf"|(?:{_TEN}|\b(?:10|e)[-−]\d\d?) ?(?:/|per ) ?{_TIME}|{_FACTOR}",
    "probability": rf"(?<!\d)(?<!\d\s)(?:%|\bper ?cent(?:ages?)?\b|\bppm\b)|{_FACTOR}",
    "time": rf"{_FACTOR}|\bkh(?:rs?|ours)?\b",
}
_TIMES = {
    "rate": rf"{_PER}(?P<time>{_TIME}|(?<=1/)[ady]\b)",
    "time": rf"(?:\bin |[(\[]|^(?=\w+$))(?P<time>{_TIME})",
}


class Remark(NamedTuple):
    line: int
    text: str
    is_prose: bool = True  # otherwise it is a cell of data, which counts only if it is all unit


class Mention(NamedTuple):
    line: int
    words: str
    time: str  # none if it scales the numbers


def remarks(table: Table, read: Container[str]) -> list[Remark]:
    """The text above the header, alone on a row, or in a column that is not `read`."""
    found = [Remark(line, cell) for line, cells in table.titles for cell in cells if cell]
    for line, cells in table.rows:
        if len(own := set(cells) - {""}) == 1:
            found.append(Remark(line, own.pop()))
    for position, name in enumerate(table.columns):
        if name not in read:
            lines = {row.cells[position]: row.line for row in reversed(table.rows)}
            lines.pop("", None)
            found += [Remark(line, text, not name) for text, line in lines.items()]
            if name and not lines:
                found.append(Remark(table.header_line, table.headings[name]))
    return sorted(found)


def mentions(found: list[Remark], dimension: Dimension) -> Iterator[Mention]:
    """The words in the remarks that could be the unit of a column of this dimension."""
    for patterns in (_SCALES, _TIMES):
        if dimension in patterns:
            yield from _matches(found, re.compile(patterns[dimension], re.IGNORECASE))


def _matches(found: list[Remark], pattern: re.Pattern[str]) -> Iterator[Mention]:
    for line, whole, is_prose in found:
        text = " ".join(whole[:_LONGEST].split())
        if is_prose:
            matches = list(pattern.finditer(text))
        else:  # where a number is just a number, and a unit of time may be another column's
            match = None if text[:1].isdigit() else pattern.fullmatch(text)
            matches = [match] if match and not match.groupdict() else []
        for match in matches:
            time = match.groupdict().get("time")
            yield Mention(line, match[0].strip(" (["), time_unit(time) if time else "")
