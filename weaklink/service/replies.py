"""An answer as it goes from a worker to a client, and the status of each kind of failure."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from weaklink.errors import ConflictError, InputError, LimitError, MissingError, WeaklinkError
from weaklink.plain_data import to_plain

JSON, HTML = "application/json", "text/html; charset=utf-8"


class Reply(NamedTuple):
    body: bytes
    media_type: str = JSON
    status: int = 200
    files: Sequence[tuple[str, str]] = ()  # that `view` has read for it, each with its stamp


class Refusal(WeaklinkError):
    """A failure with a status of its own."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def as_json(content: Any, status: int = 200) -> Reply:
    return Reply(json.dumps(to_plain(content), allow_nan=False).encode(), JSON, status)


def status_of(error: WeaklinkError) -> int:
    if isinstance(error, Refusal):
        return error.status
    kinds = {InputError: 400, MissingError: 404, ConflictError: 409, LimitError: 422}
    return next((status for kind, status in kinds.items() if isinstance(error, kind)), 503)


def failure(error: WeaklinkError, path: str) -> Reply:
    """JSON for a program, and a page for a reader."""
    status = status_of(error)
    if path.startswith(("/api/", "/openapi.json")):
        return as_json({"error": str(error)}, status)
    from http import HTTPStatus

    from weaklink.views import pages

    heading = "A limit was reached" if status == 422 else HTTPStatus(status).phrase
    page = pages.render("site/error.html", heading=heading, message=str(error))
    return Reply(page.encode(), HTML, status)
