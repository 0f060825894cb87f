import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.support import ANY, TruthTable, close, random_tree, trees
from weaklink.engine.limits import Job, Limits
from weaklink.engine.measures.analyser import Setup
from weaklink.engine.measures.reliability import chances_of
from weaklink.engine.solvers.cache import Cache


def together(model, names, engine):
    loaded = weaklink.load(model)
    gates = {gate.name: index for index, gate in enumerate(loaded.structure.gates)}
    roots = [gates.get(name, name) for name in names]
    setup = Setup(engine, Limits(2**30, 60), Cache())
    return chances_of(loaded, roots, None, setup, Job("test", setup.limits))


@given(trees(ANY), st.sampled_from(["pyeda", "native"]), st.randoms(use_true_random=False))
def test_each_root_has_the_probability_of_its_truth_table(model, engine, chance):
    table, known = TruthTable(model), [*model["gates"], *model["components"]]
    names = chance.choices(known, k=chance.randint(1, 6))
    for name, found in zip(names, together(model, names, engine), strict=True):
        exact = table.probability(lambda state, name=name: table.holds(name, state))
        assert found == (close(exact), close(1 - exact))


@pytest.mark.parametrize("seed", range(10))
def test_gates_compiled_together_agree_with_each_as_the_top(seed):
    model = random_tree(random.Random(seed), 30, 60, ANY, ["0.3", "0.6", "1e-9"])
    found = together(model, list(model["gates"]), "native")
    for name, chance in zip(model["gates"], found, strict=True):
        alone = weaklink.analyze(model, top=name)
        assert chance == (close(alone.failure_probability), close(alone.reliability))


def test_draw_compiles_the_gates_once(compilations):
    model = random_tree(random.Random(1), 30, 25, ANY[:-1], ["0.3"])
    weaklink.draw(model, "d.svg", depth="all")
    assert len(model["gates"]) > 10
    assert len(compilations) == 3  # for the top, for the weakest components, and for all the gates
