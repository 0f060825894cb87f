import math
import random
from itertools import combinations
from pathlib import Path

import pytest

import weaklink
from tests.openpsa_models import (
    LIVES,
    NAMES,
    PARAMETERS,
    needs_scram,
    random_model,
    scram,
    without_notes,
)
from tests.support import ROOT, alone, close, exponential, group, refusal, tree, weibull
from weaklink.model.digest import model_digest

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(does not use|does not depend on|left out|more than once|histogram|not connected"
    "|comes first|which is the time)"
)

MODELS = [
    *(alone(**life) | {"parameters": PARAMETERS, "mission_time": 100} for life in LIVES),
    *(random_model(random.Random(seed)) for seed in range(40)),
]


def exported(model, *edits, **options):
    text = Path(weaklink.export(model, "m.xml", **options).file).read_text(encoding="utf-8")
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    Path("m.xml").write_text(text, encoding="utf-8")
    return "m.xml"


def chance(model, time=None, **options):
    return weaklink.analyze(model, time, **options).failure_probability


@pytest.mark.parametrize("number", range(len(MODELS)))
def test_it_reads_back_as_the_same_design_and_means_the_same_without_its_notes(write, number):
    model = weaklink.load(MODELS[number])
    again = weaklink.load(exported(model))
    found = weaklink.diff(model, again)
    assert (found.equivalent, found.added, found.removed, found.changed) == (True, [], [], [])
    assert (again.name, again.parameters) == (model.name, model.parameters)
    assert again.common_causes.keys() == model.common_causes.keys()
    bare = write("bare.xml", without_notes(Path("m.xml").read_text(encoding="utf-8")))
    for time in (3, 100):
        assert chance(bare, time) == close(chance(model, time), 1e-9)


@needs_scram
@pytest.mark.parametrize("number", range(len(MODELS)))
def test_scram_gives_the_same_probability(number):
    assert scram(exported(MODELS[number]), 100) == close(chance(MODELS[number]), 1e-5)


@needs_scram
@pytest.mark.parametrize("twin", ["a", "same", {"and": ["a", {"constant": True}]}])
def test_scram_counts_an_input_twice(twin):
    model = tree(
        {"same": "a", "top": {"at_least": 2, "of": ["a", twin, "b"]}}, {"a": 0.1, "b": 0.2}
    )
    assert scram(exported(model)) == close(0.1)


@needs_scram
@pytest.mark.parametrize(("operator", "expected"), [("and", 0.1), ("xor", 0.1), ("or", 1)])
def test_scram_takes_a_constant_twice(operator, expected):
    model = tree({"top": {operator: ["a", {"constant": True}, {"constant": True}]}})
    assert scram(exported(model)) == close(expected)


@needs_scram
def test_scram_counts_inputs_that_the_rest_of_the_tree_makes_alike():
    votes = {"at_least": 2, "of": [{"or": ["a", "d"]}, "a", "b"]}
    assert scram(exported(tree({"top": {"or": ["d", votes]}}))) == close(0.19)


def test_a_vote_among_trains_with_a_shared_support_stays_a_vote():
    model = weaklink.load(tree({"top": {"at_least": 2, "of": [{"or": [x, "bus"]} for x in "abc"]}}))
    assert model_digest(weaklink.load(exported(model))) == model_digest(model)


def test_a_fault_tree_comes_back_whole():
    model = weaklink.load(ROOT / "examples/overpressure.xml")
    assert model_digest(weaklink.load(exported(model))) == model_digest(model)


def test_names_are_legal_and_differ_in_more_than_case(write):
    model = {"components": {name: {"reliability": 0.9} for name in NAMES}, "cuts": [NAMES]}
    assert set(weaklink.load(exported(model)).components) == set(NAMES)
    bare = write("bare.xml", without_notes(Path("m.xml").read_text(encoding="utf-8")))
    names = list(weaklink.load(bare).components)
    assert len({name.lower() for name in names}) == len(NAMES)
    assert all(name.isascii() and name.replace("-", "_").isidentifier() for name in names)
    assert {"ok", "Kuhler", "pump_1"} < set(names)


@pytest.mark.filterwarnings("ignore:.* what it held is kept as")
def test_the_time_and_its_unit_are_kept_even_where_there_are_none(write):
    model = alone(**exponential(0.5)) | {"time_unit": "years"}
    assert weaklink.load(exported(model)).mission_time is None
    result = weaklink.analyze(exported(model, time=2))
    assert (result.time, result.time_unit, result.reliability) == (2, "years", close(math.exp(-1)))
    hourly = '<define-parameter name="r" unit="hours-1"><float value="1"/></define-parameter>'
    edits = (
        ('<float value="0.5"/>', '<parameter name="r"/>'),
        ("<model-data>", f"<model-data>{hourly}"),
    )
    assert "mixes the units" in refusal(exported(model, *edits))
    weaklink.export(tree({"other": "b"}) | {"time_unit": "d"}, "other.xml")
    assert "never converted" in refusal(exported(model), with_files=["other.xml"])


