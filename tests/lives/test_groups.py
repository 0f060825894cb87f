import math

import numpy as np
import pytest
from scipy import special

import weaklink
from tests.simulation import Simulation, deviations
from tests.support import alone, close, exponential, group, refusal, weibull

pytestmark = pytest.mark.filterwarnings("ignore:.*normal life with")

NORMAL = {"life": "normal", "mean": 60, "std": 50}
UNIFORM = {"life": "uniform", "low": 20, "high": 90}
LOGNORMAL = {"life": "lognormal", "mu": 4, "sigma": 1}
SHARED = "load_sharing"


def gamma(shape, scale):
    return {"life": "gamma", "shape": shape, "scale": scale}


def failure(model, time):
    return weaklink.analyze(model, time).failure_probability


@pytest.mark.parametrize(("count", "time"), [(2, 1e-9), (3, 2), (12, 1e-3), (150, 140)])
def test_cold_exponential_spares_are_an_erlang_life(count, time):
    found = weaklink.analyze(group([exponential(1)] * count), time)
    assert found.failure_probability == close(special.gammainc(count, time), 1e-11)
    assert found.tolerance is None


def test_cold_gamma_spares_add_their_shapes():
    model = weaklink.load(group([gamma(0.4, 10), gamma(2.5, 10), gamma(7, 10)]))
    for time in (1e-6, 1, 100, 2000):
        found = weaklink.analyze(model, time)
        assert found.failure_probability == close(special.gammainc(9.9, time / 10), 1e-9)
        assert found.reliability == close(special.gammaincc(9.9, time / 10), 1e-9)
    assert found.tolerance == 1e-7


@pytest.mark.parametrize(
    "members",
    [
        [weibull(2, 1e-9), weibull(3, 1e12)],
        [exponential(1e9), exponential(1e-12)],
        [{"life": "normal", "mean": 1e6, "std": 1}] * 2,
        [UNIFORM, weibull(0.7, 30, location=100), UNIFORM],
        [{"life": "formula", "survival": "(1 + t)^-2.5"}, LOGNORMAL],
    ],
)
def test_cold_spares_add_their_means_and_variances(members):
    whole, *parts = map(weaklink.life, [group(members), *(alone(**part) for part in members)])
    assert whole.mttf == close(sum(part.mttf for part in parts), 1e-8)
    assert whole.std == close(math.hypot(*(part.std for part in parts)), 1e-7)


def test_a_heavy_tail_stays_heavy_in_a_group():
    life = weaklink.life(group([{"life": "formula", "survival": "(1 + t)^-2"}, exponential(1)]))
    assert (life.mttf, life.std) == (close(2, 1e-8), math.inf)


@pytest.mark.parametrize(
    "build",
    [
        lambda life: group([life(1), life(3) | {"dormant_rate": 0.4}, life(2)], switch=0.9),
        lambda life: group(
            [life(1), life(3) | {"dormant_factor": 0.3}, life(2)],
            others={"s": life(0.5)},
            switch="s",
        ),
        lambda life: group([life(1), life(2), life(4)], SHARED, factors=[1, 2, 5]),
        lambda life: group([life(1)] * 4, SHARED, need=2, factors=[0.5, 2, 5]),
        lambda life: group([life(1) | {"loaded": life(4)}, life(2) | {"loaded": life(9)}], SHARED),
    ],
)
def test_integration_agrees_with_the_markov_chain(build):
    chain, integrated = build(exponential), build(lambda rate: weibull(1, 1 / rate))
    for time in (1e-7, 0.5, 30):
        exact, found = weaklink.analyze(chain, time), weaklink.analyze(integrated, time)
        for key in ("failure_probability", "reliability", "hazard"):
            assert getattr(found, key) == close(getattr(exact, key), 1e-8)


def test_hot_standby_and_unshared_load_are_a_parallel_pair():
    a, b = weibull(2, 100), LOGNORMAL
    parallel = {"components": {"a": a, "b": b}, "blocks": {"parallel": ["a", "b"]}}
    for time in (1e-3, 80):
        expected = failure(parallel, time)
        assert failure(group([a, b | {"dormant_factor": 1}]), time) == close(expected, 1e-8)
        assert failure(group([a, b], SHARED, factors=[1, 1]), time) == close(expected, 1e-8)
        cold, warm = group([a, b]), group([a, b | {"dormant_factor": 0.5}])
        assert failure(cold, time) < failure(warm, time) < expected
        assert failure(group([a, b], SHARED, factors=[1, 3]), time) > expected


