"""Crews and Markov components, as parts of a model."""

from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT, alone, close, exponential, refusal, sql

RAID, BOOSTER = (ROOT / "examples" / f"{name}.yaml" for name in ("raid-group", "booster-station"))
MOVES = [["new", "worn", 0.5], ["worn", "broken", 0.25], ["broken", "new", 1]]


def crewed(**crew):
    parts = {name: exponential(0.1, mttr=2) for name in "ab"}
    return {"components": parts, "crews": {"shop": crew}, "blocks": {"parallel": ["a", "b"]}}


def chain(**changes):
    return alone(markov={"start": "new", "failed": ["broken"], "transitions": MOVES} | changes)


def down(model, **options):
    return weaklink.availability(model, **options).steady_state_unavailability


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (crewed(size=1), "needs a list of 'members'"),
        (crewed(members=["a", "c"]), "has 'c', which is not a component"),
        (crewed(members=["a", "a"]), "has 'a' twice"),
        (crewed(members=["a"], size=0), "must be a whole number"),
        (crewed(members=["a"], order="random"), "Use one of arrival, priority"),
        (crewed(members=["a"], seize=2), "Did you mean 'size'"),
        (chain(start="old"), "no transition with the state 'old'"),
        (chain(failed=["brocken"]), "Did you mean 'broken'"),
        (chain(transitions=[*MOVES, ["wron", "new", 1]]), "no way from 'new' to 'wron'"),
        (chain(transitions=[*MOVES, ["new", "new", 1]]), "from 'new' to itself"),
        (chain(transitions=[["new", "broken"]]), "must be [from, to, rate]"),
        (chain(transitions=[["new", "broken", -1]]), "it must be 0 or more"),
        (
            chain(transitions=[[n, n + 1, 1] for n in range(300)], start=0, failed=[1]),
            "the most is 250",
        ),
        (alone(markov={"start": "new"}), "needs 'start', 'failed' and 'transitions'"),
        (alone(markov="yes"), "markov"),
        (alone(**chain()["components"]["a"], mttr=1), "both an 'mttr' and a transition"),
        (alone(**chain()["components"]["a"], rate=1), "does not go with its other fields"),
    ],
)
def test_a_fault_is_named(model, message):
    assert message in refusal(model)


def test_a_chain_has_a_life_and_a_long_run():
    assert weaklink.life(chain()).mttf == close(6, 1e-9)
    assert down(chain()) == close(1 / 7)
    assert weaklink.safety(chain(), 1e6).pfd_avg == close(1 / 7, 1e-5)
    assert down(chain(failed="broken"), set={"a.markov.transitions.3.rate": 0.5}) == close(1 / 4)


def test_states_may_be_numbers_and_rates_may_have_units():
    moves = [{"from": 1, "to": 0, "rate": "2/day"}, [0, 1, "1/h"]]
    assert down(chain(start=1, failed=0, transitions=moves)) == close(1 / 13)


def test_the_order_of_members_counts_only_for_priority():
    def hashes(**more):
        models = (crewed(members=list(names), **more) for names in ("ab", "ba"))
        return [weaklink.commit(model, "d").created for model in models]

    assert (hashes(), hashes(order="priority")) == ([True, False], [True, True])


@pytest.mark.parametrize("file", [RAID, BOOSTER])
def test_they_are_stored_exported_and_compared(store, file):
    weaklink.commit(file, "d")
    crew = "rebuild" if file == RAID else "fitter"
    weaklink.commit("d", "d", set={f"{crew}.size": 2})
    for name in ("d.yaml", "d.json"):
        weaklink.export("d@1", name)
        assert down(name) == down("d@1") == down(file) > down("d@2")
    (change,) = weaklink.diff("d@1", "d@2").changes
    assert (change.kind, change.name, change.field, change.after) == ("crew", crew, "size", "2")
    assert weaklink.blame("d").crews[crew].revision == 2


def test_crews_are_rows_and_merge():
    weaklink.commit(crewed(members=["a", "b"]), "d")
    weaklink.commit("d", "d", set={"shop.size": 2}, branch="more")
    weaklink.commit("d", "d", set={"a.mttr": 4})
    weaklink.merge("d@more")
    assert down("d") == close(0.4 / 1.4 * 0.2 / 1.2)
    assert sql("SELECT DISTINCT value FROM crew_fields WHERE name = 'size'") == [(2,)]


def test_a_subsystem_brings_its_crew_and_can_share_ours():
    weaklink.commit(crewed(members=["a", "b"]), "pair")
    plant = {"components": {"x": {"design": "pair", "copies": 2}}, "blocks": "x"}
    assert down(plant) == close(down("pair") ** 2)
    weaklink.commit({**crewed(), "crews": {}}, "pair")
    four = {"components": {"x": exponential(0.1, mttr=2, copies=4)}, "blocks": "x"}
    crews = {"crews": {"all": {"members": ["x"]}}}
    assert down(plant | crews) == close(down(four | crews), 1e-9)


@pytest.mark.parametrize("model", [crewed(members=["a", "b"]), chain()])
def test_open_psa_refuses_them(model):
    with pytest.raises(weaklink.InputError, match="the format has no"):
        weaklink.export(model, "m.xml")


@pytest.mark.parametrize("name", ["m.svg", "m.dot"])
def test_the_state_diagram_is_drawn_with_its_text_as_text(name):
    model = chain(failed=['<b>"x'], transitions=[["new", '<b>"x', 0.125]])
    weaklink.draw(model, name, 1)
    text = Path(name).read_text(encoding="utf-8")
    assert "The states of" in text
    assert "0.125" in text
    assert '<b>"x' not in text
