"""Formulas, evaluated against the numerical engine."""

import math
import random
import subprocess
import sys
from pathlib import Path

import pytest
import sympy

import weaklink
from tests.engine.solvers.test_markov import random_block
from tests.support import alone, close, exponential, group, weibull

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")

VALUES = {
    "lam": 0.21,
    "nu": 0.34,
    "mu": 1.3,
    "idle": 0.055,
    "r": 0.85,
    "b": 1.7,
    "c": 4.5,
    "e": 7.25,
}
LIVES = [
    exponential("lam"),
    exponential("nu"),
    {"life": "exponential", "mean": 3},
    weibull("b", "c"),
    weibull(2, "e", location=1),
    {"life": "uniform", "low": 0, "high": "e"},
    {"life": "uniform", "low": 1, "high": "c"},
    {"life": "gamma", "shape": 2, "rate": "nu"},
    {"life": "fixed", "length": "c"},
    {"life": "mixture", "of": [exponential("lam", share="r"), exponential(2, share="1 - r")]},
    {"life": "formula", "density": "32 / (t + 4)^3"},
    {"life": "formula", "hazard": "if(t < c, lam, nu)"},
    {"life": "formula", "survival": "max(0, 1 - t / e)^2"},
    {"reliability": "r"},
]


def value(text, **more):
    point = {sympy.Symbol(name): number for name, number in (VALUES | more).items()}
    return float(sympy.parse_expr(text, {str(name): name for name in point}).subs(point))


def formulas(model, **options):
    return weaklink.formula(model | {"parameters": VALUES}, **options)


def check(model, *, repair=False):
    """Every formula that is given, and at least one."""
    found, model = (
        formulas(model, repair=repair, leading_term=not repair),
        model | {"parameters": VALUES},
    )
    given = {key for key in ("reliability", "mttf", "steady_state") if getattr(found, key)}
    assert given, found.left_out
    for moment in (0.7, 3.1, 5.9) if found.reliability else ():
        exact = weaklink.analyze(model, moment, repair=repair)
        assert value(found.reliability, t=moment) == pytest.approx(exact.reliability, 1e-6, 1e-12)
        if exact.hazard is not None:
            assert value(found.hazard, t=moment) == pytest.approx(exact.hazard, 1e-6, 1e-12)
            density = exact.hazard * exact.reliability
            assert value(found.density, t=moment) == pytest.approx(density, 1e-6, 1e-12)
    if found.mttf:
        assert value(found.mttf) == close(weaklink.life(model, repair=repair).mttf, 1e-6)
    if found.steady_state:
        assert value(found.steady_state) == pytest.approx(
            weaklink.availability(model).steady_state, 1e-6
        )
    if found.leading_term:
        early = weaklink.analyze(model, 1e-9).failure_probability
        assert value(found.leading_term, t=1e-9) == close(early, 1e-3)
    return found


@pytest.mark.parametrize("seed", range(40))
def test_random_structures_of_any_lives(seed):
    chance = random.Random(seed)
    lives = chance.sample(LIVES, 3)
    parts = {name: chance.choice(lives) | {"copies": chance.choice([1, 1, 2])} for name in "abc"}
    model = {"components": parts, "blocks": random_block(chance, list(parts))}
    if seed % 3 == 0 and parts["a"].get("life") in ("exponential", "weibull", None):
        how = chance.choice(
            [{"model": "beta", "beta": "idle"}, {"model": "alpha", "factors": ["r", 0.1, 0.05]}]
        )
        parts["a"] |= {"copies": 3, "need": 2}
        model["common_cause"] = {"all": {"members": ["a"], **how}}
    assert check(model).reliability


@pytest.mark.parametrize("seed", range(24))
def test_random_groups(seed):
    chance = random.Random(seed)
    waiting = [{}, {"dormant_rate": "idle"}, {"dormant_factor": 0.5}]
    plain = [chance.choice(LIVES[:3]) for _ in range(chance.randint(2, 3))]
    switch = chance.choice(
        [{}, {"switch": "r"}, {"switch": "s", "others": {"s": exponential("idle")}}]
    )
    others = [*LIVES[:2], *LIVES[5:10], LIVES[-1]]
    model = [
        group([one | chance.choice(waiting) for one in plain], **switch),
        group(
            [chance.choice(others), chance.choice(others) | chance.choice(waiting[:2])], **switch
        ),
        group(plain, "load_sharing", factors=[1, "b", 3][: len(plain)], need=chance.randint(1, 2)),
        group([one | {"loaded": chance.choice(LIVES[:2])} for one in plain[:2]], "load_sharing"),
    ][seed % 4]
    assert check(model).reliability


WORN = [["new", "worn", "lam"], ["worn", "broken", "nu"], ["broken", "new", "mu"]]


