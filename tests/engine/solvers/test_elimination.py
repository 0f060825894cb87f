import gc
import math
import random
from array import array
from contextlib import suppress
from dataclasses import astuple
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.support import ANY, TruthTable, close, exponential, hard_tree, random_tree, tree, trees
from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.limits import Job, Limits
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.cache import Failure
from weaklink.engine.solvers.diagram.native import compile_native, solve_gates
from weaklink.engine.solvers.elimination import join_order, tables
from weaklink.engine.solvers.elimination import solver as elimination
from weaklink.engine.system import system_of

pytestmark = pytest.mark.filterwarnings("ignore:test. the failure probability is 0")


def job(memory=2**30, seconds=60):
    return Job("test", Limits(memory, seconds))


def by_tables(model, seed=0, budget=None):
    system, budget = system_of(weaklink.load(model)), budget or job()
    return elimination.Elimination(system, budget, seed, 0).at(
        system.at(None), budget, with_density=True
    )


@pytest.fixture
def impatient(monkeypatch):
    """`analyze` gives up on diagrams at once."""
    real = policy.solve

    def solve(system, need, job, cache, engine="auto", **more):
        for name in ("pyeda", "native") if engine == "auto" else ():
            cache.failures[system.logic, name] = Failure(math.inf)
        return real(system, need, job, cache, engine, **more)

    monkeypatch.setattr(policy, "solve", solve)
    monkeypatch.setattr(elimination, "_as_diagram", lambda *_: None)


@given(trees(ANY), st.integers(0, 99))
def test_both_probabilities_match_the_truth_table(model, seed):
    exact = TruthTable(model).probability()
    top = by_tables(model, seed)
    assert (top.failed, top.working) == (close(exact), close(1 - exact))


@pytest.mark.parametrize("steps", [0, 40, 10**6])
@pytest.mark.parametrize("seed", range(25))
def test_larger_trees_and_their_slopes_match_the_diagram(seed, steps):
    chance = random.Random(seed)
    operators = ANY[:-1] if seed % 2 else ["and", "or", "at_least"]
    system = system_of(
        weaklink.load(random_tree(chance, 24, 70, operators, ["0.3", "0.6", "1e-9"]))
    )
    units = system.at(None)
    units = units._replace(density=array("d", [q * chance.random() for q in units.failed]))
    diagram, summed = (
        solve_gates(system, job()),
        elimination.Elimination(system, job(), seed, steps),
    )
    exact = diagram.at(units, job(), with_density=True)
    assert summed.at(units, job())[:2] == (close(exact.failed), close(exact.working))
    (slope,), (swing,) = summed.slope(*units, 1, job())
    assert abs(slope - exact.density) <= 1e-13 * swing
    for ours, theirs in zip(
        *(x.conditionals(units, job()) for x in (summed, diagram)), strict=True
    ):
        assert list(ours) == pytest.approx(list(theirs), rel=1e-11, abs=1e-13 * exact.failed)
    ours, theirs = (list(x.gradient(*units[:2], 1, job())) for x in (summed, diagram))
    assert ours == pytest.approx(theirs, rel=1e-11, abs=1e-11 * exact.failed)


@pytest.mark.parametrize("need", [2, 7, 11])
def test_a_wide_vote_is_binomial(need):
    q = Fraction(1, 10)
    exact = sum(math.comb(12, k) * q**k * (1 - q) ** (12 - k) for k in range(need, 13))
    top = by_tables(tree({"top": {"at_least": need, "of": [f"e{i}" for i in range(12)]}}))
    assert (top.failed, top.working) == (close(exact), close(1 - exact))


def some_line_fails(side, q):
    """Inclusion and exclusion over the rows and columns of `hard_tree`."""
    return 1 - sum(
        (-1) ** (r + c) * math.comb(side, r) * math.comb(side, c) * q ** (side * (r + c) - r * c)
        for r in range(side + 1)
        for c in range(side + 1)
    )


def test_large_tables_give_the_closed_form_in_every_order_and_free_their_memory():
    budgets = [job(), job(), job()]
    tops = [by_tables(hard_tree(10), *given) for given in zip((1, 1, 2), budgets, strict=True)]
    assert [top.failed for top in tops] == [close(some_line_fails(10, Fraction(1, 10)))] * 3
    assert (tops[0], budgets[0].steps) == (tops[1], budgets[1].steps)
    assert budgets[0].steps != budgets[2].steps
    assert [budget.used for budget in budgets] == [0, 0, 0]


@pytest.mark.parametrize(("steps", "memory"), [(100_000, 2**30), (10**9, 2**21)])
def test_an_abandoned_diagram_gives_its_memory_back_at_once(steps, memory):
    logic, budget = system_of(weaklink.load(hard_tree(30))).logic, job(memory)
    gc.disable()
    try:
        with suppress(LeftOut), within(steps, "the diagram", budget):
            compile_native(logic, budget)
        assert (budget.steps > 0, budget.used) == (True, 0)
    finally:
        gc.enable()


