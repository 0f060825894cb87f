import math

import pytest

import weaklink
from tests.support import close, refusal, tree


def single(**fields):
    return {"components": {"valve": fields}, "blocks": "valve"}


@pytest.mark.parametrize(
    ("reliability", "failure"),
    [
        ("0.999999999999", 1e-12),
        (0.999999999999, 1e-12),
        ("0.99999999999999999999", 1e-20),
        ("1 - 3e-200", 3e-200),
        ("exp(-1e-30)", 1e-30),
    ],
)
def test_the_complement_is_taken_from_the_digits_as_typed(reliability, failure):
    assert weaklink.analyze(single(reliability=reliability)).failure_probability == close(
        failure, 1e-15
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"reliability": 1.5}, "the reliability of component 'valve' is 1.5"),
        ({"reliability": "3 / 2"}, "3 / 2 = 1.5"),
        ({"failure_probability": -0.1}, "from 0 to 1"),
        ({"reliability": float("nan")}, "'nan', which is not a parameter"),
        ({"reliability": 0.9, "failure_probability": 0.1}, "both"),
        ({}, "no probability"),
        ({"rate": 1}, "add 'life: exponential'"),
        ({"life": "exponential"}, "'rate' or 'mean'"),
        ({"life": "exponential", "reliability": 0.9}, "'rate' or 'mean'"),
        ({"life": "exponential", "rat": 1}, "Did you mean 'rate'?"),
        ({"life": "exponential", "mean": 0}, "above 0"),
        ({"life": "cauchy"}, "'cauchy', which is not supported"),
        ({"reliability": 0.9, "copies": 2.5}, "whole number"),
        ({"reliability": 0.9, "copies": 1e12}, "1,000,000"),
        ({"reliability": 0.9, "copies": 2, "need": 3}, "only 2 'copies'"),
        ({"reliability": 0.9, "need": 2}, "no 'copies'"),
        ({"reliability": 0.9, "copies": None}, "empty"),
        ({"reliability": [0.9]}, "single value"),
        ({"reliability": 0.9, "spares": ["a"]}, "'spares', which is not supported"),
    ],
)
def test_faults_of_a_component(fields, words):
    assert words in refusal(single(**fields))


def test_parameters_may_use_each_other_in_any_order():
    model = single(life="exponential", rate="lam", copies="n", need="n - 1")
    model |= {"parameters": {"lam": "base / n", "base": 0.03, "n": 3}, "mission_time": "10 * n"}
    p = math.exp(-0.3)
    assert weaklink.analyze(model).reliability == close(3 * p**2 - 2 * p**3)


def test_a_cycle_of_parameters_is_named():
    assert "a -> b -> a" in refusal(
        single(reliability="a") | {"parameters": {"a": "b", "b": "a / 2"}}
    )


def test_every_cycle_of_gates_is_named():
    gates = {"top": {"or": ["a", "x"]}, "a": {"and": [{"or": ["b"]}, "valve"]}, "b": "a", "x": "x"}
    message = refusal({"components": {"valve": {"reliability": 1}}, "gates": gates})
    assert "a -> b -> a" in message
    assert "x -> x" in message


def test_names_must_not_collide():
    assert "both a gate and a component" in refusal(
        {"components": {"a": {"reliability": 1}}, "gates": {"a": {"constant": True}}}
    )
    parts = {"a": {"reliability": 1, "copies": 2}, "a#2": {"reliability": 1}}
    assert "a copy of 'a'" in refusal({"components": parts, "paths": [["a", "a#2"]]})


def two_tops():
    parts = {"a": {"failure_probability": 0.1}, "b": {"failure_probability": 0.2, "cost": 5}}
    return {"components": parts, "gates": {"left": "a", "right": "b"}}


def test_the_top_is_never_guessed():
    assert "'left', 'right'. Choose one with --top" in refusal(two_tops())
    assert "Did you mean 'right'?" in refusal(two_tops(), top="rigt")
    assert "--top chooses a gate" in refusal(single(reliability=1), top="valve")
    assert weaklink.analyze(two_tops(), top="right").failure_probability == 0.2
    assert weaklink.analyze(two_tops(), top="left").cost is None


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (two_tops() | {"top": "left"}, {}, "does not depend on 'right'"),
        (two_tops(), {"top": "left", "set": {"b.cost": 1}}, "setting 'b' has no effect"),
        (two_tops() | {"gates": {"top": "a"}}, {}, "does not use 'b'"),
        (single(reliability=1) | {"parameters": {"p": 1}}, {"set": {"p": 2}}, "has no effect"),
        (tree({"top": {"at_least": 2, "of": ["a", "a", "b"]}}), {}, "'a' more than once"),
    ],
)
def test_warnings(model, options, words):
    with pytest.warns(weaklink.WeaklinkWarning, match=words):
        weaklink.load(model, **options)


@pytest.mark.parametrize(
    ("changes", "reliability"),
    [
        ({"lam": 0.2}, math.exp(-0.2)),
        ({"valve.rate": "3 * lam"}, math.exp(-0.3)),
        ({"valve.mean": 2}, math.exp(-0.5)),
        ({"valve.failure_probability": 0.25}, 0.75),
        ({"valve.copies": 2, "valve.need": "all"}, math.exp(-0.2)),
    ],
)
def test_overrides_leave_the_model_as_it_was(changes, reliability):
    model = weaklink.load(single(life="exponential", rate="lam") | {"parameters": {"lam": 0.1}})
    assert weaklink.analyze(model, 1, set=changes).reliability == close(reliability)
    assert weaklink.analyze(model, 1).reliability == close(math.exp(-0.1))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pp": 1}, "no parameter 'pp'. Did you mean 'p'?"),
        ({"vale.cost": 1}, "Did you mean 'valve'?"),
        ({"valve.cots": 1}, "Did you mean 'cost'?"),
        ({"valve": 1}, "Name its field too"),
        ({"valve.reliability": 2}, "--set valve.reliability: the reliability"),
        ({"valve.rate": 2}, "add 'life: exponential'"),
    ],
)
def test_faults_of_an_override(changes, words):
    assert words in refusal(single(reliability="p") | {"parameters": {"p": 1}}, set=changes)


def test_a_model_cannot_be_edited():
    model = weaklink.load(single(reliability="p") | {"parameters": {"p": 1}})
    for mapping in (model.parameters, model.components, model.components["valve"].fields):
        with pytest.raises(TypeError, match="cannot be edited"):
            mapping["p"] = "0.5"


def test_a_probability_below_the_range_of_floats_is_warned_of():
    with pytest.warns(weaklink.WeaklinkWarning, match="above 0 but below"):
        weaklink.analyze(single(failure_probability="1e-400"))


def test_a_name_that_is_a_parameter_and_a_field():
    model = single(reliability="valve.reliability / 2") | {"parameters": {"valve.reliability": 1}}
    assert "parameter:valve.reliability or field:valve.reliability" in refusal(
        model, set={"valve.reliability": 0.5}
    )
    assert weaklink.analyze(model, set={"parameter:valve.reliability": 0.5}).reliability == 0.25
    assert weaklink.analyze(model, set={"field:valve.reliability": 0.5}).reliability == 0.5
