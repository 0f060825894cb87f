"""Bytes to text, for every format."""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Callable
from contextvars import ContextVar
from typing import BinaryIO

from weaklink.errors import InputError, warn

MAX_BYTES = 100_000_000
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
SURROGATE = "[\ud800-\udfff]"
# Told the path of each file before it is read, so that `view` can follow them all.
on_reading: ContextVar[Callable[[str], None]] = ContextVar("on_reading", default=lambda _: None)

_PIPE_SECONDS = 5.0
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    ZIP: "a zip archive, as a spreadsheet or a Word document is",
    OLD_OFFICE: "an Office document",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (RTF)",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_ACCENT_IN_UTF8 = re.compile(rb"\xc3[\x80-\xbf]")


class FileInMemory(str):
    """A file's name that carries its content, so that no file is opened for it."""

    content: bytes

    def __new__(cls, name: str, content: bytes = b"") -> FileInMemory:
        file = super().__new__(cls, name)
        file.content = content
        return file


def read_text(path: str) -> str:
    return text_of(read_bytes(path), path)


def text_of(data: bytes, source: str) -> str:
    text = decode(data, source)
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty.")
    return text


def read_bytes(path: str) -> bytes:
    """What a file or a pipe holds, up to the limit on size."""
    if isinstance(path, FileInMemory):
        return path.content
    on_reading.get()(path)
    try:
        status = os.stat(path)  # noqa: PTH116  (Path would take "" for this folder)
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path}: cannot be read: it is a directory, not a file.")
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
            raise InputError(f"{path}: cannot be read: it is a device or a socket, not a file.")
        size, pieces = 0, []
        if status.st_size <= MAX_BYTES:
            with _opened(path, is_pipe=stat.S_ISFIFO(status.st_mode)) as file:
                while size <= MAX_BYTES and (piece := file.read(1 << 20)):
                    pieces.append(piece)
                    size += len(piece)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {(error.strerror or '').lower()}.") from None
    except ValueError:
        raise InputError(f"{path!r} cannot be the name of a file.") from None
    if max(size, status.st_size) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_BYTES // 10**6} MB.")
    return b"".join(pieces)


def _opened(path: str, *, is_pipe: bool) -> BinaryIO:
    """A named pipe that nothing opens for writing is empty, where `open` would wait for ever."""
    if not (is_pipe and os.name == "posix"):
        return open(path, "rb")  # noqa: PTH123
    from select import select

    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    select([descriptor], [], [], _PIPE_SECONDS)
    os.set_blocking(descriptor, True)
    return os.fdopen(descriptor, "rb")


def decode(data: bytes, source: str) -> str:
    """By the encoding that the file marks or declares; else UTF-8; else Windows-1252."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{source}: this is {kind}, not plain text.")
    encoding = _stated_encoding(data)
    try:
        if encoding and "escape" in encoding.lower():  # Python's own, and no file's
            raise LookupError(encoding)
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{source}:1: the encoding {encoding!r} is unknown.") from None
    except UnicodeError as error:
        text = "\0" if encoding else _legacy(data, source, getattr(error, "start", 0))
    if "\0" in text or (encoding and re.search(SURROGATE, text)):
        name = "UTF-8" if encoding in (None, "utf-8-sig") else encoding
        raise InputError(f"{source}: this is not {name} text. Save it as UTF-8.")
    # A file that is saved again can gain a second mark, and DOS ends one with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _legacy(data: bytes, source: str, first: int) -> str:
    text = data.decode("cp1252", errors="replace").replace("\ufffd", "\0")
    if "\0" in text:
        return text
    if accent := _ACCENT_IN_UTF8.search(data):  # one name would be read as two
        line, other = (data.count(b"\n", 0, end) + 1 for end in (first, accent.start()))
        raise InputError(
            f"{source}:{line}: the file mixes two encodings: a byte here is not UTF-8, and a "
            f"letter on line {other} is. Type this line again, and save the file as UTF-8."
        )
    warn(f"{source}: the file is not UTF-8, so it was read as Windows-1252.")
    return text


def _stated_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, the zero bytes of digits, punctuation and line ends show the layout.
    head = data[: min(len(data), 4096) // 2 * 2]
    if 0 in head:
        if not any(head[3::4]) and len(data) % 4 == 0 and 2 * head[2::4].count(0) > len(head) / 4:
            return "utf-32-le"
        if not any(head[::4]) and len(data) % 4 == 0 and 2 * head[1::4].count(0) > len(head) / 4:
            return "utf-32-be"
        even, odd = head[::2].count(0), head[1::2].count(0)
        if 16 * abs(even - odd) > len(head):
            return "utf-16-le" if odd > even else "utf-16-be"
    declared = _DECLARED.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
