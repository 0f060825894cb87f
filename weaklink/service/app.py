"""The FastAPI application: an endpoint for each route of the table, behind the guards."""

from __future__ import annotations

import asyncio
import re
from collections.abc import AsyncIterator, Awaitable, Iterable
from contextlib import asynccontextmanager, suppress
from typing import Any, Protocol
from urllib.parse import unquote

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Receive, Scope, Send

from weaklink._version import VERSION
from weaklink.errors import WeaklinkError
from weaklink.service.guards import Guards, respond
from weaklink.service.parsing import described, parse
from weaklink.service.replies import Refusal, Reply, as_json, failure
from weaklink.service.routes import Route
from weaklink.service.schema import Error, Health
from weaklink.service.settings import Settings

_ERRORS: dict[int | str, dict[str, Any]] = {
    status: {"model": Error, "description": meaning}
    for status, meaning in (
        (400, "The request or the model is wrong"),
        (404, "There is no such design, revision or run"),
        (422, "A memory or time limit was reached"),
        (503, "The queue is full, or the store cannot be used"),
        ("4XX", "A guard refused the request"),
    )
}
_NAMES = {
    "name": "The design.",
    "revision": "A number, a tag, a branch or latest.",
    "run": "A study, for its latest run, or as sizing@2.",
}
_FILE = {"schema": {"type": "string", "format": "binary"}}
_LINGER = 1.0  # seconds in which short work ends without costing its worker, or a reload joins in


class Answerer(Protocol):
    """The service's dispatcher, or that of `view`."""

    async def open(self) -> None: ...
    async def close(self) -> None: ...
    async def answer(
        self, route: Route, request: Request, names: dict[str, str], query: dict[str, Any]
    ) -> Reply: ...


def application(settings: Settings, dispatcher: Answerer, table: Iterable[Route]) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        await dispatcher.open()
        try:
            with suppress(asyncio.CancelledError):  # by a second Ctrl-C
                yield
        finally:
            await dispatcher.close()

    # FastAPI's own pages for the schema load scripts from the network.
    app = FastAPI(
        title="weaklink",
        version=VERSION,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )

    @app.get(
        "/api/health",
        operation_id="health",
        summary="Does nothing but answer",
        response_model=Health,
    )
    async def health() -> Response:
        return respond(as_json({"version": VERSION}))

    for route in table:
        _add(app, route, dispatcher)
    if settings.token:
        schema = app.openapi()  # which is kept, and served
        schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["security"] = [{"token": []}]
    for kind in (WeaklinkError, HTTPException):
        app.add_exception_handler(kind, _failed)
    app.add_middleware(_for_routing)
    app.add_middleware(Guards, settings=settings)
    return app


def _for_routing(app: ASGIApp) -> ASGIApp:
    """An escaped slash stays so, as part of a name. HEAD is GET, whose body uvicorn leaves out."""

    async def routed(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            parts = map(unquote, scope["raw_path"].split(b"/"))
            path = "/".join(part.replace("%", "%25").replace("/", "%2F") for part in parts)
            method = "GET" if scope["method"] == "HEAD" else scope["method"]
            scope = {**scope, "path": path, "method": method}
        await app(scope, receive, send)

    return routed


def _add(app: FastAPI, route: Route, dispatcher: Answerer) -> None:
    is_page = not route.path.startswith("/api/")

    async def endpoint(request: Request) -> Response:
        query = parse(request.scope["query_string"], route.query, is_form=is_page)
        names = {key: unquote(name) for key, name in request.path_params.items()}
        if "whole" in query:  # only a browser is sent a first look, since it asks for the rest
            query["whole"] |= "text/html" not in request.headers.get("accept", "")
        answer = dispatcher.answer(route, request, names, query)
        is_stoppable = route.method == "GET" and not route.is_quick
        try:
            return respond(await (_while_connected(request, answer) if is_stoppable else answer))
        except asyncio.CancelledError:  # which only the server's end does
            raise Refusal(503, "the server is stopping. Try again when it is back.") from None

    success: dict[str, Any] = {"model": route.gives}
    if isinstance(route.gives, tuple):
        success = {"content": dict.fromkeys(route.gives, _FILE)}
    responses = _ERRORS | {200: success}
    extra: dict[str, Any] = {
        "parameters": [
            {
                "name": name,
                "in": "path",
                "required": True,
                "description": _NAMES[name],
                "schema": {"type": "string"},
            }
            for name in re.findall(r"{(\w+)", route.path)
        ]
        + described(route.query)
    }
    if route.task in ("commit", "merge", "update"):
        responses[201] = success | {"description": "A revision was added"}
    if route.task == "commit":
        extra["requestBody"] = {"required": True, "content": {"application/octet-stream": _FILE}}
    app.add_api_route(
        route.path,
        endpoint,
        methods=[route.method],
        operation_id=route.task,
        summary=route.summary,
        response_class=Response
        if isinstance(route.gives, tuple)
        else app.router.default_response_class,
        responses=responses,
        openapi_extra=extra,
        include_in_schema=not is_page,
    )


async def _while_connected(request: Request, answer: Awaitable[Reply]) -> Reply:
    """The answer, whose work is cancelled if the client leaves first."""

    async def watch(patience: asyncio.Timeout) -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        patience.reschedule(asyncio.get_running_loop().time() + _LINGER)

    try:
        async with asyncio.timeout(None) as patience:
            watcher = asyncio.create_task(watch(patience))
            try:
                return await answer
            finally:
                watcher.cancel()
    except TimeoutError:
        return Reply(b"", status=408)  # which nobody reads


async def _failed(request: Request, error: Exception) -> Response:
    path, headers = request.scope["path"], None
    if isinstance(error, HTTPException):
        cause = "there is no such route" if error.status_code == 404 else error.detail.lower()
        headers = error.headers
        error = Refusal(error.status_code, f"{request.method} {path}: {cause}.")
    assert isinstance(error, WeaklinkError)
    response = respond(failure(error, path))
    response.headers.update(headers or {})
    return response
