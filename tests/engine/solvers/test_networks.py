import math
import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import CHANCES, TruthTable, close, exponential, weibull
from weaklink.api.analysers import setup_for
from weaklink.engine.limits import Job, Limits
from weaklink.engine.measures.successive import Successive
from weaklink.engine.solvers.network import search
from weaklink.engine.solvers.network.link_order import link_order
from weaklink.engine.system import as_undirected, system_of

pytestmark = pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")


def network(edges, terminals, part=None, **more):
    """Each link has a component of its own."""
    links = [[str(a), str(b), f"e{number}"] for number, (a, b) in enumerate(edges)]
    return {
        "components": {name: part or {"reliability": 0.9} for _, _, name in links},
        "network": {"edges": links, "terminals": terminals, **more},
    }


def grid(rows, columns):
    cells = [(row, column) for row in range(rows) for column in range(columns)]
    steps = [((r, c), (r + dr, c + dc)) for r, c in cells for dr, dc in ((0, 1), (1, 0))]
    return [
        (f"{a[0]}.{a[1]}", f"{b[0]}.{b[1]}") for a, b in steps if b[0] < rows and b[1] < columns
    ]


class BruteForce(TruthTable):
    def __init__(self, model):
        self.network = model["network"]
        super().__init__(model | {"gates": {"top": None}})

    def holds(self, gate, state):
        source, *targets = self.network["terminals"]
        arcs = [edge[:2] for edge in self.network["edges"] if state.isdisjoint(edge)]
        arcs += [] if self.network["directed"] else [arc[::-1] for arc in arcs]
        reached = {source} - state
        while more := {end for start, end in arcs if start in reached} - reached:
            reached |= more
        return not reached.issuperset(targets)


def random_network(seed, most=9, size=7):
    """Loops, parallel and perfect links, shared components and failing vertices all turn up."""
    chance = random.Random(seed)
    vertices = [f"v{number}" for number in range(chance.randint(2, size))]
    directed = chance.random() < 0.5
    failing = chance.sample(
        vertices, chance.choice([0, 0, 1, min(3, len(vertices)), len(vertices)])
    )
    names = [f"e{number}" for number in range(max(0, most - len(failing)))]
    pairs = [[chance.choice(vertices[:n]), vertex] for n, vertex in enumerate(vertices) if n]
    pairs += [
        chance.choices(vertices, k=2)
        for _ in range(chance.randint(0, len(vertices) * (1 + directed) + 2))
    ]
    chance.shuffle(pairs)
    spare = list(names)
    edges = [
        [*pair, spare.pop()]
        if spare and chance.random() < 0.85
        else pair + chance.sample(names, bool(names) and chance.randint(0, 1))
        for pair in pairs[chance.random() < 0.1 :] or pairs
    ]
    present = sorted({vertex for edge in edges for vertex in edge[:2]} | set(vertices[:2]))
    others = chance.sample(
        present[1:], chance.choice([1, 1, min(2, len(present) - 1), len(present) - 1])
    )
    used = sorted({name for edge in edges for name in edge[2:]} | set(failing) & set(present))
    return {
        "components": {name: {"failure_probability": chance.choice(CHANCES)} for name in used},
        "network": {
            "vertices": dict.fromkeys(present),
            "edges": edges,
            "terminals": [present[0], *others],
            "directed": directed,
        },
    }


SEEDS = st.integers(0, 2**32)


@settings(max_examples=100)
@given(SEEDS)
def test_against_brute_force(seed):
    model = random_network(seed)
    table, loaded = BruteForce(model), weaklink.load(model)
    for engine in ("pyeda", "native"):
        found = weaklink.importance(loaded, engine=engine)
        assert found.failure_probability == close(table.probability())
        assert found.reliability == close(1 - table.probability())
        for name in list(found.components)[:2]:
            birnbaum = table.probability(**{name: 1}) - table.probability(**{name: 0})
            assert found.components[name].birnbaum == close(birnbaum, 1e-9)
        for operation, expected in ((weaklink.cuts, table.cuts()), (weaklink.paths, table.paths())):
            listed = operation(loaded, limit="all", engine=engine).sets
            assert sorted(sorted(one.components) for one in listed) == sorted(map(sorted, expected))


