"""A real server on loopback, in a process of its own, and a client for it."""

import http.client
import json
import os
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlencode

PUMP = b"""
mission_time: 100
time_unit: h
components:
  pump: {life: exponential, rate: 1e-3, part: P-200, cost: 5, copies: 1}
  valve: {reliability: 0.9}
blocks: {series: [pump, valve]}
"""


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.headers["content-type"] == "application/json"
        return json.loads(self.body)

    @property
    def text(self):
        return self.body.decode()


class Server:
    def __init__(self, process, port):
        self.process, self.port, self.url = process, port, f"http://127.0.0.1:{port}"

    def send(self, method, path, body=None, headers=None, **query):
        address = f"{path}?{urlencode(query, doseq=True)}" if query else path
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method, address, body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def get(self, path, headers=None, **query):
        return self.send("GET", path, None, headers, **query)

    def commit(self, name, body=PUMP, headers=None, **query):
        return self.send("POST", f"/api/designs/{name}/revisions", body, headers, **query)

    def workers(self):
        listed = subprocess.run(["pgrep", "-P", str(self.process.pid)], capture_output=True)
        return list(map(int, listed.stdout.split()))


@contextmanager
def serving(*options, folder=".", token=None, command="serve"):
    variables = {k: v for k, v in os.environ.items() if k != "WEAKLINK_TOKEN"}
    process = subprocess.Popen(
        [sys.executable, "-m", "weaklink", command, "--port", "0", *options],
        cwd=folder,
        env=variables | ({"WEAKLINK_TOKEN": token} if token else {}),
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        line = process.stderr.readline()
        address = re.search(r"at http://127.0.0.1:(\d+)", line)
        assert address, line
        yield Server(process, int(address[1]))
    finally:
        process.terminate()
        log = process.communicate(timeout=30)[1]  # which ends when every worker has
    assert "Traceback" not in log, log
