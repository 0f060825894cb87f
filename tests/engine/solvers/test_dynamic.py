"""Dynamic trees: the reduced chain, the chain of the whole tree as it is, and the simulator."""

import math
import random

import numpy as np
import pytest

import weaklink
from tests.engine.solvers.test_simulation import agrees
from tests.support import close, exponential, weibull
from weaklink.engine.limits import Job, Limits
from weaklink.engine.solvers.dynamic.chains import Event, Module, chain_of, event_of
from weaklink.engine.tree import EVENT, tree_of

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")


def random_tree(seed):
    """With few different rates, so that there is often a symmetry to find."""
    chance, names = random.Random(seed), list("abcdefg")
    lives = [exponential(0.5)] * 5 + [
        exponential(0.9),
        exponential(0),
        {"life": "gamma", "shape": 2, "rate": 1.5},
    ]
    parts = {
        x: chance.choice(lives) | chance.choice([{}, {}, {"dormant_factor": 0.5}]) for x in names
    }
    parts["g"] = chance.choice(
        [parts["g"], {"failure_probability": 0.3}, exponential(0.3, copies=2)]
    )
    gates, primaries = {}, set()
    for number in range(chance.randint(2, 6)):
        kind = chance.choice(["and", "or", "or", "at_least", "pand", "por", "spare", "spare"])
        inputs = chance.sample([*names, *gates, *gates], chance.randint(2, 3))
        inputs = list(dict.fromkeys([*inputs, chance.choice(names)]))[: max(2, len(set(inputs)))]
        kind = "and" if kind == "spare" and (inputs[0] in primaries or not inputs[1:]) else kind
        primaries |= {inputs[0]} if kind == "spare" else set()
        gates[f"g{number}"] = (
            {kind: min(2, len(inputs)), "of": inputs} if kind == "at_least" else {kind: inputs}
        )
    gates["top"] = {chance.choice(["or", "and"]): list(gates)[-chance.randint(1, 3) :]}
    gates["aside"] = {"pand": ["a", "b"]}
    dependencies = {
        f"d{n}": {
            "trigger": chance.choice([*names, *list(gates)[:-1]]),
            "fails": chance.sample(names, 2),
        }
        for n in range(chance.choice([0, 0, 1, 2]))
    }
    pairs = {
        key: [chance.sample(names[:6], 2)] * (chance.random() < 0.25)
        for key in ("in_order", "exclusive")
    }
    struck = {name for own in dependencies.values() for name in own["fails"]}
    pairs["exclusive"] = [pair for pair in pairs["exclusive"] if not struck >= set(pair)]
    return {
        "components": parts,
        "gates": gates,
        "top": "top",
        "dependencies": dependencies,
        **pairs,
    }


def unreduced(model, time):
    tree = tree_of(weaklink.load(model))
    events = [
        event_of(tree.lives[x.unit], tree.duties[x.unit], x.is_awake)
        if x.kind == EVENT
        else Event()
        for x in tree.nodes
    ]
    everything = (
        tree.top,
        *(n for n, node in enumerate(tree.nodes) if node.kind == EVENT and n != tree.top),
    )
    module, job = (
        Module(tuple(tree.nodes), tuple(events), everything),
        Job("", Limits.parse(None, None)),
    )
    chain, _ = chain_of(module, job, counts_alike=False)
    return sum(
        x
        for kind, x in zip(chain.sparse.kinds, chain.at(np.array([time]))[0, 2:], strict=True)
        if kind & 1
    )


@pytest.mark.parametrize("seed", range(120))
def test_random_trees_agree_three_ways(seed):
    model = random_tree(seed)
    exact = weaklink.analyze(model, 2)
    assert exact.failure_probability == pytest.approx(unreduced(model, 2), 1e-8, 1e-14)
    agrees(weaklink.analyze(model, 2, simulate=20_000, seed=seed), exact, "failure_probability")
    near = [weaklink.analyze(model, 2 + step).failure_probability for step in (-1e-4, 1e-4)]
    assert (exact.hazard or 0) * exact.reliability == pytest.approx(
        (near[1] - near[0]) / 2e-4, 1e-5, 1e-9
    )
    cuts = weaklink.cuts(model, 2, limit="all")
    assert cuts.static_approximation
    assert cuts.count or not exact.failure_probability


@pytest.mark.parametrize("seed", range(1000, 1030))
def test_chance_dependencies_and_mean_lives_agree_with_the_simulator(seed):
    model = random_tree(seed)
    model["dependencies"] = {x: y | {"probability": 0.4} for x, y in model["dependencies"].items()}
    model["gates"]["top"] = {"or": [model["gates"]["top"], "z"]}
    model["components"]["z"] = exponential(0.1)
    agrees(weaklink.life(model, simulate=20_000, seed=seed), weaklink.life(model), "mttf", "median")


@pytest.mark.parametrize("kind", ["pand", "por", "spare"])
def test_a_gate_over_independent_lives_of_any_kind_is_numerical(kind):
    parts = {
        "a": weibull(2, 3),
        "b": weibull(0.8, 4, dormant_factor=0.5),
        "c": weibull(3, 2),
        "d": {"reliability": 0.7},
    }
    inputs = ["a", "b", "c"] if kind == "spare" else [{"or": ["a", "d"]}, {"pand": ["b", "c"]}]
    model = {"components": parts, "gates": {"top": {kind: inputs}}}
    agrees(weaklink.analyze(model, 4, simulate=200_000), weaklink.analyze(model, 4), "reliability")
    assert (weaklink.life(model).mttf == math.inf) == (kind != "spare")


