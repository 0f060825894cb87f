"""Writes what an operation has made. A file that is there stays whole until the new one is."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from weaklink.api.options import FilePath
from weaklink.errors import InputError, warn
from weaklink.result import Result


@dataclass(frozen=True, kw_only=True)
class Written(Result):
    file: str


def format_of(output: FilePath, formats: Sequence[str]) -> str:
    """The file's extension, which must be one of `formats`."""
    if (found := Path(output).suffix.lower()[1:]) not in formats:
        *others, last = (f".{name}" for name in formats)
        known = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"{os.fspath(output)}: the file's extension gives its format: {known}.")
    return found


def save(
    output: FilePath, content: bytes, is_spare: Callable[[bytes], bool] | None = None
) -> Written:
    """With `is_spare`, a replaced file is kept as FILE.bak, unless that holds of its content."""
    name = os.fspath(output)
    path = Path(name)
    try:
        with tempfile.TemporaryDirectory(dir=path.resolve().parent, prefix=".weaklink-") as folder:
            (fresh := Path(folder) / "partial").write_bytes(content)
            if path.is_file():
                path.open("ab").close()  # refuses one that is read-only
                shutil.copymode(path, fresh)
                if (
                    is_spare
                    and (old := path.read_bytes()) not in (content, b"")
                    and not is_spare(old)
                ):
                    warn(f"{name}: what it held is kept as {_back_up(path, old)}.")
            fresh.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {(error.strerror or '').lower()}.") from None
    return Written(file=name)


def _back_up(path: Path, content: bytes) -> Path:
    """A file beside this one that has its content. An earlier backup is never replaced."""
    for number in count(1):
        backup = Path(f"{path}.bak" if number == 1 else f"{path}.{number}.bak")
        with (
            suppress(FileExistsError),
            open(backup, "xb", opener=partial(os.open, mode=0o600)) as file,
        ):
            file.write(content)
            shutil.copymode(path, backup)
            break
        if backup.is_file() and backup.read_bytes() == content:
            break
    return backup
