"""Demand blocks, against sums over every state and the capacity outage table."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product
from math import exp, prod
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.support import close, exponential, refusal


def plant(capacities, demand, chance="0.1", **more):
    parts = {
        f"g{n}": {"failure_probability": chance, "capacity": x} for n, x in enumerate(capacities)
    }
    return {"components": parts, "blocks": {"demand": demand, "of": list(parts)}} | more


def shortfall(capacities, demand, q=0.1):
    """From the distribution of the working capacity."""
    table = {0: 1.0}
    for capacity in capacities:
        grown = Counter()
        for total, chance in table.items():
            grown[total] += chance * q
            grown[total + capacity] += chance * (1 - q)
        table = grown
    return sum(chance for total, chance in table.items() if total < demand)


@pytest.mark.filterwarnings("ignore:.*is never met")
@given(
    st.lists(st.integers(0, 12), min_size=1, max_size=7),
    st.integers(0, 40),
    st.sampled_from(["pyeda", "native"]),
)
def test_small_plants_state_by_state(capacities, demand, engine):
    model, size = plant([x / 10 for x in capacities], demand / 10), len(capacities)
    down = [
        frozenset(f"g{n}" for n in range(size) if not works[n])
        for works in product((0, 1), repeat=size)
        if sum(x * up for x, up in zip(capacities, works, strict=True)) < demand
    ]
    exact = sum(Fraction(9 ** (size - len(state)), 10**size) for state in down)
    assert weaklink.analyze(model, engine=engine).failure_probability == close(exact)
    found = {
        frozenset(cut.components) for cut in weaklink.cuts(model, limit="all", engine=engine).sets
    }
    assert found == {state for state in down if not any(other < state for other in down)}


@pytest.mark.parametrize("share", [0.1, 0.5, 0.85])
def test_a_hundred_unlike_units(share):
    capacities = random.Random(1).sample(range(10, 150), 100)
    demand = round(share * sum(capacities))
    found = weaklink.analyze(plant(capacities, demand))
    assert found.failure_probability == close(shortfall(capacities, demand), 1e-11)


def test_sums_that_are_all_different_and_thirds():
    capacities = [10**17 + 3**n for n in range(18)]
    found = weaklink.analyze(plant(capacities, sum(capacities[2:])))
    assert found.failure_probability == close(shortfall(capacities, sum(capacities[2:])))
    thirds = weaklink.analyze(plant(["100/3"] * 3 + [50], 100))
    assert thirds.failure_probability == close(shortfall([2, 2, 2, 3], 6))


@pytest.mark.parametrize("shared", [False, True])
def test_trains_in_series_and_a_shared_bus(engine, shared):
    sizes = {"a": 60, "ta": 50, "b": 40, "tb": None, "c": 30, "bus": None}
    parts = {
        name: {"reliability": 0.9} | ({"capacity": x} if x else {}) for name, x in sizes.items()
    }
    trains = [
        {"series": ["a", "ta"]},
        {"series": ["b", "tb", *["bus"] * shared]},
        {"series": ["c", "bus"]},
    ]
    found = weaklink.analyze(
        {"components": parts, "blocks": {"demand": 70, "of": trains}}, engine=engine
    )
    exact = sum(
        prod(0.9 if up else 0.1 for up in (a, ta, b, tb, c, bus))
        for a, ta, b, tb, c, bus in product((0, 1), repeat=6)
        if 50 * a * ta + 40 * b * tb * (bus or not shared) + 30 * c * bus >= 70
    )
    assert found.reliability == close(exact)


def test_two_demands_in_series_with_lives_and_importance(engine):
    parts = {
        name: exponential(1, capacity=x) for name, x in zip("abcde", (2, 1, 1, 3, 2), strict=True)
    }
    blocks = [{"demand": 2, "of": ["a", "b", "c"]}, {"demand": 2, "of": ["d", "e"]}]
    model, r = {"components": parts, "blocks": {"series": blocks}}, exp(-1)
    first, second = r + r * r - r**3, 2 * r - r * r
    found = weaklink.importance(model, 1, engine=engine)
    assert (found.reliability, found.components["a"].birnbaum) == (
        close(first * second),
        close((1 - r * r) * second),
    )
    assert weaklink.life(model, engine=engine).mttf == close(1 + 1 / 3 - 3 / 4 + 1 / 5, 1e-9)


@pytest.mark.filterwarnings("ignore:.*is never met")
def test_the_demand_is_stored_exported_compared_and_varied():
    weaklink.commit(plant([50, 30, 20], 70), "d")
    weaklink.commit("d", set={"demand": 50})
    weaklink.export("d@1", "d.yaml")
    assert not weaklink.commit("d.yaml", set={"demand": 50}).created
    assert [(c.name, c.before, c.after) for c in weaklink.diff("d@1", "d@2").changes] == [
        ("demand", "70", "50")
    ]
    weaklink.study_run(
        {"name": "s", "vary": {"demand": [50, 70], "g0.capacity": [50, 10]}}, "d", jobs=1
    )
    with pytest.warns(weaklink.WeaklinkWarning, match="never met"):
        assert weaklink.analyze("d", set={"demand": 101}).reliability == 0
    expected = [shortfall([x, 30, 20], demand) for demand in (50, 70) for x in (50, 10)]
    assert [row["failure_probability"] for row in weaklink.study_show("s").rows] == list(
        map(close, expected)
    )
    assert weaklink.solve("d", "demand", reliability=0.9, range=(1, 100)).value == close(50, 1e-6)
    weaklink.draw("d@1", "d.svg")
    assert all(
        words in Path("d.svg").read_text(encoding="utf-8") for words in ("demand 70", "capacity 30")
    )
    with pytest.raises(weaklink.InputError, match="demand block"):
        weaklink.export("d", "d.xml")


def test_optimize_leaves_the_copies_under_a_demand_alone():
    model = plant([50, 30], 50)
    model["components"]["g1"] |= {"copies": 2, "cost": 1}
    model["components"]["bus"] = {"reliability": 0.5, "copies": 1, "cost": 1}
    model["blocks"] = {"series": ["bus", model["blocks"]]}
    with pytest.warns(weaklink.WeaklinkWarning, match="towards a demand"):
        found = weaklink.optimize(model, budget={"cost": 4})
    assert (found.design, found.reliability) == ({"bus.copies": 2}, close(0.75 * (1 - 0.1 * 0.19)))


def test_a_quantity_of_generators_each_bring_their_capacity(write):
    table = write(
        "p.csv", "Unit,Qty,Capacity (MW),Forced outage rate\nbig,1,100,0.1\nsmall,2,50,0.2"
    )
    model = {"blocks": {"demand": 150, "of": ["big", "small"]}}
    assert weaklink.analyze(model, with_files=[table]).reliability == close(0.9 * 0.96)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (["g0", "bare"], "'bare' must have a 'capacity'"),
        (["g0", {"at_least": 1, "of": ["g1", "bare"]}], "a nested block must have"),
        ([{"series": ["g0", "bare"]}, {"series": ["g0", "g1"]}], "'g0' would count twice"),
        ([{"series": ["g0", {"parallel": ["g1", "g2"]}]}], "several units"),
    ],
)
def test_what_has_no_one_capacity_is_refused(inputs, words):
    model = plant([1, 2, 3], 1) | {"blocks": {"demand": 1, "of": inputs}}
    model["components"]["bare"] = {"reliability": 0.5}
    assert words in refusal(model)


def test_capacities_may_all_have_one_label():
    parts = {"a": {"reliability": 0.9, "capacity": "50 MW"}, "b": {"reliability": 0.8}}

    def plant(capacity, demand):
        sized = parts | {"b": parts["b"] | {"capacity": capacity}}
        return {"components": sized, "blocks": {"demand": demand, "of": ["a", "b"]}}

    assert weaklink.analyze(plant("100 MW", "120 MW")).reliability == close(0.72)
    assert "mix 'GW', 'MW'" in refusal(plant("0.1 GW", "120 MW"))
    assert "in the unit of the capacities" in refusal(plant("100 MW", "80%"))