@pytest.mark.parametrize("seed", range(24))
def test_random_systems_under_repair(seed):
    chance = random.Random(seed)

    def unit(**more):
        return exponential(chance.choice(["lam", "lam", "nu"]), mttr="1 / mu", **more)

    parts = [
        {"a": unit(copies=chance.randint(2, 4), need=chance.randint(1, 2))},
        {"a": {"standby": ["x", "y"], "switch": "r"}, "x": unit(), "y": unit(dormant_rate="idle")},
        {"a": {"load_sharing": ["x", "y"], "factors": [1, 2]}, "x": unit(), "y": unit()},
        {"a": {"markov": {"start": "new", "failed": "broken", "transitions": WORN}, "copies": 2}},
        {"a": {"life": "gamma", "shape": 2, "rate": "lam", "mttr": "1 / mu", "copies": 2}},
        {"a": unit(copies=2)},
    ][seed % 6] | {"z": chance.choice([unit(), {"reliability": "r"}])}
    crews = {"shop": {"members": ["a"], "order": chance.choice(["arrival", "priority"])}}
    model = {
        "components": parts,
        "blocks": {"series": ["a", "z"]},
        "crews": crews if seed % 4 < 2 else {},
    }
    model["common_cause"] = (
        {"c": {"members": ["a"], "model": "beta", "beta": 0.1}} if seed % 6 == 5 else {}
    )
    found = check(model, repair=True)
    assert None not in (found.mttf, found.steady_state)


def test_a_crew_across_a_vote_and_a_network():
    parts = {name: exponential("lam", mttr="1 / mu") for name in "abc"}
    links = [["s", "m", "a"], ["m", "t", "b"], ["s", "t", "c"]]
    for structure in (
        {"blocks": {"at_least": 2, "of": [*parts]}},
        {"network": {"terminals": ["s", "t"], "edges": links}},
    ):
        model = {"components": parts, "crews": {"shop": {"members": ["a", "c"]}}, **structure}
        assert check(model, repair=True).steady_state
        assert check(model).mttf


@pytest.mark.parametrize(
    ("model", "key", "text"),
    [
        (
            alone(**exponential("lam", copies=3, need=2)),
            "hazard",
            "6*lam*(1 - exp(-lam*t))/(3 - 2*exp(-lam*t))",
        ),
        (alone(**exponential("lam", copies=3, need=2)), "leading_term", "3*lam**2*t**2"),
        (group([exponential("lam")] * 2), "reliability", "(1 + lam*t)*exp(-lam*t)"),
        (alone(reliability="r", copies=3, need=2), "reliability", "3*r**2 - 2*r**3"),
        (alone(**weibull("b", "c")), "reliability", "exp(-(t/c)**b)"),
        (alone(**weibull("b", "c")), "mttf", "c*gamma(1 + 1/b)"),
        (alone(**exponential("2/yr")), "mttf", "4380"),
        (
            alone(life="uniform", low=0, high="c"),
            "reliability",
            "Piecewise(((c - t)/c, t < c), (0, True))",
        ),
        (alone(life="formula", survival="(c / (c + t))^b"), "mttf", "c/(b - 1)"),
    ],
)
def test_the_form_is_a_textbooks(model, key, text):
    assert getattr(formulas(model, leading_term=True), key) == text


def test_a_form_that_is_singular_for_equal_rates_says_so():
    model = group([exponential("lam"), exponential("nu")]) | {"parameters": VALUES}
    assert weaklink.formula(model).conditions == ["lam != nu"]
    with pytest.warns(
        weaklink.WeaklinkWarning, match="divides by 0 at the present values of 'lam' and 'nu'"
    ):
        weaklink.formula(model, set={"nu": 0.21})


def test_a_parameter_that_sets_a_count_is_held():
    model = alone(**exponential("lam", copies="n")) | {"parameters": {"lam": 1, "n": 2}}
    assert weaklink.formula(model).conditions == ["n == 2"]


def test_with_no_closed_form_there_is_the_integral_and_the_reason():
    model = {
        "components": {"a": weibull(3, "c"), "z": exponential("lam")},
        "blocks": {"series": ["a", "z"]},
    }
    found = formulas(model)
    assert (found.mttf, "no closed form" in found.left_out["mttf"]) == (None, True)
    assert value(found.integrals["mttf"]) == close(
        weaklink.life(model | {"parameters": VALUES}).mttf, 1e-6
    )


