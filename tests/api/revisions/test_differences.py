import copy
import math
import random
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.engine.solvers.test_networks import BruteForce, grid, network, random_network
from tests.support import (
    ANY,
    MONOTONE,
    TruthTable,
    close,
    exponential,
    group,
    hard_tree,
    loop,
    random_tree,
    tree,
)

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")


def assert_agrees(one, other, tables, engine):
    found = weaklink.diff(one, other, limit="all", engine=engine)
    old, new = (table.cuts() for table in tables)
    for listed, total, expected in (
        (found.sets_added, found.cuts_added, new - old),
        (found.sets_removed, found.cuts_removed, old - new),
    ):
        assert (total, {frozenset(cut.components) for cut in listed}) == (len(expected), expected)
    assert set(found.single_points_added) == {
        name for cut in new - old if len(cut) == 1 for name in cut
    }
    shared = frozenset(tables[0].q) & frozenset(tables[1].q)
    outcomes = {
        (state & shared, failed) for table in tables for state, failed in table.failed.items()
    }
    assert found.equivalent == (len(outcomes) == 2 ** len(shared))
    change = tables[1].probability() - tables[0].probability()
    assert math.fsum(
        [*found.contributions.values(), found.structure_contribution]
    ) == pytest.approx(float(change), abs=1e-14)


@settings(max_examples=150)
@given(
    st.integers(0, 2**32), st.sampled_from([MONOTONE, ANY]), st.sampled_from(["pyeda", "native"])
)
def test_two_trees_against_their_truth_tables(seed, operators, engine):
    chance = random.Random(seed)
    one, other = (random_tree(chance, 7, 7, operators) for _ in range(2))
    if chance.random() < 0.7:  # a small edit, so that they share gates and modules
        name = chance.choice(list(one["gates"]))
        edited = {chance.choice(["and", "or"]): [one["gates"][name], f"e{chance.randrange(8)}"]}
        other = tree(one["gates"] | {name: edited}, "0.25")
    assert_agrees(one, other, [TruthTable(one), TruthTable(other)], engine)


@pytest.mark.parametrize("seed", range(40))
def test_each_side_can_be_read_from_the_joint_diagram(seed, monkeypatch):
    chance = random.Random(seed)
    one, other = (random_tree(chance, size, 7, ANY) for size in chance.sample([5, 7], 2))
    for model in (one, other):
        for name in model["components"]:
            model["components"][name] = {"failure_probability": chance.random()}
    apart = weaklink.diff(one, other, limit="all", engine="native")
    monkeypatch.setattr("weaklink.engine.measures.differences._HARD_STEPS", -1)
    joint = weaklink.diff(one, other, limit="all", engine="native")
    assert vars(joint.failure_probability) == pytest.approx(vars(apart.failure_probability))
    assert joint.contributions == pytest.approx(apart.contributions)
    assert joint.structure_contribution == pytest.approx(apart.structure_contribution)
    assert list(joint.sets_added) == list(apart.sets_added)
    assert list(joint.sets_removed) == list(apart.sets_removed)


@settings(max_examples=80)
@given(st.integers(0, 2**32))
def test_two_networks_against_brute_force(seed):
    one, chance = random_network(seed, most=7), random.Random(seed)
    other = copy.deepcopy(one)
    graph = other["network"]
    ends = chance.choices([*graph["vertices"], "new"], k=2)
    graph["edges"][chance.randint(0, 2) : 2] = [[*ends, "extra"]]
    used = {name for edge in graph["edges"] for name in edge} | set(graph["vertices"])
    other["components"] = {
        name: {"failure_probability": "0.25"}
        for name in (*one["components"], "extra")
        if name in used
    }
    graph["terminals"] = list(dict.fromkeys([*graph["terminals"], *ends[: chance.randint(0, 1)]]))
    assert_agrees(one, other, [BruteForce(one), BruteForce(other)], "native")


def test_blocks_gates_and_a_network_can_be_one_function():
    parts = {name: {"reliability": 0.9} for name in "abc"}
    forms = [
        {"blocks": {"series": ["a", {"parallel": ["b", "c"]}]}},
        {"gates": {"top": {"and": [{"or": ["a", "b"]}, {"or": ["c", "a"]}]}}},
        {
            "network": {
                "terminals": ["s", "t"],
                "edges": [["s", "u", "a"], ["u", "t", "b"], ["t", "u", "c"]],
            }
        },
    ]
    for one, other in permutations(forms, 2):
        found = weaklink.diff(one | {"components": parts}, other | {"components": parts})
        assert (found.equivalent, found.cuts_added, found.changed) == (True, 0, [])


def test_sets_are_counted_not_listed():
    def stages(extra):
        return tree(
            {
                "top": {
                    "and": [
                        {"or": [f"e{n}.{k}" for k in range(10 + (n == 0) * extra)]}
                        for n in range(30)
                    ]
                }
            }
        )

    found = weaklink.diff(stages(0), stages(2))
    assert (found.cuts_added, found.cuts_removed, len(found.sets_added)) == (2 * 10**29, 0, 20)


