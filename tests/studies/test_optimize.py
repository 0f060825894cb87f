import csv
import math
import random
from fractions import Fraction
from itertools import count, product

import pytest

import weaklink
from tests.support import ROOT
from weaklink.engine import limits
from weaklink.errors import InputError, LimitError, WeaklinkWarning
from weaklink.studies.optimize import branching, stages

BUOY = ROOT / "examples/buoy.yaml"
NAMES = "abcde"
BRIDGE = [["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]]


def close(value):
    return pytest.approx(float(value), rel=1e-9, abs=0)


def blocks(rng, names):
    """A random block, its dual as a gate, and when it works."""
    if len(names) == 1:
        return names[0], names[0], lambda up: names[0] in up
    cuts = sorted(rng.sample(range(1, len(names)), rng.randint(1, min(3, len(names) - 1))))
    parts = [blocks(rng, names[i:j]) for i, j in zip([0, *cuts], [*cuts, None], strict=True)]
    own, gates, tests = map(list, zip(*parts, strict=True))
    k = rng.choice([1, len(own), rng.randint(1, len(own))])
    block, gate = {"at_least": k, "of": own}, {"at_least": len(own) - k + 1, "of": gates}
    return block, gate, lambda up: sum(test(up) for test in tests) >= k


def structure(rng):
    kind = rng.choice(["series", "blocks", "gates", "paths", "network"])
    if kind == "series":
        return {"blocks": {"series": list(NAMES)}}, by_paths([NAMES])
    if kind == "network":
        edges = [list(edge) for edge in ("sua", "svb", "uvc", "utd", "vte")]
        return {kind: {"edges": edges, "terminals": ["s", "t"]}}, by_paths(BRIDGE)
    if kind == "paths":
        paths = [[name, *rng.sample(NAMES.replace(name, ""), rng.randint(1, 2))] for name in NAMES]
        return {kind: paths}, by_paths(paths)
    names = [*NAMES, *rng.sample(NAMES, rng.choice([0, 0, 1]))]
    block, gate, works = blocks(rng, names)
    return {kind: block if kind == "blocks" else {"top": gate}}, works


def by_paths(paths):
    return lambda up: any(up.issuperset(path) for path in paths)


def component(rng, name, scale):
    """Its fields, and each option's settings, cost, weight and failure probability."""

    def unit():
        return {
            "failure_probability": rng.randint(1, 60) / 100 * scale,
            "cost": rng.randint(1, 30) / 10,
            "weight": rng.randint(1, 9),
        }

    units = {None: unit()} if rng.random() < 0.4 else {"x": unit(), "y": unit()}
    fields = dict(units[None]) if None in units else {"choices": units}
    need, counts = 1, [None]
    if name == "a" or rng.random() < 0.6:
        need = rng.choice([1, 1, 2])
        fields |= {"copies": need, "need": need, "min_copies": rng.choice([1, 1, 2])}
        counts = range(max(need, fields["min_copies"]), 4)
    options = []
    for (choice, own), copies in product(units.items(), counts):
        n, q = copies or 1, own["failure_probability"]
        failed = sum(math.comb(n, k) * (1 - q) ** k * q ** (n - k) for k in range(need))
        settings = {f"{name}.choice": choice, f"{name}.copies": copies}
        settings = {key: value for key, value in settings.items() if value}
        options.append((settings, n * Fraction(str(own["cost"])), n * own["weight"], failed))
    return fields, options


def random_problem(seed):
    """A model, and every design of it: cost, failure probability, weight and settings."""
    rng = random.Random(seed)
    model, works = structure(rng)
    scale = rng.choice([1, 1, 1e-9])
    parts = [component(rng, name, scale) for name in NAMES]
    model["components"] = {name: part[0] for name, part in zip(NAMES, parts, strict=True)}
    states = product([0, 1], repeat=len(NAMES))
    down = [s for s in states if not works({n for n, up in zip(NAMES, s, strict=True) if up})]
    designs = []
    for options in product(*(part[1] for part in parts)):
        settings, costs, weights, chances = zip(*options, strict=True)
        failed = sum(
            math.prod(1 - q if up else q for q, up in zip(chances, state, strict=True))
            for state in down
        )
        merged = {key: value for own in settings for key, value in own.items()}
        designs.append((sum(costs), failed, sum(weights), merged))
    return rng, model, sorted(designs, key=lambda design: design[:2])


@pytest.mark.filterwarnings("ignore:.*more than once")
@pytest.mark.parametrize("seed", range(75))
def test_against_every_design(seed, monkeypatch):
    if seed % 3 == 0:  # as in a problem that is too large to merge, or to compare exactly
        monkeypatch.setattr(stages, "_MAX_PAIRS", 12)
        monkeypatch.setattr(stages, "_GRID", 3)
        monkeypatch.setattr(branching, "_MAX_BOXES", 8)
    rng, model, designs = random_problem(seed)
    cost, weight = rng.choice(designs)[0], rng.choice(designs)[2] if seed % 2 else None
    budget = {"cost": float(cost)} | ({"weight": weight} if weight else {})
    fitting = [d for d in designs if d[0] <= cost and d[2] <= (weight or math.inf)]
    options = {"budget": budget, "max_copies": 3, "engine": "native"}
    if not fitting:
        least = min(d[2] for d in designs if d[0] <= cost)
        with pytest.raises(InputError, match=f"least possible weight is {least},"):
            weaklink.optimize(model, **options)
        return
    front = []
    for design in fitting:
        if not front or design[1] < front[-1][1] * (1 - 1e-12):
            front.append(design)

    best = weaklink.optimize(model, **options)
    assert (best.optimal, best.gap, best.failure_probability) == (True, 0, close(front[-1][1]))
    assert best.design in [design[3] for design in fitting]

    found = weaklink.optimize(model, pareto=True, **options).front
    for point in found:
        own = next(design for design in fitting if design[3] == point.design)
        assert (point.cost, point.failure_probability) == (float(own[0]), close(own[1]))
    for design in front:
        within = [point for point in found if point.cost <= float(design[0])]
        assert within[-1].failure_probability == close(design[1])
    assert [p.cost for p in found] == sorted({p.cost for p in found})

    allowed = rng.choice(front)[1] * (1 + 1e-7)
    if allowed > 1e-25:
        target = f"0.{round((1 - Fraction(allowed)) * 10**40):040}"
        cheapest = weaklink.optimize(model, reliability=target, **options)
        expected = next(design for design in fitting if design[1] <= allowed)
        assert (cheapest.cost, cheapest.failure_probability) == tuple(map(close, expected[:2]))


@pytest.mark.filterwarnings("ignore:.*stopped at the time limit")
@pytest.mark.parametrize("goal", [{"budget": {"cost": 30}}, {"reliability": 0.9999}])
@pytest.mark.parametrize("paths", [BRIDGE, [list(NAMES)]])
def test_wherever_it_stops_the_bound_brackets_the_optimum(goal, paths, monkeypatch):
    parts = {
        name: {"reliability": 0.6 + i / 20, "cost": 2 + i % 3, "copies": 1}
        for i, name in enumerate(NAMES)
    }
    model = weaklink.load({"components": parts, "paths": paths})
    proved, stopped = weaklink.optimize(model, **goal), []
    least = getattr(proved, proved.minimised)

    def stopping_at(last):
        beats = count()

        def beat(job):
            if job.limits.seconds == 1 and next(beats) >= last:
                raise LimitError("time is up")

        return beat

    for last in count():
        monkeypatch.setattr(limits.Job, "beat", stopping_at(last))
        try:
            result = weaklink.optimize(model, time_limit=1, **goal)
        except LimitError:
            assert not stopped
            continue
        value = getattr(result, result.minimised)
        assert result.bound <= least * (1 + 1e-12) and least <= value * (1 + 1e-12)
        assert result.gap == pytest.approx(1 - result.bound / value)
        if result.optimal:
            break
        stopped.append(result)
    assert stopped[0].gap > 0
    assert stopped[-1].bound > stopped[0].bound


def series(**components):
    return {"components": components, "blocks": {"series": list(components)}}


def part(reliability=0.9, cost=1, **more):
    return {"reliability": reliability, "cost": cost, "copies": 1, **more}


def test_decimal_costs_add_up_exactly():
    model = series(a=part(cost=0.1), b={"reliability": 0.9, "cost": 0.1})
    assert weaklink.optimize(model, budget={"cost": 0.3}).design == {"a.copies": 2}
    assert weaklink.optimize(model, budget={"cost": "0.29999999999999999999"}).cost == 0.2


def test_costs_with_more_digits_than_a_machine_word():
    model = series(a=part(cost="1 / 3", weight=1), b=part(0.5, "1 / 7", weight=1))
    best = weaklink.optimize(model, budget={"cost": 1.1, "weight": 5}, pareto=True)
    assert best.design == {"a.copies": 2, "b.copies": 3}


def test_a_target_that_is_met_exactly():
    assert weaklink.optimize(series(a=part()), reliability=0.99).design == {"a.copies": 2}
    assert weaklink.optimize(series(a=part()), reliability="0." + "9" * 20).cost == 20


def test_a_target_may_be_a_percentage():
    best = weaklink.optimize(series(a=part()), reliability="99.9%")
    assert (best.target, best.design) == (0.999, {"a.copies": 3})


def test_what_is_never_varied():
    model = series(
        a=part(),
        b=part(copies=2, need="all"),
        c={"choices": {"x": {"reliability": 0.5, "cost": 0}, "y": part(copies=2, need="all")}},
    )
    best = weaklink.optimize(model, budget={"cost": 7})
    assert best.design == {"a.copies": 3, "c.choice": "y"}
    assert best.reliability == close(0.999 * 0.9**4)


def test_copies_that_a_choice_gives():
    choices = {"one": {"reliability": 0.9, "cost": 1}, "vote": part(0.99, copies=2, need=2)}
    best = weaklink.optimize(series(a={"choices": choices}), budget={"cost": 3})
    assert (best.design, best.cost) == ({"a.choice": "vote", "a.copies": 3}, 3)


def test_common_causes_and_members_are_held_and_a_group_costs_its_members():
    model = series(a=part(copies=2), g={"standby": ["m", "n"], "copies": 1})
    model["components"] |= {"m": part(0.5), "n": {"reliability": 0.5, "cost": 2}}
    model["common_cause"] = {"both": {"members": ["a"], "model": "beta", "beta": 0.1}}
    with pytest.warns(WeaklinkWarning, match="'a' is left as it is"):
        best = weaklink.optimize(model, budget={"cost": 10})
    assert (best.design, best.cost, list(best.held)) == ({"g.copies": 2}, 8, ["a", "m"])
    assert best.reliability == close(0.99 * (1 - 0.09**2) * (1 - 0.25**2))


NEGATED = {"components": {"a": part(), "b": part()}, "gates": {"t": {"and": ["a", {"not": "b"}]}}}
AGEING = {"choices": {"x": part(), "y": {"life": "exponential", "rate": 1, "cost": 1}}}


@pytest.mark.parametrize(
    ("model", "goal", "cause"),
    [
        (NEGATED, {"budget": {"cost": 5}}, "not coherent"),
        (series(a=part(cost=3)), {"budget": {"cost": 2}}, "cost budget of 2. The least .* is 3"),
        (series(a=part()), {"budget": {"weight": 2}}, "no component has a 'weight'"),
        (series(a=part()), {"budget": {"cost": "much"}}, "must be a number"),
        (series(a=part()), {"budget": {"size": 1}}, "cost or weight"),
        (series(a=part()), {}, "no goal"),
        (series(a=part()), {"reliability": 1}, "below 1"),
        (series(a=part()), {"pareto": True}, "nothing limits the copies of 'a'"),
        (series(a=part(cost=0)), {"budget": {"cost": 2}}, "nothing limits the copies of 'a'"),
        (series(a=part(0.001)), {"budget": {"cost": 2000}}, "more than 1,000 copies"),
        (series(a=part(0.001)), {"reliability": 0.9}, "more than 1,000 copies"),
        (series(a=part()), {"reliability": 0.999, "max_copies": 2}, "None has more than 0.99,"),
        (series(a=part(), b=part()), {"reliability": 0.9, "budget": {"cost": 3}}, "than 0.891,"),
        (series(a=part(min_copies=3)), {"pareto": True, "max_copies": 2}, "at least 3 copies"),
        (series(a={"reliability": 0.9, "cost": 1}), {"pareto": True}, "nothing to vary"),
        (series(a=AGEING), {"budget": {"cost": 2}}, "choice 'y' of 'a' has a life"),
    ],
)
def test_refusals(model, goal, cause):
    with pytest.raises(InputError, match=cause):
        weaklink.optimize(model, **goal)


def test_the_design_is_committed_with_its_time(command):
    line = f"optimize {BUOY} --budget cost=8000 -t 4000 --commit --db other.db --json"
    best = command(line).json
    stored = command("analyze buoy@1 --db other.db --json").json
    assert (best["revision"], best["created"]) == ("buoy@1", True)
    assert (stored["reliability"], stored["cost"]) == (best["reliability"], best["cost"])
    assert command(line).json["created"] is False


def test_the_front_as_a_table_and_as_csv(command):
    line = f"optimize {BUOY} --budget cost=6000 --pareto"
    front = command(f"{line} --json").json["front"]
    rows = list(csv.DictReader(command(f"{line} --csv").out.splitlines()))
    assert [(float(row["cost"]), row["battery.choice"]) for row in rows] == [
        (point["cost"], point["design"]["battery.choice"]) for point in front
    ]
    assert all(f"{point['cost']:,.0f}" in command(line).out for point in front[:2])


@pytest.mark.parametrize("seed", range(4))
def test_a_long_series_agrees_with_its_front(seed):
    """The front is found with no Lagrangian bound, so it checks the search that has one."""
    rng = random.Random(seed)

    def choice():
        amounts = {key: rng.randint(10, 90) / 10 for key in ("cost", "weight")}
        return {"failure_probability": rng.uniform(0.01, 0.3) / 1000 ** (seed % 2), **amounts}

    parts = {f"s{i}": {"copies": 1, "choices": {"x": choice(), "y": choice()}} for i in range(10)}
    model = weaklink.load(series(fixed={"failure_probability": 1e-9}, **parts))
    options = {"budget": {"cost": 110, "weight": 105}, "max_copies": 4}
    front = weaklink.optimize(model, pareto=True, **options).front
    assert weaklink.optimize(model, **options).design == front[-1].design
    for point in rng.sample(front, 3):
        target = 1 - point.failure_probability * (1 + 1e-6)
        assert weaklink.optimize(model, reliability=target, **options).cost == point.cost
