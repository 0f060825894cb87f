"""Aligned columns for a terminal. Rows stream, and a cell is never cut short or read as markup."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

_MEASURED_ROWS = 5_000
_GAP = "   "
_HIDDEN = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def plain(text: str) -> str:
    """Control characters written out, so that a name cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in _HIDDEN or c in _DIRECTION_MARKS else c
        for c in text
    )


def bold(text: str) -> str:
    return f"\x1b[1m{plain(text)}\x1b[0m"


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[int] = ()
) -> Iterator[str]:
    """The lines of a table, with the columns in `right` aligned right. The header may be empty."""
    cleaned = ([plain(cell) for cell in row] for row in rows)
    first = list(islice(cleaned, _MEASURED_ROWS))
    measured = [header, *first] if header else first
    widths = [max(map(_width, column)) for column in zip(*measured, strict=True)]
    indent = 2 + sum(widths[:-1]) + len(_GAP) * (len(widths) - 1)
    room = 0
    if sys.stdout.isatty():
        import shutil
        import textwrap

        room = shutil.get_terminal_size().columns - indent
    if room >= 20:
        widths[-1] = min(widths[-1], room)

    def line(row: Sequence[str]) -> str:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [pads[i] + cell if i in right else cell + pads[i] for i, cell in enumerate(row)]
        if 20 <= room < len(cells[-1]):
            wrapped = textwrap.wrap(cells[-1], room, break_long_words=False, break_on_hyphens=False)
            cells[-1] = ("\n" + " " * indent).join(wrapped)
        return f"  {_GAP.join(cells)}".rstrip()

    if header:
        yield bold(line(header))
        yield line(
            [
                "-" * (width if i in right or i < len(widths) - 1 else min(width, 40))
                for i, width in enumerate(widths)
            ]
        )
    yield from map(line, chain(first, cleaned))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def section(
    title: str, header: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[int] = ()
) -> Iterator[str]:
    """A table after an empty line, under its title if it has one."""
    yield from ("", title, "") if title else ("",)
    yield from table(header, rows, right)
