import math
import pickle

import pytest

import weaklink
from tests.support import close, tree
from weaklink.api.requirements import parse_requirements


def exponentials(structure, **rates):
    parts = {name: {"life": "exponential", "rate": rate} for name, rate in rates.items()}
    return {"components": parts, **structure}


def test_the_bridge(engine):
    parts = {name: {"reliability": 0.9} for name in "abcde"}
    bridge = {"components": parts, "paths": [list("ad"), list("be"), list("ace"), list("bcd")]}
    p = 0.9
    assert weaklink.analyze(bridge, engine=engine).reliability == close(
        2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    )
    assert ["".join(cut.components) for cut in weaklink.cuts(bridge, engine=engine).sets] == [
        "ab",
        "de",
        "ace",
        "bcd",
    ]


def test_at_least_counts_working_blocks_but_failed_events(engine):
    parts = {name: {"reliability": 0.9} for name in "abcd"}
    vote = {"at_least": 3, "of": list("abcd")}
    blocks = weaklink.analyze({"components": parts, "blocks": vote}, engine=engine)
    gates = weaklink.analyze({"components": parts, "gates": {"top": vote}}, engine=engine)
    assert (blocks.failure_probability, gates.failure_probability) == (close(0.0523), close(0.0037))


def test_copies_are_numbered_and_priced():
    model = {
        "components": {"disk": {"reliability": 0.9, "copies": 11, "cost": 0.1, "weight": 2}},
        "blocks": "disk",
    }
    assert weaklink.cuts(model).sets[0].components == [f"disk#{i}" for i in range(1, 12)]
    assert (weaklink.analyze(model).cost, weaklink.analyze(model).weight) == (1.1, 22)


def test_names_decide_ties_at_the_limit(engine):
    model = {"components": {"u": {"reliability": 0.9, "copies": 5, "need": 4}}, "blocks": "u"}
    assert [cut.components for cut in weaklink.cuts(model, limit=2, engine=engine).sets] == [
        ["u#1", "u#2"],
        ["u#1", "u#3"],
    ]


def test_hazard(engine):
    series = exponentials({"paths": [["a", "b"]]}, a=1e-18, b=3e-18)
    result = weaklink.analyze(series, 2, engine=engine)
    assert (result.failure_probability, result.hazard) == (close(8e-18), close(4e-18))
    p = math.exp(-0.5)
    pair = exponentials({"cuts": [["a", "b"]]}, a=0.1, b=0.1)
    assert weaklink.analyze(pair, 5, engine=engine).hazard == close(0.2 * (1 - p) / (2 - p))


def test_hazard_has_no_value_where_there_is_no_life():
    assert weaklink.analyze(exponentials({"gates": {"top": {"not": "a"}}}, a=1), 1).hazard is None
    assert weaklink.analyze(exponentials({"blocks": "a"}, a=1), 1e6).hazard is None


def test_without_a_time_sets_are_counted_and_come_smallest_first():
    model = exponentials({"cuts": [["a", "b"], ["c"]]}, a=1, b=1, c=1e-9)
    result = weaklink.cuts(model)
    assert [(cut.components, cut.probability) for cut in result.sets] == [
        (["c"], None),
        (["a", "b"], None),
    ]
    for operation in (weaklink.analyze, weaklink.importance):
        with pytest.raises(weaklink.InputError, match="a mission time is needed"):
            operation(model)


@pytest.mark.parametrize(
    "options",
    [
        {"time": -1},
        {"time": math.nan},
        {"engine": "cudd"},
        {"limit": -1},
        {"max_order": 1.5},
        {"time": "5 FIT"},
    ],
)
def test_bad_options(options):
    with pytest.raises(weaklink.InputError):
        weaklink.cuts(tree({"top": "a"}), **options)


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="sets"):
        weaklink.analyze(tree({"top": "a"}), sets={"a.reliability": 1})
    with pytest.raises(TypeError, match="sets"):
        weaklink.history("design", sets={})


def test_a_model_can_be_sent_to_another_process():
    model = weaklink.load(tree({"top": {"and": ["a", "b"]}}))
    assert pickle.loads(pickle.dumps(model)) == model  # noqa: S301


@pytest.mark.parametrize(
    ("q", "text", "met"),
    [
        ("0.1", "reliability>=0.99", True),
        ("0.1", "reliability > 0.99", False),
        ("0.1", "reliability<0.991", True),
        ("0.1", "failure_probability<=1%", True),
        ("0.9", "reliability>=0.2", False),
        ("1e-9", "reliability>=1", False),
        ("1e-9", "reliability>=1 - 1e-19", False),
        ("1e-9", "reliability>=0.99999999999999999", True),
    ],
)
def test_requirements_see_through_rounding(q, text, met):
    result = weaklink.analyze(tree({"top": {"and": ["a", "b"]}}, q))
    assert parse_requirements(text)[0].is_met(result) is met


@pytest.mark.parametrize(
    "text", ["reliability", "relability>0.9", "reliability>=high", "reliability>=99"]
)
def test_bad_requirements(text):
    with pytest.raises(weaklink.InputError, match="requirement"):
        parse_requirements(text)[0]


def test_every_public_name_exists():
    assert all(getattr(weaklink, name).__name__ == name for name in weaklink.__all__)
    assert "list" not in weaklink.__all__
    assert weaklink.list().designs == []


def test_a_python_argument_of_the_wrong_kind_is_told_the_right_one():
    model = weaklink.load({"components": {"a": {"reliability": 0.9}}, "blocks": "a"})
    commit = weaklink.commit(model)
    run = weaklink.study_run({"vary": {"a.copies": [1, 2]}}, model)
    for call, example in (
        (lambda: weaklink.history(model), "'cooling', not by a Model"),
        (lambda: weaklink.tag(commit, "first"), "'cooling@2', not by a Commit"),
        (lambda: weaklink.study_show(run), "'sizing@2', not by a StudyRun"),
        (lambda: weaklink.study_compare(run, run), "'sizing@2', not by a StudyRun"),
        (lambda: weaklink.analyze(model, set=["a.copies=2"]), "must be a mapping"),
    ):
        with pytest.raises(weaklink.InputError, match=example):
            call()
