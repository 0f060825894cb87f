import random
import threading
from fractions import Fraction
from math import comb

import pytest

import weaklink
from tests.support import close, hard_tree, tree
from weaklink.engine import kernel
from weaklink.engine.limits import Job, Limits
from weaklink.engine.solvers.diagram import race
from weaklink.engine.solvers.diagram.native import compile_native
from weaklink.engine.system import system_of


def tangled(seed):
    """Random cut sets of three, which no order suits, so that the race has several rounds."""
    chance, events = random.Random(seed), [f"e{n}" for n in range(42)]
    return tree({"top": {"or": [{"and": chance.sample(events, 3)} for _ in range(70)]}})


def compiled(model, memory=2**31, seconds=60):
    with Job("test", Limits(memory, seconds)) as job:
        diagram = compile_native(system_of(weaklink.load(model)).logic, job)
    return diagram, job


@pytest.mark.parametrize("seed", range(3))
def test_the_winner_and_its_steps_are_the_same_on_any_number_of_cores(seed, monkeypatch):
    found, threads = [], []

    def watched(first, second, at_once, branch):
        threads.append(at_once)
        return kernel.side_by_side(first, second, at_once, branch)

    monkeypatch.setattr(race, "side_by_side", watched)
    for cores in (1, 2, 2):
        monkeypatch.setattr(race, "cores", lambda cores=cores: cores)
        diagram, job = compiled(tangled(seed))
        found.append((diagram.variable, diagram.low, diagram.high, diagram.root, job.steps))
    assert found[0] == found[1] == found[2]
    assert any(threads)


def test_a_race_gives_the_closed_form():
    """By inclusion and exclusion over the rows and the columns that have failed."""
    side, q = 12, Fraction(1, 10)
    working = sum(
        (-1) ** (r + c) * comb(side, r) * comb(side, c) * q ** (side * (r + c) - r * c)
        for r in range(side + 1)
        for c in range(side + 1)
    )
    found = weaklink.analyze(hard_tree(side), engine="native")
    assert found.failure_probability == close(1 - working)


@pytest.mark.parametrize(
    ("limits", "cause"), [({"seconds": 0.3}, "time limit"), ({"memory": 2**26}, "memory limit")]
)
def test_a_limit_ends_both_threads(limits, cause, monkeypatch):
    monkeypatch.setattr(race, "cores", lambda: 2)
    before = threading.active_count()
    with pytest.raises(weaklink.LimitError, match=cause):
        compiled(hard_tree(40), **limits)
    assert threading.active_count() == before


@pytest.mark.parametrize("at_once", [False, True])
def test_side_by_side_gives_both_values_or_the_error_of_either(at_once):
    assert kernel.side_by_side(lambda: "a", lambda: "b", at_once) == ("a", "b")
    for pair in ((lambda: 1 / 0, int), (int, lambda: 1 / 0)):
        with pytest.raises(ZeroDivisionError):
            kernel.side_by_side(*pair, at_once)


def test_the_leaves_of_a_gate_are_drawn_together():
    gates = [[1, 4], [2, 3], [5, 6]]
    order = kernel.drawn_together([0, 1, 3, 2], gates, 30, kernel.Budget(2**20))
    assert {frozenset(order[:2]), frozenset(order[2:])} == {frozenset({0, 3}), frozenset({1, 2})}
    for bad in (([0, 0, 1, 2], gates), ([0, 1, 2, 3], [[5]]), ([0, 1, 2, 3], [[]])):
        with pytest.raises(ValueError, match=r"permutation|input"):
            kernel.drawn_together(*bad, 1, kernel.Budget(2**20))
