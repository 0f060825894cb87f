"""Every command that needs only probabilities turns to elimination, as `analyze` does."""

import math
from pathlib import Path

import pytest

import weaklink
from tests.support import close, exponential, nested, tree
from weaklink.engine.solvers import cache
from weaklink.engine.solvers.interface import Solver, WithDiagram

SMALL = {"memory_limit": "2MB"}


def test_analyze_turns_to_elimination_when_the_diagram_does_not_fit():
    found = weaklink.analyze(nested(6), **SMALL)
    assert found.engine == "elimination"
    assert found.failure_probability == close(
        weaklink.analyze(nested(6), engine="native").failure_probability
    )


def test_an_engine_that_is_named_is_never_replaced():
    with pytest.raises(weaklink.LimitError, match="memory limit"):
        weaklink.analyze(nested(6), engine="native", **SMALL)


def test_each_command_meets_a_real_limit_as_analyze_does(write):
    first, change = nested(6), {"e0.0.failure_probability": 0.9}
    weaklink.commit(first, "d")
    weaklink.commit(first, "d", set=change)
    exact = [weaklink.analyze(first, set=given, **SMALL) for given in ({}, change)]
    assert [one.engine for one in exact] == ["elimination"] * 2
    expected = [close(one.reliability) for one in exact]
    assert [row.reliability for row in weaklink.history("d", **SMALL).revisions] == expected
    assert [row.reliability for row in weaklink.compare("d@1", "d@2", **SMALL).models] == expected
    assert list(vars(weaklink.diff("d@1", "d@2", **SMALL).reliability).values()) == expected
    write("s.yaml", "name: s\nmodel: d@1\nvary: {e0.0.failure_probability: [0.4, 0.9]}")
    weaklink.study_run("s.yaml", jobs=1, **SMALL)
    assert [row["reliability"] for row in weaklink.study_show("s").rows] == expected
    found = weaklink.solve(
        first, "e0.0.failure_probability", reliability=exact[1].reliability, **SMALL
    )
    assert found.value == close(0.9, rel=1e-6)


@pytest.fixture
def no_diagrams(monkeypatch):
    """The whole model's diagram is beyond the memory limit. Gives the attempts at it."""
    attempts, real = [], Solver.prepare

    def refuse(solver, system, job):
        if not issubclass(solver.answers, WithDiagram):
            return real(solver, system, job)
        attempts.append(system.logic)
        job.refused = True
        raise MemoryError

    monkeypatch.setattr(Solver, "prepare", refuse)
    return attempts


def test_the_commands_that_set_models_side_by_side_agree_with_analyze(no_diagrams):
    either = tree({"top": {"or": [f"e{i}" for i in range(20)]}})
    weaklink.commit(either, "d")
    weaklink.commit(either, "d", set={"e0.failure_probability": 0.5})
    expected = [close(0.9**20), close(0.5 * 0.9**19)]
    rows = weaklink.history("d").revisions
    assert ([row.reliability for row in rows], len(no_diagrams)) == (expected, 1)
    assert rows[0].mttf == math.inf  # nothing ages, which needs no diagram to see
    assert [row.reliability for row in weaklink.compare("d@1", "d@2").models] == expected
    assert list(vars(weaklink.diff("d@1", "d@2").reliability).values()) == expected
    assert "memory limit" in weaklink.history("d", engine="native").revisions[0].error


def test_a_report_needs_no_diagram(no_diagrams):
    weaklink.report(tree({"top": {"or": [f"e{i}" for i in range(20)]}}), "r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("0.121577", "Q = 0.8784", "tree decomposition"))
    assert "This one has 20 minimal cut sets" in page
    assert 'id="ranking"' in page


def test_a_report_lists_the_most_probable_cut_sets_where_they_cannot_be_counted(no_diagrams):
    pairs = [{"and": [f"e{2 * i}", f"e{2 * i + 1}"]} for i in range(8)]
    model = tree({"top": {"or": [*pairs, {"and": ["e16", "e17", "e18", "e19"]}]}})
    weaklink.report(model, "r.html", limit=3)
    page = Path("r.html").read_text(encoding="utf-8")
    assert all(x in page for x in ("are not counted", "The first 3", "No single point of failure."))


def test_bounds_closes_on_what_elimination_finds(no_diagrams):
    found = weaklink.bounds(tree({"top": {"or": [f"e{i}" for i in range(20)]}}))
    assert found.guaranteed.lower == found.guaranteed.upper == found.reliability == close(0.9**20)
    assert (found.engine, found.product, "product" in found.left_out) == ("elimination", None, True)


def twenty_in_series(**first):
    model = tree({"top": {"or": [f"e{i}" for i in range(20)]}})
    model["components"]["e0"] |= first
    return model


def test_a_study_gives_what_analyze_does_at_each_point(no_diagrams, write):
    parts = {f"e{i}": exponential(0.01) for i in range(20)}
    weaklink.commit(twenty_in_series() | {"components": parts}, "d")
    asked = "vary: {e0.rate: [0.01, 0.11]}\nmeasures: [reliability, hazard]"
    write("s.yaml", f"name: s\nmodel: d\ntime: 2\n{asked}")
    weaklink.study_run("s.yaml", jobs=1)
    rows = [(row["reliability"], row["hazard"]) for row in weaklink.study_show("s").rows]
    assert rows == [(close(math.exp(-2 * rate)), close(rate)) for rate in (0.2, 0.3)]
    assert len(no_diagrams) == 1


def test_solve_finds_a_value_and_a_count(no_diagrams):
    found = weaklink.solve(twenty_in_series(), "e0.failure_probability", reliability=0.1)
    assert found.value == close(1 - 0.1 / 0.9**19, rel=1e-9)
    assert weaklink.solve(twenty_in_series(), "e0.copies", reliability=0.995 * 0.9**19).value == 3


def test_optimize_finds_the_design_that_it_finds_with_a_diagram(request):
    gates = {"top": {"at_least": 2, "of": ["a", "b", "c"]}}
    gates |= {"a": {"or": ["e0", "e1"]}, "b": {"or": ["e1", "e2"]}, "c": {"or": ["e2", "e3"]}}
    model = tree(gates)
    for cost, part in enumerate(model["components"].values(), 1):
        part |= {"cost": cost, "copies": 1}
    exact = weaklink.optimize(model, budget={"cost": 18})
    request.getfixturevalue("no_diagrams")
    cache._recent.clear()
    found = weaklink.optimize(model, budget={"cost": 18})
    assert (found.design, found.optimal) == (exact.design, True)
    assert found.reliability == close(exact.reliability)
