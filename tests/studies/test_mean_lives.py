import math

import numpy as np
import pytest

import weaklink
from tests.support import close, exponential, weibull
from weaklink.numerics.quadrature import integrate_each
from weaklink.studies.sweep import chunks, variants

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")

VALUES = [0.03, 0.4, 0.9, 7, 45]
MOVING = [
    exponential("x"),
    exponential("x * 1e-30", copies=3, need=2),
    weibull("x * 5", 3),
    weibull(0.5, 3, location="x"),
    weibull(2, 3, location="x - 1"),
    {"life": "gamma", "shape": "x", "scale": 2},
    {"life": "lognormal", "mu": 1, "sigma": "x / 20"},
    {"life": "normal", "mean": "x", "std": 2},
    {"life": "normal", "mean": "x", "std": 1e-7},
    {"life": "uniform", "low": "x", "high": "x + 2"},
    {"failure_probability": "x / 50"},
]
OTHERS = [exponential(0.2), {"life": "uniform", "low": 1, "high": 9}]


def model_with(moving, other=OTHERS[0], **more):
    parts = {"a": moving, "b": other, "c": weibull(1.5, 30)}
    blocks = {"series": [{"parallel": ["a", "b"]}, "c"]}
    return {"parameters": {"x": 1}, "components": parts, "blocks": blocks} | more


def rows(model, values=VALUES, jobs=1, **more):
    study = {"vary": {"x": values}, "measures": ["mttf"]} | more
    run = weaklink.study_run(study, model, jobs=jobs)
    return list(weaklink.study_show(f"{run.study}@{run.run}").rows)


def means(model, values=VALUES):
    return [row["mttf"] for row in rows(model, values)]


def one_by_one(model, values=VALUES):
    return [close(weaklink.life(model, set={"x": x}).mttf, 1e-10) for x in values]


@pytest.fixture
def singly(monkeypatch):
    """The points that were built one by one."""
    seen, real = [], chunks._Work.evaluate_point
    monkeypatch.setattr(
        chunks._Work, "evaluate_point", lambda work, row: (seen.append(row), real(work, row))
    )
    return seen


@pytest.mark.parametrize("other", OTHERS)
@pytest.mark.parametrize("moving", MOVING)
def test_arrays_agree_with_one_life_at_a_time(moving, other, singly):
    model = model_with(moving, other)
    assert means(model) == one_by_one(model)
    assert singly == []


@pytest.mark.parametrize("life", [exponential("x"), weibull(2, "x"), {"reliability": "x / 50"}])
@pytest.mark.parametrize("split", ["hazard", "probability"])
def test_a_common_cause(life, split):
    cause = {"members": ["a", "b"], "model": "beta", "beta": 0.001, "split": split}
    model = model_with(life, life, common_cause={"both": cause})
    assert means(model) == one_by_one(model)


def test_a_group_that_does_not_move(singly):
    model = model_with(exponential("x"), {"standby": ["d", "e"]})
    model["components"] |= {"d": weibull(2, 3), "e": exponential(1)}
    assert means(model) == [close(weaklink.life(model, set={"x": x}).mttf, 1e-8) for x in VALUES]
    assert singly == []


def test_points_that_arrays_cannot_vouch_for_are_worked_out_singly(singly):
    model = {"parameters": {"x": 1}, "components": {"a": exponential("x")}, "blocks": "a"}
    assert means(model, [0, 2, 1e120, -1]) == [math.inf, close(0.5), close(1e-120, 1e-10), None]
    assert singly == [2]


@pytest.mark.parametrize("chance", [1e-12, 1e-29, 1e-40])
def test_a_rare_and_very_long_life_is_not_missed(chance):
    parts = {"a": exponential("x"), "b": {"reliability": chance}, "c": exponential(chance / 3)}
    blocks = {"parallel": ["a", {"series": ["b", "c"]}]}
    model = {"parameters": {"x": 1}, "components": parts, "blocks": blocks}
    assert means(model, [1, 2]) == [close(4, 1e-10), close(3.5, 1e-10)]


def test_a_system_that_can_come_back_has_no_mean_life():
    model = model_with(exponential("x"), gates={"top": {"xor": ["a", "b"]}})
    del model["blocks"]
    with pytest.raises(weaklink.InputError, match="not coherent"):
        rows(model)


def test_other_measures_beside_the_mean_life(singly):
    model = {"parameters": {"x": 1}, "components": {"a": exponential("x", cost=3)}, "blocks": "a"}
    assert [row["cost"] for row in rows(model, measures=["mttf", "cost"])] == [3] * len(VALUES)
    found = rows(model, measures=["reliability", "mttf"], time=2)
    assert [(row["reliability"], row["mttf"]) for row in found] == [
        (close(math.exp(-2 * x)), close(1 / x)) for x in VALUES
    ]
    assert singly == []


def test_a_point_depends_neither_on_the_others_nor_on_the_jobs(monkeypatch):
    model, values = model_with(weibull("x", 3)), np.linspace(0.5, 9, 300).round(3).tolist()
    monkeypatch.setattr(variants, "_MEAN_LIVES", 100)
    found = [row["mttf"] for row in rows(model, values, jobs=2)]
    assert found == means(model, values)
    assert found[5::37] == means(model, values[5::37])


def test_small_steps_that_nothing_marks_are_integrated():
    steps = np.random.default_rng(1).uniform(1, 2, (20, 1, 6))

    def falling(which, times):
        return np.exp(-times) + 1e-5 * (times[..., None] < steps[which]).sum(axis=-1)

    found = integrate_each(falling, np.full(20, 1e8), np.ones((20, 1)), np.empty((20, 0)))
    assert found == pytest.approx(1 + 1e-5 * steps.sum(axis=(1, 2)), rel=1e-9)
