"""`bounds` on both back ends, against the definitions in exact fractions, and closed forms."""

import math
import random
from dataclasses import astuple
from fractions import Fraction
from itertools import accumulate
from math import comb, prod

import pytest
from hypothesis import given

import weaklink
from tests.support import ANY, MONOTONE, TruthTable, close, hard_tree, random_tree, tree, trees
from weaklink.engine.measures.bounds import from_sets as bounds

INTERVALS = ("product", "min_max", "second_moment")


def by_definition(table, kind):
    """For the event that some minimal set occurs: the product bound, the best set, the second
    moment bound and the partial sums."""
    sets = getattr(table, kind)()
    chance = {name: q if kind == "cuts" else 1 - q for name, q in table.q.items()}
    each = [prod(chance[name] for name in members) for members in sets]
    weights = {}  # by the number of sets that occur
    for state in table.failed:
        number = sum(members <= state for members in sets)
        weight = prod(p if name in state else 1 - p for name, p in chance.items())
        weights[number] = weights.get(number, 0) + weight
    square = sum(weight * number**2 for number, weight in weights.items())
    terms = [(-1) ** (k + 1) * sum(w * comb(n, k) for n, w in weights.items()) for k in (1, 2, 3)]
    return (
        1 - prod(1 - p for p in each),
        max(each, default=0),
        Fraction(sum(each)) ** 2 / square if square else 0,
        list(accumulate(terms)),
    )


def interval(lower, upper, rel=1e-11):
    return tuple(close(value, rel) for value in (lower, upper, 1 - upper, 1 - lower))


def check_against_definitions(model, engine):
    table, result = TruthTable(model), weaklink.bounds(model, engine=engine)
    cuts, paths = by_definition(table, "cuts"), by_definition(table, "paths")
    if any(0 < 1 - half[0] < 1e-300 for half in (cuts, paths)):
        assert min(result.product.lower, result.product.failure_lower) < 1e-300
    else:
        assert astuple(result.product) == interval(1 - cuts[0], paths[0])
    assert astuple(result.min_max) == interval(paths[1], 1 - cuts[1])
    assert astuple(result.second_moment) == interval(paths[2], 1 - cuts[2])
    for found, sums in zip(astuple(result.inclusion_exclusion), (paths[3], cuts[3]), strict=True):
        assert found == pytest.approx(list(map(float, sums)), rel=1e-12, abs=1e-13 * sums[0])
    assert result.left_out == {}


@given(model=trees(MONOTONE) | trees([*MONOTONE, "constant"]))
def test_every_bound_keeps_its_digits(engine, model):
    check_against_definitions(model, engine)


@pytest.mark.parametrize("seed", range(30))
def test_middling_probabilities(engine, seed):
    chances = ["0.05", "0.3", "0.5", "0.7", "0.95"]
    check_against_definitions(random_tree(random.Random(seed), 9, 8, MONOTONE, chances), engine)


@given(model=trees(ANY))
def test_only_a_coherent_system_has_bounds(engine, model):
    table = TruthTable(model)
    states = table.failed.items()
    if all(table.failed[state | {name}] >= down for state, down in states for name in table.q):
        check_against_definitions(model, engine)
        return
    result = weaklink.bounds(model, engine=engine)
    assert result.failure_probability == close(table.probability())
    for key in (*INTERVALS, "inclusion_exclusion"):
        assert getattr(result, key) is None
        assert "not coherent" in result.left_out[key]


@pytest.mark.parametrize("operator", ["and", "or"])
@pytest.mark.parametrize("seed", range(20))
def test_rounding_never_puts_a_bound_on_the_wrong_side(operator, seed):
    chance = random.Random(seed)
    chances = {f"e{i}": str(10 ** chance.uniform(-9, 0)) for i in range(chance.randint(1, 3))}
    result = weaklink.bounds(tree({"top": {operator: list(chances)}}, chances))
    working, failed = result.reliability, result.failure_probability
    assert astuple(result.product)[operator == "and"] == close(working)
    for found in (getattr(result, key) for key in INTERVALS):
        assert found.lower <= working <= found.upper
        assert found.failure_lower <= failed <= found.failure_upper
    for sums, exact in zip(astuple(result.inclusion_exclusion), (working, failed), strict=True):
        assert sums[1] <= exact <= min(sums[0], sums[2])


def stages(count, width, q):
    """Stages in series, each of `width` units in parallel: width^count minimal paths."""
    parts = {f"s{i}": {"failure_probability": q, "copies": width} for i in range(count)}
    return {"components": parts, "blocks": {"series": list(parts)}}


