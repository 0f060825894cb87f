"""`explain` on both back ends, against truth tables, closed forms and laws."""

import random
import re
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations
from math import comb, factorial, prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.support import ANY, MONOTONE, TruthTable, close, hard_tree, random_tree, tree, trees
from weaklink.engine.measures.structure import expression, signature
from weaklink.model.formula import parse

any_tree = trees(MONOTONE) | trees(ANY)
seeds = st.integers(0, 2**32)


def blocks(structure, **parts):
    components = {name: {"reliability": 0.9} | part for name, part in parts.items()}
    return {"components": components, "blocks": structure}


def value_of(text, true):
    """An expression's value when just the names in `true` are true."""
    code = re.sub(r"e\d+", lambda name: str(int(name[0] in true)), text)
    code = re.sub(r"~(\d)", lambda digit: str(1 - int(digit[1])), code)
    return bool(eval(code, {"at_least": lambda k, *votes: sum(votes) >= k}))  # noqa: S307


def products(text):
    return {frozenset(re.findall(r"e\d+", term)) for term in text.split("|")}


class Conditioned:
    """A truth table with up to three components fixed, and `explain` of the same."""

    def __init__(self, model, seed, **options):
        chance, table = random.Random(seed), TruthTable(model)
        names = chance.sample(list(table.q), min(len(table.q), chance.choice([0, 0, 1, 1, 2, 3])))
        fixed = {name: chance.choice(["works", "failed"]) for name in names}
        down = {name for name in fixed if fixed[name] == "failed"}
        self.q = {name: q for name, q in table.q.items() if name not in fixed}
        self.works = {
            state: not table.failed[state | down]
            for state in table.failed
            if state.isdisjoint(fixed)
        }
        self.result = weaklink.explain(model, given=fixed, **options)

    def weight(self, state, q=None):
        q = q or self.q
        return prod(q[name] if name in state else 1 - q[name] for name in q)

    def reliability(self, q=None):
        return sum(self.weight(state, q) for state, works in self.works.items() if works)


@pytest.mark.parametrize("most_products", [32, 0], ids=["minimised", "nested"])
@given(model=any_tree, seed=seeds)
def test_the_expression_and_its_dual(engine, monkeypatch, most_products, model, seed):
    monkeypatch.setattr(expression, "_MAX_PRODUCTS", most_products)
    system = Conditioned(model, seed, engine=engine)
    for state, works in system.works.items():
        assert value_of(system.result.expression, system.q.keys() - state) == works
        assert value_of(system.result.dual, state) == (not works)
    relevant = system.q.keys() - set(system.result.irrelevant)
    assert set(re.findall(r"e\d+", system.result.expression)) == relevant


@given(model=trees(MONOTONE))
def test_the_products_are_the_minimal_sets(model):
    table, result = TruthTable(model), weaklink.explain(model)
    for text, sets in ((result.expression, table.paths()), (result.dual, table.cuts())):
        assert products(text) == sets or len(sets) > 32


@given(model=any_tree, seed=seeds)
def test_coherence_and_relevance(engine, model, seed):
    system = Conditioned(model, seed, engine=engine)
    moves = {
        (name, system.works[state | {name}] - works)
        for state, works in system.works.items()
        for name in system.q
    }
    restoring = sorted(name for name, move in moves if move > 0)
    assert system.result.components == sorted(system.q)
    assert (system.result.coherent, system.result.non_monotone) == (not restoring, restoring)
    assert system.result.irrelevant == sorted(system.q.keys() - {n for n, move in moves if move})


@given(model=any_tree, seed=seeds)
def test_the_probabilities_and_the_states(engine, model, seed):
    system = Conditioned(model, seed, engine=engine, states=True)
    assert system.result.reliability == close(system.reliability())
    assert system.result.failure_probability == close(1 - system.reliability())
    assert len(system.result.states) == len(system.works)
    assert {frozenset(s.failed): (s.works, s.probability) for s in system.result.states} == {
        state: (works, close(system.weight(state))) for state, works in system.works.items()
    }


@given(model=any_tree, seed=seeds)
def test_the_reliability_function_is_exact(engine, model, seed):
    system, chance = Conditioned(model, seed, engine=engine), random.Random(seed)
    r = {name: Decimal(chance.randrange(1000)) / 1000 for name in system.q}
    value = parse(system.result.reliability_function, r).value(r)
    assert value == system.reliability({name: 1 - Fraction(r[name]) for name in r})


