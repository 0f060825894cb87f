import asyncio
import os
import signal
import sqlite3
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path

import pytest
from starlette.requests import Request

import weaklink
from tests.service.server import serving
from tests.support import ROOT, hard_tree
from weaklink.engine.limits import Limits
from weaklink.service.dispatch import Dispatcher
from weaklink.service.pool import Pool
from weaklink.service.routes import API
from weaklink.service.settings import Settings

HARD = "/api/designs/hard/revisions/1/analyze"
EASY = "/api/designs/bridge/revisions/1/analyze"


@pytest.fixture
def designs(empty_folder):
    weaklink.commit(hard_tree(40), "hard")
    weaklink.commit(ROOT / "examples/bridge.yaml")


def until(holds):
    deadline = time.monotonic() + 60
    while not (found := holds()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def busy_worker(server):
    """The one whose diagram has grown."""
    for worker in server.workers():
        with suppress(OSError):
            pages = int(Path(f"/proc/{worker}/statm").read_text().split()[1])
            if pages * os.sysconf("SC_PAGE_SIZE") > 200e6:
                return worker
    return None


needs_proc = pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="it reads /proc")


def test_a_tree_beyond_the_limits_gets_a_clear_error(designs):
    with serving("--memory-limit", "20MB") as server:
        for query, words in (({}, "memory limit of 20 MB"), ({"time_limit": 1e-3}, "time limit")):
            answer = server.get(HARD, **query)
            assert (answer.status, words in answer.json["error"]) == (422, True)
        page = server.get("/designs/hard/revisions/1")
        assert (page.status, "A limit was reached" in page.text) == (422, True)
        assert (
            "memory limit" in server.get("/api/designs/hard/history").json["revisions"][0]["error"]
        )


@needs_proc
def test_others_are_served_meanwhile_and_a_killed_worker_is_replaced(designs):
    with serving("--workers", "2") as server, ThreadPoolExecutor(3) as threads:
        waiting = [threads.submit(server.get, HARD) for _ in range(3)]  # which share one worker
        worker = until(lambda: busy_worker(server))
        assert (server.get(EASY).status, server.commit("p").status) == (200, 201)
        assert not any(future.done() for future in waiting)
        os.kill(worker, signal.SIGKILL)
        for answer in (future.result() for future in waiting):
            assert (answer.status, "stopped by the system" in answer.json["error"]) == (422, True)
        assert {server.get(EASY, time=n).status for n in range(3)} == {200}


@needs_proc
def test_past_the_queue_it_answers_503_and_still_commits(designs):
    with serving("--workers", "1", "--queue", "1") as server, ThreadPoolExecutor(3) as threads:
        first = threads.submit(server.get, HARD)
        worker = until(lambda: busy_worker(server))
        later = [threads.submit(server.get, EASY, time=n) for n in range(2)]
        refused = next(as_completed(later)).result()
        assert (refused.status, refused.headers["retry-after"]) == (503, "2")
        assert "busy" in refused.json["error"]
        assert (server.commit("p").status, server.get("/").status) == (201, 200)
        os.kill(worker, signal.SIGKILL)
        assert sorted(future.result().status for future in (first, *later)) == [200, 422, 503]


SETTINGS = Settings(
    db="weaklink.db",
    names=frozenset(),
    token="",
    read_only=False,
    workers=1,
    queue=0,
    max_body=0,
    limits=Limits(2**30, 1),
)


def test_requests_share_no_order_whose_meaning_can_move(designs, monkeypatch):
    orders = []

    async def queued(pool, order):
        orders.append((order["names"]["revision"], order["query"]["against"]))
        await asyncio.sleep(0.01)

    async def overlapping():
        dispatcher = Dispatcher(SETTINGS)
        route = next(route for route in API if route.task == "report")
        request = Request({"type": "http", "path": "/api/"})
        names = {"name": "bridge", "revision": "latest"}
        queries = [{"against": other} for other in (None, None, "hard", "hard")]
        await asyncio.gather(*(dispatcher.answer(route, request, names, q) for q in queries))
        await dispatcher.close()

    monkeypatch.setattr(Pool, "queued", queued)
    asyncio.run(overlapping())
    assert Counter(orders) == {("1", None): 1, ("latest", "hard"): 2}


