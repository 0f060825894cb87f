"""Worker processes behind a bounded queue. One that overruns, or is not waited for, is killed."""

from __future__ import annotations

import asyncio
import json
import math
import os
import signal
import sys
from asyncio.subprocess import PIPE, Process
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from weaklink.errors import LimitError
from weaklink.service.frames import LENGTHS, frame
from weaklink.service.replies import Refusal, Reply
from weaklink.service.settings import Settings

# Threads that a library starts for each core would use up the worker's address space.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}


class Pool:
    def __init__(self, size: int, settings: Settings) -> None:
        self._settings = settings
        self._room = self._places = size + settings.queue
        self._turns = asyncio.Semaphore(size)
        self._idle: list[Process] = []
        self._all: set[Process] = set()
        self._shared: dict[str, asyncio.Task[Reply]] = {}
        self._waiting: Counter[str] = Counter()  # how many requests share each of those

    async def warm_up(self) -> None:
        self._idle.append(await self._start())

    async def close(self) -> None:
        for task in self._shared.values():
            task.cancel()
        for worker in self._all:
            with suppress(ProcessLookupError):
                worker.kill()
        while self._room < self._places:  # a busy worker is read only by its own request
            await asyncio.sleep(0.01)
        await asyncio.gather(*map(self._stop, list(self._all)))

    @asynccontextmanager
    async def place(self) -> AsyncIterator[None]:
        """A place in the queue, which is taken before a body is read."""
        if not self._room:
            raise _busy()
        self._room -= 1
        try:
            yield
        finally:
            self._room += 1

    async def shared(self, order: dict[str, Any], key: str) -> Reply:
        """Requests with one key that overlap get one answer. The last to leave stops the work."""
        if key not in self._shared:
            self._shared[key] = asyncio.create_task(self.queued(order))
        self._waiting[key] += 1
        try:
            return await asyncio.shield(self._shared[key])
        finally:
            self._waiting[key] -= 1
            if not self._waiting[key]:
                del self._waiting[key]
                self._shared.pop(key).cancel()

    async def queued(self, order: dict[str, Any]) -> Reply:
        async with self.place():
            return await self.run(order)

    async def run(self, order: dict[str, Any], body: bytes = b"") -> Reply:
        """For a request that has its place."""
        seconds = self._settings.deadline if math.isfinite(self._settings.deadline) else None
        try:
            async with asyncio.timeout(seconds):
                await self._turns.acquire()
        except TimeoutError:
            raise _busy() from None
        try:
            worker = await self._take()
            try:
                async with asyncio.timeout(seconds):
                    reply = await _exchange(worker, order, body)
            except BaseException as error:
                await self._stop(worker)
                raise self._explained(error, worker) from None
            self._idle.append(worker)
            return reply
        finally:
            self._turns.release()

    def _explained(self, error: BaseException, worker: Process) -> BaseException:
        if isinstance(error, TimeoutError):
            return LimitError(
                f"the request was stopped after {self._settings.deadline:g} s, which is all that "
                "this server allows one. `weaklink serve --time-limit SECONDS` raises that."
            )
        if not isinstance(error, EOFError | ConnectionError):
            return error
        if worker.returncode == -getattr(signal, "SIGKILL", 9):
            return LimitError("the worker was stopped by the system, perhaps for lack of memory.")
        return Refusal(
            500, f"the worker ended with status {worker.returncode}; see the server's log."
        )

    async def _take(self) -> Process:
        while self._idle:
            if (worker := self._idle.pop()).returncode is None:
                return worker
            self._all.discard(worker)
        return await self._start()

    async def _start(self) -> Process:
        settings = self._settings
        variables = {k: v for k, v in os.environ.items() if k != "WEAKLINK_TOKEN"} | _ONE_THREAD
        try:
            worker = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "weaklink.service.worker"),
                *(str(settings.address_space), *["--read-only"] * settings.read_only),
                stdin=PIPE,
                stdout=PIPE,
                env=variables | {"WEAKLINK_DB": settings.db},
                start_new_session=True,  # Ctrl-C is for the server, which then stops them
            )
        except OSError as error:
            raise Refusal(503, f"a worker cannot be started: {error.strerror}.") from None
        self._all.add(worker)
        return worker

    async def _stop(self, worker: Process) -> None:
        self._all.discard(worker)
        if worker.stdout and worker.stdout.at_eof():  # it is ending, and its status says why
            with suppress(TimeoutError):
                await asyncio.wait_for(worker.wait(), 1)
        with suppress(ProcessLookupError):
            worker.kill()
        await worker.communicate()


def _busy() -> Refusal:
    return Refusal(503, "the server is busy, and its queue is full. Try again shortly.")


async def _exchange(worker: Process, order: dict[str, Any], body: bytes) -> Reply:
    assert worker.stdin and worker.stdout
    worker.stdin.write(frame(order, body))
    await worker.stdin.drain()
    sizes = LENGTHS.unpack(await worker.stdout.readexactly(LENGTHS.size))
    head = json.loads(await worker.stdout.readexactly(sizes[0]))
    return Reply(await worker.stdout.readexactly(sizes[1]), **head)
