"""Studies, `solve`, `optimize` and `verify`, for the measures that count repair."""

from itertools import product

import pytest

import weaklink
from tests.support import close, exponential, weibull


def mirror(rate=1e-3, mttr=10):
    return {"components": {"a": exponential(rate, mttr=mttr, copies=2)}, "blocks": "a"}


def mean(rate, mttr):
    return (3 * rate + 1 / mttr) / (2 * rate**2)


def test_solve_finds_the_repair_time_for_a_mean_life():
    found = weaklink.solve(mirror(), "a.mttr", mttf=mean(1e-3, 4), repair=True)
    assert (found.value, found.met) == (close(4, 1e-6), "at_most")


def test_solve_finds_the_time_and_the_size_of_a_crew():
    time = weaklink.solve(mirror(), "time", reliability=0.9, repair=True).value
    assert time == close(weaklink.life(mirror(), target=0.9, repair=True).design_life, 1e-6)
    model = mirror() | {"crews": {"shop": {"members": ["a"]}}}
    assert weaklink.solve(model, "shop.size", target="steady_state_unavailability<1e-4").value == 2


def test_a_study_counts_repair_when_told(write, command):
    weaklink.commit(mirror(), "m")
    write(
        "s.yaml",
        "model: m\nvary: {a.mttr: [2, 5]}\ntime: 9\nrepair: true\nmeasures: [mttf, reliability]",
    )
    assert command("study run s.yaml").err == ""
    rows = command("study show s --csv").out.splitlines()
    column = rows[0].split(",").index("mttf")
    assert [float(row.split(",")[column]) for row in rows[1:]] == [
        close(mean(1e-3, x), 1e-9) for x in (2, 5)
    ]


def test_verify_counts_repair_when_told():
    model = mirror() | {"requirements": ["mttf>=50000"]}
    assert [weaklink.verify(model, repair=x).met for x in (False, True)] == [False, True]


def test_a_simulation_meets_only_what_its_whole_interval_does(write, command):
    weaklink.export(mirror(), "m.yaml")
    line = "life m.yaml --repair --simulate 1e3 --require 'mttf>={}'"
    close_call = command(line.format(int(weaklink.life(mirror(), repair=True, simulate=1000).mttf)))
    assert (close_call.status, "cannot tell" in close_call.err) == (3, True)
    assert command(line.format(30_000)).status == 0
    assert "simulated: 1,000 histories" in close_call.out


def plant(has_crew):
    cheap, good = exponential(0.02, mttr=5, cost=1), exponential(0.005, mttr=5, cost=3)
    parts = {
        "a": {"copies": 1, "choices": {"cheap": cheap, "good": good}},
        "b": exponential(0.01, mttr=9, cost=2, copies=1),
        "c": weibull(2, 900, mttr=1, cost=1),
    }
    crews = {"shop": {"members": ["a", "b"]}} if has_crew else {}
    return {"components": parts, "crews": crews, "blocks": {"series": [*parts]}, "mission_time": 50}


@pytest.mark.parametrize(
    ("measure", "has_crew", "operation", "more"),
    [
        ("steady_state", False, weaklink.availability, {}),
        ("availability", False, weaklink.availability, {}),
        ("steady_state", True, weaklink.availability, {}),
        ("reliability", True, weaklink.analyze, {"repair": True}),
    ],
)
def test_optimize_agrees_with_trying_every_design(measure, has_crew, operation, more):
    model, designs = plant(has_crew), []
    for choice, a, b in product(("cheap", "good"), (1, 2, 3), (1, 2, 3)):
        settings = {"a.choice": choice, "a.copies": a, "b.copies": b}
        cost = a * (1 if choice == "cheap" else 3) + 2 * b + 1
        designs.append((cost, getattr(operation(model, set=settings, **more), measure)))
    best = max(value for cost, value in designs if cost <= 9)
    found = weaklink.optimize(
        model, budget={"cost": 9}, measure=measure, max_copies=3, pareto=True, **more
    )
    assert (found.value, found.optimal, found.front[-1].value) == (
        close(best, 1e-7),
        True,
        found.value,
    )
    bound = best * 0.9999
    cheapest = weaklink.optimize(model, target=f"{measure}>={bound}", max_copies=3, **more)
    assert cheapest.cost == min(cost for cost, value in designs if value >= bound)


@pytest.mark.parametrize("has_crew", [False, True])
def test_a_target_that_no_design_meets_is_refused(has_crew):
    with pytest.raises(weaklink.InputError, match="no design"):
        weaklink.optimize(plant(has_crew), target="steady_state>=0.99999", max_copies=2)


def test_at_the_time_limit_the_best_design_so_far_is_given():
    parts = {f"p{n}": exponential(0.01 + n / 1e3, mttr=5, cost=1, copies=1) for n in range(12)}
    model = {"components": parts, "blocks": {"series": [*parts]}}
    with pytest.warns(weaklink.WeaklinkWarning, match="stopped at the time limit"):
        found = weaklink.optimize(model, 9, budget={"cost": 30}, repair=True, time_limit=1)
    assert (found.optimal, found.gap) == (False, None)
