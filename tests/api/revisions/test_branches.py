"""Branches, merges, blame and rename."""

import copy
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import close, sql
from weaklink import InputError, StoreError, WeaklinkWarning
from weaklink.errors import ConflictError, listening
from weaklink.model.digest import model_digest


def parts(**values):
    return {name: {"reliability": value} for name, value in values.items()}


def series(**values):
    return {"name": "d", "components": parts(**values), "blocks": {"series": list(values)}}


def merged(base, ours, theirs, name="d", **options):
    with listening(quietly=True):
        weaklink.commit(base, name)
        weaklink.commit(theirs, name, branch="trial")
        weaklink.commit(ours, name)
        weaklink.merge(f"{name}@trial", **options)
        return weaklink.load(name)


def assert_same(model, expected):
    with listening(quietly=True):
        assert model_digest(model) == model_digest(weaklink.load(expected))


def test_a_branch_and_its_merge(store, command):
    weaklink.commit(series(a=0.5, b=0.5), author="ann")
    made = weaklink.commit("d", branch="trial", set={"a.reliability": 0.75}, author="bo")
    assert (made.revision, made.branch, made.parents) == (2, "trial", [1])
    assert [(x.name, x.before, x.after) for x in made.changes] == [("a", "0.5", "0.75")]
    weaklink.commit("d", set={"b.reliability": 0.25})
    found = weaklink.branches("d").branches
    assert [(x.name, x.revision, x.ahead, x.behind) for x in found] == [
        ("main", 3, 0, 0),
        ("trial", 2, 1, 1),
    ]
    assert (weaklink.analyze("d").reliability, weaklink.analyze("d@trial").reliability) == (
        0.125,
        0.375,
    )
    assert weaklink.merge("d@trial").parents == [3, 2]
    assert not weaklink.merge("d@trial").created
    rows = weaklink.history("d").revisions
    assert [(x.revision, x.reliability) for x in rows] == [(1, 0.25), (3, 0.125), (4, 0.1875)]
    assert (rows[0].forks, rows[2].merged_branch) == (["trial"], "trial")
    assert "merges 2 from trial" in command("history d --plot h.svg").out
    assert [x.revision for x in weaklink.history("d@trial").revisions] == [1, 2]
    blamed = weaklink.blame("d")
    assert (blamed.components["a"].author, blamed.components["b"].revision) == ("bo", 3)
    assert blamed.gates["blocks"].revision == 1
    assert (weaklink.list().designs[0].revision, weaklink.list().designs[0].revision_count) == (
        4,
        4,
    )
    assert [x.revision for x in weaklink.find(component="a").matches] == [1, 2, 3, 4]
    assert len(weaklink.branches("d", delete="trial").branches) == 1
    assert weaklink.analyze("d@2").reliability == 0.375 and weaklink.db_check().ok


def test_a_revision_on_a_branch_costs_only_what_it_changes():
    names = [f"c{n}" for n in range(50)]
    weaklink.commit(series(**dict.fromkeys(names, 0.5)))
    weaklink.commit(series(**dict.fromkeys(names, 0.6)), branch="far")
    for turn in range(1, 6):
        for branch in ("main", "far"):
            weaklink.commit(f"d@{branch}", branch=branch, set={"c0.reliability": turn / 100})
    assert sql("SELECT count(*) FROM components") == [(110,)]


