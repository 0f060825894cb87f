import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import linalg

import weaklink
from tests.simulation import Simulation, deviations
from tests.support import ANY, TruthTable, alone, close, exponential, group, trees, weibull


def series(**parts):
    return {"components": parts, "blocks": {"series": list(parts)}}


def chain_at(moves, time):
    rates = np.array(moves, float)
    return linalg.expm((rates - np.diag(rates.sum(axis=1))) * time)[0]


def test_a_parallel_pair_keeps_its_digits():
    found = weaklink.availability(alone(**exponential(1e-12, mttr=2, copies=2)), 1)
    assert found.unavailability == close((2e-12 * -math.expm1(-0.5)) ** 2, 1e-11)
    assert found.steady_state_unavailability == close(4e-24, 1e-11)
    assert (found.mean_down_time, found.tolerance) == (close(1), None)
    assert [row.share for row in found.components.values()] == [0.5, 0.5]


@settings(max_examples=60)
@given(trees(ANY))
def test_the_frequency_counts_every_move_from_up_to_down(model):
    table = TruthTable(model)
    parts = {name: (1 + number, 0.5 + number % 3) for number, name in enumerate(table.q)}
    table.q = {name: rate * mttr / (1 + rate * mttr) for name, (rate, mttr) in parts.items()}
    repaired = {name: exponential(rate, mttr=mttr) for name, (rate, mttr) in parts.items()}
    for engine in ("pyeda", "native"):
        found = weaklink.availability(model | {"components": repaired}, engine=engine)
        assert found.steady_state_unavailability == close(table.probability())
        for name, (rate, mttr) in parts.items():
            expected = sum(
                table.probability(state.__eq__) * (1 / mttr if name in state else rate)
                for state, failed in table.failed.items()
                if not failed and table.failed[state ^ {name}]
            )
            assert found.components[name].failure_frequency == close(expected, 1e-10)


@pytest.mark.parametrize(("mttr", "time"), [(5, 6), (5, 700), (1e-3, 1e3), (300, 1e5)])
def test_an_erlang_life_under_repair_is_a_markov_chain(mttr, time):
    found = weaklink.availability(alone(life="gamma", shape=2, rate=0.01, mttr=mttr), time)
    expected = chain_at([[0, 0.01, 0], [0, 0, 0.01], [1 / mttr, 0, 0]], time)[2]
    assert found.unavailability == close(expected, 1e-8)
    assert found.steady_state == close(200 / (200 + mttr), 1e-10)


@pytest.mark.parametrize(
    ("part", "time"),
    [
        (weibull(0.5, 100, mttr=20), 300),
        (weibull(0.6, 100, location=50, mttr=20), 130),
        ({"life": "uniform", "low": 50, "high": 60, "mttr": 5}, 400),
        ({"life": "normal", "mean": 100, "std": 0.2, "mttr": 0.2}, 3006),
    ],
)
def test_any_life_against_a_simulation(part, time):
    found = weaklink.availability(alone(**part), time).unavailability
    assert deviations(found, Simulation({}, 50_000).is_down(part, time)) < 4


def test_cycles_that_stay_sharp_are_not_taken_for_the_steady_state(monkeypatch):
    monkeypatch.setattr("weaklink.lives.renewal._MAX_WORK", 20_000)
    found = weaklink.availability(alone(life="normal", mean=100, std=0.01, mttr=0.01), 1e5)
    assert found.availability is None
    assert "sharp cycles" in found.left_out["availability"]


def test_suspended_ageing():
    model = series(
        a=exponential(0.01, mttr=5), b=exponential(0.005, mttr=20), c={"reliability": 0.5}
    )
    found = weaklink.availability(model, 30, suspended=True)
    assert found.steady_state == close(0.5 / 1.15)
    assert found.availability == close(
        0.5 * chain_at([[0, 0.01, 0.005], [0.2, 0, 0], [0.05, 0, 0]], 30)[0]
    )
    assert found.mean_up_time == close(1 / 0.015)
    assert found.components["a"].share == close(2 / 3)
    assert found.steady_state > weaklink.availability(model).steady_state


def test_suspended_ageing_of_other_lives_has_a_steady_state_only():
    found = weaklink.availability(series(a=weibull(2, 100, mttr=5)), 1, suspended=True)
    assert found.steady_state == close(1 / (1 + 0.05 / math.gamma(1.5)), 1e-10)
    assert "exponential" in found.left_out["availability"]


def test_a_group_is_repaired_as_a_whole():
    assert weaklink.availability(group([exponential(0.1)] * 2, mttr=5)).steady_state == close(
        0.8, 1e-10
    )


def test_a_common_cause_is_repaired_like_its_members():
    model = alone(**exponential(0.1, mttr=2, copies=2))
    model["common_cause"] = {"c": {"members": ["a"], "model": "beta", "beta": 0.25}}
    assert weaklink.availability(model).steady_state == close((1 - (0.15 / 1.15) ** 2) / 1.05)


def test_a_component_with_no_mttr_stays_failed():
    model = series(a=exponential(1, mttr=0), b=exponential(2))
    with pytest.warns(weaklink.WeaklinkWarning, match="never repaired: 'b'"):
        found = weaklink.availability(model, 1)
    assert (found.availability, found.steady_state) == (close(math.exp(-2)), 0)
    assert (found.mean_up_time, found.mean_down_time) == (None, math.inf)


@pytest.mark.parametrize(
    ("model", "suspended", "words"),
    [
        (alone(**exponential(1)), False, "Give 'a' an 'mttr'"),
        (alone(**exponential(1, mttr=1, copies=2)), True, "series system"),
        (alone(life="ifr", mean=1, mttr=1), False, "weaklink bounds"),
        (group([exponential(1, mttr=1)] * 2), True, "each repaired as a whole"),
    ],
)
def test_what_is_refused(model, suspended, words):
    with pytest.raises(weaklink.InputError, match=words):
        weaklink.availability(model, suspended=suspended)
