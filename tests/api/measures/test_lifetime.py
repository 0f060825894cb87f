import math

import numpy as np
import pytest
from hypothesis import given, settings

import weaklink
from tests.support import MONOTONE, TruthTable, alone, close, exponential, trees, weibull
from weaklink.engine.solvers.interface import Solver


def blocks(kind, *parts):
    components = {f"p{number}": part for number, part in enumerate(parts)}
    return {"components": components, "blocks": {kind: list(components)}}


def survival(text):
    return alone(life="formula", survival=text)


def test_k_out_of_n(engine):
    life = weaklink.life(alone(life="exponential", mean=100, copies=5, need=3), engine=engine)
    assert life.mttf == close(100 * (1 / 5 + 1 / 4 + 1 / 3), 1e-10)
    assert life.std == close(100 * math.hypot(1 / 5, 1 / 4, 1 / 3), 1e-10)


def test_time_scales_far_apart():
    fast, slow = exponential(1e9), weibull(2, 1e12)
    assert weaklink.life(blocks("series", fast, slow)).mttf == close(1e-9, 1e-10)
    assert weaklink.life(blocks("parallel", fast, slow)).mttf == close(
        math.gamma(1.5) * 1e12, 1e-10
    )


@pytest.mark.parametrize(
    ("model", "mean", "std"),
    [
        (survival("1 / (1 + t)"), math.inf, math.inf),
        (survival("1 / ((1 + t) * log(exp(1) + t))"), math.inf, math.inf),
        (survival("1 / (1 + t)^2"), 1, math.inf),
        (blocks("series", *[survival("1 / (1 + t)")["components"]["a"]] * 3), 0.5, math.sqrt(0.75)),
        (
            blocks("parallel", exponential(1), {"reliability": 1e-200, "copies": 2, "need": 2}),
            math.inf,
            math.inf,
        ),
        (blocks("series", exponential(1), {"reliability": 0.25}), 0.25, math.sqrt(0.5 - 1 / 16)),
        (alone(reliability=0), 0, 0),
        (alone(life="lognormal", mu=0, sigma=6), math.exp(18), math.exp(36)),
    ],
)
def test_tails(model, mean, std):
    life = weaklink.life(model)
    assert (life.mttf, life.std, life.left_out.get("mttf")) == (
        close(mean, 1e-9),
        close(std, 1e-9),
        None,
    )


def test_a_tail_that_cannot_be_judged_gives_no_number():
    life = weaklink.life(survival("1 / ((1 + t) * log(exp(1) + t)^2)"))
    assert life.mttf is None
    assert "too heavy" in life.left_out["mttf"]


@pytest.mark.parametrize(
    ("model", "kind", "turns"),
    [
        (blocks("series", exponential(1), {"reliability": 0.5}), "constant", []),
        (alone(**weibull(1.001, 1)), "IFR", []),
        (alone(**weibull(1, 1, location=5)), "IFR", []),
        (alone(life="normal", mean=1e9, std=0.01), "IFR", []),
        (alone(**exponential(1, copies=300, need=150)), "IFR", []),
        (alone(**weibull(0.999, 1)), "DFR", []),
        (blocks("parallel", exponential(1), exponential(2)), "IFRA", [math.log(2 + math.sqrt(5))]),
        (
            alone(life="formula", hazard="if(t < 1, 3, if(t < 2, 1, if(t < 3, 1.1, 0.5)))"),
            "DFRA",
            None,
        ),
        (blocks("series", weibull(0.5, 1), weibull(2, 1)), "bathtub", [0.25]),
        (alone(life="formula", density="2 / (pi * (1 + t^2))"), "none", [0.4289779]),
    ],
)
def test_ageing(model, kind, turns):
    life = weaklink.life(model)
    assert life.ageing == kind
    assert turns is None or life.hazard_turns == [close(time, 1e-6) for time in turns]
    assert life.ageing_range[0] < life.ageing_range[1]


def test_design_life_at_the_extremes():
    def design_life(model, target):
        return weaklink.life(model, target=target).design_life

    assert design_life(alone(**exponential(1)), 0.999999999999) == close(1e-12, 1e-9)
    assert design_life(alone(reliability=0.9), 0.95) == 0
    assert design_life(blocks("parallel", exponential(1), {"reliability": 0.5}), 0.5) == math.inf


def test_remaining_life_and_burn_in():
    model = alone(life="formula", density="200 / (t + 10)^3")
    life = weaklink.life(model, age=5, target=0.9, between=(0, 15))
    assert (life.mttf, life.design_life) == (close(15, 1e-9), close(15 / math.sqrt(0.9) - 15, 1e-9))
    assert life.interval.probability == close(0.75, 1e-9)


@pytest.mark.parametrize(("age", "time"), [(100, 50), (100, 1e-12), (1e-3, 1e-15), (1500, 1)])
def test_a_further_mission_keeps_its_digits(age, time):
    found = weaklink.analyze(alone(**weibull(2, 100)), time, age=age)
    assert found.failure_probability == close(-math.expm1(-time * (2 * age + time) / 1e4), 1e-9)
    assert found.hazard == close((age + time) / 5e3, 1e-9)


def test_surviving_rules_out_a_fixed_failure():
    model = blocks("series", exponential(1e-20), {"reliability": 0.5})
    assert weaklink.analyze(model, 3, age=0).failure_probability == close(3e-20, 1e-9)