def test_the_limits_hold(monkeypatch):
    with pytest.raises(LeftOut, match="closely knit"):
        by_tables(hard_tree(40), budget=job(memory=2**20))
    monkeypatch.setattr(join_order, "_COST_PER_BYTE", 2**40)
    with pytest.raises(weaklink.LimitError, match="memory limit"), job(memory=2**20) as budget:
        by_tables(hard_tree(16), budget=budget)
    with pytest.raises(weaklink.LimitError, match="time limit"):
        by_tables(hard_tree(16), budget=job(seconds=0.3))


def ageing(model, time):
    parts = {name: exponential(1 + i / 7) for i, name in enumerate(model["components"])}
    return model | {"components": parts, "mission_time": time}


def test_large_tables_give_the_same_digits_on_any_number_of_cores(monkeypatch):
    system, found = system_of(weaklink.load(hard_tree(11))), []
    for number in (1, 2):
        monkeypatch.setattr(tables, "cores", lambda number=number: number)
        monkeypatch.setattr(join_order, "cores", lambda number=number: number)
        solved, units = elimination.Elimination(system, job(), 0, 0), system.at(None)
        found.append((solved.conditionals(units, job()), solved.at(units, job()).failed))
    assert found[0] == found[1]
    (if_failed, if_working), top = found[0]
    assert top == close(some_line_fails(11, Fraction(1, 10)))
    assert [0.1 * x + 0.9 * y for x, y in zip(if_failed, if_working, strict=True)] == [
        close(top)
    ] * 121


def test_importance_curves_and_lives_need_no_diagram(impatient):
    model = ageing(hard_tree(4), 0.3)
    found, exact = weaklink.importance(model), weaklink.importance(model, engine="native")
    assert (found.engine, exact.birnbaum_error) == ("elimination", None)
    for name, row in exact.components.items():
        assert astuple(found.components[name])[:-1] == pytest.approx(astuple(row)[:-1], rel=1e-10)
    found, exact = weaklink.curve(model, to=2), weaklink.curve(model, to=2, engine="native")
    assert found.engine == "elimination"
    assert found.reliability + found.hazard == pytest.approx(
        exact.reliability + exact.hazard, rel=1e-9
    )
    found, exact = weaklink.life(model), weaklink.life(model, engine="native")
    assert (found.engine, found.ageing) == ("elimination", exact.ageing)
    assert found.mttf == close(exact.mttf, 1e-9)


@pytest.mark.parametrize("time", [1e-9, 0.1, 3])
def test_the_hazard_rate_matches_the_diagram(impatient, time):
    model = ageing(hard_tree(5), time)
    found, exact = weaklink.analyze(model), weaklink.analyze(model, engine="native")
    assert found.engine == "elimination"
    assert found.reliability == close(exact.reliability)
    assert found.failure_probability == close(exact.failure_probability)
    assert found.hazard == close(exact.hazard, rel=1e-10)


def test_a_hazard_rate_that_cancels_is_left_out(impatient):
    model = hard_tree(5)
    model["components"] = {name: {"failure_probability": "1e-4"} for name in model["components"]}
    model["components"] |= {"e0.0": exponential(1), "e0.1": {"failure_probability": "1e-15"}}
    model["components"]["e1.0"] = {"failure_probability": "1e-15"}
    found = weaklink.analyze(model, 1)
    assert found.hazard is None
    assert "diagram" in found.left_out["hazard"]


def test_no_hazard_rate_is_given_without_knowing_that_the_system_is_coherent(impatient):
    model = ageing(tree({"top": {"xor": [f"e{i}" for i in range(20)]}}), 0.01)
    found = weaklink.analyze(model)
    assert found.failure_probability == close(
        weaklink.analyze(model, engine="native").failure_probability
    )
    assert (found.engine, found.hazard) == ("elimination", None)


def test_a_probability_too_small_for_a_float_is_not_passed_off_as_zero(impatient):
    with pytest.warns(UserWarning, match="too small"):
        weaklink.analyze(tree({"top": {"and": [f"e{i}" for i in range(20)]}}, "1e-18"))


def test_a_join_uses_every_bit_of_a_key():
    budget, every = kernel.Budget(2**20), 2**63 - 1
    wide = kernel.Factor(
        every, [0, 2**62, every], np.array([[0.25], [0.125], [0.5]]), False, budget
    )
    narrow = kernel.Factor(2**62, [2**62], np.array([[6.0]]), False, budget)
    rows = wide.join(narrow, every, 1).rows()
    assert {state: row[0] for state, row in rows.items()} == {2**62: 0.75, every: 3.0}
