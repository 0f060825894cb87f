"""The simulator, against the Markov chains and the exact lives. They share no logic of states."""

import math
import random

import numpy as np
import pytest

import weaklink
from tests.support import close, exponential, weibull
from weaklink.engine.solvers.simulation import histories
from weaklink.engine.solvers.simulation.layout import hazard_table
from weaklink.errors import InputError, LimitError

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")

WORN = [["new", "worn", 0.3], ["worn", "new", 0.2], ["worn", "broken", 0.4]]
LIVES = [
    weibull(2.5, 5),
    weibull(0.5, 4),
    weibull(2, 5, location=-1),
    weibull(1.5, 3, location=2),
    {"life": "gamma", "shape": 1.7, "scale": 2},
    {"life": "lognormal", "mu": 1, "sigma": 0.6},
    {"life": "normal", "mean": 4, "std": 1},
    {"life": "uniform", "low": 1, "high": 7},
    {"life": "formula", "hazard": "0.05 * t"},
    {"life": "mixture", "of": [exponential(2, share=0.2), weibull(6, 6, share=0.8)]},
]


def agrees(simulated, exact, *measures):
    """Within about 4.4 standard errors."""
    assert not simulated.exact
    for measure in measures:
        value, interval = getattr(simulated, measure), simulated.intervals[measure]
        margin = 2.25 * max(interval.upper - value, value - interval.lower)
        expected = getattr(exact, measure)
        assert value == expected or abs(value - expected) <= margin, (measure, value, expected)


def random_part(chance, name, causes):
    """A component's definition, with those of its members."""

    def unit(**more):
        return exponential(chance.choice([0.1, 0.25]), mttr=chance.choice([1, 2]), **more)

    kind = chance.choice(
        ["unit", "copies", "cause", "standby", "sharing", "pair", "whole", "chain"]
    )
    members = {f"{name}{n}": unit() for n in range(2 if kind == "pair" else chance.randint(2, 3))}
    if kind == "unit":
        erlang = {"life": "gamma", "shape": 2, "scale": 3, "mttr": 1}
        mixed = {"life": "mixture", "of": [exponential(x, share=0.5) for x in (0.1, 1)], "mttr": 2}
        return {name: chance.choice([unit(), erlang, mixed])}
    if kind in ("copies", "cause"):
        how = chance.choice(
            [{"model": "beta", "beta": 0.2}, {"model": "mgl", "factors": [0.3, 0.5]}]
        )
        causes |= {f"cause-{name}": {"members": [name], **how}} if kind == "cause" else {}
        return {name: unit(copies=3, need=chance.randint(1, 2))}
    if kind == "chain":
        back = chance.choice([[], [["broken", "worn", 1]]])
        chain = {"start": "new", "failed": ["broken"], "transitions": WORN + back}
        return {name: {"markov": chain, **({} if back else {"mttr": 1})}}
    if kind == "pair":
        loaded = {
            x: y | {"loaded": exponential(chance.choice([0.3, 0.5]))} for x, y in members.items()
        }
        return {name: {"load_sharing": [*members]}} | loaded
    if kind == "sharing" or (kind == "whole" and chance.random() < 0.5):
        need = chance.randint(1, 2)
        factors = [1, 1.5, 3][: chance.randint(len(members) - need + 1, len(members))]
        group = {"load_sharing": [*members], "need": need, "factors": factors}
    else:
        waiting = [{}, {"dormant_factor": 0.5}, {"dormant_rate": 0.1}]
        members = {x: y | chance.choice(waiting) for x, y in members.items()}
        group = {"standby": [*members], "switch": chance.choice([1, 0.8, f"{name}s"])}
        members |= {f"{name}s": unit()} if group["switch"] == f"{name}s" else {}
    return {name: group | ({"mttr": 2} if kind == "whole" else {})} | members