def test_a_worker_that_overruns_is_stopped(designs, monkeypatch):
    monkeypatch.setattr(Settings, "deadline", 0.5)
    names = {"name": "hard", "revision": "1"}
    order = {"task": "bounds", "path": "/api/", "names": names, "query": {"set": []}, "engine": {}}

    async def overrun():
        pool = Pool(1, SETTINGS)
        await pool.warm_up()
        (worker,) = pool._idle
        with pytest.raises(weaklink.LimitError, match=r"stopped after 0\.5 s"):
            await pool.queued(order)
        return worker.returncode

    assert asyncio.run(overrun()) == -signal.SIGKILL


@needs_proc
def test_a_killed_server_takes_its_workers_along(designs):
    with ThreadPoolExecutor(1) as threads, serving("--time-limit", "inf") as server:
        hanging = threads.submit(server.get, HARD)
        until(lambda: busy_worker(server))
        server.process.kill()
        server.process.communicate(timeout=30)  # the workers hold its standard error
        assert isinstance(hanging.exception(), ConnectionError)


def test_acknowledged_commits_survive_a_kill(store):
    acknowledged = {}

    def commit_on(client):
        with suppress(OSError):
            for number in range(10_000):
                cost = 10_000 * client + number
                acknowledged[server.commit("p", set=f"pump.cost={cost}").json["revision"]] = cost

    with serving() as server, ThreadPoolExecutor(4) as threads:
        threads.map(commit_on, range(4))
        until(lambda: len(acknowledged) > 30)
        for process in (server.process.pid, *server.workers()):
            os.kill(process, signal.SIGKILL)
    with serving() as server:
        rows = server.get("/api/designs/p/history", limit=10_000).json["revisions"]
    assert acknowledged.items() <= {row["revision"]: row["cost"] for row in rows}.items()
    assert len(rows) >= len(acknowledged) > 30


def test_a_damaged_store_is_an_error_and_not_a_number(designs):
    with closing(sqlite3.connect("weaklink.db")) as connection, connection:
        connection.execute("UPDATE revisions SET description = 'edited'")
    with serving() as server:
        answer = server.get(EASY)
        assert (answer.status, "is damaged" in answer.json["error"]) == (503, True)


@needs_proc
def test_a_server_that_is_stopped_says_so_to_those_who_wait(designs):
    paths = (HARD, "/api/designs/hard/history", EASY)  # shared, not shared, and in the queue
    with ThreadPoolExecutor(3) as threads, serving("--workers", "2") as server:
        waiting = [threads.submit(server.get, path) for path in paths[:2]]
        until(lambda: len(server.workers()) == 3 and busy_worker(server))
        waiting.append(threads.submit(server.get, paths[2]))
        time.sleep(0.2)
    for answer in (future.result() for future in waiting):
        assert (answer.status, "is stopping" in answer.json["error"]) == (503, True)


def asking(server, path):
    """A connection that has sent its request, and can leave before the answer."""
    connection = HTTPConnection("127.0.0.1", server.port)
    connection.request("GET", path)
    return closing(connection)


@needs_proc
@pytest.mark.parametrize("path", [HARD, "/api/designs/hard/history"], ids=["shared", "alone"])
def test_work_stops_when_its_client_has_left(designs, path):
    with serving("--workers", "1", "--queue", "0", "--time-limit", "inf") as server:
        with asking(server, path):
            worker = until(lambda: busy_worker(server))
            assert server.get(EASY).status == 503
        until(lambda: worker not in server.workers())
        until(lambda: server.get(EASY).status == 200)


def test_shared_work_goes_on_until_the_last_has_left(monkeypatch):
    events = []

    async def queued(pool, order):
        events.append("started")
        try:
            await asyncio.Event().wait()
        finally:
            events.append("stopped")

    async def leave_in_turn():
        pool = Pool(1, SETTINGS)
        for request in [asyncio.create_task(pool.shared({}, "key")) for _ in range(2)]:
            await asyncio.sleep(0.01)
            events.append("left")
            request.cancel()
        await asyncio.sleep(0.01)
        return list(events)

    monkeypatch.setattr(Pool, "queued", queued)
    assert asyncio.run(leave_in_turn()) == ["started", "left", "left", "stopped"]