def test_an_interval():
    period = weaklink.life(alone(life="exponential", mean=2), between=(4, 5), units=1000).interval
    assert period.expected_failures == close(1000 * (math.exp(-2) - math.exp(-2.5)))
    assert period.failure_rate == close(-math.expm1(-0.5))


@settings(max_examples=40)
@given(trees(MONOTONE))
def test_the_density_is_the_sum_of_importances_times_densities(model):
    rates = {name: 10.0 ** (-3 * (number % 4)) for number, name in enumerate(model["components"])}
    aged = model | {"components": {name: exponential(rate) for name, rate in rates.items()}}
    curve, table = weaklink.curve(aged, 2, points=11, engine="native"), TruthTable(model)
    kind = type(next(iter(table.q.values())))
    table.q = {name: kind(-math.expm1(-2 * rate)) for name, rate in rates.items()}
    expected = sum(
        (table.probability(**{name: 1}) - table.probability(**{name: 0}))
        * rate
        * math.exp(-2 * rate)
        for name, rate in rates.items()
    )
    assert curve.density[-1] == close(expected, 1e-9)
    assert curve.failure_probability[-1] == close(table.probability())


@pytest.mark.parametrize(("copies", "first"), [(1, math.inf), (2, 0.25), (3, 0)])
def test_the_hazard_at_a_pole_is_its_limit(copies, first):
    model = alone(**weibull(0.5, 4, copies=copies))
    assert weaklink.curve(model).hazard[0] == weaklink.analyze(model, 0).hazard == close(first)


def test_a_curve_shows_the_life():
    curve = weaklink.curve(alone(**exponential(1e-3)))
    assert (curve.time[-1], len(curve.time)) == (5000, 101)
    np.testing.assert_allclose(curve.cumulative_hazard, np.array(curve.time) / 1000, rtol=1e-13)


def test_a_curve_past_the_end_of_the_life():
    ended = weaklink.curve(alone(life="uniform", low=0, high=1), 2, points=2)
    assert (ended.hazard, ended.cumulative_hazard) == ([1, None], [0, math.inf])
    faint = weaklink.curve(alone(**exponential(1)), 2000, points=2)
    assert faint.cumulative_hazard == [0, None]
    assert "below 1e-300" in faint.left_out["cumulative_hazard"]


def negating(part):
    return {
        "components": {"a": exponential(1), "b": part},
        "gates": {"top": {"and": ["a", {"not": "b"}]}},
    }


def test_a_system_that_can_come_back_has_no_life():
    model = negating(exponential(2))
    for operation in (weaklink.life, lambda m: weaklink.analyze(m, 1, age=1)):
        with pytest.raises(weaklink.InputError, match="not coherent: a failure of 'b'"):
            operation(model)
    curve = weaklink.curve(model, 1, points=2)
    assert curve.failure_probability[1] == close(-math.expm1(-1) * math.exp(-2))
    assert curve.hazard == [None, None]
    assert "not coherent" in curve.left_out["hazard"]


def test_a_negated_fixed_event_leaves_it_a_life():
    model = negating({"failure_probability": 0.25})
    assert weaklink.life(model).median == close(math.log(3), 1e-10)
    assert weaklink.analyze(model, 0).hazard == close(0.75)


@pytest.mark.parametrize(
    ("operation", "options", "words"),
    [
        (weaklink.life, {"target": 1}, "target"),
        (weaklink.life, {"age": -1}, "the age is -1"),
        (weaklink.life, {"age": 1e4}, "surviving to age 10000"),
        (weaklink.life, {"between": (2, 1)}, "interval"),
        (weaklink.life, {"units": 5}, "--between"),
        (weaklink.curve, {"to": 0}, "horizon"),
        (weaklink.curve, {"to": math.nan}, "horizon"),
        (weaklink.curve, {"points": 1}, "points"),
    ],
)
def test_invalid_options(operation, options, words):
    with pytest.raises(weaklink.InputError, match=words):
        operation(alone(**exponential(1)), **options)


def test_nothing_is_compiled_twice(monkeypatch):
    compiled, original = [], Solver.prepare
    monkeypatch.setattr(Solver, "prepare", lambda *a: compiled.append(1) or original(*a))
    model = alone(**weibull(2, 10, copies=20, need=5, mttr=1))
    weaklink.life(model, age=1, target=0.5)
    weaklink.curve(model)
    weaklink.availability(model, 3)
    assert compiled == [1]


def test_an_age_on_a_pole():
    model = alone(**weibull(0.2, 1000, location=1000))
    found = weaklink.analyze(model, 0.05, age=1000).failure_probability
    assert found == close(-math.expm1(-(5e-5**0.2)), 1e-9)
    life = weaklink.life(model, age=1000, target=0.9)
    assert (life.design_life, life.ageing) == (close(1000 * math.log(1 / 0.9) ** 5, 1e-9), "DFR")


def test_a_median_next_to_zero():
    assert weaklink.life(alone(life="gamma", shape=0.001, scale=10)).mttf == close(0.01, 1e-9)


def test_a_jump_is_one_turn():
    parts = ({"life": "uniform", "low": 0, "high": high} for high in (10, 20))
    assert weaklink.life(blocks("parallel", *parts)).hazard_turns == [10]
