"""Requirements: in the model, in `verify`, on any command, and over a history."""

import pytest

import weaklink
from tests.support import close, exponential, refusal
from weaklink import InputError

PAIR = {
    "name": "d",
    "time_unit": "h",
    "mission_time": 10,
    "components": {"a": exponential(1e-3, copies=2, mttr=10)},
    "blocks": "a",
    "requirements": [
        "reliability>=0.999",
        "mttf >= 50 days",
        "single_points<=0",
        "steady_state>0.9999",
    ],
}


def test_each_requirement_has_its_value(store, command):
    weaklink.commit(PAIR)
    found = weaklink.verify("d")
    assert found.met and [x.value for x in found.checks][1:3] == [close(1500, 1e-9), 0]
    done = command("verify d --set a.copies=1 --json")
    assert (done.status, [x["met"] for x in done.json["checks"]]) == (3, [False] * 4)
    assert done.json["checks"][2]["names"] == ["a#1"]
    assert command("report d --set a.copies=1 -o r.html").status == 3


@pytest.mark.parametrize("name", ["analyze", "life", "cuts", "availability", "verify"])
@pytest.mark.parametrize(
    ("bound", "status"),
    [("mttf>1499", 0), ("mttf>1501", 3), ("single_points>0", 3), ("hazard<1", 0)],
)
def test_any_command_requires_any_measure(command, name, bound, status):
    weaklink.commit(PAIR)
    assert command(f"{name} d --require '{bound}'").status == status


def test_no_worse_than():
    weaklink.commit(PAIR | {"requirements": []})

    def met(**changes):
        return [x.met for x in weaklink.verify("d", no_worse_than="d@1", set=changes).checks]

    assert met() == [True, True]
    assert met(**{"a.rate": 2e-3}) == [False, True]
    assert met(**{"a.rate": 1e-9, "a.copies": 1}) == [True, False]
    with pytest.raises(InputError, match="nothing to verify"):
        weaklink.verify("d")


def test_the_single_points_of_a_dynamic_tree_are_said_to_be_approximate():
    parts = {name: {"life": "exponential", "rate": 1e-3} for name in "ab"}
    model = {"mission_time": 10, "components": parts, "gates": {"top": {"pand": ["a", "b"]}}}
    with pytest.warns(weaklink.WeaklinkWarning, match="over-approximation"):
        assert weaklink.verify(model, no_worse_than=model).met


@pytest.mark.parametrize("suffix", ["yaml", "json", "xml", "graphml"])
def test_an_export_keeps_them(suffix):
    network = {"terminals": ["s", "t"], "edges": [["s", "t", "a"]]}
    model = {key: value for key, value in PAIR.items() if key != "blocks"} | {"network": network}
    again = weaklink.verify(weaklink.export(model, f"m.{suffix}").file)
    assert [x.requirement for x in again.checks] == [
        x.requirement for x in weaklink.verify(PAIR).checks
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("relibility>0.5", "Did you mean 'reliability'"),
        ("mttf", "must look like"),
        ("design_life>5", "needs --target"),
    ],
)
def test_a_wrong_one_is_refused_with_its_line(write, text, words):
    message = refusal(
        write(
            "m.yaml", f"components: {{a: {{reliability: 1}}}}\nblocks: a\nrequirements:\n- {text}"
        )
    )
    assert message.startswith("m.yaml:4: ") and words in message


def test_a_history_shows_where_each_was_first_missed(command):
    weaklink.commit(PAIR | {"requirements": []})
    weaklink.commit("d", set={"a.rate": 2e-3})
    years = {
        "time_unit": "year",
        "mission_time": "10 h",
        "components": {"a": exponential("1e-4/h", mttr="1 h")},
    }
    made = weaklink.commit(
        PAIR | years | {"requirements": ["mttf>=0.1", "single_points<=0", "cost<1"]}
    )
    assert ("requirement", "mttf >= 0.1") in [(x.kind, x.after) for x in made.changes]
    assert weaklink.history("d").first_missed == {
        "mttf >= 0.1": 2,
        "single_points <= 0": 3,
        "cost < 1": None,
    }
    assert "first missed in revision 2; met again since 3" in command("history d").out
