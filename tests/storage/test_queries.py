import dataclasses
import math

import pytest

import weaklink
from tests.support import ROOT, close, exponential, loop, sql
from weaklink.api.measures import analysis
from weaklink.api.revisions import summaries

pytestmark = pytest.mark.usefixtures("store")


def spared(rate="1e-4"):
    model = loop(rate, blocks={"series": ["valve", {"parallel": ["pump", "spare"]}]})
    model["components"]["spare"] = exponential(1e-4, part="P-1", cost=5)
    model["components"]["pump"]["part"] = "P-1"
    return model


def test_tags(command):
    weaklink.commit(loop())
    weaklink.commit(spared())
    assert command("tag loop@1 baseline --json").json == {
        "design": "loop",
        "revision": 1,
        "tag": "baseline",
    }
    assert weaklink.tag("loop@baseline", "baseline").revision == 1
    assert weaklink.cuts("loop@baseline").by_order == {1: 2}
    assert "is revision 1. --force" in command("tag loop baseline").err
    assert weaklink.tag("loop", "baseline", force=True).revision == 2
    assert [row.tags for row in weaklink.history("loop").revisions] == [[], ["baseline"]]
    assert "Did you mean 'baseline'?" in command("analyze loop@baselin").err
    weaklink.tag("loop", "baseline", delete=True)
    assert "has no tag" in command("analyze loop@baseline").err
    for name in ("3", "1.5", "latest", "a@b", "", " x", "v1.json"):
        with pytest.raises(weaklink.InputError, match="cannot be a tag"):
            weaklink.tag("loop", name)


def test_history_follows_a_component(command):
    for model in (
        loop("lam", parameters={"lam": 1e-4}),
        loop("lam", parameters={"lam": 2e-4}),
        spared(),
    ):
        weaklink.commit(model)
    rows = weaklink.history("loop", component="pump").revisions
    assert [row.fields["rate"] for row in rows] == ["lam = 0.0001", "lam = 0.0002", "0.0001"]
    assert [(row.mttf, row.cost) for row in rows] == [
        (close(9900, 1e-9), None),
        (close(4950, 1e-9), None),
        (close(14850, 1e-9), 5),
    ]
    assert "(absent)" in command("history loop --component spare").out
    assert "Did you mean 'pump'?" in command("history loop --component pmp").err
    assert [row.revision for row in weaklink.history("loop", last=2).revisions] == [2, 3]


def test_compare_shows_why_one_has_no_numbers(command, write):
    weaklink.commit(loop())
    write("ifr.yaml", "components: {a: {life: ifr, mean: 9, cost: 2}}\nblocks: a")
    sound, unknown = command("compare loop ifr.yaml -t 10 --json").json["models"]
    assert (sound["model"], sound["hazard"], sound["error"]) == ("loop", close(1e-4), None)
    assert (unknown["reliability"], unknown["mttf"], unknown["cost"]) == (None, None, 2)
    assert "weaklink bounds" in command("compare loop ifr.yaml -t 10").out
    (timeless,) = weaklink.compare(loop(mission_time=None)).models
    assert (timeless.reliability, timeless.mttf) == (None, close(9900, 1e-9))
    with pytest.raises(weaklink.InputError, match="different time units"):
        weaklink.compare(loop(time_unit="h"), loop(time_unit="cycles"))


def found(**conditions):
    return [(m.design, m.revision, m.component) for m in weaklink.find(**conditions).matches]


def test_find(command):
    for model in (loop(), spared(), spared("1e-3")):
        weaklink.commit(model)
    weaklink.commit(
        {
            "components": {"spare": {"reliability": 0.5, "part": "P-1", "copies": 2, "need": 2}},
            "blocks": "spare",
        },
        "Other",
    )
    assert found(component="spare") == [
        ("Other", 1, "spare"),
        ("loop", 2, "spare"),
        ("loop", 3, "spare"),
    ]
    assert found(part="P-1", single_point=True) == [("Other", 1, "spare")]
    assert found(single_point=True, design="loop", latest=True) == [("loop", 3, "valve")]
    assert found(where="reliability<0.95") == [
        ("Other", 1, None),
        ("loop", 1, None),
        ("loop", 3, None),
    ]
    assert found(where=["reliability<0.95", "mttf<9950"], time=1000) == [("loop", 1, None)]
    assert "2 to 3" in command("find --component spare").out
    assert "Did you mean 'spare'?" in command("find --component spar").err
    assert command("find").status == 1


def test_a_revision_that_cannot_be_judged_is_named():
    weaklink.commit(loop(mission_time=None))
    with pytest.warns(weaklink.WeaklinkWarning, match="may match too. loop@1: 'pump' has a life"):
        assert list(weaklink.find(where="reliability<1").left_out) == ["loop@1"]


def test_what_depends_on_a_component():
    parts = dict.fromkeys("abcx", exponential(1)) | {"pair": {"standby": ["a", "x"]}}
    gates = {
        "top": {"or": ["left", "right"]},
        "left": {"and": [{"or": ["pair", "b"]}, "c"]},
        "right": "c",
    }
    weaklink.commit({"components": parts, "gates": gates}, "tree")
    links = [["s", "u", "b"], ["u", "v"], ["v", "u"], ["v", "t"], ["w", "u"]]
    network = {"edges": links, "terminals": ["s", "t"], "directed": True}
    weaklink.commit({"components": {"b": exponential(1)}, "network": network}, "net")

    def dependents(name):
        return {m.design: m.dependents for m in weaklink.find(depends_on=name).matches}

    assert dependents("c") == {"tree": ["left", "right", "top"]}
    assert dependents("x") == {"tree": ["left", "pair", "top"]}
    assert dependents("top") == {"tree": []}
    assert dependents("b") == {"net": ["t", "u", "v"], "tree": ["left", "top"]}


