"""Subsystems and libraries: a design that uses them equals its flattened twin."""

import itertools
import json
import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import close, exponential, refusal, sql
from weaklink import InputError, WeaklinkWarning
from weaklink.api.options import Upload
from weaklink.errors import listening

TRAIN = {
    "name": "train",
    "parameters": {"p": 0.5},
    "components": {"a": {"reliability": "p"}, "b": {"reliability": 0.75}},
    "blocks": {"series": ["a", "b"]},
}


def user(**fields):
    return {"name": "plant", "components": {"x": {"design": "train", **fields}}, "blocks": "x"}


def saved(name, model):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(json.dumps(model), encoding="utf-8")
    return name


def reliability(model, *time, **options):
    return weaklink.analyze(model, *time, **options).reliability


# Each works when `a` does and one of `b` and `c`, but for the vote and the demand.
FORMS = {
    "blocks": (
        {"blocks": {"series": ["a", {"parallel": ["b", "c"]}]}},
        lambda a, b, c: a and (b or c),
    ),
    "gates": (
        {"gates": {"top": {"or": ["a", "g"]}, "g": {"and": ["b", "c"]}}},
        lambda a, b, c: a and (b or c),
    ),
    "paths": ({"paths": [["a", "b"], ["a", "c"]]}, lambda a, b, c: a and (b or c)),
    "cuts": ({"cuts": [["a"], ["b", "c"]]}, lambda a, b, c: a and (b or c)),
    "network": (
        {
            "network": {
                "terminals": ["s", "t"],
                "edges": [["s", "a"], ["a", "t", "b"], ["a", "t", "c"]],
            }
        },
        lambda a, b, c: a and (b or c),
    ),
    "vote": (
        {"blocks": {"at_least": 3, "of": ["a", "a", "b", "c"]}},
        lambda a, b, c: 2 * a + b + c >= 3,
    ),
    "not": (
        {"gates": {"top": {"xor": ["a", {"not": "b"}, "c"]}}},
        lambda a, b, c: (a + b + c) % 2 == 0,
    ),
}


@settings(max_examples=60)
@given(st.randoms(use_true_random=False))
def test_a_design_of_subsystems_equals_its_truth_table(chance):
    numbers = itertools.count(len(weaklink.list().designs) * 100)

    def design(depth):
        """A model; its components' chances; and whether it works in a state of theirs."""
        structure, works = FORMS[chance.choice(list(FORMS))]
        components, chances, inputs = {}, {}, []
        nested = chance.choice("ab") if depth else ""
        for name in "abc":
            if name != nested:
                chances[name] = chance.choice([0.25, 0.5, 0.875])
                components[name] = {"reliability": chances[name]}
                inputs.append(lambda state, name=name: state[name])
                continue
            inner, own, inner_works = design(depth - 1)
            label, copies = f"d{next(numbers)}", chance.choice([0, 2] if depth == 1 else [0])
            if chance.random() < 0.5:
                label = saved(f"{label}.json", inner)
            else:
                weaklink.commit(inner, label)
            shared, need = chance.choice([{}, {"c": "c"}]), chance.choice([1, 2])
            components[name] = {"design": label} | ({"shared": shared} if shared else {})
            components[name] |= {"copies": copies, "need": need} if copies else {}
            prefixes = [f"{name}#{n + 1}" for n in range(copies)] or [name]
            paths = [{x: shared.get(x, f"{prefix}.{x}") for x in own} for prefix in prefixes]
            chances |= {path[x]: own[x] for path in paths for x in own if x not in shared}
            inputs.append(
                lambda state, paths=paths, works=inner_works, need=need if copies else 1: (
                    need
                    <= sum(bool(works({x: state[y] for x, y in path.items()})) for path in paths)
                )
            )
        return (
            {"components": components, **structure},
            chances,
            lambda s: works(*(f(s) for f in inputs)),
        )

    with listening(quietly=True):
        model, chances, works = design(2)
        states = (
            dict(zip(chances, x, strict=True))
            for x in itertools.product((0, 1), repeat=len(chances))
        )
        expected = sum(
            math.prod(chances[x] if up else 1 - chances[x] for x, up in s.items())
            for s in states
            if works(s)
        )
        name = weaklink.commit(model, f"d{next(numbers)}").design
        assert set(weaklink.importance(name).components) == chances.keys()
        for source in (model, name, weaklink.export(name, "flat.yaml").file):
            assert reliability(source) == close(expected)
        assert "design" not in Path("flat.yaml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "life",
    [
        exponential("lam"),
        {"life": "weibull", "shape": 2, "coefficient": "lam"},
        {"life": "weibull", "shape": "4 * lam", "scale": 3, "location": 0.25},
        {"life": "lognormal", "mu": 0.5, "sigma": 1},
        {"life": "formula", "hazard": "lam * t + `t`"},
        {"life": "formula", "survival": "1 / (1 + t)^3"},
        {
            "life": "mixture",
            "of": [
                exponential(1, share=0.5),
                {"share": 0.5, "life": "uniform", "low": 0, "high": 2},
            ],
        },
        {"standby": ["m", "n"], "switch": "lam"},
    ],
)
def test_a_subsystem_in_another_unit_is_converted(life):
    members = {name: exponential(0.5) for name in life.get("standby", ())}
    inner = {
        "time_unit": "year",
        "parameters": {"lam": 0.5, "t": 0.1},
        "components": {"a": life, **members},
        "blocks": "a",
    }
    with listening(quietly=True):
        weaklink.commit(inner, "train")
        expected = reliability(inner, 1)
    assert reliability(user() | {"time_unit": "h"}, 8760) == close(expected, 1e-9)