def test_any_other_life_is_refused_with_advice():
    parts = {name: weibull(2, 3) for name in "abs"}
    model = {
        "components": parts,
        "gates": {"top": {"and": [{"spare": ["a", "s"]}, {"spare": ["b", "s"]}]}},
    }
    with pytest.raises(weaklink.InputError, match="--simulate"):
        weaklink.analyze(model, 1)
    assert 0 < weaklink.analyze(model, 4, simulate=1000).failure_probability < 1


def test_a_repaired_spare_gate_is_simulated_as_the_standby_group_that_it_is():
    parts = {name: exponential(0.2, mttr=2, dormant_factor=0.25) for name in "ab"}
    gate = {"components": parts, "gates": {"top": {"spare": ["a", "b"]}}}
    standby = {"components": parts | {"g": {"standby": ["a", "b"]}}, "blocks": "g"}
    agrees(
        weaklink.life(gate, repair=True, simulate=20_000),
        weaklink.life(standby, repair=True),
        "mttf",
    )
    simulated = weaklink.availability(gate, 5, simulate=3_000)
    agrees(simulated, weaklink.availability(standby, 5), *simulated.intervals)
    with pytest.raises(weaklink.InputError, match="--simulate"):
        weaklink.life(gate, repair=True)


def test_fixed_members_of_an_exclusion_keep_their_probabilities():
    parts = {
        name: {"failure_probability": x} for name, x in zip("abc", (0.2, 0.7, 0.5), strict=True)
    }
    model = {
        "components": parts,
        "gates": {"top": {"or": ["a", {"and": ["b", "c"]}]}},
        "exclusive": [["a", "b"]],
    }
    assert weaklink.analyze(model).failure_probability == close(0.55)
    agrees(weaklink.analyze(model, simulate=50_000), weaklink.analyze(model), "reliability")


def test_a_race_for_a_spare_warns_and_goes_by_the_primarys_name():
    def lost(primary):
        parts = {x: exponential(0) for x in ("m", primary, "s")} | {"x": exponential(1)}
        gates = {"top": {"spare": [primary, "s"]}, "rival": {"spare": ["m", "s"]}}
        model = {"components": parts, "gates": gates, "top": "top"}
        model["dependencies"] = {"d": {"trigger": "x", "fails": ["m", primary]}}
        with pytest.warns(weaklink.WeaklinkWarning, match="same instant"):
            return weaklink.analyze(model, 1).failure_probability

    assert (lost("a"), lost("z")) == (0, close(1 - math.exp(-1)))


def test_exclusive_events_may_be_struck_but_not_in_one_instant():
    def model(second_trigger):
        return {
            "components": {x: exponential(int(x in "xy")) for x in "abxy"},
            "gates": {"top": {"or": ["a"]}},
            "dependencies": {
                "first": {"trigger": "x", "fails": ["a"]},
                "second": {"trigger": second_trigger, "fails": ["b"]},
            },
            "exclusive": [["a", "b"]],
        }

    assert weaklink.analyze(model("y"), 1).failure_probability == close((1 - math.exp(-2)) / 2)
    with pytest.raises(weaklink.InputError, match="'x' could fail both in one instant"):
        weaklink.analyze(model("x"), 1)


def test_alike_parts_are_counted():
    spares = {f"g{n}": {"spare": [f"p{n}", "s", "u"]} for n in range(40)}
    parts = {name: exponential(0.01) for name in ("s", "u", *(f"p{n}" for n in range(40)))}
    model = {"components": parts, "gates": spares | {"top": {"at_least": 20, "of": [*spares]}}}
    agrees(weaklink.life(model, simulate=2_000), weaklink.life(model, time_limit=30), "mttf")


def test_importance_within_a_module_is_by_solving_again():
    parts = {"a": exponential(0.7), "b": exponential(0.4), "z": exponential(0.1)}
    model = {"components": parts, "gates": {"top": {"or": [{"pand": ["a", "b"]}, "z"]}}}
    found, other = weaklink.importance(model, 2), math.exp(-0.2)
    first, second = found.components["a"], found.components["b"]
    assert first.birnbaum == close(other * (1 - math.exp(-0.8)), 1e-9)
    assert (second.birnbaum, second.failure_probability) == (0, close(1 - math.exp(-0.8)))
    assert second.criticality == close(1 - (1 - other) / found.failure_probability, 1e-9)
    assert found.components["z"].birnbaum == close(found.reliability / other, 1e-9)


def test_the_report_says_that_its_cut_sets_ignore_the_order(tmp_path):
    parts = {"a": exponential(0.7), "b": exponential(0.4)}
    model = {"components": parts, "gates": {"top": {"pand": ["a", "b"]}}, "mission_time": 1}
    with pytest.warns(weaklink.WeaklinkWarning, match="over-approximation"):
        weaklink.report(model, tmp_path / "r.html")
    assert "static over-approximation" in (tmp_path / "r.html").read_text(encoding="utf-8")