def random_model(seed):
    chance, causes, parts = random.Random(seed), {}, {}
    names = list("abc")[: chance.randint(1, 3)]
    for name in names:
        parts |= random_part(chance, name, causes)
    crew = {
        "size": chance.choice([1, 1, 2]),
        "members": chance.sample(names, chance.randint(1, min(len(names), 2))),
        "order": chance.choice(["arrival", "priority"]),
    }
    is_small = len(causes) < 2 and len(parts) < 8 and not (causes and len(crew["members"]) > 1)
    return {
        "components": parts,
        "common_cause": causes,
        "crews": {"shop": crew} if is_small else {},
        "blocks": {"at_least": chance.randint(max(len(names) - 1, 1), len(names)), "of": names},
    }


@pytest.mark.parametrize("seed", range(44))
def test_random_maintained_systems_agree_with_their_chains(seed):
    model = random_model(seed)
    for operation, arguments, measures in (
        (weaklink.analyze, {"time": 6, "repair": True}, ["failure_probability"]),
        (weaklink.life, {"repair": True, "target": 0.9}, ["mttf", "std", "median", "design_life"]),
    ):
        simulated = operation(model, **arguments, simulate=20_000, seed=seed)
        agrees(simulated, operation(model, **arguments), *measures)
    simulated = weaklink.availability(model, 4, simulate=2_000, seed=seed)
    agrees(simulated, weaklink.availability(model, 4), *simulated.intervals)


@pytest.mark.parametrize("fields", LIVES)
def test_a_hazard_table_is_within_its_error(fields):
    life = weaklink.load({"components": {"a": fields}, "blocks": "a"}).components["a"].life
    table, ages = hazard_table(life), np.geomspace(1e-6, 6.9, 3001)
    failed = table.at_once - (1 - table.at_once) * np.expm1(
        -np.interp(ages, table.ages, table.hazards)
    )
    assert failed == pytest.approx(life.chances(ages)[0], rel=3e-5, abs=3e-10)


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 8, 10, 12, 13, 16, 18, 20, 22, 23])
def test_groups_of_any_lives_agree_with_their_integrals(seed):
    chance = random.Random(seed)
    a, b, c = chance.sample(LIVES, 3)
    waiting = chance.choice([{}, {"dormant_factor": 0.5}, {"dormant_rate": 0.1}])
    parts = [
        {"g": {"standby": ["a", "b"], "switch": 0.9}, "a": a, "b": b | waiting},
        {"g": {"standby": ["a", "b"], "switch": "s"}, "a": a, "b": b | waiting, "s": c},
        {"g": {"load_sharing": ["a", "b"], "factors": [1, 2.5]}, "a": a, "b": b},
        {"g": {"load_sharing": ["a", "b"]}, "a": a | {"loaded": c}, "b": b | {"loaded": a}},
    ][seed % 4]
    model = {"components": parts, "blocks": "g"}
    for arguments in ({}, {"age": 1}):
        simulated = weaklink.analyze(model, 5, **arguments, simulate=100_000)
        agrees(simulated, weaklink.analyze(model, 5, **arguments), "failure_probability")


@pytest.mark.parametrize("fields", LIVES[:2] + LIVES[3:])
def test_renewed_units_agree_with_the_renewal_equation(fields):
    model = {"components": {"a": fields | {"mttr": 2, "copies": 2}}, "blocks": "a"}
    simulated = weaklink.availability(model, 9, simulate=10_000)
    agrees(simulated, weaklink.availability(model, 9), *simulated.intervals)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"first_test": 0.3, "repair_after_test": 0.2},
        {"test_coverage": 0.7, "diagnostic_coverage": 0.6, "mttr": 0.5},
    ],
)
def test_proof_tests_agree_with_the_exact_safety_function(more):
    parts = {
        "a": exponential(0.2, proof_test=1, **more),
        "b": exponential(0.2, proof_test=2.5, **more),
    }
    cause = {"both": {"members": ["a", "b"], "model": "beta", "beta": 0.1}}
    model = {"components": parts, "common_cause": cause, "blocks": {"parallel": ["a", "b"]}}
    simulated = weaklink.safety(model, 10, simulate=200_000)
    agrees(simulated, weaklink.safety(model, 10), "pfd_avg", "pfh", "risk_reduction")