def test_alike_members_at_a_pole_of_their_hazard():
    found = weaklink.analyze(group([weibull(0.5, 4)] * 2, SHARED, factors=[1, 3]), 0)
    assert found.hazard == close(3 / 4, 1e-9)  # Q is 3 t / 4 at first


@pytest.mark.parametrize(
    "model",
    [
        group([weibull(2, 100), NORMAL | {"dormant_rate": 0.004}, UNIFORM], switch=0.8),
        group(
            [NORMAL, UNIFORM | {"dormant_factor": 0.4}, NORMAL | {"dormant_factor": 1}], switch=0.9
        ),
        group([NORMAL, weibull(0.7, 40), LOGNORMAL], others={"s": NORMAL}, switch="s"),
        group([weibull(2, 50), {"reliability": 0.6}, LOGNORMAL], switch=0.9),
        group([weibull(2, 50, copies=3, need=2), exponential(0.02)], copies=2),
        group([{"standby": ["x", "y"]}, LOGNORMAL], others={"x": UNIFORM, "y": exponential(0.03)}),
        group([weibull(3, 80), NORMAL, LOGNORMAL], SHARED, factors=[1, 2, 4]),
        group([NORMAL] * 5, SHARED, need=3, factors=[1, 1.5, 3]),
        group([UNIFORM, exponential(0.01)], SHARED, factors=[1, 0.5]),
        group([NORMAL | {"loaded": weibull(2, 20)}, LOGNORMAL | {"loaded": NORMAL}], SHARED),
    ],
)
def test_against_a_simulation(model):
    drawn, loaded = Simulation(model["components"], 60_000).life("g"), weaklink.load(model)
    for time in (0, 30, 70, 150):
        assert deviations(failure(loaded, time), drawn <= time) < 4
    life = weaklink.life(loaded)
    if np.isinf(drawn).any():
        assert life.mttf == math.inf
    else:
        assert abs(drawn.mean() - life.mttf) < 4 * life.std / math.sqrt(len(drawn))


def test_a_fixed_switch_component_is_a_chance_at_each_switch_over():
    members = [exponential(0.02)] * 3
    model = group(members, others={"s": {"reliability": 0.98}}, switch="s")
    assert weaklink.life(model).mttf == close(50 * (1 + 0.98 + 0.98**2), 1e-10)


def test_a_group_is_one_component_and_costs_its_parts():
    members = [exponential(1, cost=10), exponential(1, cost=20)]
    model = group(members, others={"s": exponential(1, cost=3)}, switch="s", copies=2, cost=1)
    assert weaklink.analyze(model, 1).cost == 68
    assert [cut.components for cut in weaklink.cuts(model).sets] == [["g#1", "g#2"]]
    assert list(weaklink.importance(model, 1).components) == ["g#1", "g#2"]