@pytest.mark.parametrize(
    ("name", "spelt", "latex"),
    [
        ("lambda", "lambda_", r"\lambda"),
        ("λ", "λ", r"\lambda"),
        ("t", "t_", r"\mathtt{t}"),
        ("exp", "exp_", r"\mathit{exp}"),
        ("E", "E", "E"),
        ("beta", "beta", r"\beta"),
        ("pump-rate", "pump_rate", r"\mathit{pump\text{-}rate}"),
        ("__import__('os')", "__import____os__", r"\_\_import"),
        ("lam_2", "lam_2", r"\mathit{lam}_{2}"),
    ],
)
def test_any_name_of_a_parameter_survives(name, spelt, latex):
    found = weaklink.formula(
        alone(**exponential(f"`{name}`")) | {"parameters": {name: 2}}, latex=True
    )
    assert (found.mttf, found.renamed.get(spelt, spelt)) == (f"1/{spelt}", name)
    assert latex in found.latex["hazard"]


def test_a_formula_too_long_to_read_is_refused_quickly():
    parts = {f"p{n}": exponential(f"x{n}") for n in range(40)}
    model = {"parameters": {f"x{n}": 1 for n in range(40)}, "components": parts}
    with pytest.raises(weaklink.LimitError, match="over 500 terms"):
        weaklink.formula(model | {"blocks": {"parallel": [*parts]}})


def test_the_time_limit_reaches_into_sympy():
    parts = {f"p{n}": exponential(f"x{n}", mttr=f"y{n}") for n in range(5)}
    names = {f"{letter}{n}": 1 + n for letter in "xy" for n in range(5)}
    model = {"parameters": names, "components": parts, "blocks": {"parallel": [*parts]}}
    with pytest.raises(weaklink.LimitError, match="time limit"):
        weaklink.formula(model, repair=True, time_limit=1)
    assert sys.getprofile() is None


def test_the_command_and_the_report_show_them(write, command):
    write(
        "m.yaml",
        "parameters: {lam: 1e-3}\nmission_time: 9\nblocks: a\ncomponents: {a: {life: exponential, "
        "rate: lam, copies: 2}}",
    )
    assert "R(t) = 2 exp(-lam t) - exp(-2 lam t)" in command("formula m.yaml").out
    assert r"\frac{3}{2 \mathit{lam}}" in command("formula m.yaml --latex").out
    command("report m.yaml -o m.html")
    assert "MTTF = 3/(2 lam)" in Path("m.html").read_text(encoding="utf-8")


def test_the_other_measures_do_not_import_sympy(write):
    write(
        "m.yaml",
        "mission_time: 9\nblocks: a\ncomponents: {a: {life: exponential, rate: 1, mttr: 1, "
        "copies: 2}}",
    )
    calls = "analyze, life, explain, bounds, availability, importance"
    code = (
        f"import sys; from weaklink import {calls}; [f('m.yaml') for f in ({calls})]; "
        "sys.exit('sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_fixed_life_ends_at_its_length():
    battery = {"life": "fixed", "length": 8}
    assert [weaklink.analyze(alone(**battery), x).reliability for x in (7.999, 8)] == [1, 0]
    assert weaklink.life(group([exponential(0.5), battery])).mttf == close(10, 1e-7)
    assert weaklink.availability(alone(**battery, mttr=2)).steady_state == close(0.8, 1e-7)
    assert weaklink.analyze(group([exponential(0.5), battery]), 9).reliability == close(
        math.exp(-0.5), 1e-6
    )


@pytest.mark.parametrize(
    "fields",
    [
        {"availability": "r", "mttr": 40},
        {"life": "formula", "hazard": "1 / max(0, e - t)", "mttr": 1},
        {"life": "glm", "rate": "lam", "repair_rate": "mu"},
        {"life": "fixed", "length": "c", "mttr": "b"},
    ],
)
def test_the_long_run_of_a_unit_by_itself(fields):
    model = alone(**fields, copies=2)
    expected = weaklink.availability(model | {"parameters": VALUES}).steady_state
    assert value(formulas(model, repair=True).steady_state) == close(expected, 1e-6)


def test_an_infinite_hazard_ends_the_life():
    assert check(alone(life="formula", hazard="1 / max(0, c - t)")).mttf == "c/2"


def test_a_rate_that_is_now_0_stays_a_symbol_or_is_held():
    def long_run(**more):
        parts = {"a": exponential("z", **more), "b": exponential(1, mttr=1)}
        model = {"parameters": {"z": 0}, "components": parts, "blocks": {"series": ["a", "b"]}}
        return weaklink.formula(model, repair=True)

    assert value(long_run(mttr=10).steady_state, z=0.1) == close(0.25)
    assert (long_run().steady_state, "z == 0" in long_run().conditions) == ("1/2", True)


def test_a_long_run_may_hold_an_integral():
    found = formulas(alone(life="normal", mean=10, std=7, mttr=1), repair=True)
    assert "Integral" in found.integrals["steady_state"]
