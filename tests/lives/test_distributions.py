import copy
import math

import pytest

import weaklink
from tests.simulation import distribution
from tests.support import alone, close, exponential, refusal, weibull

NAMED = [
    exponential(2e-3),
    weibull(0.5, 200),
    weibull(3.5, 1e12),
    weibull(2, 1e-9, location=3e-9),
    {"life": "gamma", "shape": 0.3, "scale": 50},
    {"life": "gamma", "shape": 400, "scale": 2},
    {"life": "lognormal", "mu": -3, "sigma": 2.5},
    {"life": "normal", "mean": 1e6, "std": 0.5},
    {"life": "uniform", "low": 10, "high": 30},
]


@pytest.mark.parametrize("part", NAMED)
def test_a_named_life_is_scipys(part):
    law, model = distribution(part), weaklink.load(alone(**part))
    for time in (law.ppf(1e-6), law.median(), law.isf(1e-6)):
        found = weaklink.analyze(model, time)
        assert found.failure_probability == close(law.cdf(time), 1e-9)
        assert found.reliability == close(law.sf(time), 1e-9)
        assert found.hazard == close(law.pdf(time) / law.sf(time), 1e-9)
        assert found.tolerance is None
    life = weaklink.life(model, target=0.99)
    expected = law.mean(), law.std(), law.median(), law.isf(0.99)
    assert [life.mttf, life.std, life.median, life.design_life] == [
        close(x, 1e-9) for x in expected
    ]


def test_the_other_ways_to_give_a_scale():
    def mean(**fields):
        return weaklink.life(alone(**fields)).mttf

    assert mean(life="weibull", shape=0.5, coefficient=0.1) == close(200, 1e-10)
    assert mean(life="gamma", shape=2.5, rate=0.01) == close(250, 1e-10)


def test_mass_below_zero_has_failed_at_once():
    assert weaklink.analyze(alone(**weibull(2, 10, location=-5)), 0).reliability == close(
        math.exp(-0.25)
    )
    with pytest.warns(weaklink.WeaklinkWarning, match="mean life is 10.83315, not 10"):
        assert weaklink.life(alone(life="normal", mean=10, std=10)).mttf == close(
            10.833154706, 1e-9
        )


def test_a_mixture():
    parts = [exponential(1e9, share=0.25), exponential(1e-12, share=0.75)]
    life = weaklink.life(alone(life="mixture", of=parts))
    assert (life.mttf, life.ageing) == (close(0.75e12, 1e-10), "DFR")
    assert life.median == close(1e12 * math.log(1.5), 1e-10)


@pytest.mark.parametrize(
    ("kind", "text", "mean"),
    [
        ("survival", "2 * exp(-t) - exp(-2 * t)", 1.5),
        ("survival", "exp(-t) * (1 + t + t^2 / 2 + t^3 / 6)", 4),
        ("survival", "4 * exp(-t) - 6 * exp(-2 * t) + 4 * exp(-3 * t) - exp(-4 * t)", 25 / 12),
        ("hazard", "(t < 3) / (3 - t)", 1.5),
        ("survival", "2 / (1 + exp(t))", math.log(4)),
        ("survival", "max(0, 1 - t / 10)^2", 10 / 3),
        ("survival", "min(1, (100 / t)^3)", 150),
        ("survival", "(1 + t)^-1.01", 100),
        ("survival", "exp(-t / 1e12)", 1e12),
        ("density", "if(t < 1000, 3 * t^2 / 1e9, 0)", 750),
        ("density", "exp(-(t - 1e6)^2 / 2) / sqrt(2 * pi)", 1e6),
        ("density", "if(abs(t - 5000) < 1, 0.5, 0)", 5000),
        ("density", "0.5 / sqrt(t) * exp(-sqrt(t))", 2),
        ("hazard", "if(t < 100, 0.01, 0.02)", 100 - 50 / math.e),
        ("hazard", "1 / max(0, 10 - t)", 5),
        ("hazard", "max(0, t - 5)", 5 + math.sqrt(math.pi / 2)),
        ("hazard", "1e9", 1e-9),
    ],
)
def test_the_mean_of_a_formula(kind, text, mean):
    assert weaklink.life(alone(life="formula", **{kind: text})).mttf == close(mean, 1e-9)


def test_a_narrow_spike_in_a_hazard_is_seen():
    model = alone(life="formula", hazard="1e-6 + 1000 * exp(-((t - 5000) / 0.001)^2)")
    assert weaklink.analyze(model, 1e4).reliability == close(
        math.exp(-0.01 - math.sqrt(math.pi)), 1e-8
    )


def test_a_formula_keeps_the_digits_of_a_tiny_probability():
    model = alone(life="formula", survival="3 * exp(-2 * t) - 2 * exp(-3 * t)")
    found = weaklink.analyze(model, 1e-12)
    assert (found.failure_probability, found.tolerance) == (close(3e-24, 1e-9), 1e-7)