def as_gates(monkeypatch):
    """Compile a network by the fault-tree route, which shares nothing with the frontier search."""
    monkeypatch.setattr("weaklink.engine.solvers.network.search.causes_of", lambda *_: None)
    monkeypatch.setattr("weaklink.engine.solvers.cache._recent", {})


@settings(max_examples=150)
@given(SEEDS)
def test_larger_networks_with_copies_and_common_causes(seed):
    model, chance = random_network(seed, most=22, size=11), random.Random(seed)
    parts = model["components"]
    for name in parts:
        copies = chance.choice([{}, {}, {}, {"copies": 2}, {"copies": 3, "need": 2}])
        parts[name] = {"reliability": 0.8, **copies}
    if len(parts) > 3 and chance.random() < 0.7:
        single = [name for name in parts if "copies" not in parts[name]][:3]
        cause = {"members": chance.sample(list(parts), 3), "model": "beta", "beta": 0.2}
        if len(single) == 3 and chance.random() < 0.5:
            cause = {"members": single, "model": "mgl", "factors": [0.2, 0.3]}
        model["common_cause"] = {"c": cause}
    found = weaklink.analyze(model, engine="native"), weaklink.cuts(model, engine="native")
    with pytest.MonkeyPatch.context() as patch:
        as_gates(patch)
        assert found[0].reliability == close(weaklink.analyze(model, engine="native").reliability)
        assert found[1].by_order == weaklink.cuts(model, engine="native").by_order


def test_a_common_cause_over_single_copies_of_two_links(engine):
    model = network([("s", "t"), ("s", "t")], ["s", "t"], {"failure_probability": 0.5, "copies": 2})
    model["common_cause"] = {"c": {"members": ["e0#1", "e1#1"], "model": "beta", "beta": 1}}
    assert weaklink.analyze(model, engine=engine).failure_probability == close(0.125)


def test_spanning_trees_and_self_avoiding_paths_are_counted():
    assert weaklink.paths(network(grid(6, 6), "all")).count == 32565539635200
    assert weaklink.paths(network(grid(6, 6), ["0.0", "5.5"])).count == 1262816


def test_two_way_arcs_are_as_good_as_links():
    """Only one direction of a link is ever of use to the search from the source."""
    links = grid(4, 5)
    for terminals in (["0.0", "3.4"], ["1.1", "0.4", "3.0"], "all"):
        arcs = network([*links, *(link[::-1] for link in links)], terminals, directed=True)
        expected = weaklink.analyze(network(links, terminals)).failure_probability
        assert weaklink.analyze(arcs).failure_probability == close(expected)


def test_a_long_ladder():
    rungs, p, q = 2_000, 0.999, 0.001
    joined, apart = p, q  # the last rung's ends, with everything before hanging on them
    for _ in range(rungs - 1):
        joined, apart = (
            joined * (p * p + 2 * p * q * p) + apart * p**3,
            joined * 2 * p * q * q + apart * p * p * q,
        )
    found = weaklink.analyze(network(grid(rungs, 2), "all", {"reliability": p}))
    assert found.reliability == close(joined, 1e-10)


def test_the_order_of_the_file_changes_nothing():
    model = network(grid(5, 6), ["0.0", "4.5"])
    shuffled = random.Random(1).sample(model["network"]["edges"], len(model["components"]))
    other = model | {"network": model["network"] | {"edges": [[b, a, e] for a, b, e in shuffled]}}
    assert weaklink.load(model) == weaklink.load(other)


def complete(size, part):
    return network(combinations(range(size), 2), "all", part)


