"""How `view` knows that its model's files have been saved, and what it shows if they are broken."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from weaklink.errors import WeaklinkError
from weaklink.formats.text import on_reading
from weaklink.service.replies import HTML, Reply, status_of
from weaklink.views import pages


class Files:
    """Every file that the model has been read from. One that it no longer names is kept too."""

    def __init__(self) -> None:
        self._stamps: dict[str, str] = {}
        self._version = str(time.time_ns())

    def add(self, files: Iterable[tuple[str, str]]) -> None:
        self._stamps = dict(files) | self._stamps

    def version(self) -> str:
        """It changes when any of them does."""
        if (now := {path: _stamp(path) for path in self._stamps}) != self._stamps:
            self._stamps, self._version = now, str(int(self._version) + 1)
        return self._version


@contextmanager
def noting_files() -> Iterator[list[tuple[str, str]]]:
    """Each is stamped before it is read, so that a save during the reading is not missed."""
    files: list[tuple[str, str]] = []
    token = on_reading.set(lambda path: files.insert(0, (path, _stamp(path))))
    try:
        yield files
    finally:
        on_reading.reset(token)


def _stamp(path: str) -> str:
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def faults_page(viewed: Mapping[str, Any], error: WeaklinkError) -> Reply:
    page = pages.render("site/faults.html", **viewed, message=str(error))
    return Reply(page.encode(), HTML, status_of(error))