@pytest.mark.parametrize("seed", range(3))
def test_random_branches_hold_what_was_committed(store, seed):
    chance, held, heads = random.Random(seed), {}, {}
    with listening(quietly=True):
        for number in range(1, 31):
            branch = chance.choice(["main", "x", "y", "z"]) if held else "main"
            if branch not in heads and held:
                heads[branch] = chance.choice(list(held))
                weaklink.commit(f"d@{heads[branch]}", branch=branch)
            values = dict(held.get(heads.get(branch), {"kept": 0.5}))
            for name in chance.sample("abcde", 2):
                values[name] = number / 100
            values.pop(chance.choice("abcde"), None)
            values["count"] = number / 100
            assert weaklink.commit(series(**values), branch=branch).revision == number
            held[number], heads[branch] = values, number
    for number, values in held.items():
        assert_same(weaklink.load(f"d@{number}"), series(**values))
    for name in "abcde":
        found = [x.revision for x in weaklink.find(component=name).matches]
        assert found == [number for number, values in held.items() if name in values]
    for branch in heads:
        assert all(x.reliability for x in weaklink.history(f"d@{branch}", last=4).revisions)
    assert weaklink.db_check().ok


def test_a_stale_file_and_a_moved_head(store):
    weaklink.commit(series(a=0.5))
    weaklink.commit(series(a=0.6), author="ann")
    with pytest.raises(ConflictError, match="head of main is d@2, by ann, and not 1"):
        weaklink.commit(series(a=0.7), parent=1)
    with pytest.warns(WeaklinkWarning, match="d@3 is the same as d@1"):
        weaklink.commit(series(a=0.5), parent=2)
    with pytest.warns(WeaklinkWarning, match="made from d@2, but follows d@3 on main"):
        weaklink.commit("d@2", set={"a.reliability": 0.9})


def test_tags_and_branches_keep_their_names_apart(store):
    weaklink.commit(series(a=0.5))
    weaklink.tag("d", "base")
    assert not weaklink.commit("d", branch="trial").created
    for name in ("main", "trial"):
        with pytest.raises(ConflictError, match="is a branch"):
            weaklink.tag("d", name)
    with pytest.raises(ConflictError, match="is a tag"):
        weaklink.commit("d", branch="base")
    with pytest.raises(InputError, match="cannot be a branch"):
        weaklink.commit("d", branch="7")
    with pytest.raises(StoreError, match="is not a tag"):
        weaklink.tag("d", "trial", delete=True)


def test_an_older_tag_named_main_keeps_its_meaning():
    weaklink.commit(series(a=0.5))
    weaklink.tag("d", "old")
    sql("UPDATE tags SET name = 'main'")
    weaklink.commit(series(a=0.75))
    assert [weaklink.analyze(x).reliability for x in ("d@main", "d", "d@latest")] == [
        0.5,
        0.75,
        0.75,
    ]


def test_rename(store):
    weaklink.commit(series(a=0.5))
    weaklink.commit({"components": {"x": {"design": "d"}}, "blocks": "x"}, "user")
    with pytest.raises(ConflictError, match="already"):
        weaklink.rename("d", "user")
    weaklink.rename("d", "e")
    weaklink.commit("e", set={"a.reliability": 0.75})
    assert weaklink.update("user").created and weaklink.analyze("user").reliability == 0.75
    assert weaklink.db_check().ok


LIFE = {"life": "exponential", "rate": 1}
BASE = {
    "parameters": {"p": 0.5},
    "components": parts(a="p", b=0.5, c=0.5, d=0.5) | {"e": LIFE},
    "gates": {
        "top": {"or": ["a", "g", {"and": ["d", "e"]}]},
        "g": {"at_least": 2, "of": ["b", "c", "d"]},
    },
}


