"""`solve`, against closed forms."""

import math

import pytest

import weaklink
from tests.support import alone, close, exponential, group, loop, weibull
from weaklink.engine.solvers import cache
from weaklink.engine.solvers.interface import Solver


def with_parameters(model, **parameters):
    return model | {"parameters": parameters}


def series(a, b):
    return {"components": {"a": a, "b": b}, "blocks": {"series": ["a", "b"]}}


def refusal(model, name, **options):
    with pytest.raises(weaklink.InputError) as caught:
        weaklink.solve(model, name, **options)
    return str(caught.value)


HILL = with_parameters(alone(reliability="0.9 - (x - 0.43)^2"), x=0.7)


def test_a_reliability_in_parallel():
    model = with_parameters(alone(reliability="p", copies=4), p=0.5)
    found = weaklink.solve(model, "p", reliability=0.99)
    assert found.value == close(1 - 0.01**0.25, 1e-10)
    assert (found.met, found.present, found.search) == ("at_least", 0.5, "monotone")
    assert 0 < found.value_tolerance < 1e-10


@pytest.mark.parametrize("failed", [0.9, 0.01, 1e-12, 1e-40])
def test_a_rate_keeps_its_digits_and_meets_the_target(failed):
    model = alone(**exponential(1e-3))
    found = weaklink.solve(model, "a.rate", failure_probability=failed, time=100)
    assert (found.value, found.met) == (close(-math.log1p(-failed) / 100, 1e-9), "at_most")
    again = weaklink.analyze(model, 100, set={"a.rate": found.value})
    assert again.failure_probability == found.failure_probability <= failed


@pytest.mark.parametrize(
    ("target", "failed"), [(0.999999999999, 1e-12), ("99.9%", 1e-3), ("0." + "9" * 20, 1e-20)]
)
def test_a_target_is_read_as_a_decimal(target, failed):
    found = weaklink.solve(alone(reliability=0.5), "a.failure_probability", reliability=target)
    assert found.value == close(failed, 1e-9)


@pytest.mark.parametrize(("each", "copies"), [(0.6, 8), (0.9, 3), (0.9999, 1), (0.05, 135)])
def test_the_fewest_copies(each, copies):
    assert weaklink.solve(alone(reliability=each), "a.copies", reliability=0.999).value == copies


def test_copies_for_a_mean_life_that_is_reached_exactly():
    assert weaklink.solve(alone(**exponential(0.01)), "a.copies", mttf=150).value == 2


def test_copies_that_are_all_needed_have_a_most():
    found = weaklink.solve(alone(reliability=0.99, need="all"), "a.copies", reliability=0.9)
    assert (found.value, found.met) == (10, "at_most")


def test_a_need():
    found = weaklink.solve(alone(reliability=0.5, copies=5), "a.need", reliability=0.5)
    assert (found.value, found.met) == (3, "at_most")


def test_a_parameter_that_counts():
    model = with_parameters(alone(reliability=0.6, copies="spares + 1"), spares=0)
    found = weaklink.solve(model, "spares", reliability=0.999, range=(0, 12))
    assert (found.value, type(found.value)) == (7, int)


def test_the_mission_time_and_a_parameter_that_sets_it():
    model = with_parameters(alone(**weibull(2, 100)), days=1) | {"mission_time": "24 * days"}
    life = 100 * math.sqrt(-math.log(0.9))
    assert weaklink.solve(model, "time", reliability=0.9).value == close(life, 1e-9)
    found = weaklink.solve(model, "days", reliability=0.9)
    assert (found.value, found.time) == (close(life / 24, 1e-9), close(life, 1e-9))
    assert "no effect" in refusal(model, "days", reliability=0.9, time=5)


def test_a_switch_for_a_mean_life():
    model = group([exponential(0.01)] * 2, switch=0.9)
    assert weaklink.solve(model, "g.switch", mttf=175).value == close(0.75, 1e-8)


def test_a_mean_life_that_is_infinite_at_one_end():
    found = weaklink.solve(alone(**exponential(1)), "a.rate", mttf=1e15)
    assert found.value == close(1e-15, 1e-8)


def test_a_common_cause():
    model = alone(failure_probability=0.1, copies=2) | {
        "common_cause": {"c": {"members": ["a"], "model": "beta", "beta": 0.5}}
    }
    target = 0.02 + 0.98 * 0.08**2
    found = weaklink.solve(model, "c.beta", failure_probability=target)
    assert found.value == close(0.2, 1e-9)


def test_a_crossing_just_before_the_values_that_the_model_refuses():
    model = with_parameters(alone(reliability="x / 7"), x=1)
    assert weaklink.solve(model, "x", reliability=0.9999).value == close(6.9993, 1e-9)