def test_t_is_the_time_and_a_parameter_of_that_name_is_quoted():
    model = alone(life="formula", hazard="t / `t`") | {"parameters": {"t": 8}}
    loaded = copy.deepcopy(weaklink.load(model))
    assert weaklink.analyze(loaded, 4).reliability == close(math.exp(-1), 1e-10)
    assert weaklink.analyze(loaded, 4, set={"t": 4}).reliability == close(math.exp(-2), 1e-10)


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("survival", "1 - t / 10", "negative at t = 10"),
        ("survival", "(1 - t / 10)^2", "rises at t = 10"),
        ("survival", "0.5 * exp(-t)", "starts at 0.5"),
        ("survival", "0.5 + 0.5 * exp(-t)", "falls to 0.5"),
        ("survival", "if(t < 1, 1, exp(-t))", "jumps"),
        ("survival", "sqrt(1 - t)", "no value at t = 1"),
        ("survival", "exp(-floor(t))", "cannot apply 'floor'"),
        ("survival", "exp(-k * t)", "'k', which is not a parameter"),
        ("survival", "open('x')", "not a number or a formula"),
        ("density", "2 * exp(-t)", "integral is 2, not 1"),
        ("density", "0.1", "integral is infinite"),
        ("density", "0.002 - 2e-6 * t", "negative at t = 1000"),
        ("hazard", "exp(-t)", "36.7879% of units would never fail"),
        ("hazard", "1 / t", "fail at once"),
        ("hazard", "1 - t", "negative at t = 1"),
    ],
)
def test_a_formula_that_is_no_distribution(kind, text, words):
    message = refusal(alone(life="formula", **{kind: text}))
    assert f"the {kind} of component 'a'" in message
    assert words in message


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (weibull(0, 1), "shape of component 'a' is 0"),
        (weibull(1, 1, coefficient=2), "both 'scale' and 'coefficient'"),
        (weibull(1, 1, rate=2), "not 'rate'"),
        ({"life": "weibull", "shape": 2}, "'scale' or 'coefficient'"),
        ({"life": "weibul", "shape": 2}, "Did you mean 'weibull'?"),
        ({"shape": 2, "scale": 1}, "add 'life: weibull'"),
        (weibull(1, 1, locaton=2), "Did you mean 'location'?"),
        ({"life": "lognormal", "mu": 1, "sigma": -1}, "sigma of component 'a' is -1"),
        ({"life": "uniform", "low": 2, "high": 2}, "'high' that is not above"),
        ({"life": "formula", "hazard": 1, "density": 1}, "both 'density' and 'hazard'"),
        ({"life": "ifra", "time": 1, "survival": 1.2}, "survival of component 'a' is 1.2"),
        ({"life": "mixture", "of": []}, "must be a list"),
        ({"life": "mixture", "of": ["b"]}, "must be a mapping"),
        ({"life": "mixture", "of": [exponential(1)]}, "no 'share' in 'of.1'"),
        ({"life": "mixture", "of": [exponential(1, share=0.9)]}, "add up to 0.9"),
        ({"life": "mixture", "of": [exponential(-1, share=1)]}, "of.1.rate of component 'a'"),
        ({"life": "mixture", "of": [exponential(1, share=1, cost=2)]}, "'of.1.cost'"),
        ({"life": "mixture", "of": [{"share": 1, "life": "ifr", "mean": 1}]}, "cannot mix"),
        (exponential(1, of=[exponential(1, share=1)]), "'of.1.rate'"),
        (exponential(1, switch=0.9), "'switch', which does not go with"),
    ],
)
def test_invalid_fields_are_refused_by_name(fields, words):
    assert words in refusal(alone(**fields))


def test_nested_aliases_cannot_swell_a_component(write):
    lines = ["components:", "  a0: &a0 {share: 1, life: exponential, rate: 1}"]
    lines += [f"  a{n}: &a{n} {{life: mixture, of: [{f'*a{n - 1}, ' * 9}]}}" for n in range(1, 6)]
    assert "too many nested fields" in refusal(write("m.yaml", "\n".join([*lines, "blocks: a5"])))


@pytest.mark.parametrize(
    ("fields", "changes", "reliability"),
    [
        (weibull(2, 5), {"a.coefficient": 3}, math.exp(-3)),
        (weibull(2, 5), {"a.reliability": 0.4}, 0.4),
        (exponential(1), {"a.life": "weibull", "a.shape": 2, "a.scale": 2}, math.exp(-0.25)),
        ({"reliability": 0.4}, {"a.shape": 2, "a.scale": 1, "a.life": "weibull"}, math.exp(-1)),
        ({"life": "formula", "survival": "exp(-t)"}, {"a.hazard": 2}, math.exp(-2)),
        ({"life": "mixture", "of": [exponential(1, share=1)]}, {"a.of.1.mean": 2}, math.exp(-0.5)),
    ],
)
def test_set_replaces_the_earlier_way_of_giving_a_life(fields, changes, reliability):
    assert weaklink.analyze(alone(**fields), 1, set=changes).reliability == close(
        reliability, 1e-10
    )


def test_a_fitted_life_can_be_pasted(write, command):
    write("d.csv", "time,failed\n120,1\n340,1\n510,1\n790,1\n1100,1\n1200,0\n1200,0\n")
    for kind in ("exponential", "weibull", "gamma", "lognormal"):
        line = command(f"fit d.csv --life {kind}").out.splitlines()[-1]
        pasted = weaklink.life(write("m.yaml", f"components:\n  a: {line}\nblocks: a"))
        assert pasted.mttf == close(command(f"fit d.csv --life {kind} --json").json["mttf"], 1e-4)
