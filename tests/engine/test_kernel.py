"""The kernel on diagrams too large for a truth table: pausing, collecting, arrays and guards."""

import random
from array import array
from math import comb

import numpy as np
import pytest

import weaklink
from tests.support import ANY, MONOTONE, close, random_tree, tree
from weaklink.engine import kernel
from weaklink.engine.limits import Job, Limits
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.cache import Cache
from weaklink.engine.solvers.interface import WithDiagram
from weaklink.engine.system import system_of


@pytest.fixture
def job():
    return Job("test", Limits.parse(None, None))


def crossed_pairs(size):
    """NOT (x0·y0 + x1·y1 + ...), numbered so that all x come before all y."""
    gates = [(0, 0, (2 * i + 2, 2 * (size + i) + 2)) for i in range(size)]
    gates.append((0, 0, tuple(2 * (2 * size + 1 + i) + 1 for i in range(size))))
    return gates


def build(gates, order, job, step):
    writer = kernel.Writer(len(order), job)
    builder = kernel.Builder(gates, range(0, 2 * len(order), 2), order, writer, job)
    allowance = step
    while not builder.run(allowance, job):
        allowance += step
    return writer.diagram(*builder.export())


def probability(diagram, q, job):
    failed, working = (array("d", [p] * diagram.components) for p in (q, 1 - q))
    return kernel.evaluate(diagram, failed, working, 1, job)[0][0]


def test_the_worst_order_gives_the_known_size_and_the_same_answer(job):
    diagram = build(crossed_pairs(17), range(34), job, step=10**9)
    assert len(diagram) == 2**18 - 2
    assert probability(diagram, 0.25, job) == close((1 - 0.25**2) ** 17)


def test_pausing_changes_nothing(job):
    whole, sliced = (build(crossed_pairs(16), range(32), job, step) for step in (10**9, 37))
    assert (whole.variable, whole.low, whole.high) == (sliced.variable, sliced.low, sliced.high)


def test_a_vote_over_overlapping_inputs_survives_pauses_and_collections(job):
    gates = [*crossed_pairs(15)[:-1], (2, 6, tuple(2 * (31 + i) for i in range(15)))]
    expected = sum(comb(15, k) * 0.25**k * 0.75 ** (15 - k) for k in range(6, 16))
    assert probability(build(gates, range(30), job, step=501), 0.5, job) == close(expected)


def test_all_memory_is_given_back(job):
    negation = (0, 0, (2 * 31 + 1,))
    diagram = build([*crossed_pairs(10), negation], range(20), job, step=100)
    family = kernel.minimal_sets(diagram, False, False, job)
    assert kernel.count_by_order(kernel.cap_order(family, 2, job), job) == {2: 10}
    assert job.used == 0


@pytest.mark.parametrize("operators", [MONOTONE, ANY])
@pytest.mark.parametrize("seed", range(6))
def test_the_back_ends_agree_past_the_truth_table(seed, operators):
    model = weaklink.load(
        random_tree(random.Random(seed), 14, 16, operators, ["0.1", "0.3", "1e-7"])
    )
    ours, theirs = (weaklink.cuts(model, limit="all", engine=name) for name in ("native", "pyeda"))
    assert ours.sets == theirs.sets
    ours, theirs = (weaklink.analyze(model, engine=name) for name in ("native", "pyeda"))
    assert ours.failure_probability == close(theirs.failure_probability)


@pytest.mark.parametrize("seed", range(4))
def test_pivotal_decomposition_holds_on_a_tree_that_needs_a_race(seed):
    data = random_tree(random.Random(seed), 36, 70, ["and", "or", "at_least"], ["0.3", "0.5"])
    model = weaklink.load(data)
    result = weaklink.importance(model)
    name, row = next(iter(result.components.items()))
    # The constant changes the logic, so each side is compiled afresh, in an order of its own.
    rest = {key: value for key, value in data["components"].items() if key != name}
    down, up = (
        weaklink.analyze({"components": rest, "gates": data["gates"] | {name: {"constant": state}}})
        for state in (True, False)
    )
    assert row.birnbaum == close(down.failure_probability - up.failure_probability, rel=1e-9)
    assert row.raw == close(down.failure_probability / result.failure_probability)


@pytest.mark.parametrize("points", [1, 3, 8, 21])
def test_arrays_of_points_match_the_closed_form(job, engine, points):
    system = system_of(weaklink.load(tree({"top": {"or": ["a", {"and": ["b", "c"]}]}})))
    diagram = policy.solve(system, WithDiagram, job, Cache(), engine).diagram
    q = 10.0 ** np.random.default_rng(1).uniform(-20, -0.1, (3, points))
    a, b, c = (q[system.names.index(name)] for name in "abc")
    inputs = (q.ravel().data, (1 - q).ravel().data, points, job)

    failed, working = kernel.evaluate(diagram, *inputs)
    np.testing.assert_allclose(failed, a + (1 - a) * b * c, rtol=1e-14)
    np.testing.assert_allclose(working, (1 - a) * (1 - b * c), rtol=1e-14)
    slopes = dict(
        zip(system.names, np.reshape(kernel.gradient(diagram, *inputs), (3, points)), strict=True)
    )
    np.testing.assert_allclose(slopes["a"], 1 - b * c, rtol=1e-10)
    np.testing.assert_allclose(slopes["b"], (1 - a) * c, rtol=1e-10)


@pytest.mark.parametrize(
    ("variable", "low", "high", "root"),
    [
        ([0, 0], [0, 2], [0, 1], 2),
        ([0, 0], [0, 0], [0, -1], 2),
        ([0, 5], [0, 0], [0, 1], 2),
        ([0, 0], [0, 0], [0, 1], 4),
        ([0, 0], [0], [0, 1], 2),
        ([], [], [], 0),
    ],
)
def test_arrays_that_are_no_diagram_are_refused(variable, low, high, root):
    with pytest.raises(ValueError, match=r"node|length"):
        kernel.Diagram(1, *(array("i", column) for column in (variable, low, high)), root)