def test_a_demand_and_a_common_cause_come_with_their_subsystem():
    inner = {
        "components": {"g": {"reliability": 0.5, "capacity": 10, "copies": 3}},
        "common_cause": {"fire": {"members": ["g"], "model": "beta", "beta": 0.1}},
        "blocks": {"demand": 20, "of": ["g"]},
    }
    weaklink.commit(inner, "train")
    outer = {"components": {"x": {"design": "train", "copies": 2}}, "gates": {"top": "x"}}
    assert reliability(outer) == close(1 - (1 - reliability(inner)) ** 2)
    weaklink.commit(outer, "plant")
    weaklink.commit("train", set={"demand": 10})
    weaklink.update("plant")
    assert reliability("plant") == close(1 - (1 - reliability("train")) ** 2)


def test_set_reaches_a_subsystem_in_a_file_and_in_the_store(store):
    weaklink.commit(TRAIN)
    weaklink.commit(TRAIN, "better", set={"p": 1})
    weaklink.commit(user(set={"b.reliability": 0.5}))
    for source in (user(set={"b.reliability": 0.5}), "plant"):
        assert reliability(source) == 0.25
        assert reliability(source, set={"x.p": 0.25}) == 0.125
        assert reliability(source, set={"x.copies": 2}) == 0.4375
        assert reliability(source, set={"x.copies": 2, "x.need": "all", "x.p": 1}) == 0.25
        assert reliability(source, set={"x.design": "better"}) == 0.5
    weaklink.commit("better", set={"p": 0.5, "a.cost": 1})
    assert reliability("plant", set={"x.design": "better"}) == 0.25  # and not the kept result
    assert reliability("train", set={"a.design": "better@1"}) == 0.5625


def test_an_update_keeps_the_designs_own_values_and_a_fixed_revision(store):
    weaklink.commit(TRAIN)
    parts = {"x": {"design": "train", "set": {"b.reliability": 0.5}}, "y": {"design": "train@1"}}
    weaklink.commit({"components": parts, "blocks": {"series": ["x", "y"]}}, "plant")
    weaklink.commit(
        {k: v for k, v in TRAIN.items() if k != "blocks"} | {"gates": {"top": {"or": ["a", "b"]}}},
        set={"p": 1, "b.reliability": 1},
    )
    with pytest.warns(WeaklinkWarning, match="own value stays for 'x.b.reliability'"):
        made = weaklink.update("plant")
    assert ("use", "x", "train@1", "train@2") in [
        (x.kind, x.name, x.before, x.after) for x in made.changes
    ]
    assert reliability("plant") == 0.5 * 0.375
    assert not weaklink.update("plant").created