@given(model=any_tree, seed=seeds)
def test_the_polynomial_is_exact(engine, model, seed):
    system = Conditioned(model, seed, engine=engine)
    coefficients, p = system.result.polynomial, 10**6  # so large that no two polynomials agree
    value = sum(coefficient * p**power for power, coefficient in enumerate(coefficients))
    assert value == system.reliability(dict.fromkeys(system.q, 1 - p))
    assert coefficients[-1] or coefficients == [0]


@pytest.mark.parametrize("seed", range(40))
def test_the_signature_counts_the_orders_of_failure(engine, seed):
    system = Conditioned(random_tree(random.Random(seed), 6, 5, MONOTONE), seed, engine=engine)
    if len(set(system.works.values())) == 1:
        assert system.result.signature is None
        assert "never" in system.result.left_out["signature"]
        return
    size = len(system.q)
    fatal = [
        next(i for i in range(size) if not system.works[frozenset(order[: i + 1])])
        for order in permutations(system.q)
    ]
    assert system.result.signature == [fatal.count(i) / factorial(size) for i in range(size)]


@given(model=any_tree)
def test_the_pivotal_decomposition(engine, model):
    table = TruthTable(model)
    name = min(table.q)
    pivot = weaklink.explain(model, given={name: "failed"}, engine=engine).pivot
    assert pivot["failed"].failure_probability == close(table.probability(**{name: 1}))
    total = sum(part.probability * part.reliability for part in pivot.values())
    assert total == close(1 - table.probability())


@pytest.mark.parametrize("seed", range(10))
def test_conditioning_a_larger_tree_is_like_editing_it(seed):
    chance = random.Random(seed)
    model = random_tree(chance, 40, 30, ANY if seed % 2 else MONOTONE, ["0.1", "0.5"])
    fixed = {name: chance.random() < 0.5 for name in chance.sample(list(model["components"]), 4)}
    result = weaklink.explain(
        model, given={name: "failed" if down else "works" for name, down in fixed.items()}
    )
    constants = {name: {"constant": down} for name, down in fixed.items()}
    chances = {name: part["failure_probability"] for name, part in model["components"].items()}
    edited = weaklink.explain(tree(constants | model["gates"], chances))
    assert result.reliability == close(edited.reliability)
    for key in ("irrelevant", "non_monotone", "polynomial", "signature"):
        assert getattr(result, key) == getattr(edited, key)


def test_a_vote_among_many():
    size, need = 150, 60
    result = weaklink.explain(blocks("a", a={"copies": size, "need": need}))
    assert result.polynomial == [0] * need + [
        (-1) ** (j - need) * comb(j - 1, need - 1) * comb(size, j) for j in range(need, size + 1)
    ]
    assert result.signature == [float(i == size - need) for i in range(size)]
    assert result.expression.startswith("at_least(60, `a#1`, `a#2`, ")
    assert result.dual.startswith("at_least(91, ")
    assert list(result.left_out) == ["reliability_function", "expanded_function"]


def test_coefficients_of_the_greatest_size():
    """The parity of n components has R = (1 + (2p - 1)^n) / 2."""
    result = weaklink.explain(tree({"top": {"xor": [f"e{i}" for i in range(100)]}}))
    assert result.polynomial == [1] + [
        comb(100, j) * 2 ** (j - 1) * (-1) ** j for j in range(1, 101)
    ]
    assert result.left_out["signature"] == "the system is not coherent"


def test_series_and_parallel_parts_keep_their_form(engine):
    pairs = [{"parallel": ["a", "b"]}, {"parallel": ["c", "d"]}]
    model = blocks({"series": pairs}, a={}, b={}, c={}, d={})
    text = weaklink.explain(model, engine=engine).reliability_function
    assert re.sub("[a-d]", "x", text) == "(1 - (1 - x) * (1 - x)) * (1 - (1 - x) * (1 - x))"


