import math
import os
import signal
from pathlib import Path
from urllib.parse import quote

import jsonschema
import pytest

import weaklink
from tests.service.server import PUMP, serving
from tests.support import ROOT

REVISION = "/api/designs/{name}/revisions/{revision}"


def check_schema(server, route, answer, method="get"):
    schema = server.get("/openapi.json").json
    own = schema["paths"][route][method]["responses"][str(answer.status)]
    wanted = own["content"]["application/json"]["schema"]
    jsonschema.validate(answer.json, wanted | {"components": schema["components"]})
    assert (
        answer.json.keys()
        <= schema["components"]["schemas"][wanted["$ref"].split("/")[-1]]["properties"].keys()
    )


@pytest.mark.parametrize(
    ("model", "name", "query", "options"),
    [
        ("cooling@2", "analyze", "", ""),
        (
            "cooling@baseline",
            "analyze",
            "t=100&set=pump_rate%3D1e-3",
            "-t 100 --set pump_rate=1e-3",
        ),
        ("cooling@latest", "analyze", "age=9&require=cost<1", "--age 9 --require 'cost<1'"),
        ("cooling@1", "analyze", "top=no-flow", "--top no-flow"),
        ("cooling@1", "cuts", "time=100&limit=5", "-t 100 --limit 5"),
        ("cooling@1", "cuts", "max-order=1", "--max-order 1"),
        ("bridge@1", "paths", "engine=native", "--engine native"),
        ("cooling@2", "importance", "", ""),
        ("bridge@1", "importance", "fussell-vesely&limit=2", "--fussell-vesely --limit 2"),
        ("cooling@2", "life", "target=0.9&between=10,20", "--target 0.9 --between 10 20"),
        ("bridge@1", "life", "", ""),
        ("cooling@2", "curve", "time=50&points=3", "--to 50 --points 3"),
        ("pumping-station@1", "availability", "", ""),
        (
            "pumping-station@1",
            "availability",
            "require=steady_state>0.9",
            "--require steady_state>0.9",
        ),
        ("bridge@1", "explain", "given=c%3Dfailed&states=true", "--given c=failed --states"),
        ("bridge@1", "bounds", "", ""),
        ("cooling@2", "solve", "for=time&reliability=99%25", "--for time --reliability 99%"),
        ("buoy@1", "optimize", "budget=cost%3D6000&pareto", "--budget cost=6000 --pareto"),
    ],
)
def test_a_route_answers_as_its_command_does(filled, command, model, name, query, options):
    design, revision = model.split("@")
    path = f"{REVISION.format(name=design, revision=revision)}/{name}?{query}"
    first, again = filled.get(path), filled.get(path)
    done = command(f"{name} {model} {options} --db {filled.db} --json")
    assert (first.status, again.body) == (200, first.body)
    assert {k: v for k, v in first.json.items() if k not in ("page", "warnings")} == done.json
    check_schema(filled, f"{REVISION}/{name}", first)


@pytest.mark.parametrize(
    ("route", "path", "line"),
    [
        ("/api/designs", "/api/designs", "list"),
        (
            "/api/designs/{name}/history",
            "/api/designs/cooling/history?time=9",
            "history cooling -t 9",
        ),
        ("/api/diff", "/api/diff?a=cooling@baseline&b=cooling", "diff cooling@baseline cooling"),
        (
            "/api/compare",
            "/api/compare?model=cooling@1&model=bridge@1",
            "compare cooling@1 bridge@1",
        ),
        ("/api/find", "/api/find?part=V-12", "find --part V-12"),
        (
            "/api/find",
            "/api/find?single-point&design=cooling",
            "find --single-point --design cooling",
        ),
        ("/api/studies", "/api/studies", "study list"),
        (
            "/api/studies/{run}",
            "/api/studies/sizing@1?sort=cost&descending",
            "study show sizing@1 --sort cost --descending",
        ),
        (
            "/api/study-compare",
            "/api/study-compare?a=sizing@1&b=sizing@2",
            "study compare sizing@1 sizing@2",
        ),
        (f"{REVISION}/results", "/api/designs/cooling/revisions/1/results", "results cooling@1"),
    ],
)
def test_the_other_routes_answer_as_their_commands_do(filled, command, route, path, line):
    answer = filled.get(path)
    content = {k: v for k, v in answer.json.items() if k not in ("page", "warnings")}
    assert content == command(f"{line} --db {filled.db} --json").json
    check_schema(filled, route, answer)


