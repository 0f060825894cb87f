import math
from itertools import combinations, product

import numpy as np
import pytest

import weaklink
from tests.simulation import Simulation, deviations
from tests.support import close, exponential, group, refusal, weibull


def vote(part, need=1, names="abc", **cause):
    return {
        "components": dict.fromkeys(names, part),
        "blocks": {"at_least": need, "of": list(names)},
        "common_cause": {"c": {"members": list(names), **cause}},
    }


def by_enumeration(shares, q, need):
    """Every combination of the events of three members."""
    events = [(set(s), shares[k - 1] * q) for k in (1, 2, 3) for s in combinations("abc", k)]
    total = 0
    for happened in product((False, True), repeat=len(events)):
        pairs = list(zip(events, happened, strict=True))
        failed = set().union(*(members for (members, _), yes in pairs if yes))
        total += (3 - len(failed) < need) * math.prod(p if yes else 1 - p for (_, p), yes in pairs)
    return total


ALPHA = {"model": "alpha", "factors": [0.9, 0.07, 0.03]}


@pytest.mark.parametrize("q", [0.2, 1e-15])
@pytest.mark.parametrize("need", [1, 2])
@pytest.mark.parametrize(
    ("cause", "shares"),
    [
        ({"model": "beta", "beta": 0.1}, [0.9, 0, 0.1]),
        ({"model": "mgl", "factors": [0.1, 0.3]}, [0.9, 0.035, 0.03]),
        ({"model": "mgl", "factors": [0.1], "max_order": 2}, [0.9, 0.05, 0]),
        (ALPHA, [0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13]),
        (ALPHA | {"testing": "staggered"}, [0.9, 0.035, 0.03]),
        (ALPHA | {"model": "phi"}, [0.9, 0.07, 0.03]),
    ],
)
def test_each_model(cause, shares, need, q, engine):
    found = weaklink.analyze(vote({"failure_probability": q}, need, **cause), engine=engine)
    assert found.failure_probability == close(by_enumeration(shares, q, need))


def test_splitting_the_hazard_keeps_each_members_life():
    model = vote(weibull(2, 100), **ALPHA) | {"blocks": "a"}
    with pytest.warns(weaklink.WeaklinkWarning, match="does not use"):
        assert weaklink.analyze(model, 150).reliability == close(math.exp(-2.25))


def test_splitting_the_probability_of_a_life():
    model = vote(exponential(0.01), model="beta", beta=0.1, split="probability")
    expected = by_enumeration([0.9, 0, 0.1], -math.expm1(-1), 1)
    assert weaklink.analyze(model, 100).failure_probability == close(expected)


def test_against_a_simulation_of_shocks():
    simulation = Simulation({})
    shock = simulation.life(weibull(2, 100 / math.sqrt(0.2)))
    own = np.sort([simulation.life(weibull(2, 100 / math.sqrt(0.8))) for _ in "abc"], axis=0)
    model = vote(weibull(2, 100), 2, model="beta", beta=0.2)
    for time in (20, 90):
        found = weaklink.analyze(model, time).failure_probability
        assert deviations(found, np.minimum(shock, own[1]) <= time) < 4


def test_events_have_readable_names(write, command):
    model = vote({"reliability": 0.9}, 2, model="mgl", factors=[0.2, 0])
    singles = [cut.components for cut in weaklink.cuts(model, max_order=1).sets]
    assert singles == [["c[a+b]"], ["c[a+c]"], ["c[b+c]"], ["c[a+b+c]"]]
    write(
        "m.yaml",
        "components: {disk: {reliability: 0.9, copies: 9}}\nblocks: disk\n"
        "common_cause: {batch: {members: [disk], model: beta, beta: 0.1}}",
    )
    assert "batch[all]   A common cause of 9 failures" in command("importance m.yaml").out


def test_some_of_the_copies():
    model = {"components": {"a": {"failure_probability": 0.1, "copies": 3}}, "blocks": "a"}
    model["common_cause"] = {"c": {"members": ["a#1", "a#3"], "model": "beta", "beta": 1}}
    assert weaklink.analyze(model).failure_probability == close(0.01)
    assert weaklink.analyze(model, set={"c.beta": 0}).failure_probability == close(0.001)


def test_explain_does_not_treat_members_as_independent():
    model = vote({"reliability": 0.9}, model="beta", beta=0.1)
    assert "not independent" in weaklink.explain(model).left_out["polynomial"]
    assert weaklink.explain(model, given={"c[a+b+c]": "works"}).failure_probability == close(
        0.09**3
    )
    with pytest.raises(weaklink.InputError, match="'a' is in the common cause 'c'"):
        weaklink.explain(model, given={"a": "works"})


PART, BETA = exponential(1), {"model": "beta", "beta": 0.1}


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (vote(PART), "needs a 'model'"),
        (vote(PART, model="gamma"), "model 'gamma', which is not supported"),
        (vote(PART, model="beta"), "takes 'beta'"),
        (vote(PART, model="beta", beta=2), "beta of common cause 'c' is 2"),
        (vote(PART, **BETA, factors=[0.1]), "'factors.1', which does not go with"),
        (vote(PART, **BETA, testing="staggered"), "'testing', which does not go with"),
        (vote(PART, **BETA, split="rate"), "split 'rate'"),
        (vote(PART, model="mgl", factors=[0.1]), "has 1 'factors'; 'model: mgl' takes 2"),
        (vote(PART, model="alpha", factors=[0.5, 0.1, 0.1]), "add up to 0.7"),
        (vote(PART, **BETA, members=["a"]), "at least two"),
        (vote(PART, **BETA, members=["a", "a"]), "'a' twice"),
        (vote(PART, **BETA, members=["a", "z"]), "'z', which is not a component"),
        (vote({"life": "ifr", "mean": 1}, **BETA), "no known distribution"),
        (vote(PART, names="abcdefghijklmnopqr", model="mgl", factors=[0.1] * 17), "ways to fail"),
        (vote(PART, **BETA) | {"components": {"a": PART, "b": PART, "c": exponential(2)}}, "alike"),
        (
            vote(PART) | {"common_cause": dict.fromkeys("xy", BETA | {"members": ["a", "b"]})},
            "'x' too",
        ),
        (
            group([PART] * 2) | {"common_cause": {"c": BETA | {"members": ["m0", "m1"]}}},
            "group 'g'",
        ),
    ],
)
def test_invalid_common_causes(model, words):
    assert words in refusal(model)


def test_a_split_probability_is_no_whole_life():
    with pytest.warns(weaklink.WeaklinkWarning, match="--set c.split=hazard"):
        assert weaklink.life(vote(PART, **BETA, split="probability")).mttf == math.inf


def test_ageing_members_cannot_be_repaired():
    with pytest.raises(weaklink.InputError, match="'life: exponential'"):
        weaklink.availability(vote(weibull(0.5, 10, mttr=1), **BETA))


def test_set_changes_the_model():
    changed = weaklink.analyze(vote(PART, **ALPHA), 1, set={"c.model": "beta", "c.beta": 0.1})
    assert changed == weaklink.analyze(vote(PART, **BETA), 1)