def changed(model, **entries):
    found = copy.deepcopy(model)
    for path, value in entries.items():
        section, name = path.split("_")
        own = found[{"c": "components", "g": "gates", "p": "parameters"}[section]]
        own.pop(name) if value is None else own.update({name: value})
    return found


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        (
            {"p_p": 0.1},
            {"p_p": 0.2},
            "parameter 'p': main has '0.1', and trial has '0.2'; it was '0.5'",
        ),
        (
            {"c_e": LIFE | {"rate": 2}},
            {"c_e": {"life": "gamma", "shape": 2, "rate": 1}},
            "field 'life'",
        ),
        ({"c_e": LIFE | {"rate": 2}}, {"c_e": {"life": "exponential", "mean": 3}}, "field 'life'"),
        ({"c_e": LIFE | {"cost": 1}}, {"c_e": None, "g_top": {"or": ["a", "g"]}}, "component 'e'"),
        (
            {"g_g": {"at_least": 3, "of": list("bcd")}},
            {"g_g": {"at_least": 2, "of": list("bc")}},
            "gate 'g'",
        ),
        (
            {"g_top": {"or": ["a", "g"]}},
            {"g_top": {"or": ["a", "g", {"and": list("dec")}]}},
            "removes 'd', 'e'",
        ),
        (
            {"p_p": None, "c_a": {"reliability": 0.5}},
            {"c_b": {"reliability": "p"}},
            "no valid model",
        ),
    ],
)
def test_a_conflict_is_named_and_stores_nothing(ours, theirs, words):
    with pytest.raises(ConflictError, match="conflict") as caught:
        merged(BASE, changed(BASE, **ours), changed(BASE, **theirs))
    assert words in str(caught.value)
    assert weaklink.list().designs[0].revision_count == 3


@pytest.mark.parametrize(("prefer", "value"), [("ours", 0.1), ("theirs", 0.2)])
def test_prefer_settles_only_the_conflicts(prefer, value):
    more = {"c_b": {"reliability": 0.25}}
    found = merged(BASE, changed(BASE, p_p=0.1), changed(BASE, p_p=0.2, **more), prefer=prefer)
    assert_same(found, changed(BASE, p_p=value, **more))


def test_numbers_are_not_merged_across_a_change_of_unit():
    base = BASE | {"time_unit": "h"}
    years = changed(base, c_e=LIFE | {"rate": 8760}) | {"time_unit": "year"}
    with pytest.raises(ConflictError, match="time_unit"):
        merged(base, years, changed(base, c_d=LIFE))


def test_links_merge_and_a_link_moved_twice_conflicts():
    def network(*edges):
        names = {edge[2]: 0.5 for edge in edges}
        return {
            "components": parts(**names),
            "network": {"terminals": ["s", "t"], "edges": [list(x) for x in edges]},
        }

    base = ("sma", "mtb", "stc")
    found = merged(network(*base), network(*base, "smd"), network(*base[:2], "mte"))
    assert_same(found, network(*base[:2], "smd", "mte"))
    with pytest.raises(ConflictError, match="link 'c'"):
        merged(network(*base), network(*base[:2], "smc"), network(*base[:2], "mtc"), "e")


@settings(max_examples=40)
@given(st.randoms(use_true_random=False), st.sampled_from(["blocks", "gates"]))
def test_a_merge_of_disjoint_edits_equals_making_both(chance, kind):
    outer, inner = ("series", "parallel") if kind == "blocks" else ("or", "and")

    def model(edits):
        components, groups, parameters = {}, [], {"p": 0.9 if ("p", 0) in edits else 0.8}
        for n in range(4):
            names = [f"a{n}", f"b{n}", *[f"c{n}"] * (("remove", n) not in edits)]
            names += [f"new{n}"] * (("add", n) in edits)
            components |= parts(**dict.fromkeys(names, "p"))
            components[f"a{n}"] |= {"copies": 2} if ("copies", n) in edits else {}
            components[f"a{n}"] |= {"reliability": 0.3} if ("value", n) in edits else {}
            if ("wrap", n) in edits:
                components[f"w{n}"], names[1] = {"reliability": 0.5}, {outer: [f"b{n}", f"w{n}"]}
            groups.append({inner: names})
            if ("extend", n) in edits:
                components[f"x{n}"] = {"reliability": 0.5}
                groups.append(f"x{n}")
        structure = {outer: groups} if kind == "blocks" else {"top": {outer: groups}}
        return {"parameters": parameters, "components": components, kind: structure}

    kinds = ("remove", "add", "copies", "value", "wrap", "extend")
    every = chance.sample([("p", 0), *((x, n) for x in kinds for n in range(4))], 8)
    # A side that removes one input and adds one has replaced it, which is the same in the end.
    found = merged(
        model([]), model(every[:4]), model(every[4:]), f"d{len(weaklink.list().designs)}"
    )
    assert_same(found, model(every))