def test_commit_then_read(store):
    with serving() as server:
        assert server.get("/api/designs").json["designs"] == []
        assert server.get("/api/designs/p/revisions/1/analyze").status == 404
        first = server.commit("p", message="First", author="A. Engineer", format="yaml")
        assert (first.status, first.json["revision"], first.json["created"]) == (201, 1, True)
        check_schema(server, "/api/designs/{name}/revisions", first, "post")
        assert ((again := server.commit("p")).status, again.json["created"]) == (200, False)

        def latest(revision="latest"):
            return server.get(f"/api/designs/p/revisions/{revision}/analyze").json["reliability"]

        assert latest() == latest() == pytest.approx(0.9 * math.exp(-0.1), rel=1e-14)
        weaklink.commit("p", set={"valve.reliability": 0.5})  # by another process
        assert latest() == latest() == pytest.approx(0.5 * math.exp(-0.1), rel=1e-14)
        tagging = "/api/designs/p/revisions/{}/tag"
        assert server.send("POST", tagging.format(1), tag="good").json["revision"] == 1
        assert latest("good") == latest(1)
        assert server.send("POST", tagging.format(2), tag="good").status == 409
        assert server.send("POST", tagging.format(2), tag="good", force=1).status == 200
        assert latest("good") == latest(2)
    row = weaklink.history("p").revisions[0]
    assert (row.message, row.author) == ("First", "A. Engineer")


def test_a_stored_result_needs_no_worker_and_keeps_its_warnings(store):
    with pytest.warns(weaklink.WeaklinkWarning, match="spare"):
        weaklink.commit(
            {"components": {"a": {"reliability": 0.5}, "spare": {"reliability": 1}}, "blocks": "a"},
            "p",
        )
        weaklink.analyze("p@1")
    with serving() as server:
        server.get("/api/health")
        before = server.workers()
        for worker in before:
            os.kill(worker, signal.SIGSTOP)
        try:
            answer = server.get("/api/designs/p/revisions/1/analyze").json
        finally:
            for worker in before:
                os.kill(worker, signal.SIGCONT)
        assert (answer["reliability"], server.workers()) == (0.5, before)
        assert ["'spare'" in warning for warning in answer["warnings"]] == [True]


def test_a_store_that_is_replaced_under_the_server():
    def make(db, reliability):
        weaklink.commit(
            {"components": {"a": {"reliability": reliability}}, "blocks": "a"}, "p", db=db
        )
        weaklink.analyze("p", db=db)

    make("weaklink.db", 0.25)
    make("other.db", 0.75)
    with serving() as server:
        assert server.get("/api/designs/p/revisions/1/analyze").json["reliability"] == 0.25
        Path("other.db").replace("weaklink.db")
        assert server.get("/api/designs/p/revisions/1/analyze").json["reliability"] == 0.75


@pytest.mark.parametrize(
    ("file", "query", "options"),
    [
        ("overpressure.xml", {}, {}),
        ("overpressure.xml", {"format": "xml", "time": 5}, {"time": 5}),
        (
            "metro-ring.csv",
            {"format": "csv", "terminal": ["north", "south"]},
            {"terminals": ["north", "south"]},
        ),
    ],
)
def test_other_formats_are_committed(filled, file, query, options):
    assert filled.commit("other", (ROOT / "examples" / file).read_bytes(), **query).status == 201
    found = filled.get("/api/designs/other/revisions/latest/analyze").json
    assert found["reliability"] == weaklink.analyze(ROOT / "examples" / file, **options).reliability


def test_files_come_back(filled):
    path = "/api/designs/cooling/revisions/2"
    for form in ("yaml", "json"):
        assert (
            filled.commit("cooling", filled.get(f"{path}/export", format=form).body).status == 200
        )
    drawn = filled.get(f"{path}/draw", against="cooling@1", depth=5)
    assert (drawn.headers["content-type"], ">added<" in drawn.text) == ("image/svg+xml", True)
    assert "NOT MET" in filled.get(f"{path}/report", require="cost<1").text


def test_a_name_can_hold_anything(filled):
    path = f"/api/designs/{quote(filled.awkward, safe='')}"
    assert filled.get(f"{path}/history").json["design"] == filled.awkward
    assert filled.get(f"{path}/revisions/1/cuts").json["count"] == 1