def catalogue(pump, valve=1000):
    Path("parts.csv").write_text(
        f"Part number,FIT,MTTR (h)\nP-200,{pump},24\nV-12,{valve},4", encoding="utf-8"
    )
    with listening(quietly=True):
        weaklink.commit("parts.csv", "catalogue")


def pump(**fields):
    parts = {"pump": {"part": "P-200", **fields}}
    return {
        "library": "catalogue",
        "time_unit": "h",
        "mission_time": 1e5,
        "components": parts,
        "blocks": "pump",
    }


def test_a_new_rate_reaches_the_designs_that_use_the_part_however_deep(store):
    catalogue(10_000)
    weaklink.commit(pump() | {"requirements": ["reliability>=0.3"]}, "train")
    weaklink.commit(pump(rate=1e-5), "own")  # the same value, but its own
    weaklink.commit(pump(part="V-12"), "valve")
    about = {"time_unit": "h", "mission_time": 1e5}
    weaklink.commit(user() | about)
    weaklink.commit(user(design=saved("lib/t.json", pump())) | about, "filed")
    weaklink.commit(user(design="train@1") | about, "fixed")
    catalogue(20_000)
    found = weaklink.outdated().designs
    assert [x.design for x in found] == ["filed", "plant", "train"]
    assert {(x.reliability.before, x.reliability.after) for x in found} == {
        (math.exp(-1), math.exp(-2))
    }
    assert (found[1].uses[0].design, found[2].requirements_lost) == (
        "catalogue",
        ["reliability >= 0.3"],
    )
    for name in ("plant", "filed", "train", "own"):
        weaklink.update(name)
    assert [reliability(x) for x in ("plant", "filed", "own")] == [
        close(math.exp(-x)) for x in (2, 2, 1)
    ]
    assert weaklink.outdated().designs == [] and weaklink.db_check().ok
    assert reliability("plant", set={"x.copies": 2, "x.need": 2}) == close(math.exp(-4))
    users = {(x.design, x.component) for x in weaklink.find(part="P-200", latest=True).matches}
    assert users >= {("plant", "x.pump"), ("train", "pump")}
    for condition in ({"component": "pump"}, {"depends_on": "pump"}, {"uses": "catalogue"}):
        assert "plant" in [x.design for x in weaklink.find(**condition).matches]


def test_uses_are_rows():
    weaklink.commit(TRAIN)
    weaklink.commit(user())
    query = "SELECT design, revision, name, used_design, used_revision, follows FROM revision_uses"
    assert sql(query) == [("plant", 1, "x", "train", 1, "latest")]


def test_a_component_takes_a_row_under_its_own_fields():
    catalogue(10_000)
    weaklink.commit(pump(), "loop")

    def mean(source, **options):
        return weaklink.life(source, **options).mttf

    choices = {"big": {"cost": 1}, "small": {"part": "V-12"}}
    assert mean(pump(mean=50)) == close(50, 1e-9)
    assert mean(pump(life="gamma", shape=2, scale=3)) == close(6, 1e-9)
    assert mean(pump(choices=choices), set={"pump.choice": "small"}) == close(1e6, 1e-9)
    assert mean(pump() | {"library": "parts.csv", "time_unit": "days"}) == close(1e5 / 24, 1e-9)
    for source in (pump(), "loop"):
        assert mean(source, set={"pump.part": "V-12"}) == close(1e6, 1e-9)
        assert weaklink.availability(source, set={"pump.part": "V-12"}).mean_down_time == close(4)
    assert "'scale' or 'rate'" in refusal(pump(life="gamma", shape=2))
    assert "has no part 'P-20', which 'pump' is. Did you mean 'P-200'?" in refusal(
        pump(part="P-20")
    )
    with pytest.raises(InputError, match="changes what the design uses"):
        weaklink.study_run({"model": "loop", "vary": {"pump.part": [1, 2]}})


