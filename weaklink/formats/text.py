"""Bytes to text, for every format."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from weaklink.errors import InputError, warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


def read_text(path: str) -> str:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {(error.strerror or '').lower()}.") from None
    text = decode(data, path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    return text


def decode(data: bytes, source: str) -> str:
    """By the encoding that the file marks or declares; else UTF-8; else Windows-1252."""
    encoding = _stated_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{source}:1: the encoding {encoding!r} is unknown.") from None
    except UnicodeError:
        text = "\0" if encoding else data.decode("cp1252", errors="replace").replace("\ufffd", "\0")
        if "\0" not in text:
            warn(f"{source}: the file is not UTF-8, so it was read as Windows-1252.")
    if "\0" in text:
        raise InputError(f"{source}: this is not {encoding or 'UTF-8'} text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _stated_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and data[:2].count(0) == 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    declared = _DECLARED.match(data)
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