def test_lists_are_paged(filled):
    for number in range(5):
        filled.commit("paged", set=f"pump.cost={number}", time=number)
    for path, key in (
        ("/api/designs?", "designs"),
        ("/api/designs/paged/history?", "revisions"),
        ("/api/find?component=valve&", "matches"),
        ("/api/studies?", "runs"),
        ("/api/studies/sizing?", "rows"),
    ):
        whole = filled.get(path).json
        pages = [
            filled.get(f"{path}limit=2&offset={n}").json for n in range(0, len(whole[key]) + 2, 2)
        ]
        assert [row for page in pages for row in page[key]] == whole[key] != []
        assert pages[1]["page"] == {"offset": 2, "limit": 2, "total": len(whole[key])}
    assert filled.get("/api/designs/paged/history", limit=1).json["time"] == 4  # the latest's
    ranking = filled.get("/api/designs/bridge/revisions/1/importance", offset=4).json
    assert (list(ranking["components"]), ranking["complete"]) == (["c"], False)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        (
            "/api/designs/colling/history",
            404,
            "there is no design 'colling'. Did you mean 'cooling'?",
        ),
        ("/api/designs/cooling/revisions/9/cuts", 404, "has no revision 9; its latest is 2"),
        ("/api/designs/cooling/revisions/99999999999999999999/cuts", 404, "has no tag"),
        ("/api/designs/cooling@1/history", 404, "no design 'cooling@1'"),
        ("/api/studies/none", 404, "there is no study 'none'"),
        ("/api/studies/sizing@99999999999999999999", 404, "has no run"),
        ("/api/designs/cooling/revisions/1/commit", 404, "there is no such route"),
        ("/api/designs/cooling/revisions", 405, "method not allowed"),
        ("/api/designs/cooling/revisions/1/analyze?tiem=5", 400, "Did you mean 'time'?"),
        ("/api/designs/cooling/revisions/1/analyze?time=1,5", 400, "'time' is '1,5'"),
        ("/api/designs/cooling/revisions/1/analyze?time=", 400, "'time' is ''"),
        ("/api/designs/cooling/revisions/1/analyze?time=nan", 400, "finite number"),
        ("/api/designs/cooling/revisions/1/analyze?time=-1", 400, "finite number, 0 or more"),
        ("/api/designs/cooling/revisions/1/analyze?set=x", 400, "must look like lam=2e-4"),
        ("/api/designs/cooling/revisions/1/analyze?require=good", 400, "must look like"),
        ("/api/designs/cooling/revisions/1/life?between=1", 400, "takes two numbers"),
        ("/api/designs/cooling/revisions/1/cuts?limit=all", 400, "'limit' is 'all'"),
        ("/api/designs/cooling/revisions/1/cuts?limit=10001", 400, "10000"),
        ("/api/designs/cooling/revisions/1/solve?for=time", 400, "reliability"),
        ("/api/designs/cooling/revisions/1/cuts?top=%ff", 400, "not UTF-8"),
        ("/api/designs/a%00/history", 400, "NUL"),
        ("/api/diff?a=cooling", 400, "'b' is needed"),
        ("/api/diff?a=cooling&a=bridge&b=buoy", 400, "'a' is given twice"),
        ("/api/find", 400, "say what to find"),
    ],
)
def test_errors(filled, path, status, words):
    answer = filled.get(path)
    assert (answer.status, list(answer.json)) == (status, ["error"])
    assert words in answer.json["error"]


def test_a_bad_model_gets_the_command_lines_message_and_is_not_stored(filled, command):
    text = PUMP.replace(b"[pump, valve]", b"[pump, vavle]")
    Path("upload.yaml").write_bytes(text)
    answer = filled.commit("bad", text, format="yaml")
    assert (answer.status, f"error: {answer.json['error']}\n") == (
        400,
        command("commit upload.yaml").err,
    )
    assert [
        filled.commit(*given).status
        for given in (("bad", b""), ("bad.yaml",), ("a@b",), ("%2E%2E",))
    ] == [400] * 4
    assert filled.get("/api/designs/bad/history").status == 404


def test_an_escaped_slash_is_part_of_a_name(filled):
    name = "cooling%2Frevisions%2F1"
    assert filled.commit(name).json["design"] == "cooling/revisions/1"
    assert "<h1>cooling/revisions/1 at 100 h" in filled.get(f"/designs/{name}").text
    filled.send("POST", f"/api/designs/{name}/revisions/1/tag", tag="a/revisions/%2F")
    tagged = filled.get(f"/api/designs/{name}/revisions/a%2Frevisions%2F%252F/analyze")
    assert tagged.json["time"] == 100


def test_head_is_get_without_the_body(filled):
    answer = filled.send("HEAD", "/api/health")
    assert (answer.status, answer.body) == (200, b"")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (PUMP.replace(b"\n", b""), "--data-binary"),
        (b"--x\r\nContent-Disposition: form-data; name=f\r\n\r\n" + PUMP, "--data-binary"),
        (b"from,to\na,b\n", "needs its format"),
    ],
)
def test_an_upload_that_was_sent_wrongly_is_told_how(filled, body, words):
    answer = filled.commit("sent-wrongly", body)
    assert (answer.status, words in answer.json["error"]) == (400, True)


def test_a_curve_cannot_have_two_ends(filled):
    answer = filled.get("/api/designs/cooling/revisions/1/curve", to=5, time=6)
    assert (answer.status, "Give one of them" in answer.json["error"]) == (400, True)