def test_a_test_that_finds_no_failure_does_not_renew_a_unit():
    fields = {"life": "uniform", "low": 3, "high": 4, "proof_test": 1}
    found = weaklink.safety({"components": {"a": fields}, "blocks": "a"}, 8, simulate=100_000)
    assert (found.pfd_avg, found.pfh) == close((1 / 8, 2 / 8), 0.01)


def test_networks_demands_and_not_are_simulated():
    links = [["s", "m", "a"], ["m", "t", "b"], ["s", "t", "c"]]
    parts = {
        name: weibull(2, 3, capacity=size) for name, size in zip("abc", (1, 2, 3), strict=True)
    }
    for structure in (
        {"network": {"terminals": ["s", "t"], "edges": links}},
        {"blocks": {"demand": 3, "of": ["a", "b", "c"]}},
        {"gates": {"top": {"xor": ["a", {"and": ["b", {"not": "c"}]}]}}},
    ):
        model = {"components": parts, **structure}
        agrees(
            weaklink.analyze(model, 2, simulate=50_000), weaklink.analyze(model, 2), "reliability"
        )


MIRROR = {"components": {"a": weibull(2, 10, mttr=1, copies=2)}, "blocks": "a"}


def test_a_seed_repeats_whatever_the_number_of_cores(monkeypatch):
    found = []
    for cores in (1, 2, 5):
        monkeypatch.setattr(histories, "cores", lambda cores=cores: cores)
        found.append(
            (
                weaklink.life(MIRROR, repair=True, simulate=5_000, seed=3),
                weaklink.availability(MIRROR, 9, simulate=500),
            )
        )
    assert found[0] == found[1] == found[2]
    assert weaklink.life(MIRROR, repair=True, simulate=5_000, seed=4).mttf != found[0][0].mttf


def test_the_intervals_hold_the_truth_about_19_times_in_20():
    model = {"components": {"a": exponential(0.2, mttr=1, copies=2)}, "blocks": "a"}
    exact = weaklink.life(model, repair=True)
    runs = [weaklink.life(model, repair=True, simulate=1_000, seed=seed) for seed in range(100)]
    for measure in ("mttf", "std", "median"):
        own = (run.intervals[measure] for run in runs)
        assert 88 <= sum(x.lower <= getattr(exact, measure) <= x.upper for x in own) <= 99


def test_too_few_failures_are_said_and_bounded():
    with pytest.warns(weaklink.WeaklinkWarning, match="none of 1,000 histories ended in failure"):
        found = weaklink.analyze(MIRROR, 0.1, repair=True, simulate=1_000)
    assert found.failure_probability == 0
    assert found.intervals["failure_probability"].upper == close(1 - 0.025 ** (1 / 1000), 1e-9)


def test_the_time_limit_reaches_a_history_that_has_no_end():
    model = {"components": {"a": exponential(1e-3, mttr=1, copies=9)}, "blocks": "a"}
    with pytest.raises(LimitError, match=r"time limit.*It had run 0 of 100 histories"):
        weaklink.life(model, repair=True, simulate=100, time_limit=0.3)


def test_a_system_that_may_never_fail_has_an_infinite_mean_life():
    parts = {"a": exponential(1), "b": {"reliability": 0.2}}
    found = weaklink.life(
        {"components": parts, "blocks": {"parallel": ["a", "b"]}}, simulate=40_000
    )
    assert (found.mttf, found.median) == (math.inf, close(-math.log(3 / 8), 0.03))


@pytest.mark.parametrize(
    "arguments",
    [
        {"simulate": 0},
        {"simulate": 2.5},
        {"simulate": True},
        {"seed": 1},
        {"simulate": 9, "seed": -1},
    ],
)
def test_a_bad_number_of_histories_or_seed_is_refused(arguments):
    with pytest.raises(InputError, match=r"whole number|give --simulate"):
        weaklink.analyze(MIRROR, 1, **arguments)
