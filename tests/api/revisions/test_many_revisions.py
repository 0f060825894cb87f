"""A long history, whose revisions are evaluated together, gives what each does by itself."""

import random

import pytest

import weaklink
from tests.support import close, exponential, weibull
from weaklink.engine.measures.successive import Successive
from weaklink.errors import listening

LIVES = [
    exponential(1e-3),
    exponential("lam"),
    exponential(1e-12),
    exponential(0),
    weibull(3, 900),
    weibull(0.3, 900),
    weibull(300, 900),
    weibull(2, 900, location=50),
    {"life": "lognormal", "mu": 6, "sigma": 4},
    {"life": "uniform", "low": 10, "high": 2000},
    {"life": "formula", "survival": "1 / (1 + t / 100)^1.5"},
    {"life": "glm", "rate": 1e-3, "repair_rate": 0.1},
    {"life": "ifr", "mean": 100},
    {"reliability": 0.9},
    {"reliability": 0},
]


@pytest.mark.parametrize(("seed", "time"), [(0, 100), (1, 100), (2, None), (3, 0)])
def test_every_row_is_that_of_its_revision_alone(seed, time, monkeypatch):
    chance, models, quick, real = random.Random(seed), [], [], Successive.measure
    monkeypatch.setattr(Successive, "measure", lambda *x: quick.append(real(*x)) or quick[-1])
    parts, lam = {name: exponential(1e-3) for name in "abc"}, 1e-3
    with listening(quietly=True):
        for number in range(40):
            life = (
                chance.choice(LIVES) if number % 3 == 0 else exponential(chance.uniform(1e-4, 1e-2))
            )
            more = chance.choice([{}, {}, {}, {"cost": number}, {"copies": 2}])
            parts = parts | {chance.choice("abc"): life | more}
            lam *= chance.choice([1, 1, 2])
            model = {"parameters": {"lam": lam}, "components": parts}
            model["blocks"] = {"series": ["a", {"parallel": ["b", "c"]}]}
            models += [model] if weaklink.commit(model, "d").created else []
        rows = weaklink.history("d", time).revisions
        alone = weaklink.compare(*models, time=time).models
    assert sum(map(bool, quick)) >= 10
    for row, expected in zip(rows, alone, strict=True):
        assert (row.cost, row.tolerance, bool(row.error)) == (
            expected.cost,
            expected.tolerance,
            bool(expected.error),
        )
        for key, error in (("failure_probability", 1e-14), ("mttf", 1e-9)):
            value = getattr(expected, key)
            assert getattr(row, key) == (value and close(value, error))


def test_a_history_with_a_parts_list(write):
    for value in (0.5, 0.25):
        weaklink.commit(
            {
                "components": {"a": {"reliability": value}, "b": {"reliability": 1}},
                "blocks": {"series": ["a", "b"]},
            },
            "d",
        )
    for value in (0.5, 0.125):
        rows = weaklink.history(
            "d", with_files=[write("p.csv", f"name,reliability\nb,{value}")]
        ).revisions
        assert [row.reliability for row in rows] == [0.5 * value, 0.25 * value]