def test_odd_names_are_quoted():
    names = ["1", "pump-a", "(x) | y", "exp", "é"]
    for one, other in combinations(names, 2):
        result = weaklink.explain(blocks({"series": [one, other]}, **{one: {}, other: {}}))
        r = {one: Decimal("0.5"), other: Decimal("0.3")}
        assert parse(result.reliability_function, r).value(r) == Decimal("0.15")
    assert weaklink.explain(blocks("(x)", **{"(x)": {}})).expression == "`(x)`"
    result = weaklink.explain(blocks("a`b", **{"a`b": {}}))
    assert (result.expression, result.reliability_function) == (None, None)
    assert "backquote" in result.left_out["expression"]


def test_copies_are_given_together_or_alone():
    model = blocks({"series": ["a", "b"]}, a={"copies": 3, "need": 2}, b={})
    together = weaklink.explain(model, given={"a": "works"})
    assert (together.expression, together.pivot) == ("b", None)
    assert together.given == {"a#1": "works", "a#2": "works", "a#3": "works"}
    assert weaklink.explain(model, given={"a#2": "failed"}).expression == "`a#1` & `a#3` & b"


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"pmup": "works"}, "'pmup' is given, but is not a component. Did you mean 'pump'"),
        ({"pump#3": "works"}, "'pump#3' is given, but is not a component"),
        ({"pump": True}, "must be 'works' or 'failed'"),
        ({"pump": "works", "pump#1": "failed"}, "'pump#1' is given as both"),
        (["pump"], "it must look like"),
    ],
)
def test_a_wrong_condition_is_refused(fixed, message):
    with pytest.raises(weaklink.InputError, match=message):
        weaklink.explain(blocks("pump", pump={"copies": 2}), given=fixed)


def test_a_component_outside_the_top_event_is_refused():
    model = tree({"inner": {"and": ["a", "b"]}, "top": {"or": ["inner", "c"]}})
    with pytest.raises(weaklink.InputError, match="no component of the structure"):
        weaklink.explain(model, top="inner", given={"c": "failed"})


def test_only_the_probabilities_need_a_time():
    model = {"components": {"a": {"life": "exponential", "rate": 1, "copies": 2}}, "blocks": "a"}
    result = weaklink.explain(model, states=True)
    assert (result.reliability, result.polynomial) == (None, [0, 2, -1])
    assert {state.probability for state in result.states} == {None}
    assert list(result.left_out) == ["reliability", "failure_probability", "states/probability"]


def test_a_system_with_no_components():
    result = weaklink.explain({"gates": {"top": {"constant": True}}}, states=True)
    assert (result.expression, result.dual, result.polynomial) == ("0", "1", [0])
    assert [(s.failed, s.works, s.probability) for s in result.states] == [([], False, 1.0)]


def test_a_large_model_gives_what_is_cheap():
    result = weaklink.explain(blocks("a", a={"copies": 20_000, "need": "all"}), states=True)
    assert (result.coherent, result.irrelevant) == (True, [])
    costly = {"expression", "dual", "reliability_function", "polynomial", "signature", "states"}
    costly.add("expanded_function")
    assert result.left_out.keys() == costly
    assert {getattr(result, key) for key in costly} == {None}


def test_a_deep_formula_is_left_out_rather_than_unreadable():
    gates = {"g0": "e0"}
    for i in range(1, 300):
        gates[f"g{i}"] = {"and" if i % 2 else "or": [f"g{i - 1}", f"e{i}"]}
    result = weaklink.explain(tree(gates))
    assert result.left_out == {
        "reliability_function": "it nests more than 100 deep",
        "expanded_function": "it has over 1,000 terms",
    }


def test_each_budget_costs_only_its_own_values(monkeypatch):
    model = hard_tree(4)
    model["gates"]["top"]["or"].append({"and": ["e0.0", {"not": "e1.1"}, "e2.2"]})
    monkeypatch.setattr("weaklink.engine.measures.coherence._MAX_COHERENCE_STEPS", 1)
    result = weaklink.explain(model)
    assert result.left_out.keys() - {"reliability_function", "expanded_function"} == {
        "coherent",
        "non_monotone",
        "signature",
    }
    assert result.coherent is None
    monkeypatch.setattr(signature, "_MAX_POLYNOMIAL_STEPS", 1)
    assert weaklink.explain(hard_tree(2)).left_out.keys() == {"polynomial", "signature"}
