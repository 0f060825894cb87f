"""`serve`."""

from __future__ import annotations

import os
import socket
import sys
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import TYPE_CHECKING

from weaklink.api.options import FilePath
from weaklink.engine.defaults import SERVICE_BODY, SERVICE_PORT, SERVICE_QUEUE, SERVICE_SECONDS
from weaklink.engine.limits import Limits, parse_size
from weaklink.errors import InputError, warn
from weaklink.service.settings import Settings, is_loopback
from weaklink.storage.location import locate

if TYPE_CHECKING:
    from fastapi import FastAPI

_SHORTEST_TOKEN = 16
_PARTING_SECONDS = 3


def serve(
    *,
    db: FilePath | None = None,
    host: str = "127.0.0.1",
    port: int = SERVICE_PORT,
    allow_host: Sequence[str] = (),
    read_only: bool = False,
    workers: int | None = None,
    queue: int = SERVICE_QUEUE,
    max_body: int | str = SERVICE_BODY,
    memory_limit: int | str | None = None,
    time_limit: float | None = None,
) -> None:
    """Serve a store over HTTP, until the process is interrupted. Port 0 is any that is free.

    Requests need the token in WEAKLINK_TOKEN, if it is set. Without one, only loopback is served.
    """
    from weaklink.engine.limits import cores

    workers = max(2, min(4, cores())) if workers is None else workers
    for name, value, least in (("port", port, 0), ("workers", workers, 1), ("queue", queue, 0)):
        check_count(name, value, least)
    store, names = locate(db), [allow_host] if isinstance(allow_host, str) else allow_host
    token = token_for(host, names)
    settings = Settings(
        db=store.url or str(store.file),
        names=frozenset(n.lower() for n in (*names, host, *[socket.gethostname()] * bool(token))),
        token=token,
        read_only=read_only,
        workers=workers,
        queue=queue,
        max_body=parse_size(max_body, "the limit on a body"),
        limits=Limits.parse(memory_limit, SERVICE_SECONDS if time_limit is None else time_limit),
    )
    require_extra("the service")
    from weaklink.service.app import application
    from weaklink.service.dispatch import Dispatcher
    from weaklink.service.routes import API, PAGES
    from weaklink.storage.database import check_store

    def announce(address: str) -> None:
        terms = ", read-only" * read_only + ", with a token" * bool(token)
        print(f"Serving {store} at {address}{terms}. Ctrl-C stops it.", file=sys.stderr, flush=True)

    check_store(store, may_write=not read_only)
    run(application(settings, Dispatcher(settings), (*API, *PAGES)), host, port, announce)


def check_count(name: str, value: int, least: int) -> None:
    if not (isinstance(value, Integral) and least <= value < 2**16):
        raise InputError(f"{name} is {value!r}; it must be a whole number, {least} to 65535.")


def require_extra(subject: str) -> None:
    try:
        import fastapi  # noqa: F401
        import uvicorn  # noqa: F401
    except ImportError:
        raise InputError(
            f"{subject} needs two more packages: pip install fastapi uvicorn"
        ) from None


def run(app: FastAPI, host: str, port: int, announce: Callable[[str], None]) -> None:
    """Until the process is interrupted. `announce` is given the address first."""
    import uvicorn

    config = uvicorn.Config(
        app,
        log_level="warning",
        server_header=False,
        proxy_headers=False,
        ws="none",
        timeout_graceful_shutdown=_PARTING_SECONDS,
    )
    with _listening(host, port) as listener:
        announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
        uvicorn.Server(config).run([listener])


def token_for(host: str, names: Sequence[str]) -> str:
    token = os.environ.get("WEAKLINK_TOKEN", "").strip()
    if not token and (others := [name for name in (host, *names) if not is_loopback(name.lower())]):
        raise InputError(
            f"{others[0]!r} would open the store to other machines, so it needs a token. Set "
            "WEAKLINK_TOKEN to a long random text, which every request must then give."
        )
    if 0 < len(token) < _SHORTEST_TOKEN:
        warn(f"WEAKLINK_TOKEN has under {_SHORTEST_TOKEN} characters, so it may be guessed.")
    return token


def _listening(host: str, port: int) -> socket.socket:
    """It must be marked as TCP, or asyncio leaves its small writes to be delayed."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        plain = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, UnicodeError, TypeError) as error:
        code = getattr(error, "errno", None) or 0
        cause = os.strerror(code).lower() if code > 0 else "it is not an address of this machine"
        raise InputError(f"cannot listen on {host} port {port}: {cause}.") from None
    return socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP, plain.detach())
