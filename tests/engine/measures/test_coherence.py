"""Coherence and relevance, on both back ends, against the truth table."""

import random

import pytest

from tests.support import ANY, TruthTable, random_tree, tree
from weaklink.api.analysers import prepare
from weaklink.engine.measures.coherence import relevant_units


def judged(model, engine):
    """The names of the units that are not monotone, and of those that are relevant."""
    analyser, _ = prepare(model, None, {"engine": engine})
    system, diagram = analyser.system, analyser.diagram()
    found = analyser.non_monotone_units(), relevant_units(diagram)
    return tuple({system.names[unit] for unit in units} for units in found)


def test_random_trees(engine):
    chance, kinds = random.Random(1), set()
    for _ in range(300):
        model = random_tree(chance, chance.randint(2, 8), chance.randint(1, 8), ANY)
        table = TruthTable(model)
        moves = {
            (name, table.failed[state | {name}] - failed)
            for state, failed in table.failed.items()
            for name in table.q
        }
        restoring = {name for name, move in moves if move < 0}
        assert judged(model, engine) == (restoring, {name for name, move in moves if move})
        kinds.add(bool(restoring))
    assert kinds == {False, True}


@pytest.mark.parametrize(
    ("top", "restoring"),
    [
        ({"or": ["a", {"and": [{"not": "a"}, "b"]}]}, ""),
        ({"xor": ["a", "b", {"and": ["a", "b"]}]}, ""),
        ({"and": ["a", {"not": {"or": [{"not": "b"}, "c"]}}]}, "c"),
        ({"or": ["a", {"xor": ["b", {"and": ["c", "d"]}]}]}, "bcd"),
        ({"not": {"and": ["a", {"not": {"xor": ["b", "c", {"and": ["b", "c"]}]}}]}}, "a"),
    ],
)
def test_the_function_decides_and_not_its_gates(engine, top, restoring):
    assert judged(tree({"top": top}), engine)[0] == set(restoring)


def test_a_long_chain_needs_no_recursion():
    events = [f"e{number}" for number in range(20_000)]
    rest = {"or": events}
    model = tree({"top": {"or": [{"and": ["x", rest]}, {"and": [{"not": "x"}, {"and": events}]}]}})
    assert judged(model, "native")[0] == set()
