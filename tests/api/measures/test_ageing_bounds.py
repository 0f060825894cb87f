import math

import pytest

import weaklink
from tests.support import alone, close, exponential, weibull


def bridge(part):
    paths = [list(path) for path in ("ad", "be", "ace", "bcd")]
    return {"components": dict.fromkeys("abcde", part), "paths": paths}


@pytest.mark.parametrize("shape", [1, 1.5, 8])
@pytest.mark.parametrize("time", [1e-9, 0.5, 1.001, 1.3, 4])
def test_they_bracket_every_life_of_the_class(shape, time):
    true = weibull(shape, 1 / math.gamma(1 + 1 / shape))
    exact = weaklink.analyze(bridge(true), time)
    point = weaklink.analyze(alone(**true), 0.8).reliability
    for known in ({"life": "ifr", "mean": 1}, {"life": "ifra", "time": 0.8, "survival": point}):
        found = weaklink.bounds(bridge(known), time).ageing
        assert found.lower * (1 - 1e-12) <= exact.reliability <= found.upper * (1 + 1e-12)
        assert exact.failure_probability <= found.failure_upper * (1 + 1e-12)


def test_the_upper_bound_from_a_mean_is_reached_by_a_truncated_exponential():
    upper = weaklink.bounds(alone(life="ifr", mean=0.6), 1).ageing.upper
    assert (1 - upper) / -math.log(upper) == close(0.6)


def test_only_bounds_answers():
    model = {"components": {"a": {"life": "ifr", "mean": 2}, "b": {"reliability": 0.5}}}
    model["blocks"] = {"series": ["a", "b"]}
    found = weaklink.bounds(model, 1)
    assert (found.reliability, found.product) == (None, None)
    assert (found.ageing.lower, found.ageing.upper) == (close(math.exp(-0.5) / 2), 0.5)
    for operation in (weaklink.analyze, weaklink.importance, weaklink.curve):
        with pytest.raises(weaklink.InputError, match=r"'a'.*weaklink bounds"):
            operation(model, 1)
    assert weaklink.cuts(model, 1).count == 2
    with pytest.raises(weaklink.InputError, match="mission time"):
        weaklink.bounds(model)


@pytest.mark.parametrize("part", [exponential(0.1), {"life": "ifr", "mean": 10}])
@pytest.mark.parametrize("copies", [1, 5])
def test_the_mean_life_of_a_parallel_system(part, copies):
    found = weaklink.bounds(alone(**part, copies=copies), 1).mean_life
    assert found.upper == close(10 * (1 + math.log(copies)), 1e-9)


def test_the_mean_life_bound_holds_and_is_for_parallel_systems_only():
    model = alone(**weibull(0.7, 5, copies=3))
    assert weaklink.life(model).mttf < weaklink.bounds(model, 1).mean_life.upper
    assert weaklink.bounds(model, 1, set={"a.need": 2}).mean_life is None
