import math
import random
from array import array
from fractions import Fraction
from itertools import combinations, pairwise, product

import pytest
from hypothesis import assume, given, settings

import weaklink
from tests.engine.solvers.test_networks import SEEDS, BruteForce, grid, network, random_network
from tests.support import ANY, CHANCES, MONOTONE, TruthTable, close, hard_tree, random_tree, tree
from weaklink.engine.kernel import Truncation
from weaklink.engine.limits import Job, Limits
from weaklink.engine.logic.modules import Module
from weaklink.engine.solvers.bracket.joins import Joins
from weaklink.engine.solvers.bracket.narrowing import narrowing, resolution, unit_ranges
from weaklink.engine.solvers.bracket.ranges import Range, table
from weaklink.engine.solvers.bracket.set_lists import list_ranges
from weaklink.engine.solvers.bracket.sketch import by_cuts, by_paths
from weaklink.engine.system import system_of

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")

ORDINARY = ["0.01", "0.1", "0.3", "0.5", "0.9"]


def job():
    return Job("test", Limits(2**30, math.inf))


def ranges_of(model, steps=1):
    """From the least effort there is."""
    system = system_of(weaklink.load(model))
    return narrowing(system.logic, unit_ranges(system.lives, None), job(), steps)


def holds(found, failed, working=None, slack=0):
    working = 1 - failed if working is None else working
    return (
        found.least <= failed * (1 + slack)
        and failed * (1 - slack) <= found.most
        and found.least_not <= working * (1 + slack)
        and working * (1 - slack) <= found.most_not
    )


def check(model, failed, working=None, slack=0):
    """Every range holds the value and lies within the one before, and the last has closed."""
    found = list(ranges_of(model))
    assert all(holds(one, failed, working, slack) for one in found)
    assert all(before.meet(after) == after for before, after in pairwise(found))
    assert found[-1].is_closed(resolution(system_of(weaklink.load(model)).lives))
    return found


def check_against_diagram(model):
    exact = weaklink.analyze(model, engine="native")
    return check(model, exact.failure_probability, exact.reliability, 1e-14)


@pytest.mark.parametrize("operators", [MONOTONE, ANY])
@settings(max_examples=100)
@given(SEEDS)
def test_trees_against_their_truth_tables(operators, seed):
    chance = random.Random(seed)
    model = random_tree(chance, chance.randint(1, 8), chance.randint(1, 14), operators)
    check(model, TruthTable(model).probability())


def tangle(seed, operators, chances):
    """Layers of gates that read any of the layer below, so that there are hardly any modules."""
    chance, gates = random.Random(seed), {}
    below = events = [f"e{number}" for number in range(24)]
    for layer, size in enumerate((20, 12, 6, 3, 1)):
        for number in range(size):
            first, *rest = inputs = chance.sample(below, 3)
            operator = chance.choice(operators + ["and", "or"][layer % 2 :][:1] * 4)
            gates[f"g{layer}.{number}"] = {
                "at_least": {"at_least": 2, "of": inputs},
                "not": {"and": [{"not": first}, *rest]},
                "constant": {"or": [{"not": first}, *rest]},
            }.get(operator, {operator: inputs})
        below = list(gates)[-size:]
    return tree(gates, {name: chance.choice(chances) for name in events})


@pytest.mark.parametrize("operators", [MONOTONE, ANY])
@settings(max_examples=40)
@given(SEEDS)
def test_larger_trees_against_their_diagrams(operators, seed):
    chances = [ORDINARY, ["1e-9", "1e-3", "0", "1", "0.999999"]][seed % 2]
    check_against_diagram(tangle(seed, operators, chances))


@pytest.mark.parametrize("operators", [MONOTONE, ANY])
@settings(max_examples=40)
@given(SEEDS)
def test_any_threshold_weights_and_order_give_a_floor(operators, seed):
    model, chance = tangle(seed, operators, ORDINARY), random.Random(seed)
    exact, system = weaklink.analyze(model, engine="native"), system_of(weaklink.load(model))
    logic, units = system.logic, table(unit_ranges(system.lives, None))
    assume(logic.gates)
    module = Module(0, list(range(logic.variables)), list(logic.gates))
    for fails in (True, False):
        program = Joins(module, bool(logic.root & 1) == fails, job()).program
        search = Truncation(program, chance.sample(module.leaves, logic.variables), units, job())
        value = exact.failure_probability if fails else exact.reliability
        for threshold in (math.inf, 0.1, 1e-2, 1e-3, 1e-4, 1e-6, 0):
            weights = array("d", [10 ** chance.uniform(-2, 2) for _ in program[::3]])
            least, most_not = search.run(threshold, weights)
            assert least <= value and most_not >= 1 - value - 1e-15
            assert not (search.is_whole and threshold == math.inf)
        assert search.is_whole and least == close(value)