def test_a_deep_tree_is_cut_into_gates():
    gate = "a"
    for _ in range(301):
        gate = {"not": gate}
    path = exported({"components": {"a": {"reliability": 0.9}}, "gates": {"top": gate}})
    assert chance(path) == close(0.9)
    assert max(len(line) - len(line.lstrip()) for line in Path(path).read_text().splitlines()) < 60


def test_gates_beside_the_top_are_left_out_with_a_warning():
    model = tree({"inner": {"and": ["a", "b"]}, "outer": {"or": ["inner", "c"]}})
    with pytest.warns(weaklink.WeaklinkWarning, match="left out 'outer'"):
        path = exported(model, top="inner")
    assert chance(path) == close(0.01)


def test_an_edited_probability_is_read_and_the_other_fields_stay():
    model = alone(life="exponential", mean=200, mttr=8)
    path = exported(model, ('<float value="200"/>', '<float value="100"/>'))
    assert chance(path, 100) == close(-math.expm1(-1))
    assert weaklink.load(path).components["a"].mttr == 8


@pytest.mark.parametrize(
    "note", ['reliability" value="0.5', 'standby-1" value="a', 'choices-x-reliability" value="0.5']
)
def test_an_edited_note_changes_no_probability(note):
    path = exported(alone(reliability=0.9), ('reliability" value="0.9', note))
    assert chance(path) == close(0.1)


def test_edited_names_labels_and_parameters_are_read():
    model = tree({"top": "a b"}, "p") | {"parameters": {"p": "0.1 + 0.2"}, "description": "x  y"}
    edits = [('"a_b"', '"c"')] * 2 + [(">x y<", ">z<"), ('"0.2"', '"0.3"')]
    again = weaklink.load(exported(model, *edits))
    assert (list(again.components), again.description, chance(again)) == (["c"], "z", close(0.4))


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ([('<float value="0.1"/>', '<float value="0.5"/>')], 0.5 * 0.19 + 0.5 * 0.01),
        ([('<atleast min="2">', '<atleast min="3">')], 0.001),
        ([('<basic-event name="a_3"/>', "")], 0.01),
        ([('<gate name="a"/>', '<and><gate name="a"/><event name="a_1"/></and>')], 0.019),
        ([('need" value="2', 'need" value="1')] * 3, 0.028),
    ],
)
def test_edited_copies_are_read_one_by_one(edits, expected):
    path = exported(alone(reliability=0.9, copies=3, need=2), *edits)
    with pytest.warns(weaklink.WeaklinkWarning, match="read as separate events.*'a'"):
        assert chance(path) == close(expected)


def pair(**cause):
    return alone(**exponential(1), copies=2) | {
        "parameters": {"b": 0.25},
        "common_cause": {"c": {"members": ["a"], "model": "beta", "beta": "b", **cause}},
    }


def either(one, other):
    return one + other - one * other


@pytest.mark.filterwarnings("ignore:.* what it held is kept as")
def test_a_cause_is_a_ccf_group_only_where_that_means_the_same():
    assert "define-CCF-group" not in Path(exported(pair())).read_text()
    path = exported(pair(), ('<float value="0.25"/>', '<float value="0.5"/>'))
    half = -math.expm1(-0.5)
    assert chance(path, 1) == close(either(half, half**2))
    assert weaklink.load(path).common_causes["c"].split == "hazard"
    path = exported(pair(split="probability"), ('<parameter name="b"/>', '<float value="0.5"/>'))
    half = -math.expm1(-1) / 2
    assert "define-CCF-group" in Path(path).read_text()
    assert chance(path, 1) == close(either(half, half**2))


def test_an_edited_cause_is_read_event_by_event():
    path = exported(pair(), ('<mul><parameter name="b"/>', '<mul><float value="0"/>'))
    with pytest.warns(weaklink.WeaklinkWarning, match="read as separate events.*'c'"):
        assert chance(path, 1) == close(math.expm1(-0.75) ** 2)


def complete_graph(size):
    edges = [[f"v{a}", f"v{b}", f"e{a}-{b}"] for a, b in combinations(range(size), 2)]
    parts = {edge[2]: {"reliability": 0.9} for edge in edges}
    return {"components": parts, "network": {"edges": edges, "terminals": "all"}}


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (group([exponential(1)] * 2), "component 'g' has 'standby'"),
        (group([exponential(1)] * 2, "load_sharing", factors=[1, 2]), "'g' has 'load_sharing'"),
        (alone(life="ifr", mean=1), "'a' has 'life: ifr'"),
        (alone(life="lognormal", mu=1, sigma=1), "'life: lognormal'"),
        (alone(life="gamma", shape=1.5, scale=1), "whole number"),
        (alone(life="formula", hazard="t"), "no integrals"),
        (alone(**weibull(2, "abs(1 / normal_deviate(1, 1))")), "divides by what could be 0"),
        (alone(reliability=0.9, copies=300_000), "more than 200,000 events"),
        (complete_graph(101), "network is too large"),
        (
            {"components": {"a": {"reliability": 0.9, "copies": 2}}, "gates": {"a#1": "a"}},
            "'a#1' would name both",
        ),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(model, words):
    with pytest.raises(weaklink.InputError, match=f"cannot be written as Open-PSA: .*{words}"):
        weaklink.export(model, "m.xml")
    assert not Path("m.xml").exists()
