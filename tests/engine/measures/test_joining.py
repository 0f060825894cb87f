import copy
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import ANY, TruthTable, random_tree, tree
from weaklink.engine.measures.joining import join
from weaklink.engine.system import system_of


def edited(model, chance, edits):
    """With inputs added, dropped or swapped for another event, and gates of another kind."""
    gates, events = copy.deepcopy(model["gates"]), list(model["components"])
    for _ in range(edits):
        gate = gates[chance.choice(list(gates))]
        kind = next(iter(gate))
        inputs, edit = gate.get("of", gate[kind]), chance.randrange(4)
        fresh = [name for name in [*events, "new"] if name not in inputs][:1]
        if edit == 0 and kind != "at_least":
            gate[chance.choice(["and", "or", "xor"])] = gate.pop(kind)
        elif edit == 1 and kind != "at_least" and inputs[1:]:
            inputs.pop(chance.randrange(len(inputs)))
        elif edit == 2 and fresh:
            inputs[chance.randrange(len(inputs))] = fresh[0]
        else:
            inputs += fresh
    return tree(gates)


@pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")
@settings(max_examples=150)
@given(st.integers(0, 2**32), st.integers(1, 3), st.sampled_from(["native", "auto"]))
def test_a_few_edits_give_the_cut_sets_of_the_truth_tables(seed, edits, engine):
    chance = random.Random(seed)
    before = random_tree(chance, 7, chance.randint(2, 8), ANY, ["0.1"])
    after = edited(before, chance, edits)
    old, new = TruthTable(before), TruthTable(after)
    found = weaklink.diff(before, after, limit="all", engine=engine)
    lost, gained = set(old.cuts()) - set(new.cuts()), set(new.cuts()) - set(old.cuts())
    assert {frozenset(one.components) for one in found.sets_removed} == lost
    assert {frozenset(one.components) for one in found.sets_added} == gained
    extra = [frozenset(), frozenset({"new"})]
    states = [state | more for state in old.failed for more in extra]
    assert found.equivalent == all(
        old.failed[state & set(old.q)] == new.failed[state & set(new.q)] for state in states
    )


def ladder(rungs, name):
    gates = {"g0": {"or": ["a", "b", name(0)]}}
    for n in range(1, rungs):
        gates[f"g{n}"] = {"and" if n % 2 else "or": [f"g{n - 1}", name(n)]}
    return system_of(weaklink.load(tree(gates)))


def test_the_gates_above_one_edit_are_built_once():
    before, after = ladder(3000, "e{}".format), ladder(3000, lambda n: f"e{n}" if n else "x")
    assert len(join(before, after, int).logic.gates) < 3010


def test_after_many_edits_the_selector_is_read_only_at_the_top():
    joint = join(ladder(50, "e{}".format), ladder(50, "x{}".format), int)
    assert len(joint.logic.readers()[len(joint.names) + 1]) == 2
