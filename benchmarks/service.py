"""The service under load, on loopback: mixed clients, a kill, stored results and a hopeless tree.

    python benchmarks/service.py DATA_FOLDER [STORE_URL]

The folder holds nus9601.xml. The URL is that of an empty PostgreSQL store, to use in place of
SQLite. The exit status is 1 if a value is wrong or a target is missed.
"""

from __future__ import annotations

import http.client
import json
import math
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any

from measure import WEAKLINK, verdict, warm_up

import weaklink

CLIENTS, SECONDS, COMMITS = 32, 30, 0.25
DESIGNS, PAIRS, MISSION = 8, 10, 1_000
STORED = 500
TREE_SECONDS = 20


class Server:
    def __init__(self, store: str) -> None:
        command = [WEAKLINK, "serve", "--db", store, "--port", "0", f"--time-limit={TREE_SECONDS}"]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        assert self.process.stderr
        if not (address := re.search(r"at http:\S+:(\d+)", line := self.process.stderr.readline())):
            sys.exit(line)
        self.port = int(address[1])

    def kill(self) -> None:
        """The workers too, wherever they are in a transaction."""
        listed = subprocess.run(["pgrep", "-P", str(self.process.pid)], capture_output=True)
        for process in (self.process.pid, *map(int, listed.stdout.split())):
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        self.process.wait()


class Client:
    def __init__(self, server: Server) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", server.port)

    def ask(self, path: str, body: str | None = None) -> tuple[int, Any, float]:
        """The status, the JSON and the seconds."""
        start = time.perf_counter()
        self._connection.request("POST" if body else "GET", path, body)
        response = self._connection.getresponse()
        content, seconds = response.read(), time.perf_counter() - start
        return response.status, json.loads(content) if path.startswith("/api") else None, seconds


def design(rate: float) -> dict[str, Any]:
    part = {"life": "exponential", "rate": rate, "copies": 2, "part": "P-1"}
    parts = {f"c{n}": part for n in range(PAIRS)}
    return {"mission_time": MISSION, "components": parts, "blocks": {"series": list(parts)}}


def check(label: str, found: float, rate: float, hours: float = MISSION) -> None:
    if not math.isclose(found, expected := (1 - math.expm1(-rate * hours) ** 2) ** PAIRS):
        sys.exit(f"{label}: the reliability is {found}, not {expected}")


class Load:
    def __init__(self, server: Server) -> None:
        self._server = server
        self.acknowledged: list[tuple[str, int, float]] = []

    def commit(self, client: Client, name: str, rate: float) -> tuple[int, Any, float]:
        answer = client.ask(f"/api/designs/{name}/revisions?format=json", json.dumps(design(rate)))
        if answer[0] < 300:
            self.acknowledged.append((name, answer[1]["revision"], rate))
        return answer

    def run(self, seed: int) -> list[tuple[int, float]]:
        """Each status and time, until the server is killed."""
        client, chance, answers = Client(self._server), random.Random(seed), []
        with suppress(OSError, http.client.HTTPException):
            while True:
                name, revision, rate = chance.choice(self.acknowledged)
                own = f"/api/designs/{name}/revisions/{revision}"
                reads = [
                    *[f"{own}/analyze"] * 4,
                    f"{own}/cuts?limit=5",
                    f"{own}/importance",
                    f"/api/designs/{name}/revisions/latest/analyze?time=100",
                    f"/api/designs/{name}/history?last=3",
                    f"/api/diff?a={name}@1&b={name}@{revision}",
                    "/api/find?component=c1&latest",
                    "/api/designs",
                    "/",
                ]
                if chance.random() < COMMITS:
                    status, _, seconds = self.commit(client, name, chance.uniform(1e-5, 1e-4))
                else:
                    status, found, seconds = client.ask(path := chance.choice(reads))
                    if status == 200 and path == reads[0]:
                        check(path, found["reliability"], rate)
                answers.append((status, seconds))
        return answers


def under_load(store: str) -> list[bool]:
    load = Load(server := Server(store))
    with ThreadPoolExecutor(CLIENTS) as threads:
        try:
            for number in range(DESIGNS):
                load.commit(Client(server), f"d{number}", 1e-5)
            clients = threads.map(load.run, range(CLIENTS))
            time.sleep(SECONDS)
        finally:
            server.kill()
        answers = [answer for own in clients for answer in own]
    statuses, times = Counter(s for s, _ in answers), sorted(t for _, t in answers)
    print(f"{CLIENTS} clients, {SECONDS} s: {len(answers):,} answers, by status {dict(statuses)}")
    print(f"median {median(times):.3f} s, 99th percentile {times[len(times) * 99 // 100]:.2f} s")
    client, lost = Client(server := Server(store)), 0
    try:
        for name, revision, rate in load.acknowledged:
            status, found, _ = client.ask(
                f"/api/designs/{name}/revisions/{revision}/export?format=json"
            )
            lost += status != 200 or found["components"]["c0"]["rate"] != rate
    finally:
        server.kill()
    failures = sum(times for status, times in statuses.items() if status >= 400 and status != 503)
    return [
        verdict("errors other than 503", failures, 0),
        verdict(f"lost after SIGKILL, of {len(load.acknowledged):,} acknowledged commits", lost, 0),
    ]


def stored_results(store: str) -> list[bool]:
    """Another process stores the results, and a new server reads each once."""
    weaklink.commit(design(1e-5), "kept", db=store)
    for hours in range(STORED):
        weaklink.analyze("kept@1", hours, db=store)
    client, empty, reads = Client(server := Server(store)), [], []
    try:
        client.ask("/api/designs")
        time.sleep(2)  # for the workers to start
        for hours in range(STORED):
            empty.append(client.ask("/api/health")[2])
            _, found, seconds = client.ask(f"/api/designs/kept/revisions/1/analyze?time={hours}")
            check(f"kept@1 at {hours}", found["reliability"], 1e-5, hours)
            reads.append(seconds)
    finally:
        server.kill()
    read, nothing = (1e3 * median(own) for own in (reads, empty))
    label = f"a stored result, {read:.2f} ms, over an empty route, {nothing:.2f}"
    return [verdict(label, read / nothing, 5)]


def hopeless_tree(store: str, tree: Path) -> list[bool]:
    weaklink.commit(tree, "tree", db=store)
    client, answers = Client(server := Server(store)), list[tuple[int, Any, float]]()
    try:
        with ThreadPoolExecutor(1) as thread:
            hard = thread.submit(Client(server).ask, "/api/designs/tree/revisions/1/analyze")
            while not hard.done():
                path = f"/api/designs/kept/revisions/1/analyze?time={STORED + len(answers)}"
                answers.append(client.ask(path))
    finally:
        server.kill()
    status, found, seconds = hard.result()
    print(f"{tree.stem}: status {status} after {seconds:.0f} s: {found.get('error')}")
    print(f"meanwhile {len(answers):,} new analyses, median {median(a[2] for a in answers):.3f} s")
    failures = sum(answer[0] != 200 for answer in answers) + (status not in (200, 422))
    return [verdict(f"errors other than the limit, beside {tree.stem}", failures, 0)]


def main(arguments: list[str]) -> int:
    if len(arguments) not in (1, 2):
        sys.exit(__doc__)
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        store = arguments[1] if arguments[1:] else f"{folder}/served.db"
        met = under_load(store) + stored_results(store)
        return 0 if all(met + hopeless_tree(store, Path(arguments[0]) / "nus9601.xml")) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