def test_a_merge_gives_a_new_component_the_updated_library():
    catalogue(10_000)
    weaklink.commit(pump(), "loop")
    two = pump() | {
        "components": {x: {"part": "P-200"} for x in ("pump", "b")},
        "blocks": {"series": ["pump", "b"]},
    }
    weaklink.commit(two, "loop", branch="trial")
    catalogue(20_000)
    weaklink.update("loop")
    weaklink.merge("loop@trial")
    assert reliability("loop") == close(math.exp(-4))
    catalogue(30_000)
    weaklink.update("loop")
    assert reliability("loop") == close(math.exp(-6))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (
            {"design": "trian"},
            "the subsystem 'x': weaklink.db: there is no design 'trian'. Did you mean 'train'?",
        ),
        ({"design": "gone.yaml"}, "gone.yaml"),
        ({"reliability": 0.5}, "a subsystem takes only"),
        ({"shared": {"c": "x"}}, "train@1 has no 'c' to share"),
        ({"shared": {"a": "bus"}}, "shares 'bus', which is not defined"),
        ({"shared": {"a": "x"}}, "cycle"),
        ({"set": {"c.rate": 1}}, "there is no component 'x.c'"),
        ({"copies": 2, "need": 3}, "only 2 'copies'"),
    ],
)
def test_a_wrong_subsystem_is_refused(fields, words):
    weaklink.commit(TRAIN)
    assert words in refusal(user(**fields))


def test_a_cycle_is_refused_by_name():
    saved("a.json", user(design="b.json"))
    assert "b.json -> a.json -> b.json" in refusal(saved("b.json", user(design="a.json")))
    assert "would hold itself" in refusal(saved("c.json", TRAIN | {"library": "c.json"}))
    weaklink.commit(TRAIN)
    weaklink.commit(user())
    with pytest.raises(InputError, match="'train' cannot use itself"):
        weaklink.commit(user(design="plant"), "train")


def test_nesting_that_stands_for_a_vast_model_is_refused_before_it_is_built(monkeypatch):
    saved("0.json", TRAIN)
    for level in range(1, 26):
        parts = {name: {"design": f"{level - 1}.json"} for name in "xy"}
        saved(f"{level}.json", {"components": parts, "blocks": {"series": ["x", "y"]}})
    monkeypatch.setattr("weaklink.api.subsystems.assembly.build", None)
    assert "the most is 250,000" in refusal("25.json")


def test_only_a_file_may_use_a_file():
    saved("t.json", TRAIN)
    weaklink.commit(TRAIN)
    for model in (user(design="t.json"), TRAIN | {"library": "t.json"}):
        assert "only a model that is a file" in refusal(
            Upload("m.json", json.dumps(model).encode())
        )
    assert "only a model that is a file" in refusal("train", set={"a.design": "t.json"})


def test_a_parts_list_names_designs_only_when_asked(write):
    weaklink.commit(TRAIN)
    model = {"components": {"x": {"reliability": 0.5}}, "blocks": "x"}
    write("list.csv", "Name,Design,Description\nx,train,a train")
    with listening(quietly=True):
        assert reliability(model, with_files=["list.csv"]) == 0.5
        assert reliability(model, with_files=["list.csv"], column={"design": "Design"}) == 0.375


def test_more_copies_merge_with_an_update_within_them():
    catalogue(10_000)
    weaklink.commit(pump(), "train")
    weaklink.commit(user() | {"time_unit": "h", "mission_time": 1e5})
    weaklink.commit("plant", branch="two", set={"x.copies": 2, "x.need": "all"})
    catalogue(20_000)
    weaklink.update("plant")
    weaklink.merge("plant@two")
    assert reliability("plant") == close(math.exp(-4))


def test_another_part_within_a_subsystem_follows_the_library():
    catalogue(10_000)
    weaklink.commit(pump(), "train")
    about = {"time_unit": "h", "mission_time": 1e5}
    weaklink.commit(user(set={"pump.part": "V-12"}) | about)
    assert reliability("plant") == close(math.exp(-0.1))
    catalogue(10_000, valve=3000)
    assert [x.design for x in weaklink.outdated().designs] == ["plant"]
    weaklink.update("plant")
    assert reliability("plant") == close(math.exp(-0.3))


