"""Deep, wide and astronomically redundant models, against closed forms."""

import math
import random
from itertools import islice, pairwise

import pytest

import weaklink
from tests.support import close, tree
from weaklink.engine.limits import Job, Limits
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.cache import Cache
from weaklink.engine.solvers.interface import WithDiagram
from weaklink.engine.system import system_of


def copies(count, need, **life):
    return {"components": {"unit": {**life, "copies": count, "need": need}}, "blocks": "unit"}


def chain(size):
    gates = {"g0": "e0"}
    return tree(
        gates | {f"g{i}": {("or", "and")[i % 2]: [f"g{i - 1}", f"e{i}"]} for i in range(1, size)},
        "0.5",
    )


def linked_chain(size):
    gates = {"g0": "e0"}
    return tree(
        gates
        | {f"g{i}": {"or": [f"g{i - 1}", {"and": [f"e{i - 1}", f"e{i}"]}]} for i in range(1, size)}
    )


def voting_ladder(size):
    """At least two of the events, written out gate by gate."""
    gates = {"one0": "e0", "two0": {"constant": False}}
    for i in range(1, size):
        gates[f"one{i}"] = {"or": [f"one{i - 1}", f"e{i}"]}
        gates[f"two{i}"] = {"or": [f"two{i - 1}", {"and": [f"one{i - 1}", f"e{i}"]}]}
    return tree(gates)


def shuffled_ring(size):
    cuts = [{"and": [f"e{i}", f"e{(i + 1) % size}"]} for i in range(size)]
    return tree({"top": {"or": random.Random(1).sample(cuts, size)}})


def wide_vote(size):
    return copies(size, size - 2, reliability=0.9)


def wide_with_a_shared_event(size):
    return tree({"top": {"or": [{"and": ["power", f"e{i}", f"e{i + 1}"]} for i in range(size)]}})


@pytest.mark.parametrize(
    "shape",
    [chain, linked_chain, voting_ladder, shuffled_ring, wide_vote, wide_with_a_shared_event],
)
def test_kernel_steps_grow_about_linearly(shape):
    def steps(size):
        job = Job("test", Limits.parse(None, None))
        policy.solve(system_of(weaklink.load(shape(size))), WithDiagram, job, Cache(), "native")
        return job.steps

    assert steps(2400) < 6 * steps(600)


def test_a_chain_far_deeper_than_the_call_stack():
    model = weaklink.load(chain(5001))
    assert weaklink.analyze(model).failure_probability == close(2 / 3)
    assert weaklink.cuts(model, limit=1).count == 2501


@pytest.mark.parametrize("suffix", ["json", "xml"])
def test_gates_nested_in_place_far_deeper_than_the_call_stack(write, suffix):
    depth = 20_001
    if suffix == "json":
        gate = '{"not": ' * depth + '"a"' + "}" * depth
        text = '{"components": {"a": {"reliability": 0.9}}, "gates": {"top": ' + gate + "}}"
    else:
        gate = "<not>" * depth + '<event name="a"/>' + "</not>" * depth
        event = '<define-basic-event name="a"><float value="0.1"/></define-basic-event>'
        text = f'<opsa-mef><define-gate name="top">{gate}</define-gate>{event}</opsa-mef>'
    weaklink.commit(write(f"deep.{suffix}", text))
    assert weaklink.analyze("deep").failure_probability == close(0.9)


def test_a_wide_series():
    model = weaklink.load(copies(10_000, "all", failure_probability=1e-4))
    assert weaklink.analyze(model).reliability == close(math.exp(10_000 * math.log1p(-1e-4)))
    assert weaklink.paths(model).by_order == {10_000: 1}
    result = weaklink.importance(model, fussell_vesely=True)
    assert result.components["unit#77"].fussell_vesely == close(1e-4 / result.failure_probability)


def test_a_count_past_64_bits_is_exact():
    result = weaklink.cuts(copies(200, 100, reliability=0.5))
    assert result.by_order == {101: math.comb(200, 101)}
    assert len(result.sets) == 20
    assert not result.complete


def sixty_stages():
    """Each stage fails by one event or by two, and all must fail."""
    stages = [{"or": [f"a{i}", {"and": [f"b{i}", f"c{i}"]}]} for i in range(60)]
    chances = {
        f"{kind}{i}": q
        for i in range(60)
        for kind, q in zip("abc", (0.3, 0.9, 0.2 + i / 100), strict=True)
    }
    return weaklink.load(tree({"top": {"and": stages}}, chances))


def test_orders_are_counted_and_capped_without_listing():
    assert weaklink.cuts(sixty_stages(), limit=0).by_order == {
        60 + k: math.comb(60, k) for k in range(61)
    }
    capped = weaklink.cuts(sixty_stages(), max_order=62, limit=1)
    assert capped.count == 1 + 60 + math.comb(60, 2)
    assert capped.sets[0].probability == close(0.3**58 * 0.81 * 0.79 * 0.78)


def test_all_of_an_endless_listing_streams_in_order():
    result = weaklink.cuts(sixty_stages(), limit="all")
    first = list(islice(result.sets, 6000))
    assert result.complete
    assert first[0].probability == close(
        math.prod(max(0.3, 0.9 * (0.2 + i / 100)) for i in range(60))
    )
    assert all(a.probability >= b.probability * (1 - 1e-12) for a, b in pairwise(first))
    assert len({tuple(found.components) for found in first}) == len(first)
    assert result.sets[3] == first[3]


def test_a_listing_of_many_batches_misses_nothing():
    stages = [{"or": [f"e{i}.{j}" for j in range(4)]} for i in range(7)]
    chances = {f"e{i}.{j}": (0.1, 0.1, 0.01 + i / 100, 0)[j] for i in range(7) for j in range(4)}
    sets = weaklink.cuts(tree({"top": {"and": stages}}, chances), limit=None).sets
    assert len({tuple(found.components) for found in sets}) == len(sets) == 4**7
    assert math.fsum(found.probability for found in sets) == close(
        math.prod(0.21 + i / 100 for i in range(7))
    )


def test_a_probability_too_small_for_a_float_is_not_a_silent_zero():
    with pytest.warns(weaklink.WeaklinkWarning, match="above 0 but below 1e-300"):
        assert weaklink.analyze(copies(400, 1, reliability=0.9)).failure_probability == 0
    assert weaklink.analyze(copies(400, 1, reliability=1)).failure_probability == 0


def test_redundant_trains_with_shared_supports_stay_small():
    """An order that finishes one train before the next has 2^24 states."""
    trains = [
        {"or": [{"and": [f"supply{i}", f"feed{i}.{train}"]} for i in range(24)]}
        for train in range(2)
    ]
    result = weaklink.analyze(tree({"top": {"and": trains}}), memory_limit="20MB")
    one_works, both_work = (1 - 0.1 * 0.1) ** 24, (0.9 + 0.1 * 0.9**2) ** 24
    assert result.reliability == close(2 * one_works - both_work)
