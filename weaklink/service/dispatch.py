"""Takes a checked request to what answers it: a result in the store, or a worker."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from starlette.requests import ClientDisconnect, Request

import weaklink
from weaklink.api.loading import may_change_uses
from weaklink.api.recording import kept_result
from weaklink.api.references import split_reference
from weaklink.errors import StoreError, listening
from weaklink.model.design import Origin
from weaklink.service import operations
from weaklink.service.guards import too_large
from weaklink.service.operations import Call
from weaklink.service.pool import Pool
from weaklink.service.replies import Refusal, Reply
from weaklink.service.routes import Route
from weaklink.service.settings import Settings
from weaklink.storage.location import locate
from weaklink.storage.lookup import Lookup

Result = TypeVar("Result")

_QUICK_WORKERS = 2
_UPLOAD_SECONDS = 60
_ENGINE = ("engine", "memory_limit", "time_limit")
_FORMATS = {"application/json": "json", "text/csv": "csv"}


class Dispatcher:
    """Commits and lists have workers of their own, so that no analysis can hold them up."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._quick, self._slow = Pool(_QUICK_WORKERS, settings), Pool(settings.workers, settings)
        self._lookup = Lookup(store := locate(settings.db))
        # A reader of SQLite waits for nobody, and takes less time than handing over to a thread.
        self._thread = None if store.file else ThreadPoolExecutor(1)

    async def open(self) -> None:
        await asyncio.gather(self._quick.warm_up(), self._slow.warm_up())

    async def close(self) -> None:
        await asyncio.gather(self._quick.close(), self._slow.close())
        await self._with_lookup(self._lookup.close)

    async def _with_lookup(self, work: Callable[[], Result]) -> Result:
        return await asyncio.wrap_future(self._thread.submit(work)) if self._thread else work()

    async def answer(
        self, route: Route, request: Request, names: dict[str, str], query: dict[str, Any]
    ) -> Reply:
        engine = self._settings.engine(query.get("engine", "auto"), *map(query.get, _ENGINE[1:]))
        query = {key: value for key, value in query.items() if key not in _ENGINE}
        call = Call(names, query, engine)
        order = {"task": route.task, "path": request.scope["path"]}
        order |= {"names": call.names, "query": query, "engine": engine}
        if route.method == "POST":
            if "author" in query:
                query["author"] = query["author"] or request.scope.get("user") or "anonymous"
            if route.task == "commit" and not query["format"]:
                kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
                query["format"] = _FORMATS.get(kind)
            async with self._quick.place():
                return await self._quick.run(order, await self._body(request))
        searches_rows = route.task.endswith("find") and not (
            query["where"] or query["single_point"]
        )
        if route.is_quick or searches_rows:
            return await self._quick.queued(order)
        if "revision" not in call.names:
            return await self._slow.queued(order)
        origin, kept = await self._with_lookup(lambda: self._look(route.task, call))
        if kept:
            return kept
        # "latest" or a tag can move while an order waits, so a shared one names a number.
        if (
            origin is None
            or query.get("against", query.get("no_worse_than")) is not None
            or may_change_uses(call.loading if "set" in query else {})
        ):
            return await self._slow.queued(order)
        order["names"] = names | {"revision": str(origin.number)}
        return await self._slow.shared(order, json.dumps([repr(origin), order]))

    def _look(self, task: str, call: Call) -> tuple[Origin | None, Reply | None]:
        """The revision, and the answer if the store holds it."""
        with suppress(StoreError):  # a worker will meet it too, and say what it is
            found = self._lookup.revision(*split_reference(call.reference))
            if (
                found is None
                or task not in operations.QUESTIONS
                or call.is_variant
                or operations.needs_model(task, call)
            ):
                return found and found.origin, None
            operation, own = getattr(weaklink, task), operations.arguments(task, call)
            with listening(quietly=True) as heard:
                result = kept_result(operation, self._lookup, found, own, call.engine)
                reply = result and operations.shown(task, call._replace(warnings=heard), result)
            return found.origin, reply
        return None, None

    async def _body(self, request: Request) -> bytes:
        body = bytearray()
        try:
            async with asyncio.timeout(_UPLOAD_SECONDS):
                async for piece in request.stream():
                    body += piece
                    if len(body) > self._settings.max_body:
                        raise too_large(self._settings)
        except (TimeoutError, ClientDisconnect):
            raise Refusal(408, f"the body did not all arrive in {_UPLOAD_SECONDS} s.") from None
        return bytes(body)