def test_more_sets_than_a_float_can_count():
    """2^1100 paths of probability 2^-1100, so that E[N] is 1 and E[N²] is 1.5^1100."""
    result = weaklink.bounds(stages(1100, 2, "0.5"))
    assert result.product.upper == close(1 - math.exp(-1))
    assert result.second_moment.lower == close(Fraction(2, 3) ** 1100)
    assert result.inclusion_exclusion.paths == [close(1), close(-(1.5**1100) / 2), None]
    assert result.left_out == {"inclusion_exclusion/paths/2": "the sum is beyond 1e308 in size"}


def test_a_ratio_of_moments_that_overflow():
    """In a stage, E[N]² / E[N²] is 2r / (1 + r)."""
    result = weaklink.bounds(stages(1100, 2, "1e-15"))
    assert result.second_moment.failure_upper == close(1100 * 0.5e-15, 1e-9)
    assert result.product.failure_upper == close(1100e-30)
    assert result.inclusion_exclusion.paths == [None] * 3


def test_many_sets_above_one_half():
    result = weaklink.bounds(stages(9, 2, "0.04"))
    assert result.product.failure_lower == close((1 - 0.96**9) ** 512, 1e-10)


def test_a_vote_with_too_many_sets_to_list():
    size, need, q = 60, 40, Fraction(1, 5)
    parts = {"a": {"failure_probability": "0.2", "copies": size, "need": need}}
    result = weaklink.bounds({"components": parts, "blocks": "a"})
    order = size - need + 1
    law = [comb(size, down) * q**down * (1 - q) ** (size - down) for down in range(size + 1)]
    terms = [
        (-1) ** (k + 1) * sum(w * comb(comb(down, order), k) for down, w in enumerate(law))
        for k in (1, 2, 3)
    ]
    assert result.inclusion_exclusion.cuts == [close(total) for total in accumulate(terms)]
    assert result.product.lower == close(math.exp(comb(size, order) * math.log1p(-(q**order))))


def test_the_sums_that_are_affordable_are_still_given(monkeypatch):
    whole = weaklink.bounds(hard_tree(3))
    monkeypatch.setattr(bounds, "_MAX_TRIPLE_STEPS", 5)
    result = weaklink.bounds(hard_tree(3))
    assert result.inclusion_exclusion.cuts == [*whole.inclusion_exclusion.cuts[:2], None]
    assert result.second_moment == whole.second_moment
    assert result.left_out["inclusion_exclusion/cuts/2"] == (
        "the sum over triples of cut sets takes more than 5 steps"
    )
    monkeypatch.setattr(bounds, "_MAX_PAIR_STEPS", 5)
    result = weaklink.bounds(hard_tree(3))
    assert result.inclusion_exclusion.paths == [whole.inclusion_exclusion.paths[0], None, None]
    assert (result.product, result.second_moment.lower) == (whole.product, None)
    assert "pairs of path sets" in result.left_out["second_moment/lower"]


def test_the_cuts_give_their_half_without_the_paths(monkeypatch):
    model = hard_tree(5)
    whole = weaklink.bounds(model)
    monkeypatch.setattr("weaklink.engine.measures.bounds.collected._MAX_SET_STEPS", 8_000)
    result = weaklink.bounds(model)
    assert astuple(result.product) == (whole.product.lower, None, None, whole.product.failure_upper)
    assert (result.min_max.lower, result.min_max.upper) == (None, whole.min_max.upper)
    assert list(result.left_out) == [
        "product/upper",
        "min_max/lower",
        "second_moment/lower",
        *(f"inclusion_exclusion/paths/{index}" for index in range(3)),
    ]


def test_the_memory_limit_leaves_out_rather_than_fails():
    result = weaklink.bounds(hard_tree(6), memory_limit="3MB")
    assert "needs more than 3 MB (--memory-limit)" in result.left_out["inclusion_exclusion/paths/2"]
    assert result.product.lower == close((1 - 1e-6) ** 12)


@pytest.mark.parametrize("failed", [False, True])
def test_a_constant_system(failed):
    result = weaklink.bounds({"gates": {"top": {"constant": failed}}})
    assert {astuple(getattr(result, key)) for key in INTERVALS} == {
        (not failed, not failed, failed, failed)
    }


def test_only_the_bound_on_the_mean_life_needs_no_time():
    parts = {name: {"life": "exponential", "rate": 1} for name in "ab"}
    with pytest.raises(weaklink.InputError, match="mission time is needed"):
        weaklink.bounds({"components": parts, "blocks": {"series": ["a", "b"]}})
    pair = {"components": parts, "blocks": {"parallel": ["a", "b"]}}
    found = weaklink.bounds(pair)
    assert found.mean_life.upper == close(1 + math.log(2), 1e-7)
    assert (found.guaranteed, "time" in found.left_out["guaranteed"]) == (None, True)
    assert weaklink.bounds(pair, 2).min_max.lower == close(math.exp(-2))