def test_a_value_that_was_set_stays_though_it_was_the_same():
    catalogue(10_000)
    weaklink.commit(pump(), "train")
    weaklink.commit("train", "own", set={"pump.rate": 1e-5})
    weaklink.commit(user(set={"pump.rate": 1e-5}) | {"time_unit": "h"})
    weaklink.commit("train", set={"pump.mean": 10})
    catalogue(20_000)
    with listening(quietly=True):
        for name in ("plant", "own"):
            assert weaklink.update(name).created and reliability(name, 1e5) == close(math.exp(-1))


def test_a_parameter_in_another_unit_is_set_in_ours():
    life = {"life": "weibull", "shape": "k^2", "scale": "2 * span"}
    weaklink.commit(
        {
            "time_unit": "year",
            "parameters": {"span": 1, "k": 1},
            "components": {"a": life},
            "blocks": "a",
        },
        "train",
    )
    with listening(quietly=True):
        for value in (4380, "0.5 year"):
            assert reliability(user(set={"span": value}) | {"time_unit": "h"}, 8760) == close(
                math.exp(-1)
            )
    assert "give a bare number" in refusal(user(set={"k (in year)": "2 h"}) | {"time_unit": "h"})


def test_a_value_and_a_common_cause_reach_every_copy():
    weaklink.commit(TRAIN)
    weaklink.commit(user(), "middle")
    weaklink.commit(user(design="middle", set={"x.a.reliability": 1}))
    weaklink.commit("middle", set={"x.copies": 2})
    weaklink.update("plant")
    assert reliability("plant") == 1 - 0.25**2
    causes = {"fire": {"members": ["x.b"], "model": "beta", "beta": 1}}
    weaklink.commit(user(copies=2, set={"p": 1}) | {"common_cause": causes}, "tied")
    assert reliability("tied", set={"x.copies": 3}) == 0.75


def test_a_tag_keeps_what_it_pins_and_a_file_is_told_of_an_outdated_subsystem():
    catalogue(10_000)
    weaklink.commit(pump(), "train")
    weaklink.tag("train", "released")
    weaklink.commit(user(design="train@released"))
    catalogue(20_000)
    assert not weaklink.update("plant").created
    with pytest.warns(WeaklinkWarning, match="weaklink update train"):
        weaklink.load(user())


def test_a_merge_takes_the_later_update_and_refuses_two_versions_of_a_file():
    weaklink.commit(TRAIN)
    weaklink.commit(user())
    weaklink.commit("plant", branch="b")
    for value, branch in ((0.25, "b"), (1, "main")):
        weaklink.commit("train", set={"p": value})
        weaklink.update(f"plant@{branch}")
    weaklink.merge("plant@b")
    assert reliability("plant") == 0.75
    for copies in (2, 3):
        weaklink.commit(user(design=saved("t.json", TRAIN), copies=copies), "filed")
    saved("t.json", TRAIN | {"parameters": {"p": 1}})
    weaklink.commit(user(design="t.json", copies=2), "filed", branch="b", parent=1)
    with pytest.raises(weaklink.StoreError, match="conflict in the file 't"):
        weaklink.merge("filed@b")


def test_a_network_may_have_a_subsystem_with_a_demand():
    parts = {"g": {"reliability": 0.9, "capacity": 50, "copies": 3}}
    weaklink.commit({"components": parts, "blocks": {"demand": 100, "of": ["g"]}}, "train")
    network = {"terminals": ["s", "t"], "edges": [["s", "t", "x"], ["s", "t", "y"]]}
    model = {
        "components": {"x": {"design": "train"}, "y": {"reliability": 0.9}},
        "network": network,
    }
    assert reliability(model) == close(1 - 0.0028)


def test_the_layout_of_a_file_that_uses_others_is_no_change(write):
    catalogue(10_000)
    model = pump(copies=2, mttr=3)
    weaklink.commit(model, "loop")
    assert not weaklink.commit(write("m.json", json.dumps(model, indent=1)), "loop").created
    assert not weaklink.commit(pump(), "loop", set={"pump.copies": 2, "pump.mttr": 3}).created