@settings(max_examples=60)
@given(SEEDS)
def test_units_with_ranges_cover_every_value_within_them(seed):
    model = random_tree(random.Random(seed), 4, 8, ANY)
    system, truth = system_of(weaklink.load(model)), TruthTable(model)
    units = [Range(0.25, 0.5, 0.5, 0.75)] * len(system.names)
    *_, last = narrowing(system.logic, units, job(), 1)
    for corner in product((Fraction(1, 4), Fraction(1, 2)), repeat=len(units)):
        assert holds(last, truth.probability(**dict(zip(system.names, corner, strict=True))))


@settings(max_examples=150)
@given(SEEDS)
def test_networks_against_brute_force(seed):
    model = random_network(seed)
    failed = BruteForce(model).probability()
    check(model, failed)
    system = system_of(weaklink.load(model))
    for sketch in (by_cuts, by_paths):
        ranges = sketch(system.logic, unit_ranges(system.lives, None), 1, job())
        assert all(holds(one, failed) for one in ranges)


@settings(max_examples=100)
@given(SEEDS)
def test_larger_networks_with_copies_and_common_causes(seed):
    model, chance = random_network(seed, most=30, size=13), random.Random(seed)
    parts = model["components"]
    for name in parts:
        copies = chance.choice([{}, {}, {}, {"copies": 2}, {"copies": 3, "need": 2}])
        parts[name] = {"reliability": 0.8, **copies}
    units = [name + "#1" * ("copies" in part) for name, part in parts.items()]
    if len(parts) > 3 and chance.random() < 0.7:
        members = chance.sample(chance.choice([list(parts), units]), 3)
        model["common_cause"] = {"c": {"members": members, "model": "beta", "beta": 0.2}}
    check_against_diagram(model)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("terminals", [["0.0", "5.5"], ["0.0", "2.4", "5.1", "4.4"], "all"])
@pytest.mark.parametrize("link", [1e-3, 0.9, 1 - 1e-9])
def test_grids_against_their_diagrams(directed, terminals, link):
    found = check_against_diagram(
        network(grid(6, 6), terminals, {"reliability": link}, directed=directed)
    )
    assert len(set(found)) > 3


@pytest.mark.parametrize("kind", ["cuts", "paths"])
@settings(max_examples=60)
@given(SEEDS)
def test_lists_of_sets_against_their_diagrams(kind, seed):
    chance, names = random.Random(seed), [f"e{number}" for number in range(12)]
    sets = [chance.sample(names, chance.randint(1, 4)) for _ in range(chance.randint(1, 12))]
    chances = [CHANCES, ORDINARY][seed % 2]
    parts = {
        name: {"failure_probability": chance.choice(chances)} for name in sorted(set().union(*sets))
    }
    model = weaklink.load({"components": parts, kind: sets})
    exact, system = weaklink.analyze(model, engine="native"), system_of(model)
    for found in list_ranges(system.logic, unit_ranges(system.lives, None), job()):
        assert holds(found, exact.failure_probability, exact.reliability, 1e-15)


def test_rare_sets_that_overlap_are_bounded_closely():
    system = system_of(weaklink.load(hard_tree(8)))
    first, *_, last = list_ranges(system.logic, unit_ranges(system.lives, None), job())
    assert first.meet(last).is_closed(1e-6)
    assert holds(first.meet(last), square_fails(8, Fraction(1, 10)))


def first_within(model, error):
    return next(one for one in ranges_of(model, 20_000) if one.is_closed(error))


def test_a_wide_grid_fails_at_its_corners():
    found = first_within(network(grid(24, 24), ["0.0", "23.23"], {"reliability": 0.999}), 1e-6)
    q = 1e-3  # each corner has one cut of two links, and two of three
    assert found.least == pytest.approx(2 * q**2 + 4 * q**3, rel=1e-5)


def test_a_network_too_wide_to_search():
    model = network(combinations(range(66), 2), ["0", "1"], {"reliability": 0.5})
    found = next(one for one in ranges_of(model, 20_000) if one.least > 0 and one.most < 0.2)
    assert found.least <= 2 * 0.5**65 * (1 + 1e-9) and found.most >= 0.5**65


def square_fails(side, q):
    """By inclusion-exclusion over the rows and columns that have failed."""
    return 1 - sum(
        (-1) ** (r + c) * math.comb(side, r) * math.comb(side, c) * q ** (side * (r + c) - r * c)
        for r, c in product(range(side + 1), repeat=2)
    )


def test_a_tree_that_no_order_can_build():
    found = first_within(hard_tree(20), 1e-6)
    assert holds(found, square_fails(20, Fraction(1, 10)))