@pytest.mark.parametrize("p", ["0.5", "1e-9", "0.999999", "0", "1"])
def test_the_random_graph(p):
    q, connected = 1 - Fraction(p), [None, 1]
    for n in range(2, 31):
        apart = sum(
            math.comb(n - 1, k - 1) * connected[k] * q ** (k * (n - k)) for k in range(1, n)
        )
        connected.append(1 - apart)
    found = weaklink.analyze(complete(30, {"reliability": p}))
    assert (found.reliability, found.failure_probability) == (
        close(1 - apart, 1e-11),
        close(apart, 1e-11),
    )
    assert found.engine == "recursion"


def test_the_random_graph_in_time_agrees_with_its_diagram():
    model = weaklink.load(complete(10, weibull(2, 10)))
    by_recursion, by_diagram = (weaklink.analyze(model, 12, engine=e) for e in ("auto", "native"))
    assert (by_recursion.engine, by_diagram.engine) == ("recursion", "native")
    assert by_recursion.hazard == close(by_diagram.hazard, 1e-10)
    assert 10 < weaklink.life(model).mttf < 15


def test_a_graph_that_is_not_quite_random_takes_a_diagram():
    model = complete(10, {"reliability": 0.5})
    assert weaklink.analyze(model, set={"e0.reliability": 0.4}).engine == "native"


def test_a_wide_graph_ends_at_the_memory_limit():
    with pytest.raises(
        weaklink.LimitError, match=r"memory limit of 20 MB .* network that is \d+ wide"
    ):
        weaklink.analyze(complete(20, {"reliability": 0.5}), terminals=[0, 1], memory_limit="20MB")
    with pytest.raises(weaklink.LimitError, match="too wide for any memory limit"):
        weaklink.cuts(complete(70, {"reliability": 0.5}))


def test_every_command_takes_a_network(engine):
    edges = [("s", "u"), ("s", "v"), ("u", "v"), ("u", "t"), ("v", "t")]
    model = network(edges, ["s", "t"], exponential(0.01, mttr=25))
    assert weaklink.life(model, engine=engine).mttf == close(4900 / 60, 1e-10)
    assert weaklink.explain(model, engine=engine).polynomial == [0, 0, 2, 2, -5, 2]
    assert weaklink.availability(model, engine=engine).steady_state == close(0.91136)
    bounds = weaklink.bounds(model, 10, engine=engine)
    assert bounds.product.lower < weaklink.curve(model, 10).reliability[-1] < bounds.product.upper


def test_a_group_on_a_link():
    model = network([("s", "t")], ["s", "t"], {"standby": ["a", "b"]})
    model["components"] |= {"a": exponential(1), "b": exponential(0.5)}
    assert weaklink.life(model).mttf == close(3, 1e-10)


def test_the_structure_function_of_a_larger_network():
    text = weaklink.explain(network(grid(2, 6), ["0.0", "1.5"])).expression
    assert all(f"e{number}" in text for number in range(16))


def test_a_reliability_too_small_for_a_float_is_zero():
    line = network(((n, n + 1) for n in range(8_000)), "all")
    assert weaklink.analyze(line).reliability == 0


def two_way_network(seed):
    """Most arcs have an equal opposite; some differ, are missing, or share a cause."""
    chance = random.Random(seed)
    edges, parts = [], {}
    for number, (a, b) in enumerate(grid(3, chance.choice([3, 4]))):
        life = chance.choice([exponential(0.01), weibull(2, 90), {"reliability": 0.7, "copies": 2}])
        back = f"f{number}" if chance.random() < 0.1 else f"b{number}"
        parts |= {f"f{number}": life, back: life}
        edges += [[a, b, f"f{number}"], [b, a, back]]
    more, victim = {}, chance.choice(edges)
    match chance.randrange(8):
        case 0:
            parts[victim[2]] = exponential(0.02)
        case 1:
            edges.remove(victim)
        case 2:
            victim[2] = chance.choice(edges)[2]
        case 3:
            members = chance.sample(sorted(parts), 2)
            parts |= dict.fromkeys(members, exponential(0.01))
            more["common_cause"] = {"c": {"members": members, "model": "beta", "beta": 0.3}}
    vertices = sorted({edge[0] for edge in edges})
    parts = {edge[2]: parts[edge[2]] for edge in edges}
    parts |= {vertex: exponential(0.002) for vertex in chance.sample(vertices, 2)}
    terminals = chance.sample(vertices, chance.choice([2, 2, 3, len(vertices)]))
    shape = {"edges": edges, "terminals": terminals, "directed": True}
    return {"components": parts, "network": shape, **more}


