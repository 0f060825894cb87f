import json
import re
from fractions import Fraction

import pytest

import weaklink
from tests.engine.solvers.test_bracket import square_fails
from tests.engine.solvers.test_networks import grid, network
from tests.support import close, exponential, hard_tree, weibull
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.bounds.collected import Interval
from weaklink.engine.solvers.diagram.solved import SolvedDiagram
from weaklink.plain_data import from_plain, to_plain
from weaklink.views.text.bounds import bounds_table


def starve(monkeypatch):
    def out_of_memory(*_, **__):
        raise MemoryError

    monkeypatch.setattr(Analyser, "solved", out_of_memory)


def holds(interval, failed):
    return (
        interval.failure_lower <= failed <= interval.failure_upper
        and interval.lower <= 1 - failed <= interval.upper
    )


def test_it_is_the_exact_value_when_that_is_found():
    found = weaklink.bounds(hard_tree(3))
    r, q = found.reliability, found.failure_probability
    assert found.guaranteed == Interval(lower=r, upper=r, failure_lower=q, failure_upper=q)
    assert found.is_final


def test_a_result_stored_without_it_still_loads():
    stored = to_plain(weaklink.bounds(hard_tree(2)))
    del stored["guaranteed"], stored["is_final"]
    assert from_plain(stored, weaklink.Bounds).guaranteed is None


def test_beyond_the_memory_limit():
    found = weaklink.bounds(hard_tree(20), memory_limit="4MB")
    assert found.reliability is None and found.product is None and not found.is_final
    assert "memory limit of 4 MB" in found.left_out["reliability"]
    assert holds(found.guaranteed, square_fails(20, Fraction(1, 10)))
    assert found.guaranteed.failure_lower == close(found.guaranteed.failure_upper, 1e-6)


@pytest.mark.parametrize(
    "limit", [{"memory_limit": 1}, {"memory_limit": "40kB"}, {"time_limit": 1e-9}]
)
def test_tiny_limits_give_crude_bounds(limit):
    found = weaklink.bounds(hard_tree(12), **limit)
    assert found.reliability is None and holds(found.guaranteed, square_fails(12, Fraction(1, 10)))
    model = network(grid(7, 7), ["0.0", "6.6"])
    found = weaklink.bounds(model, **limit)
    assert holds(found.guaranteed, Fraction(weaklink.analyze(model).failure_probability))


def test_a_limit_in_the_classical_bounds_keeps_the_exact_value(monkeypatch):
    def too_slow(solved, job, **_):
        raise job.out_of_reach("reached the time limit")

    monkeypatch.setattr(SolvedDiagram, "minimal_sets", too_slow)
    found = weaklink.bounds(hard_tree(3))
    assert found.failure_probability == close(square_fails(3, Fraction(1, 10)))
    assert found.left_out["product"] == "reached the time limit" and not found.is_final


def test_groups_copies_and_common_causes(monkeypatch):
    model = {
        "components": {
            "a": weibull(2, 900),
            "b": weibull(2, 900),
            "spare": {"standby": ["a", "b"], "switch": 0.99},
            "pump": exponential(1e-3, copies=4, need=2),
            "valve": exponential(1e-4),
        },
        "common_cause": {"c": {"members": ["pump"], "model": "mgl", "factors": [0.1, 0.3, 0.5]}},
        "paths": [["spare", "pump"], ["pump", "valve"], ["spare", "valve"]],
    }
    exact = weaklink.analyze(model, 500)
    starve(monkeypatch)
    found = weaklink.bounds(model, 500).guaranteed
    assert holds(found, exact.failure_probability)
    assert 1e-8 < 1 - found.failure_lower / found.failure_upper < 1e-6  # the group's tolerance


def test_ageing_classes(monkeypatch):
    parts = {"a": {"life": "ifr", "mean": 100}, "b": {"life": "ifra", "time": 20, "survival": 0.9}}
    model = {"components": parts | {"c": exponential(0.01)}, "paths": ["ab", "bc", "ac"]}
    model["paths"] = list(map(list, model["paths"]))
    exact = weaklink.bounds(model, 50)
    assert exact.guaranteed == exact.ageing
    starve(monkeypatch)
    found = weaklink.bounds(model, 50)
    assert found.ageing == found.guaranteed and "ageing" not in found.left_out
    assert found.ageing.lower <= exact.ageing.lower == close(found.ageing.lower, 1e-8)
    assert found.ageing.upper >= exact.ageing.upper == close(found.ageing.upper, 1e-8)


@pytest.mark.parametrize("model", [hard_tree(20), network(grid(12, 12), ["0.0", "11.11"])])
def test_the_error_from_analyze_points_to_bounds(model):
    with pytest.raises(weaklink.LimitError, match=r"--memory-limit 2MB\. `weaklink bounds` gives"):
        weaklink.analyze(model, memory_limit="1MB")


def test_the_table_rounds_outwards(monkeypatch):
    starve(monkeypatch)
    model = weaklink.load({"components": {"a": {"failure_probability": 0.25}}, "blocks": "a"})
    text = "\n".join(bounds_table(model, weaklink.bounds(model)))
    assert re.search(r"Q +0\.2499999999 +0\.2500000001", text)
    assert "These are bounds, not the value" in text


def test_the_command_under_a_small_memory_limit(command, write):
    line = f"bounds {write('square.json', json.dumps(hard_tree(14)))} --memory-limit 1MB"
    done = command(f"{line} --json")
    assert (done.status, done.json["reliability"]) == (0, None)
    assert holds(Interval(**done.json["guaranteed"]), square_fails(14, Fraction(1, 10)))
    assert "These are bounds, not the value" in command(line).out


def test_an_interval_is_not_kept_with_a_revision(tmp_path):
    (file := tmp_path / "square.json").write_text(json.dumps(hard_tree(5)))
    weaklink.commit(file)
    assert weaklink.bounds("square@1", time_limit=1e-9).reliability is None
    assert weaklink.bounds("square@1").reliability is not None