def test_a_wide_network_with_one_more_link():
    links = grid(7, 7)
    one, other = network(links, "all"), network([*links, ("6.6", "new")], "all")
    found = weaklink.diff(one, other)
    assert (found.single_points_added, found.cuts_added, found.cuts_removed) == (["e84"], 1, 0)


def test_contributions_are_the_average_over_every_order():
    gates = {"top": {"or": [{"and": ["a", "b"]}, {"at_least": 2, "of": ["a", "c", "d"]}]}}
    old, new = dict.fromkeys("abcd", "1e-9"), {"a": "3e-9", "b": "1e-10", "c": "2e-9", "d": "1e-9"}
    table, expected = TruthTable(tree(gates, old)), dict.fromkeys("abc", 0)
    for order in permutations("abc"):
        steps = [table.probability(**{n: Fraction(new[n]) for n in order[:k]}) for k in range(4)]
        for k, name in enumerate(order):
            expected[name] += (steps[k + 1] - steps[k]) / 6
    found = weaklink.diff(tree(gates, old), tree(gates, new))
    assert found.contributions == {name: close(share) for name, share in expected.items()}


def rows(one, other):
    return [(c.kind, c.name, c.field, c.before, c.after) for c in weaklink.diff(one, other).changes]


def test_a_parameter_changes_the_components_that_use_it():
    one, other = (loop("2 * lam", parameters={"lam": lam}) for lam in ("1e-4", "3e-4"))
    assert rows(one, other) == [
        ("parameter", "lam", None, "0.0001", "0.0003"),
        ("component", "pump", "rate", "2 * lam = 0.0002", "2 * lam = 0.0006"),
    ]
    assert weaklink.diff(one, other).changed == ["pump"]


def test_connections_are_shown_where_they_changed():
    one = tree({"g": {"and": ["a", {"or": ["b", "c"]}]}, "top": {"or": ["g", "d"]}})
    other = tree(
        {"g": {"and": ["a", {"or": ["b", "c", "d"]}]}, "top": {"at_least": 2, "of": ["d", "g"]}}
    )
    assert rows(one, other) == [
        ("connection", "g > or", None, None, "d"),
        ("gate", "top", "operator", "or", "at_least 2"),
    ]
    ring = network([(0, 1), (1, 2), (2, 0)], ["0", "1"])
    assert rows(ring, network([(0, 1), (1, 2), (1, 0)], ["0", "1"])) == [
        ("connection", "0 -- 1", None, None, "e2"),
        ("connection", "0 -- 2", None, "e2", None),
    ]


def test_a_member_counts_through_its_group():
    one, other = (group([exponential(1), exponential(rate)]) for rate in (1, 2))
    found = weaklink.diff(one, other, 1)
    assert (found.changed, list(found.contributions)) == (["m1"], ["g"])


def test_what_cannot_be_computed_hides_no_change():
    hard = hard_tree(30)
    found = weaklink.diff(hard, loop(mission_time=None), memory_limit="2MB")
    assert (found.equivalent, found.cuts_added, found.reliability.after, found.added) == (
        None,
        None,
        None,
        ["pump", "valve"],
    )
    assert "memory limit" in found.left_out["equivalent"]
    assert "mission time" in found.left_out["reliability/after"]


def test_the_table_puts_new_single_points_first(command):
    weaklink.commit(tree({"top": {"and": ["a", "b"]}}), "d")
    weaklink.commit(tree({"top": {"or": ["a", "b"]}}, {"a": "0.1", "b": "0.2"}), "d")
    lines = [" ".join(line.split()) for line in command("diff d@1 d@2").out.splitlines()]
    assert lines.index("NEW single points of failure a, b") < lines.index(
        "gate top: operator and -> or"
    )
    assert "b +0.05 18.5%" in lines
    assert "Nothing has changed." in command("diff d d").out


def test_a_component_that_gains_copies_goes_on_as_the_first():
    def part(**fields):
        return {"components": {"a": {"reliability": 0.9} | fields}, "blocks": "a"}

    assert weaklink.diff(part(), part(copies=1)).equivalent
    found = weaklink.diff(part(), part(copies=2, need="all"))
    assert (found.single_points_added, found.single_points_removed) == (["a#2"], [])
    found = weaklink.diff(part(), part(copies=2, reliability=0.5))
    assert found.single_points_removed == ["a"]
    assert (found.contributions, found.structure_contribution) == ({"a": close(0.3)}, close(-0.15))


@pytest.mark.parametrize(
    "line",
    [
        "diff m@1 m.yaml",
        "compare m@1 m.yaml",
        "draw m@1 m.yaml -o d.svg",
        "report m.yaml --against m@1 -o r.html",
        "report m@2 -o r.html",
    ],
)
def test_a_parts_list_that_changes_a_compared_revision_warns(write, command, line):
    write("m.yaml", "blocks: {series: [pump, valve]}")
    for name, value in (("old", 0.8), ("new", 0.9)):
        write(f"{name}.csv", f"name,reliability\npump,{value}\nvalve,0.99\n")
        command(f"commit m.yaml --with {name}.csv")
    done = command(f"{line} --with new.csv")
    assert done.status == 0
    assert "m@1: --with applies to every model compared" in done.err
    assert "the parts list changes 'pump'." in done.err
    assert command("diff m@2 m.yaml --with new.csv").err == ""