def test_a_second_merge_starts_from_the_first():
    merged(series(a=0.5, b=0.5), series(a=0.5, b=0.6), series(a=0.7, b=0.5))
    weaklink.commit("d", set={"a.reliability": 0.8})
    weaklink.commit("d@trial", branch="trial", set={"a.cost": 3})
    weaklink.merge("d@trial")
    found = weaklink.analyze("d")
    assert (found.reliability, found.cost) == (close(0.48), 3)
    assert weaklink.blame("d").components["a"].revision == 6


def diagram(blocks):
    used = [name for name in "abcdef" if f"'{name}'" in repr(blocks)]
    return {"components": {x: {"reliability": 0.5, "capacity": 50} for x in used}, "blocks": blocks}


def demands(*blocks):
    return diagram({"series": [{"demand": size, "of": list(names)} for size, names in blocks]})


@pytest.mark.parametrize(
    ("base", "ours", "theirs", "expected"),
    [
        ([(100, "abc")], [(100, "def"), (100, "abc")], [(150, "abc")], 1 / 8 * 1 / 2),
        ([(50, "ab")], [(50, "ab"), (100, "cd")], [(50, "ab"), (50, "ef")], 3 / 4 * 1 / 4 * 3 / 4),
        (
            [(50, "ab"), (50, "c")],
            [(50, "c"), (50, "abd")],
            [(100, "ab"), (50, "c")],
            1 / 2 * 1 / 2,
        ),
    ],
)
def test_a_demand_goes_with_its_block(base, ours, theirs, expected):
    found = merged(*(demands(*blocks) for blocks in (base, ours, theirs)))
    assert weaklink.analyze(found).reliability == expected


def test_demands_in_another_order_are_no_edit():
    after = weaklink.load(demands((50, "de"), (100, "abc")), set={"a.reliability": 1})
    assert [x.name for x in weaklink.diff(demands((100, "abc"), (50, "de")), after).edits] == ["a"]


def test_an_edit_follows_a_block_that_is_wrapped():
    pair, three = {"series": ["a", "b"]}, {"series": ["a", "b", "d"]}
    found = merged(diagram(pair), diagram({"parallel": [pair, "c"]}), diagram(three))
    assert_same(found, diagram({"parallel": [three, "c"]}))


def linked(name):
    return {
        "components": parts(**{name: 0.5}),
        "network": {"terminals": ["s", "t"], "edges": [["s", "t", name]]},
    }


@pytest.mark.parametrize(
    "sides",
    [
        [linked(name) for name in "abc"],
        [
            diagram({"series": ["a", *own]})
            for own in ([], [{"parallel": list("cd")}], [{"parallel": list("cde")}])
        ],
        [series(a=1) | {"requirements": [f"reliability>={x}"]} for x in (0.7, 0.8, 0.6)],
    ],
)
def test_rival_changes_are_not_both_made(sides):
    with pytest.raises(ConflictError, match="conflict"):
        merged(*sides)
    with listening(quietly=True):
        weaklink.merge("d@trial", prefer="ours")
        assert weaklink.analyze("d").reliability == weaklink.analyze(sides[1]).reliability


def test_branches_that_were_merged_into_each_other():
    merged(series(a=0.5, b=0.5), series(a=0.6, b=0.5), series(a=0.5, b=0.7))
    weaklink.merge("d@3", into="trial")
    with listening(quietly=True):
        weaklink.commit("d", set={"a.reliability": 0.5})
        weaklink.commit("d@trial", branch="trial", set={"b.reliability": 0.8})
    weaklink.merge("d@trial")
    assert weaklink.analyze("d").reliability == 0.4