def test_the_views():
    weaklink.commit(loop())
    weaklink.commit(spared("2e-4"))
    rates = "SELECT revision, value FROM revision_fields WHERE component = 'pump' ORDER BY 1"
    assert sql(rates) == [(1, 1e-4), (2, 2e-4)]
    assert sql("SELECT count(*) FROM revision_components WHERE part = 'P-1'") == [(2,)]
    assert sql("SELECT source_kind FROM revision_edges WHERE target_name = 'spare'") == [
        ("parallel",)
    ]
    assert sql("SELECT max(revision) FROM revision_log WHERE design = 'loop'") == [(2,)]


@pytest.fixture
def analyses(monkeypatch):
    calls, real = [], analysis.analysis_of
    for module in (analysis, summaries):
        monkeypatch.setattr(module, "analysis_of", lambda *a: calls.append(a[1]) or real(*a))
    return calls


def test_a_result_is_reused_only_while_it_applies(analyses, monkeypatch):
    weaklink.commit(loop())
    assert weaklink.analyze("loop") == weaklink.analyze("loop@1", 1000, time_limit=50)
    changed = weaklink.load("loop", set={"pump.rate": 1e-3})
    assert weaklink.analyze(changed).reliability == close(0.99 / math.e)
    assert weaklink.analyze("loop", set={"pump.rate": 1e-3}) == weaklink.analyze(changed)
    weaklink.analyze("loop", 5)
    assert analyses == [1000, 1000, 5]
    monkeypatch.setattr("weaklink.storage.results.build_hash", lambda: "corrected")
    weaklink.analyze("loop")
    kept = weaklink.results("loop").results
    assert [(one.current, one.settings["time"]) for one in kept] == [
        (False, 1000),
        (False, 1000),
        (False, 5),
        (True, 1000),
    ]
    assert kept[1].settings["changes"] == [{"set": {"pump.rate": "0.001"}}]
    assert kept[0].result["reliability"] == close(0.99 * math.exp(-0.1))


def test_history_and_compare_share_what_they_keep(analyses, compilations):
    for rate in ("1e-4", "2e-4", "3e-4"):
        weaklink.commit(loop(rate))
    assert weaklink.history("loop") == weaklink.history("loop")
    weaklink.compare("loop@1", "loop@3")
    assert (len(analyses), len(compilations)) == (3, 1)


def test_a_damaged_result_is_not_used(command):
    weaklink.commit(loop())
    before = weaklink.analyze("loop")
    sql("UPDATE results SET result = replace(result, '0.8', '0.9')")
    assert weaklink.analyze("loop") == before
    assert "1 of its results are damaged" in command("db check").err
    assert len(command("results loop --json").json["results"]) == 1


@pytest.mark.parametrize(
    "line",
    [
        "analyze --age 5",
        "cuts",
        "paths --max-order 2",
        "importance --fussell-vesely",
        "life --between 1 2",
        "curve",
        "availability",
        "bounds",
        "explain --states --given controller=works",
    ],
)
def test_a_kept_result_is_the_same_with_the_same_warnings(command, line):
    weaklink.commit(
        ROOT / "examples/pumping-station.yaml", "d", set={"transformer.reliability": 0.9}
    )
    name, _, options = line.partition(" ")
    for form in ("--json", ""):
        sql("DELETE FROM results")
        first = command(f"{name} d {options} {form}")
        assert (first.status, first) == (0, command(f"{name} d {options} {form}"))
        assert sql("SELECT command FROM results") == [(name,)]
    assert name in command("results d").out


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        ({"load_sharing": ["a", "b"], "need": 2, "factors": [1]}, ["a", "b"]),
        ({"load_sharing": ["a", "b"], "factors": [1, 2]}, []),
        ({"standby": ["a", "b"], "switch": 0}, ["a"]),
        ({"standby": ["a", "b"], "switch": 0.5}, []),
    ],
)
def test_a_member_that_alone_fails_its_group_is_a_single_point(group, expected):
    member = exponential(1e-3, part="P")
    weaklink.commit({"components": {"a": member, "b": member, "g": group}, "blocks": "g"})
    assert [m.component for m in weaklink.find(part="P", single_point=True).matches] == expected


def test_a_common_cause_is_a_single_point_of_its_members():
    model = spared() | {
        "common_cause": {"c": {"members": ["pump", "spare"], "model": "beta", "beta": 0.1}}
    }
    weaklink.commit(model)
    (match,) = weaklink.find(part="P-1", single_point=True).matches
    assert match.component.startswith("c[")


def test_find_warns_of_mixed_time_units():
    for unit in ("h", "y"):
        weaklink.commit(loop(time_unit=unit), unit)
    with pytest.warns(weaklink.WeaklinkWarning, match=r"different time units \(h, y\)"):
        weaklink.find(where="mttf<100")
    assert len(weaklink.find(where="reliability>0").matches) == 2


def test_a_followed_component_shows_what_was_set():
    weaklink.commit(loop())
    (row,) = weaklink.history("loop", component="pump", set={"pump.rate": 0.5}).revisions
    assert row.fields["rate"] == "0.5"


def test_a_changed_copy_of_a_model_is_not_its_revision():
    weaklink.commit(loop())
    worse = weaklink.load("loop", set={"pump.rate": 0.5})
    copy = dataclasses.replace(weaklink.load("loop"), components=worse.components)
    assert weaklink.analyze(copy).reliability == weaklink.analyze(worse).reliability
    assert weaklink.analyze("loop").reliability == weaklink.analyze(loop()).reliability
