"""`diff`'s credit for each edit, against the Shapley value by its definition."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import close, exponential
from weaklink.errors import listening


def shapley(model, edits):
    def failure(made):
        return weaklink.analyze(model(set(made))).failure_probability

    size = len(edits)
    values = {
        frozenset(x): failure(x) for n in range(size + 1) for x in itertools.combinations(edits, n)
    }
    return {
        edit: sum(
            (values[made | {edit}] - value) / size / math.comb(size - 1, len(made))
            for made, value in values.items()
            if edit not in made
        )
        for edit in edits
    }


def plant(kind):
    def model(made):
        def pick(edit, before, after):
            return after if edit in made else before

        parts = {
            "a": {"reliability": "p", "copies": pick("a", 1, 3), "need": pick("a", 1, 2)},
            "b": {"reliability": pick("b", "p", "p * p")},
            "c": {"reliability": "q"},
            "d": {"standby": ["m", "n"]},
            "m": exponential(pick("m", 1, 0.5)),
            "n": exponential(pick("n", 2, 0.1)),
            "e": {"reliability": 0.7, "copies": pick("e", 2, 3)},
        } | pick("new", {}, {"new": {"reliability": 0.6}})
        causes = {"ccf": {"members": ["e"], "model": "beta", "beta": pick("ccf", 0.1, 0.3)}}
        found = {
            "parameters": {"p": pick("p", 0.8, 0.9), "q": pick("q", 0.9, 0.6)},
            "mission_time": 1,
        }
        found |= {"components": parts, "common_cause": causes}
        group = ["c", "d", *pick("new", [], ["new"])]
        if kind == "blocks":
            return found | {
                "blocks": {
                    "series": [
                        "a",
                        {"parallel": group},
                        {pick("g", "parallel", "series"): ["b", "e"]},
                    ]
                }
            }
        if kind == "gates":
            gates = {
                "top": {"or": ["a", "h", "g"]},
                "h": {"and": group},
                "g": {pick("g", "and", "or"): ["b", "e"]},
            }
            return found | {"gates": gates}
        edges = [
            ["s", "u", "a"],
            *(["u", "v", x] for x in group),
            ["v", "t", "e"],
            [pick("g", "v", "s"), "t", "b"],
        ]
        return found | {"network": {"terminals": ["s", "t"], "edges": edges}}

    return model


@settings(max_examples=25)
@given(
    st.sampled_from(["blocks", "gates", "network"]),
    st.lists(
        st.sampled_from(["a", "b", "m", "n", "e", "p", "q", "ccf", "new", "g"]),
        min_size=1,
        max_size=5,
        unique=True,
    ),
)
def test_each_effect_is_its_shapley_value(kind, edits):
    model = plant(kind)
    found = weaklink.diff(model(set()), model(set(edits))).edits
    expected = shapley(model, edits)
    assert sorted(x.effect for x in found) == [close(x, 1e-7) for x in sorted(expected.values())]
    for edit in set(edits) - {"g"}:
        assert [x.effect for x in found if edit in x.names].count(close(expected[edit], 1e-7))
    assert [abs(x.effect) for x in found] == sorted((abs(x.effect) for x in found), reverse=True)


def test_any_number_of_added_copies_are_each_credited():
    names = [f"c{n}" for n in range(40)]
    before = {"components": {x: {"reliability": 0.99} for x in names}, "blocks": {"series": names}}
    found = weaklink.diff(before, weaklink.load(before, set={f"{x}.copies": 2 for x in names}))
    assert [x.effect for x in found.edits] == [close((0.99**40 - 0.9999**40) / 40)] * 40


def test_edits_that_only_work_together_are_one():
    def model(value, **more):
        parts = {
            "a": {"reliability": value},
            "b": {"reliability": value},
            "c": {"reliability": 0.5, **more},
        }
        causes = {"fire": {"members": ["a", "b"], "model": "beta", "beta": 0.1}}
        return {"components": parts, "common_cause": causes, "blocks": {"series": ["a", "b", "c"]}}

    found = weaklink.diff(model(0.5), model(0.75, cost=1))
    change = found.failure_probability.after - found.failure_probability.before
    assert [(x.name, x.effect) for x in found.edits] == [("a, b", close(change)), ("c", 0)]


def test_too_many_combinations_join_the_least_edits(monkeypatch):
    monkeypatch.setattr("weaklink.engine.measures.credit._MOST_COMBINED", 3)

    def model(step):
        parts = {f"{x}{n}": {"reliability": f"p{n}"} for n in range(5) for x in "ab"}
        values = {f"p{n}": 0.9 - step * n - step for n in range(5)}
        return {"parameters": values, "components": parts, "blocks": {"series": list(parts)}}

    found = weaklink.diff(model(0), model(0.01))
    assert sorted(x.name for x in found.edits) == ["p2, p1, p0", "p3", "p4"]
    assert sum(x.effect for x in found.edits) == close(
        found.reliability.before - found.reliability.after
    )


@pytest.mark.parametrize(
    "structure", [{"blocks": {"series": ["a", "b"]}}, {"cuts": [["a"], ["b"]]}]
)
def test_another_unit_or_kind_of_structure_is_no_effect(structure):
    before = {
        "time_unit": "d",
        "components": {"a": exponential(2.4), "b": exponential(4.8)},
        "blocks": {"series": ["a", "b"]},
    }
    after = {
        "time_unit": "h",
        "components": {"a": exponential(0.1), "b": exponential(0.1)},
        **structure,
    }
    with listening(quietly=True):
        first, *others = weaklink.diff(before, after, 1).edits
    assert (first.name, first.effect) == ("b", close(math.exp(-0.3) - math.exp(-0.2)))
    assert all(abs(x.effect) < 1e-15 for x in others)