PAIR = [exponential(1), exponential(2)]
LOADED = exponential(1, loaded=exponential(2))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (group(PAIR) | {"blocks": {"series": ["g", "m1"]}}, "'m1' belongs to the group 'g'"),
        (group(PAIR, others={"h": {"standby": ["m1"]}}), "'m1' is in 'g' and in the group 'h'"),
        (group(PAIR, standby=["m0", "m0"]), "'m0' is twice"),
        (group(PAIR, switch="m1"), "'m1' is twice"),
        (group(PAIR, standby=["m0", "g"]), "groups form a cycle: g -> g"),
        (group(PAIR, standby=["m0", "mm1"]), "Did you mean 'm1'?"),
        (group(PAIR, standby="m0"), "must be a list"),
        (group(PAIR, need="all"), "'need' but no 'copies'"),
        (group(PAIR, switch=1.5), "switch of component 'g' is 1.5"),
        (group(PAIR, switch="relay"), "neither a component nor a parameter"),
        (group(PAIR, others={"s": PAIR[0]}, switch="s") | {"parameters": {"s": 1}}, "is both"),
        (group(PAIR, reliability=0.9), "both 'standby' and 'reliability'"),
        (group(PAIR, factors=[1, 2]), "'factors.1', which does not go with"),
        (group([PAIR[0], exponential(1, dormant_rate=1, dormant_factor=1)]), "give one"),
        (group([PAIR[0], exponential(1, dormant_factor=2)]), "dormant_factor of component 'm1'"),
        (group([PAIR[0], {"life": "ifr", "mean": 1}]), "'m1', which has no known distribution"),
        (group(PAIR, SHARED), "has 0 'factors'; it needs 2"),
        (group(PAIR, SHARED, factors=[1, 2, 3]), "has 3 'factors'"),
        (group(PAIR, SHARED, factors=[1, 0]), "factors.2 of component 'g' is 0"),
        (group(PAIR, SHARED, factors=[1, 2], need=3), "'need: 3'"),
        (group(PAIR, SHARED, factors=[1, 2], copies=2), "cannot have 'copies'"),
        (group([LOADED, PAIR[0]], SHARED), "a pair that both have it"),
        (group([LOADED] * 2, SHARED, factors=[1, 2]), "one or the other"),
        (group([exponential(1, loaded=3)] * 2, SHARED), "'loaded' that is not a life"),
    ],
)
def test_invalid_groups(model, words):
    assert words in refusal(model)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (alone(**exponential(1, dormant_rate=1)), "no effect outside a standby group"),
        (group([LOADED, PAIR[0]]), "no effect outside a load-sharing group"),
        (group([PAIR[0], exponential(1, copies=3)]), "3 copies of 'm1' as one member"),
    ],
)
def test_fields_that_may_mislead_are_warned_of(model, words):
    with pytest.warns(weaklink.WeaklinkWarning, match=words):
        weaklink.load(model)


def test_a_group_beyond_the_method_gives_no_number():
    model = group([weibull(2, 10 + n) for n in range(14)], SHARED, factors=[1] * 14)
    with pytest.raises(weaklink.LimitError, match=r"group 'g'.*working states"):
        weaklink.analyze(model, 1)


def test_the_time_limit_reaches_a_convolution():
    with pytest.raises(weaklink.LimitError, match="time limit"):
        weaklink.analyze(group([weibull(2, 11 + n) for n in range(500)]), 1, time_limit=0.05)


def test_a_switch_of_fixed_copies_is_a_chance_at_each_switch_over():
    members, switch = [exponential(1)] * 3, {"reliability": 0.5, "copies": 2, "need": 1}
    expected = failure(group(members, switch=0.75), 1)
    assert failure(group(members, others={"s": switch}, switch="s"), 1) == close(expected)


def test_a_light_load_outlasts_a_members_own_tail():
    pair = exponential(0.01, copies=2, need=2)
    assert weaklink.life(group([pair] * 2, SHARED, factors=[0.1, 0.1])).mttf == close(750, 1e-8)
    with pytest.raises(weaklink.LimitError, match=r"a factor of 0\.002"):
        weaklink.life(group([pair] * 2, SHARED, factors=[0.002, 0.002]))
    unlike = group([pair, exponential(0.01)], SHARED, factors=[1, 0.5])
    assert weaklink.life(unlike).mttf == close(100 / 3 + 2 / 3 * 200 + 1 / 3 * 100, 1e-8)


def test_poles_at_the_ends_of_uniform_lives():
    members = [{"life": "uniform", "low": 0, "high": high} for high in (10, 20, 30)]
    model = group(members, SHARED, factors=[0.333, 0.5, 1])
    drawn = Simulation(model["components"], 60_000).life("g")
    assert deviations(failure(model, 19), drawn <= 19) < 4


def test_a_pole_at_a_location():
    life = weaklink.life(group([weibull(0.4, 10, location=50), exponential(0.1)]))
    assert life.mttf == close(60 + 10 * math.gamma(3.5), 1e-7)


def test_a_tabulated_tail_gives_no_hazard_where_it_is_extrapolated():
    assert weaklink.analyze(group([gamma(2.5, 1)] * 2), 650).hazard is None
