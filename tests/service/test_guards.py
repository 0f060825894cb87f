import base64
import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

import weaklink
from tests.service.server import PUMP, serving
from tests.support import ROOT

TOKEN = "a token of some length"
BRIDGE = ROOT / "examples/bridge.yaml"


def basic(user, password):
    return {"Authorization": f"Basic {base64.b64encode(f'{user}:{password}'.encode()).decode()}"}


@pytest.mark.parametrize("options", ["--host 0.0.0.0", "--host ''", "--allow-host plant.example"])
def test_another_address_needs_a_token(command, monkeypatch, options):
    monkeypatch.delenv("WEAKLINK_TOKEN", raising=False)
    done = command(f"serve {options}")
    assert (done.status, "needs a token. Set WEAKLINK_TOKEN" in done.err) == (1, True)


def test_what_stops_a_start(command, write, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "address already in use" in command(f"serve --port {taken.getsockname()[1]}").err
    assert "there is no store here" in command("serve --read-only").err
    assert (
        "not a weaklink store" in command(f"serve --db {write('notes.txt', 'Some notes' * 99)}").err
    )
    assert "is not a size" in command("serve --max-body big").err
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "pip install fastapi uvicorn" in command("serve").err


def test_the_token_is_needed_everywhere():
    with serving("--allow-host", "Plant.example", token=TOKEN) as server:
        wrong = [{}, {"Authorization": TOKEN}, {"Authorization": f"Bearer {TOKEN[:-1]}"}]
        wrong += [
            basic(TOKEN, ""),
            {"Authorization": "Basic \xe9"},
            {"Authorization": "Bearer \xe9"},
        ]
        for path in ("/", "/api/designs", "/api/health", "/openapi.json", "/nowhere"):
            assert {server.get(path, headers).status for headers in wrong} == {401}
        assert server.get("/").headers["www-authenticate"].startswith("Basic")
        assert server.commit("p").status == 401
        assert not Path("weaklink.db").exists()
        assert server.commit("p", headers=basic("Jo", TOKEN)).status == 201
        bearer = {"Authorization": f"Bearer {TOKEN}"}
        assert server.get("/api/designs/p/history", bearer).json["revisions"][0]["author"] == "Jo"
        assert server.get("/openapi.json", bearer).json["security"] == [{"token": []}]
        hosts = ("plant.example:80", "other.example")
        assert [server.get("/", bearer | {"Host": host}).status for host in hosts] == [200, 403]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.rebound.example"}, 403),
        ({"Host": "rebound.example@127.0.0.1"}, 403),
        ({"Host": "["}, 403),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),
        ({"Host": "localhost:9", "Origin": "http://localhost:10"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"}, 403),
    ],
)
def test_host_and_origin(filled, headers, status):
    answers = [filled.get("/", headers), filled.get("/api/designs", headers)]
    answers.append(filled.commit("bridge", BRIDGE.read_bytes(), headers))
    assert {answer.status for answer in answers} == {status}
    assert not any(name.startswith("access-control") for one in answers for name in one.headers)


def test_another_site_may_link_to_a_page_but_not_post(filled):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert (filled.get("/", link).status, filled.commit("x", headers=link).status) == (200, 403)
    assert "frame-ancestors 'none'" in filled.get("/").headers["content-security-policy"]


def test_read_only_writes_nothing(store):
    weaklink.commit(BRIDGE)
    with serving("--read-only") as server:
        refused = [
            server.commit("p"),
            server.send("POST", "/api/designs/bridge/revisions/1/tag", tag="x"),
        ]
        assert {(one.status, one.json["error"]) for one in refused} == {
            (403, "this server is read-only.")
        }
        answer = server.get("/api/designs/bridge/revisions/1/analyze").json
        assert answer["reliability"] == pytest.approx(0.97848)
    assert [design.name for design in weaklink.list().designs] == ["bridge"]
    assert weaklink.results("bridge").results == []


def test_read_only_leaves_an_old_store_as_it_is():
    with closing(sqlite3.connect("weaklink.db")) as connection:
        connection.executescript((ROOT / "tests/storage/kept/0001.sql").read_text(encoding="utf-8"))
    before = Path("weaklink.db").read_bytes()
    with serving("--read-only") as server:
        name = server.get("/api/designs").json["designs"][0]["name"]
        assert server.get(f"/api/designs/{name}/revisions/1/cuts").json["count"] > 0
    assert (list(Path().iterdir()), Path("weaklink.db").read_bytes()) == (
        [Path("weaklink.db")],
        before,
    )


def test_a_request_cannot_name_a_file(filled):
    for name in ("secret", "secret.yaml", "secret@1"):
        (filled.db.parent / name).write_bytes(PUMP)
    for name in (
        "secret",
        "secret.yaml",
        "./secret.yaml",
        "secret@1",
        BRIDGE,
        f"{filled.url}/api/health",
    ):
        answers = [
            filled.get("/api/diff", a=name, b="bridge"),
            filled.get("/diff", a="bridge", b=name),
            filled.get("/api/compare", model=name),
            filled.get(f"/api/designs/{name}/revisions/1/analyze"),
            filled.get("/api/designs/bridge/revisions/1/draw", against=name),
            filled.get("/designs/bridge/revisions/1", against=name),
        ]
        assert {answer.status for answer in answers} == {404}


@pytest.mark.parametrize("name", ["db", "with", "plot", "output", "scheduler", "commit"])
def test_options_that_name_a_file_or_write_are_refused(filled, name):
    answer = filled.get("/api/designs/buoy/revisions/1/optimize", **{name: "x"})
    assert (answer.status, f"'{name}'" in answer.json["error"]) == (400, True)


def test_a_limit_can_be_lowered_but_not_raised(filled):
    path = "/api/designs/bridge/revisions/1/analyze"
    raised = [{"time_limit": 61}, {"time-limit": "inf"}, {"memory_limit": "5GB"}]
    assert all("cannot raise" in filled.get(path, **query).json["error"] for query in raised)
    assert filled.get(path, time_limit=30, memory_limit="1GB").status == 200


def test_an_upload_cannot_include_a_file(filled, tmp_path):
    event = '<define-basic-event name="a"><float value="0.5"/></define-basic-event>'
    (part := tmp_path / "part.xml").write_text(f"<model-data>{event}</model-data>")
    model = f"""<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="{part}"/>
        <define-fault-tree name="t"><define-gate name="g"><basic-event name="a"/></define-gate>
        </define-fault-tree></opsa-mef>"""
    (tmp_path / "whole.xml").write_text(model)
    assert weaklink.analyze(tmp_path / "whole.xml").reliability == 0.5
    answer = filled.commit("included", model.encode())
    assert (answer.status, "include" in answer.json["error"]) == (400, True)


def test_a_body_has_a_size_limit():
    with serving("--max-body", "1kB") as server:
        padded = PUMP + b"#" * 2000
        for body in (padded, iter([padded[:900], padded[900:]])):  # the second has no stated length
            answer = server.commit("p", body)
            assert (answer.status, "limit of 1 KB" in answer.json["error"]) == (413, True)
        with socket.create_connection(("127.0.0.1", server.port)) as cut_short:
            head = (
                "POST /api/designs/p/revisions HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999"
            )
            cut_short.sendall(f"{head}\r\n\r\n".encode() + PUMP)
        assert server.commit("q").status == 201
    assert [design.name for design in weaklink.list().designs] == ["q"]
