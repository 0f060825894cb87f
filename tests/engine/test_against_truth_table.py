"""Both back ends, through every measure, against exact enumeration of all states."""

from collections import Counter
from fractions import Fraction
from math import inf, prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.support import ANY, MONOTONE, TruthTable, close, trees

any_tree = trees(MONOTONE) | trees(ANY)


@given(model=any_tree)
def test_both_probabilities_keep_their_digits(engine, model):
    failed = TruthTable(model).probability()
    result = weaklink.analyze(model, engine=engine)
    assert result.engine == engine
    assert result.failure_probability == close(failed)
    assert result.reliability == close(1 - failed)


@pytest.mark.parametrize("kind", ["cuts", "paths"])
@given(
    model=any_tree,
    max_order=st.none() | st.integers(0, 4),
    limit=st.integers(0, 6) | st.just("all"),
)
def test_minimal_sets(engine, kind, model, max_order, limit):
    table = TruthTable(model)
    expected = {s for s in getattr(table, kind)() if max_order is None or len(s) <= max_order}
    chance = {
        s: prod(table.q[n] if kind == "cuts" else 1 - table.q[n] for n in s) for s in expected
    }
    result = getattr(weaklink, kind)(model, limit=limit, max_order=max_order, engine=engine)

    assert result.count == len(expected)
    assert result.by_order == Counter(map(len, expected))
    best = sorted(chance.values(), reverse=True)[: None if limit == "all" else limit]
    assert [found.probability for found in result.sets] == [close(p) for p in best]
    assert [chance[frozenset(found.components)] for found in result.sets] == [
        close(p) for p in best
    ]
    assert len({frozenset(found.components) for found in result.sets}) == len(best)
    assert result.complete == (len(best) == len(expected))


def ratio(part, whole):
    return close(part / whole) if whole else (inf if part else None)


@given(model=any_tree)
def test_conditional_and_cut_set_importance(engine, model):
    table = TruthTable(model)
    top, cuts = table.probability(), table.cuts()
    result = weaklink.importance(model, fussell_vesely=True, engine=engine)
    assert result.components.keys() == table.q.keys()
    for name, row in result.components.items():
        if_failed, if_working = table.probability(**{name: 1}), table.probability(**{name: 0})
        own = [cut for cut in cuts if name in cut]
        union = table.probability(lambda state, own=own: any(cut <= state for cut in own))
        assert row.raw == ratio(if_failed, top)
        assert row.rrw == ratio(top, if_working)
        assert row.diagnostic == ratio(table.q[name] * if_failed, top)
        assert row.fussell_vesely == (ratio(union, top) if top else None)


def slopes(table, name):
    halves = dict.fromkeys(table.q, Fraction(1, 2))
    return (
        table.probability(**{name: 1}) - table.probability(**{name: 0}),
        table.probability(**halves | {name: 1}) - table.probability(**halves | {name: 0}),
    )


@given(model=trees(MONOTONE))
def test_birnbaum_keeps_its_digits_in_a_coherent_tree(engine, model):
    table = TruthTable(model)
    top = table.probability()
    for name, row in weaklink.importance(model, engine=engine).components.items():
        birnbaum, structural = slopes(table, name)
        assert row.birnbaum == close(birnbaum, rel=1e-9)
        assert row.structural == close(structural)
        assert row.criticality == (close(birnbaum * table.q[name] / top, rel=1e-9) if top else None)


@given(model=trees(ANY))
def test_birnbaum_is_signed_in_any_tree(engine, model):
    table = TruthTable(model)
    for name, row in weaklink.importance(model, engine=engine).components.items():
        birnbaum, structural = slopes(table, name)
        assert row.birnbaum == pytest.approx(float(birnbaum), abs=1e-14)
        assert row.structural == structural