def test_two_crossings_between_two_samples_are_both_told():
    with pytest.warns(weaklink.WeaklinkWarning, match="crossed 2 times"):
        found = weaklink.solve(HILL, "x", reliability=0.899999)
    assert found.intervals == [[close(0.429, 1e-9), close(0.431, 1e-9)]]
    assert (found.value, found.met) == (close(0.431, 1e-9), "at_most")
    other = weaklink.solve(HILL, "x", reliability=0.899999, range=(0, 0.43))
    assert (other.value, other.met) == (close(0.429, 1e-9), "at_least")


def test_the_best_is_told_when_the_target_is_out_of_reach():
    pair = series({"reliability": 0.9}, {"reliability": 0.9})
    message = refusal(pair, "a.reliability", reliability=0.95)
    assert "The best is a reliability of 0.9, at a.reliability = 1." in message
    assert "The best is a reliability of 0.9, at x = 0.4" in refusal(HILL, "x", reliability=0.95)


def test_a_target_that_is_met_everywhere():
    parts = {"a": {"reliability": 0.5}, "b": {"reliability": 0.99}}
    model = {"components": parts, "blocks": {"parallel": ["a", "b"]}}
    with pytest.warns(weaklink.WeaklinkWarning, match="every value"):
        found = weaklink.solve(model, "a.reliability", reliability=0.9)
    assert (found.value, found.met, found.reliability) == (0, "everywhere", close(0.99))


def test_a_network():
    model = {
        "parameters": {"p": 0.9},
        "components": {name: {"reliability": "p"} for name in "abcde"},
        "network": {
            "edges": [list(edge) for edge in ("sua", "svb", "uvc", "utd", "vte")],
            "terminals": ["s", "t"],
        },
    }
    assert weaklink.solve(model, "p", reliability=0.5).value == close(0.5, 1e-9)


def test_a_rate_needs_one_diagram(monkeypatch):
    compiled, compile_logic = [], Solver.prepare
    monkeypatch.setattr(cache, "_recent", {})
    monkeypatch.setattr(
        Solver, "prepare", lambda *given: compiled.append(1) or compile_logic(*given)
    )
    assert weaklink.solve(loop(), "pump.rate", reliability=0.9).evaluations > len(compiled) == 1


def test_one_time_limit_covers_the_search():
    with pytest.raises(weaklink.LimitError, match="time limit"):
        weaklink.solve(loop(), "pump.rate", reliability=0.9, time_limit=1e-9)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("pomp.rate", {"reliability": 0.9}, "--for pomp.rate: there is no component 'pomp'"),
        ("pump.cost", {"reliability": 0.5}, "pump.cost has no effect"),
        ("pump.shape", {"reliability": 0.9}, "no value of pump.shape that was tried"),
        ("pump.rate", {"reliability": 99.9}, "percentage"),
        ("pump.rate", {"reliability": "nan"}, "above 0 and below 1"),
        ("pump.rate", {}, "one target"),
        ("pump.rate", {"mttf": 5, "range": (2, 1)}, "greater one"),
        ("pump.copies", {"mttf": 5, "range": (1.2, 1.8)}, "whole number"),
        ("time", {"mttf": 5}, "does not depend"),
    ],
)
def test_refusals(name, options, words):
    assert words in refusal(loop(), name, **options)


def test_the_command_on_a_stored_revision(empty_folder, command):
    weaklink.commit(loop())
    done = command("solve loop@1 --for pump.copies --reliability 99% --set valve.reliability=1")
    assert (done.status, done.err) == (0, "")
    assert "at least 2" in done.out
    assert command("solve loop --for pump.copies --reliability 0.999 --range 1 4").status == 1
    assert command("solve loop --for pump.copies").status == 2


@pytest.mark.parametrize(("name", "perfect"), [("a.rate", 0), ("a.reliability", 1)])
def test_a_target_that_only_a_perfect_part_reaches(name, perfect):
    pair = series(exponential(1e-3), {"reliability": 0.9})
    assert weaklink.solve(pair, name, reliability=0.9, time=10).value == perfect


def test_copies_keep_within_their_range():
    part = {"reliability": 0.6, "copies": 1, "min_copies": 2, "max_copies": 5}
    model = {"components": {"a": part}, "blocks": "a"}
    assert weaklink.solve(model, "a.copies", reliability=0.5).value == 2
    with pytest.raises(weaklink.InputError, match="from 2 to 5"):
        weaklink.solve(model, "a.copies", reliability=0.99)


def test_a_value_that_cannot_move_says_why():
    part = {"reliability": 0.9}
    cause = {"g": {"members": ["a", "b"], "model": "beta", "beta": 0.1}}
    model = {"components": {"a": part, "b": part}, "common_cause": cause, "cuts": [["a", "b"]]}
    with pytest.raises(weaklink.InputError, match="members that are alike"):
        weaklink.solve(model, "a.reliability", reliability=0.5)
