"""Branches, subsystems and requirements through the service."""

import json
from pathlib import Path

import weaklink
from tests.service.server import serving
from tests.service.test_api import REVISION, check_schema

TRAIN = {
    "components": {"a": {"reliability": 0.5}, "b": {"reliability": 0.5}},
    "blocks": {"series": ["a", "b"]},
}


def plant(design):
    return {
        "components": {"x": {"design": design}},
        "blocks": "x",
        "requirements": ["reliability>0.3"],
    }


def test_a_team_works_through_the_routes():
    Path("train.json").write_text(json.dumps(TRAIN), encoding="utf-8")
    weaklink.commit(TRAIN, "train")
    with serving() as server:

        def asked(method, route, status=200, **query):
            path = route.format(
                name=query.pop("name", "train"), revision=query.pop("revision", "latest")
            )
            answer = server.send(method, path, **query)
            assert answer.status == status, answer.json
            check_schema(server, route, answer, method.lower())
            return answer.json

        refused = server.commit("plant", json.dumps(plant("train.json")))
        assert refused.status == 400 and "only a model that is a file" in refused.json["error"]
        asked("GET", f"{REVISION}/analyze", 400, set="a.design=train.json")
        assert server.commit("plant", json.dumps(plant("train"))).status == 201
        text = json.dumps(TRAIN)
        assert server.commit("train", text, branch="trial", set="a.reliability=1").status == 201
        assert server.commit("train", text, parent=2, set="b.reliability=1").status == 409
        assert asked("GET", f"{REVISION}/analyze", revision="trial")["reliability"] == 0.5
        assert len(asked("GET", "/api/designs/{name}/branches")["branches"]) == 2
        assert asked("POST", f"{REVISION}/merge", 201, revision="trial")["parents"] == [1, 2]
        assert asked("GET", f"{REVISION}/blame")["components"]["a"]["revision"] == 2
        assert (
            asked("GET", "/api/designs/{name}/history", branch="trial")["revisions"][1]["revision"]
            == 2
        )
        assert b"merges 2 from trial" in server.get("/designs/train").body
        assert not asked("GET", f"{REVISION}/verify", name="plant")["met"]
        asked("POST", "/api/designs/{name}/rename", to="skid")
        assert asked("GET", "/api/outdated")["designs"][0]["uses"][0]["design"] == "skid"
        asked("POST", "/api/designs/{name}/update", 201, name="plant")
        assert asked("GET", f"{REVISION}/verify", name="plant", no_worse_than="plant@1")["met"]
        for _ in range(2):  # the second time, the analysis is kept
            found = asked("GET", f"{REVISION}/analyze", name="plant", require="single_points<2")
            assert found["requirements"] == {"single_points < 2": False}
