import math

import pytest

import weaklink
from weaklink.errors import InputError, WeaklinkWarning

PUMP = """
name: plant
components:
  pump:
    cost: 5
    part: P-0
    life: exponential
    choices:
      "2": {rate: 0.2, part: "007"}
      "1": {reliability: 0.9, cost: 1}
      1.5kW: {mean: 10, copies: 3, need: 2}
      "1.5": {life: weibull, shape: 2, scale: 2}
      of: {life: mixture, of: [{share: 0.5, reliability: 1}, {share: 0.5, reliability: 0.5}]}
mission_time: 1
blocks: pump
"""
UNIT = math.exp(-0.1)
RELIABILITIES = {
    "2": math.exp(-0.2),
    "1": 0.9,
    "1.5kW": 3 * UNIT**2 - 2 * UNIT**3,
    "1.5": math.exp(-0.25),
    "of": 0.75,
}


def single(**fields):
    return {"components": {"a": fields}, "blocks": "a"}


@pytest.fixture
def pump(write):
    return write("pump.yaml", PUMP)


def test_the_first_choice_is_in_use_with_the_shared_fields(pump):
    result = weaklink.analyze(pump)
    assert (result.reliability, result.cost) == (pytest.approx(math.exp(-0.2)), 5)


@pytest.mark.parametrize("suffix", ["yaml", "json"])
def test_choices_survive_the_store_and_an_export(pump, store, suffix):
    weaklink.commit(pump)
    weaklink.export("plant", f"out.{suffix}")
    assert not weaklink.commit(f"out.{suffix}").created
    for source in (pump, "plant", f"out.{suffix}"):
        assert weaklink.analyze(source).reliability == pytest.approx(RELIABILITIES["2"])
        for choice, expected in RELIABILITIES.items():
            found = weaklink.analyze(source, set={"pump.choice": choice})
            assert found.reliability == pytest.approx(expected)


def test_the_order_of_choices_matters_only_for_the_default():
    x, y = {"reliability": 0.5}, {"reliability": 0.6}
    weaklink.commit(single(choices={"x": x, "y": y}))
    assert not weaklink.commit(single(choice="x", choices={"y": y, "x": x})).created
    assert weaklink.commit(single(choices={"y": y, "x": x})).created


@pytest.mark.parametrize("choice", RELIABILITIES)
def test_a_field_that_is_set_takes_effect_whatever_the_choice_and_order(pump, choice):
    changes = {"pump.reliability": 0.25, "pump.cost": 7, "pump.copies": 2, "pump.need": 2}
    changes["pump.choice"] = choice
    for order in (changes, dict(reversed(changes.items()))):
        result = weaklink.analyze(pump, set=order)
        assert (result.reliability, result.cost) == (0.0625, 14)


def test_a_new_life_replaces_that_of_the_choice_in_use_alone(pump):
    model = weaklink.load(pump, set={"pump.life": "uniform", "pump.low": 0, "pump.high": 4})
    assert weaklink.analyze(model).reliability == 0.75
    other = weaklink.analyze(model, set={"pump.choice": "1.5kW"})
    assert other.reliability == pytest.approx(RELIABILITIES["1.5kW"])


def test_setting_one_choice_leaves_the_others(pump):
    model = weaklink.load(pump, set={"pump.choices.1.reliability": 0.5, "pump.choices.2.mean": 1})
    expected = RELIABILITIES | {"1": 0.5, "2": math.exp(-1)}
    for choice, reliability in expected.items():
        found = weaklink.analyze(model, set={"pump.choice": choice})
        assert found.reliability == pytest.approx(reliability)


@pytest.mark.parametrize("name", ["pump.choice", "pump.choices.3.cost", "pump.choices"])
def test_set_cannot_invent_a_choice(pump, name):
    with pytest.raises(InputError, match=f"--set {name}: .*choice"):
        weaklink.load(pump, set={name: 3})


def test_a_choice_that_is_not_in_use_is_checked_at_its_line(write):
    with pytest.raises(InputError, match=r"m\.yaml:10: the reliability of choice '1' of comp"):
        weaklink.load(write("m.yaml", PUMP.replace("0.9", "1.9")))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"reliability": 1, "choice": "x"}, "no 'choices'"),
        ({"choices": ["x"]}, "not names with fields"),
        ({"choices": {}}, "not names with fields"),
        ({"choices": {"x": 0.9}}, "must be a mapping"),
        ({"choices": {"x": {"cost": 1}}}, "has no probability"),
        ({"choices": {"x": {"reliability": 1, "cots": 1}}}, "Did you mean 'cost'"),
        ({"choices": {"x": {"standby": ["a"]}}}, "only the component"),
        ({"choices": {"x.of": {"reliability": 1}}}, "where the name ends"),
        ({"reliability": 1, "min_copies": 3, "max_copies": 2}, "above its 'max_copies"),
        ({"reliability": 1, "copies": 3, "need": 3, "max_copies": 2}, "above its 'max_copies"),
        ({"reliability": 1, "min_copies": 0}, "whole number"),
    ],
)
def test_faults(fields, cause):
    with pytest.raises(InputError, match=cause):
        weaklink.load(single(**fields))


def test_a_field_that_no_choice_uses_is_a_warning():
    with pytest.warns(WeaklinkWarning, match="every choice replaces"):
        weaklink.load(single(reliability=0.1, choices={"x": {"reliability": 0.5}}))


def test_diff_and_find_follow_the_choice(pump, store, command):
    weaklink.commit(pump)
    weaklink.commit(pump, set={"pump.choice": "1"})
    assert command("diff plant@1 plant@2 --json").json["changed"] == ["pump"]
    for part, revision in (("007", 1), ("P-0", 2)):
        matches = command(f"find --part {part} --json").json["matches"]
        assert [match["revision"] for match in matches] == [revision]
