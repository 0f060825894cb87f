"""What every request must pass before it is routed: who sent it, from where, and its size."""

from __future__ import annotations

import base64
import hashlib
import hmac
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from weaklink.engine.limits import format_size
from weaklink.errors import WeaklinkError
from weaklink.service.replies import Refusal, Reply, failure
from weaklink.service.settings import Settings, is_address, is_loopback
from weaklink.views.pages.scripts import policy

_READS = ("GET", "HEAD")
_POLICY = f"{policy(is_served=True)}; frame-ancestors 'none'"
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]
_STATUS_HEADERS = {
    401: {"WWW-Authenticate": 'Basic realm="weaklink", charset="UTF-8"'},
    503: {"Retry-After": "2"},
}


def respond(reply: Reply) -> Response:
    return Response(reply.body, reply.status, _STATUS_HEADERS.get(reply.status), reply.media_type)


class Guards:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings
        self._token = _digest(settings.token.encode(errors="surrogateescape"))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        try:
            self._check(scope, Headers(scope=scope))
        except WeaklinkError as error:
            await respond(failure(error, scope["path"]))(scope, receive, send_marked)
        else:
            await self._app(scope, receive, send_marked)

    def _check(self, scope: Scope, headers: Headers) -> None:
        self._check_host(headers.getlist("host"))
        _check_origin(scope["method"], headers)
        if self._settings.token:
            scope["user"] = self._user(headers.get("authorization", ""))
        if self._settings.read_only and scope["method"] not in _READS:
            raise Refusal(403, "this server is read-only.")
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length) > self._settings.max_body:
            raise too_large(self._settings)
        if "\0" in scope["path"] or b"%00" in scope["query_string"]:
            raise Refusal(400, "the address has a NUL character in it.")

    def _check_host(self, hosts: list[str]) -> None:
        """A page of another site can point its own name at this machine, but not a bare address."""
        name = ""
        with suppress(ValueError):
            name = (
                len(hosts) == 1 and "@" not in hosts[0] and urlsplit(f"//{hosts[0]}").hostname
            ) or ""
        is_known = name in self._settings.names or (bool(self._settings.token) and is_address(name))
        if not (is_known or is_loopback(name)):
            raise Refusal(
                403,
                f"this server does not answer to the host {', '.join(hosts)!r}. "
                "`weaklink serve --allow-host NAME` adds one.",
            )

    def _user(self, authorization: str) -> str:
        """The name that came with the token, if any."""
        scheme, _, given = authorization.partition(" ")
        user, secret = b"", given.strip().encode("latin-1") if scheme.lower() == "bearer" else b""
        if scheme.lower() == "basic":
            with suppress(ValueError):
                user, _, secret = base64.b64decode(given, validate=True).partition(b":")
        if not hmac.compare_digest(_digest(secret), self._token):
            raise Refusal(
                401,
                "this server needs its token: as the password, with any user name, or in the "
                "header 'Authorization: Bearer TOKEN'.",
            )
        return user.decode(errors="replace").replace("\0", "")


def too_large(settings: Settings) -> Refusal:
    limit = format_size(settings.max_body)
    return Refusal(413, f"the body is larger than this server's limit of {limit} (--max-body).")


def _digest(secret: bytes) -> bytes:
    """Digests are of one length, so that comparing them does not give the token's away."""
    return hashlib.sha256(secret).digest()


def _check_origin(method: str, headers: Headers) -> None:
    """Another site may link to a page, and do nothing else. A proxy may have changed the scheme."""
    own = {f"{scheme}://{headers['host'].lower()}" for scheme in ("http", "https")}
    is_foreign = any(origin.lower() not in own for origin in headers.getlist("origin"))
    is_link = method in _READS and headers.get("sec-fetch-dest") == "document"
    if is_foreign or (headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link):
        raise Refusal(403, "this server does not answer requests from another site's pages.")
