"""Cut sets above a cut-off or up to an order, and prime implicants, against truth tables."""

import itertools
import math
import random
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import ANY, MONOTONE, close, hard_tree, random_tree, tree
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.cache import Failure

pytestmark = pytest.mark.filterwarnings("ignore:.*is 0 or below")
CHANCES = ["0.1", "0.5", "0.02", "1e-3", "0", "1"]


@pytest.fixture
def no_diagram(monkeypatch):
    real = policy.ask_for_cut_sets

    def ask(system, question, job, cache, engine, **more):
        for name in ("pyeda", "native") if engine == "auto" else ():
            cache.failures[system.logic, name] = Failure(math.inf)
        return real(system, question, job, cache, engine, **more)

    monkeypatch.setattr(policy, "ask_for_cut_sets", ask)


def sets_of(result):
    return sorted(one.components for one in result.sets)


@settings(max_examples=60)
@given(
    st.integers(0, 10**6),
    st.sampled_from([MONOTONE, ANY]),
    st.sampled_from([0.5, 0.01, 1e-3, 2e-6]),
)
def test_exactly_the_sets_above_the_cutoff_are_found(no_diagram, seed, operators, cutoff):
    model = weaklink.load(random_tree(random.Random(seed), 14, 25, operators, CHANCES))
    every = weaklink.cuts(model, limit="all", engine="native").sets
    above = [one for one in every if one.probability >= cutoff * (1 - 1e-12)]
    for engine in ("auto", "native"):
        found = weaklink.cuts(model, limit="all", cutoff=cutoff, engine=engine)
        assert (found.engine, found.count) == (engine.replace("auto", "truncation"), len(above))
        assert sets_of(found) == sorted(one.components for one in above)
        assert found.probability_sum == close(math.fsum(one.probability for one in above))
        assert found.failure_probability == close(weaklink.analyze(model).failure_probability)
    both = weaklink.cuts(model, limit="all", cutoff=cutoff, max_order=2)
    assert sets_of(both) == sorted(one.components for one in above if len(one.components) <= 2)
    small = weaklink.cuts(model, limit="all", max_order=3)
    assert sets_of(small) == sorted(one.components for one in every if len(one.components) <= 3)
    first = weaklink.cuts(model, limit=3)
    expected = [one.probability for one in every[:3] if one.probability or first.count is not None]
    assert [one.probability for one in first.sets] == list(map(close, expected))
    assert first.count in (None, len(every))


def test_a_tree_with_no_diagram_gives_its_most_probable_sets_and_no_count(
    no_diagram, command, write
):
    text = "components: {a: {failure_probability: 0.1}, b: {failure_probability: 0.2, copies: 9}}\n"
    path = write("m.yaml", text + "gates: {top: {or: [a, b]}}")
    found = weaklink.cuts(path, limit=1)
    assert (found.count, found.complete, sets_of(found)) == (None, False, [["a"]])
    assert "not counted" in command("cuts m.yaml --limit 1").out


def test_a_tree_too_hard_for_a_diagram_has_its_small_sets():
    found = weaklink.cuts(hard_tree(40), max_order=40, memory_limit="50MB")
    assert (found.engine, found.by_order) == ("truncation", {40: 80})
    assert "failure_probability" in found.left_out


def fails(gates, name, state):
    if isinstance(name, str) and name in state:
        return state[name]
    gate = gates[name] if isinstance(name, str) else name
    if isinstance(gate, str):
        return fails(gates, gate, state)
    if "constant" in gate or "not" in gate:
        return gate["constant"] if "constant" in gate else not fails(gates, gate["not"], state)
    (operator,) = gate.keys() - {"of"}
    values = [fails(gates, one, state) for one in gate.get("of", gate[operator])]
    needed = {"and": len(values), "or": 1}.get(operator, gate[operator])
    return sum(values) % 2 == 1 if operator == "xor" else sum(values) >= needed


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_prime_implicants_match_the_truth_table(seed):
    model = random_tree(random.Random(seed), 5, 7, ANY, ["0.1", "0.3"])
    names, top = list(model["components"]), weaklink.validate(model).top

    def implies(term):
        free = [name for name in names if name not in term]
        rests = (
            dict(zip(free, x, strict=True)) for x in itertools.product((0, 1), repeat=len(free))
        )
        return all(fails(model["gates"], top, term | rest) for rest in rests)

    primes = []
    for values in itertools.product((None, 0, 1), repeat=len(names)):
        term = {name: value for name, value in zip(names, values, strict=True) if value is not None}
        if implies(term) and not any(
            implies({x: y for x, y in term.items() if x != z}) for z in term
        ):
            primes.append([sorted(x for x in term if term[x] == side) for side in (1, 0)])
    found = weaklink.cuts(model, prime=True, limit="all")
    assert sorted([one.components, one.working] for one in found.sets) == sorted(primes)
    above = weaklink.cuts(model, prime=True, limit="all", cutoff=0.05)
    assert above.sets == [one for one in found.sets if one.probability >= 0.05]


def test_cut_sets_warn_only_if_the_system_is_not_coherent():
    with pytest.warns(weaklink.WeaklinkWarning, match="not coherent.*'b'.*--prime"):
        weaklink.cuts(tree({"top": {"and": ["a", {"not": "b"}]}}))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert weaklink.cuts(tree({"top": {"or": ["a", {"and": [{"not": "a"}, "b"]}]}})).count == 2


@pytest.mark.parametrize("cutoff", [-1, 2, math.nan, "x"])
def test_a_cutoff_is_a_probability(cutoff):
    with pytest.raises(weaklink.InputError, match="cut-off"):
        weaklink.cuts(tree({"top": "a"}), cutoff=cutoff)