def test_equal_opposite_arcs_are_as_reliable_as_one_link():
    paired = 0
    for seed in range(60):
        model = weaklink.load(two_way_network(seed))
        paired += as_undirected(system_of(model)) is not None
        found, directed = (weaklink.analyze(model, 40, engine=x) for x in ("auto", "native"))
        assert found.failure_probability == close(directed.failure_probability)
        assert found.hazard == close(directed.hazard)
    assert 25 < paired < 55


def test_cut_sets_and_importance_keep_the_direction_of_arcs():
    links = grid(3, 3)
    model = network(links + [link[::-1] for link in links], ["0.0", "2.2"], directed=True)
    assert weaklink.analyze(model).reliability == close(
        weaklink.analyze(network(links, ["0.0", "2.2"])).reliability
    )
    there = links.index(("0.1", "1.1"))
    found = weaklink.importance(model).components
    assert found[f"e{there}"].birnbaum > found[f"e{there + len(links)}"].birnbaum > 0


@pytest.mark.parametrize("size", [7, 8, 9, 10, 13, 17, 22, 31])
def test_a_directed_state_of_any_width(size, monkeypatch):
    """Every two vertices have an arc, and few arcs can fail, so the search is wide but short."""
    chance = random.Random(size)
    order = [f"v{number}" for number in chance.sample(range(size), size)]
    onwards = list(pairwise(order))
    onwards += [(order[n], order[n + 2]) for n in chance.sample(range(size - 2), 4)]
    model = network(onwards, [order[0], order[-1], order[-2]][: 2 + size % 2], directed=True)
    model["network"]["edges"] += [[b, a] for a, b in combinations(order, 2)]
    for name in chance.sample(sorted(model["components"]), max(0, len(onwards) - 10)):
        next(edge for edge in model["network"]["edges"] if name in edge).pop()
        del model["components"][name]
    found = weaklink.analyze(model, engine="native").reliability
    as_gates(monkeypatch)
    assert found == close(weaklink.analyze(model, engine="native").reliability)


def test_a_directed_search_is_as_short_from_the_target_as_from_the_source(monkeypatch):
    links = grid(5, 5)
    model = network(links + [link[::-1] for link in links], ["0.0", "4.4"], directed=True)
    logic, steps = system_of(weaklink.load(model)).logic, []
    for way in (1, -1):
        monkeypatch.setattr(
            search, "link_order", lambda *given, way=way, **_: link_order(*given)[::way]
        )
        search.compile_network(logic, job := Job("grid", Limits.parse(None, None)))
        steps.append(job.steps)
    assert max(steps) < 3 * min(steps)


def test_arcs_are_paired_only_while_their_lives_are_equal():
    links = grid(3, 3)
    shape = network(links + [x[::-1] for x in links], ["0.0", "2.2"], exponential(1), directed=True)
    first, series = weaklink.load(shape), Successive(setup_for({}), with_life=True)
    arc = f"e{links.index(('0.1', '1.1'))}"
    changed = weaklink.load(shape, set={f"{arc}.rate": 3}).components[arc]
    for model in (first, replace(first, components={**first.components, arc: changed})):
        expected = weaklink.analyze(model, 0.5, engine="native").reliability
        assert series.measure(model, 0.5).reliability == close(expected)
