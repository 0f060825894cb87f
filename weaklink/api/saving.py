"""Writes what an operation has made. A file that is there stays whole until the new one is."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from weaklink.api.options import FilePath
from weaklink.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Written:
    file: str


def format_of(output: FilePath, formats: Sequence[str]) -> str:
    """The file's extension, which must be one of `formats`."""
    if (found := Path(output).suffix.lower()[1:]) not in formats:
        *others, last = (f".{name}" for name in formats)
        known = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"{os.fspath(output)}: the file's extension gives its format: {known}.")
    return found


def save(output: FilePath, content: bytes) -> Written:
    name = os.fspath(output)
    path = Path(name)
    try:
        with tempfile.TemporaryDirectory(dir=path.resolve().parent, prefix=".weaklink-") as folder:
            (partial := Path(folder) / "partial").write_bytes(content)
            if path.is_file():
                path.open("ab").close()  # refuses one that is read-only
                shutil.copymode(path, partial)
            partial.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {(error.strerror or '').lower()}.") from None
    return Written(file=name)
