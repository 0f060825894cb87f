"""Takes a request to `view` to a worker, with the one model that it may be about."""

from __future__ import annotations

import json
from typing import Any

from starlette.requests import Request

from weaklink.api.revisions.designs import default_author
from weaklink.errors import WeaklinkError
from weaklink.service.following import Files, faults_page
from weaklink.service.pool import Pool
from weaklink.service.replies import Reply, as_json
from weaklink.service.routes import Route
from weaklink.service.settings import Settings


class Viewer:
    """`viewed` is as in a `Call`. A stored revision has no `files` to follow."""

    def __init__(
        self, settings: Settings, viewed: dict[str, Any], engine: Any, files: Files | None
    ) -> None:
        self._pool = Pool(settings.workers, settings)
        self._viewed, self._engine, self._files = viewed, engine, files

    async def open(self) -> None:
        await self._pool.warm_up()

    async def close(self) -> None:
        await self._pool.close()

    async def answer(
        self, route: Route, request: Request, names: dict[str, str], query: dict[str, Any]
    ) -> Reply:
        viewed = self._viewed | {"version": self._files and self._files.version()}
        if route.task == "version":
            return as_json({"version": viewed["version"]})
        order = {"task": route.task, "path": route.path, "names": names, "query": query}
        order |= {"engine": self._engine, "viewed": viewed}
        if route.method == "POST":
            query["author"] = query["author"] or default_author()
            return await self._pool.queued(order)
        try:
            reply = await self._pool.shared(order, json.dumps(order))
        except WeaklinkError as error:
            return faults_page(viewed, error)
        if self._files:
            self._files.add(reply.files)
        return reply
