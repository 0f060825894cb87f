"""Proof tests, against closed forms, scipy's integrals and a simulation."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import weaklink
from tests.support import ROOT, alone, close, exponential, weibull
from weaklink import InputError
from weaklink.errors import listening

RATE, YEAR = 4.1e-7, 8760
LOOP = ROOT / "examples/shutdown-loop.yaml"


def channel(**more):
    return exponential(RATE, proof_test=YEAR) | more


def mean(function, end, step):
    edges = [*np.arange(0, end, step), end]
    pieces = (quad(function, a, b, epsabs=0, epsrel=1e-11)[0] for a, b in pairwise(edges))
    return sum(pieces) / end


@pytest.mark.parametrize(
    ("fields", "pfd", "band"),
    [
        ({}, 0.0017936519972779, 2),
        ({"copies": 2}, 4.2883003660285e-06, 4),
        ({"copies": 3, "need": 2}, 1.2841835604462e-05, 4),
        ({"test_coverage": "90%"}, 0.0023312004166238, 2),
        ({"diagnostic_coverage": "60%", "mttr": 8}, 0.00071994226827005, 3),
    ],
)
def test_known_values(engine, fields, pfd, band):
    found = weaklink.safety(alone(**channel(**fields)), 4 * YEAR, engine=engine)
    assert (found.pfd_avg, found.risk_reduction, found.sil.low_demand) == (
        close(pfd, 1e-9),
        close(1 / pfd, 1e-9),
        band,
    )


@pytest.mark.parametrize("rate", [1e-15, 1e-6, 1e-3, 10])
def test_one_channel_in_closed_form(rate):
    x = rate * YEAR
    pfd = x / 2 - x * x / 6 if x < 1e-6 else 1 + math.expm1(-x) / x
    for unit, scale in (("h", 1), ("year", YEAR)):
        model = alone(**exponential(rate * scale, proof_test=YEAR / scale)) | {"time_unit": unit}
        found = weaklink.safety(model, "3 years")
        assert (found.pfd_avg, found.pfd_max) == (close(pfd, 1e-8), close(-math.expm1(-x), 1e-9))
        assert found.pfh == close(-math.expm1(-x) / YEAR, 1e-8)


def test_staggered_tests_find_a_shared_failure_sooner():
    parts = {"a": channel(), "b": channel(first_test=YEAR / 2)}
    causes = {"both": {"members": ["a", "b"], "model": "beta", "beta": 0.1}}
    found = weaklink.safety(
        {"components": parts, "common_cause": causes, "blocks": {"parallel": ["a", "b"]}},
        2.2 * YEAR,
    )

    def chances(t):
        ages = t % YEAR, t if t < YEAR / 2 else (t - YEAR / 2) % YEAR
        return [-math.expm1(-RATE * x) for x in (0.9 * ages[0], 0.9 * ages[1], 0.1 * min(ages))]

    def down(t):
        a, b, both = chances(t)
        return both + (1 - both) * a * b

    def failures(t):
        a, b, both = chances(t)
        return RATE * (1 - both) * (0.1 * (1 - a * b) + 0.9 * (a * (1 - b) + b * (1 - a)))

    assert (found.pfd_avg, found.pfh) == tuple(
        close(mean(f, 2.2 * YEAR, YEAR / 2), 1e-8) for f in (down, failures)
    )


@pytest.mark.parametrize("repair", [0.3, 1, 2.5])
def test_a_repair_after_a_test_against_a_simulation(repair):
    chance, size, end = np.random.default_rng(1), 200_000, 12.4
    time, down, failures = np.zeros(size), np.zeros(size), np.zeros(size)
    while (time < end).any():
        failed = time + chance.exponential(2, size)
        time = np.maximum(np.ceil(failed - 0.5), 0) + 0.5 + repair
        down += np.minimum(time, end) - np.minimum(failed, end)
        failures += failed < end
    found = weaklink.safety(
        alone(**exponential(0.5, proof_test=1, first_test=0.5, repair_after_test=repair)), end
    )
    assert (found.pfd_avg, found.pfh) == (
        close(down.mean() / end, 4e-3),
        close(failures.mean() / end, 4e-3),
    )


def test_units_without_tests():
    parts = {
        "shown": exponential(1e-2, mttr=5),
        "worn": weibull(0.7, 1e4),
        "fixed": {"failure_probability": 0.01},
    }
    found = weaklink.safety({"components": parts, "blocks": {"series": list(parts)}}, 1000)

    def up(t):
        return 0.99 * (1 - (1 - math.exp(-0.21 * t)) / 21) * math.exp(-((t / 1e4) ** 0.7))

    assert found.pfd_avg == close(1 - mean(up, 1000, 50), 1e-8)
    assert found.pfh == close(mean(lambda t: up(t) * 0.7e-4 * (t / 1e4) ** -0.3, 1000, 50), 1e-7)
    assert (list(found.subsystems), found.subsystems["fixed"].pfd_avg) == (
        ["worn", "shown", "fixed"],
        close(0.01),
    )
    assert sum(x.share for x in found.subsystems.values()) == close(1)


@pytest.mark.parametrize(
    ("law", "has_pfh"),
    [
        ("periodic_test(1e-3, 100, 30, t)", True),
        ("periodic_test(1e-3, 0.5, 100, 30, t)", True),
        ("periodic_test(1e-3, 2e-3, 0.5, 100, 30, 0.01, 10, 0, 0.9, 0.02, t)", False),
        ("0.5 * periodic_test(1e-3, 100, 30, t)", False),
    ],
)
def test_open_psa_s_periodic_tests(law, has_pfh):
    model = weaklink.load(alone(life="formula", unavailability=law))
    down = next(iter(model.components.values())).life.at
    found = weaklink.safety(model, 250)
    assert found.pfd_avg == close(mean(lambda t: down(t).failed, 250, 10), 1e-8)
    assert found.pfh == (close(1e-3 * (1 - found.pfd_avg), 1e-8) if has_pfh else None)


def test_a_peak_between_tests_and_a_system_that_is_not_coherent():
    parts = {"a": exponential(1), "b": exponential(1)}
    found = weaklink.safety(
        {"components": parts, "gates": {"top": {"and": ["a", {"not": "b"}]}}}, 5
    )
    assert (found.pfd_max, found.pfh) == (close(0.25, 1e-9), None)
    assert "not coherent" in found.left_out["pfh"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (weibull(2, 100, proof_test=10), "no 'life: exponential'.*--simulate"),
        (channel(diagnostic_coverage=0.5), "needs an 'mttr'"),
        (exponential(1, test_coverage=0.5), "but no 'proof_test'"),
        (channel(proof_test=1e-6), "over 1,000,000 proof tests"),
    ],
)
def test_what_cannot_be_solved_is_refused(fields, words):
    with pytest.raises(InputError, match=words):
        weaklink.safety(alone(**fields), YEAR)


def test_other_commands_do_not_pass_over_the_tests(command):
    assert "`safety` uses them" in command(f"analyze {LOOP}").out
    assert "`weaklink safety`" in command(f"availability {LOOP}").err
    done = command(f"safety {LOOP} --require 'pfd_avg<1e-4' --plot p.svg")
    assert (done.status, "not a certificate" in done.out) == (3, True)
    assert "SIL 3" in Path("p.svg").read_text(encoding="utf-8")
    assert command(f"report {LOOP} -o r.html").status == 0
    assert "PFDavg, with proof tests" in Path("r.html").read_text(encoding="utf-8")


def test_the_longest_interval_that_meets_a_target_and_a_stored_result():
    weaklink.commit(LOOP)
    kept = weaklink.safety("shutdown-loop")
    found = weaklink.solve("shutdown-loop", "valve_test", target="pfd_avg<=1e-3")
    assert (found.met, found.reached) == ("at_most", close(1e-3, 1e-6))
    assert weaklink.safety(LOOP, set={"valve_test": found.value}).pfd_avg == found.reached <= 1e-3
    assert weaklink.safety("shutdown-loop") == kept
    with listening(quietly=True):
        for suffix in ("yaml", "xml"):
            assert weaklink.safety(weaklink.export(LOOP, f"m.{suffix}").file).pfd_avg == close(
                kept.pfd_avg
            )


def test_solve_takes_an_availability():
    found = weaklink.solve(
        alone(**exponential(1e-3, mttr=1)),
        f"{next(iter(alone()['components']))}.mttr",
        target="steady_state>=0.99",
    )
    assert found.value == close(1000 / 99, 1e-5)
