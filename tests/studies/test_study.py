import json
import math
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import weaklink
from tests.support import ROOT, close, exponential, sql
from weaklink.studies.sweep import chunks as study_points
from weaklink.studies.sweep import results as study_results
from weaklink.studies.sweep import statistics
from weaklink.studies.sweep import variants as study_sweep

UNIT = {
    "name": "unit",
    "parameters": {"lam": 1e-3},
    "components": {"pump": exponential("lam", copies=1, cost=10), "valve": {"reliability": 0.9}},
    "blocks": {"series": ["pump", "valve"]},
}
GRID = {
    "name": "grid",
    "time": 100,
    "vary": {
        "pump.copies": [1, 2, 3],
        "lam": {"from": 1e-4, "to": 1e-2, "points": 3, "scale": "log"},
    },
    "measures": ["reliability", "cost"],
}
SPREAD = {"distribution": "lognormal", "median": 1e-3, "error_factor": 3}
DRAWN = {"name": "drawn", "time": 100, "sample": {"lam": SPREAD}, "samples": 5_000}


def reliability(copies, lam, valve=0.9):
    return valve * (1 - (-math.expm1(-100 * lam)) ** copies)


def rows(study, model=UNIT, **options):
    run = weaklink.study_run(study, model, **{"jobs": 1} | options)
    return list(weaklink.study_show(f"{run.study}@{run.run}").rows)


@pytest.fixture
def singly(monkeypatch):
    """The points that were built one by one."""
    seen, real = [], study_points._Work.evaluate_point
    monkeypatch.setattr(
        study_points._Work, "evaluate_point", lambda work, row: (seen.append(row), real(work, row))
    )
    return seen


@pytest.mark.usefixtures("store")
def test_a_grid_is_kept_and_compared_across_revisions():
    weaklink.commit(UNIT)
    first = weaklink.study_run(GRID | {"model": "unit"})
    assert (first.run, first.points, first.models) == (1, 9, ["unit@1"])
    assert (first.best["pump.copies"], first.best["lam"], first.best["cost"]) == (3, 1e-4, 30)
    weaklink.commit(UNIT, set={"valve.reliability": 1})
    turned = {"vary": {"lam": [1e-2, 5e-3, 1e-3], "pump.copies": [2, 1]}}
    weaklink.study_run(GRID | {"model": "unit"} | turned)
    assert [
        (r["pump.copies"], r["lam"], r["reliability"]) for r in weaklink.study_show("grid@1").rows
    ] == [
        (copies, lam, close(reliability(copies, lam)))
        for copies in (1, 2, 3)
        for lam in (1e-4, 1e-3, 1e-2)
    ]
    found = weaklink.study_compare("grid@1", "grid")
    change = found.change["reliability"]
    assert (found.matched, found.only_before, found.only_after) == (4, 5, 2)
    assert (change.better, change.worse, found.change["cost"].same) == (4, 0, 4)
    assert (change.min, change.max) == (
        close(reliability(1, 1e-2, 0.1)),
        close(reliability(2, 1e-3, 0.1)),
    )
    assert (found.better[0]["lam"], found.better[0]["pump.copies"]) == (1e-3, 2)
    assert weaklink.study_compare("grid@2", "grid@1").change["reliability"].worse == 4
    assert [(run.run, run.done) for run in weaklink.study_list().runs] == [(1, 9), (2, 6)]
    weaklink.db_backup("copy.db")
    assert weaklink.study_show("grid@1", db="copy.db") == weaklink.study_show("grid@1")
    sql("UPDATE study_chunks SET notes = '{}'")
    assert weaklink.db_check().faults == [f"the run grid@{n} is damaged." for n in (1, 2)]
    with pytest.raises(weaklink.StoreError, match="damaged"):
        weaklink.study_show("grid")


def test_a_file_is_a_snapshot_and_no_revision(write):
    Path("sub").mkdir()
    write("sub/m.json", json.dumps(UNIT))
    write("sub/s.json", json.dumps(GRID | {"model": "m.json"}))
    assert weaklink.study_run("sub/s.json").points == 9
    assert weaklink.list().designs == []
    with closing(sqlite3.connect("weaklink.db")) as store:
        write("kept.yaml", store.execute("SELECT yaml FROM snapshots").fetchone()[0])
    assert weaklink.diff("kept.yaml", UNIT, 1).changes == []


def test_each_structure_is_compiled_once(compilations, singly):
    assert len(rows(GRID)) == 9
    assert (len(compilations), singly) == (3, [])


LIVES = [
    {"reliability": "1 - x / 50"},
    {"failure_probability": "y"},
    {"life": "exponential", "mean": "100 / x"},
    {"life": "exponential", "rate": 0.01},
    {"life": "weibull", "shape": "x", "scale": 100, "location": "-y"},
    {"life": "weibull", "shape": 2, "coefficient": "y ^ 2"},
    {"life": "gamma", "shape": "1 + x", "rate": "sqrt(y) / 10"},
    {"life": "lognormal", "mu": "4 + log(x)", "sigma": 1},
    {"life": "normal", "mean": 300, "std": "20 * x"},
    {"life": "uniform", "low": "min(x, 1)", "high": 500},
]


@pytest.mark.parametrize("seed", range(10))
def test_arrays_agree_with_analyze(seed, singly):
    chance = random.Random(seed)
    parts = {name: chance.choice(LIVES) | {"cost": "3 * x"} for name in "abc"}
    parts["d"] = parts["e"] = LIVES[seed]
    split = chance.choice(["hazard", "probability"])
    model = {
        "parameters": {"x": 1, "y": "x / 100", "horizon": 50},
        "mission_time": "horizon * x",
        "components": parts,
        "common_cause": {
            "g": {"members": ["d", "e"], "model": "beta", "beta": 0.1, "split": split}
        },
        "paths": [["a", "d"], ["b", "e"], ["a", "c", "e"]],
    }
    measures = ["reliability", "failure_probability", "hazard", "cost"]
    axis = chance.choice(["time", "horizon"])
    study = {
        "vary": {"a.copies": [1, 2], axis: [10, 60]},
        "sample": {"x": {"distribution": "uniform", "low": 0.5, "high": 2}},
        "samples": 3,
        "measures": measures,
    }
    found = rows(study, model)
    assert (len(found), singly) == (12, [])
    for row in found:
        given = {name: row[name] for name in ("a.copies", "x", "horizon") if name in row}
        expected = weaklink.analyze(model, row.get("time"), set=given)
        assert [row[name] for name in measures] == [
            close(getattr(expected, name), 1e-10) for name in measures
        ]


@pytest.mark.parametrize("formula", ["p", "(p + 1) / 2 - (1 - p) / 2"])
def test_values_near_1_keep_their_digits(formula):
    model = {
        "parameters": {"p": 1, "c": 1},
        "components": {"a": {"reliability": formula, "cost": "c"}},
        "blocks": "a",
    }
    study = {"vary": {"p": ["0.9", "0.999999999999", "0.99999999999999999999"]}}
    drawn = {"sample": {"c": SPREAD}, "samples": 2}
    for own, repeats in ((study, 1), (study | drawn, 2)):
        found = [row["failure_probability"] for row in rows(own, model)]
        assert found == [close(x) for x in (0.1, 1e-12, 1e-20) for _ in range(repeats)]


def test_choices_over_arrays(singly):
    pump = {"choices": {"old": exponential("2 * lam"), "new": exponential("lam")}}
    model = UNIT | {"components": UNIT["components"] | {"pump": pump}}
    found = rows(DRAWN | {"samples": 3, "vary": {"pump.choice": ["old", "new"]}}, model)
    assert [row["reliability"] for row in found] == [
        close(reliability(1, factor * row["lam"])) for factor in (2, 1) for row in found[:3]
    ]
    assert singly == []


def test_any_measure_and_a_group():
    parts = {
        "a": exponential("lam"),
        "b": exponential("lam"),
        "g": {"standby": ["a", "b"], "mttr": 10},
    }
    model = {"parameters": {"lam": 1}, "components": parts, "blocks": "g"}
    study = {
        "time": 5,
        "vary": {"lam": [0.1, 0.2]},
        "measures": ["mttf", "steady_state", "reliability"],
    }
    assert [[row[name] for name in study["measures"]] for row in rows(study, model)] == [
        [close(20, 1e-7), close(2 / 3, 1e-7), close(1.5 * math.exp(-0.5), 1e-7)],
        [close(10, 1e-7), close(1 / 2, 1e-7), close(2 * math.exp(-1), 1e-7)],
    ]
    assert weaklink.study_show("study").tolerance == 1e-7


def test_a_point_that_fails_has_its_reason():
    study = {"time": 100, "vary": {"pump.need": [1, 2], "valve.reliability": [0.5, 1.5, 1]}}
    with pytest.warns(weaklink.WeaklinkWarning, match="4 of its 6 points lack a value"):
        found = rows(study)
    assert [row["reliability"] is None for row in found] == [False, True, False, True, True, True]
    assert "reliability of component 'valve' must be a probability" in found[1]["error"]
    assert "'need: 2' but only 1" in found[3]["error"]
    with pytest.raises(weaklink.InputError, match="none of its 2 points has a value"):
        rows({"time": 1, "vary": {"lam": [-1, -2]}})


@pytest.mark.parametrize(
    ("given", "law"),
    [
        ({"distribution": "uniform", "low": 1, "high": 3}, stats.uniform(1, 2)),
        ({"distribution": "triangular", "low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
        ({"distribution": "normal", "mean": 9, "std": 1}, stats.norm(9, 1)),
        ({"distribution": "gamma", "shape": 2, "rate": 4}, stats.gamma(2, scale=0.25)),
        ({"distribution": "beta", "alpha": 2, "beta": 5}, stats.beta(2, 5)),
        (SPREAD, stats.lognorm(math.log(3) / 1.6448536, scale=1e-3)),
        ("uniform_deviate(1, 3)", stats.uniform(1, 2)),
        ("2 * gamma_deviate(2, 0.25)", stats.gamma(2, scale=0.5)),
        ("lognormal_deviate(1, 2.718281828, 0.8413447)", stats.lognorm(1, scale=math.exp(-0.5))),
        (
            "histogram(0, 1, 3, 2, 0, 4, 1)",
            stats.rv_histogram(([3, 0, 1], [0, 1, 2, 4]), density=False),
        ),
    ],
)
def test_draws_follow_their_distribution(given, law):
    in_model = isinstance(given, str)
    model = {
        "components": {"a": {"reliability": 1, "cost": given if in_model else 1}},
        "blocks": "a",
    }
    study = {"samples": 9_000, "measures": "cost", "sample": {} if in_model else {"a.cost": given}}
    run = weaklink.study_run(study, model)
    values = [row["cost"] for row in weaklink.study_show("study").rows]
    assert len(set(values)) == 9_000
    assert stats.kstest(values, law.cdf).pvalue > 1e-3
    assert run.summary["cost"].p95 == close(np.quantile(values, 0.95))
    assert run.summary["cost"].standard_error == close(stats.sem(values))


def test_the_draws_of_a_seed_never_change():
    assert [row["lam"] for row in rows(DRAWN | {"seed": 7})][4_095:4_097] == [
        close(0.0014253527917154213),
        close(0.0018007635688392135),
    ]


def test_a_shared_deviate_is_one_draw(write):
    deviate = '<uniform-deviate><float value="0"/><float value="1"/></uniform-deviate>'
    write(
        "m.xml",
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and><basic-event name="a"/>'
        '<basic-event name="b"/></and></define-gate></define-fault-tree><model-data>'
        f'<define-parameter name="p"><exponential>{deviate}<system-mission-time/></exponential>'
        "</define-parameter>"
        + "".join(
            f'<define-basic-event name="{n}"><parameter name="p"/></define-basic-event>'
            for n in "ab"
        )
        + "</model-data></opsa-mef>",
    )
    for row in rows({"samples": 3, "time": 1}, "m.xml"):
        assert row["failure_probability"] == close(math.expm1(-row["p deviate 1"]) ** 2)
    part = {"failure_probability": "uniform_deviate(0, 1)"}
    cause = {"g": {"members": ["a", "b"], "model": "beta", "beta": 1}}
    model = {"components": {"a": part, "b": part}, "common_cause": cause, "cuts": [["a", "b"]]}
    for row in rows({"samples": 3}, model):
        assert row["failure_probability"] == close(row["a.failure_probability"])


def test_the_ranking_is_spearmans():
    valve = {"distribution": "uniform", "low": 0.89, "high": 0.91}
    run = weaklink.study_run(DRAWN | {"sample": {"valve.reliability": valve, "lam": SPREAD}}, UNIT)
    found = list(weaklink.study_show("drawn").rows)
    assert list(run.ranking) == ["lam", "valve.reliability"]
    for name, value in run.ranking.items():
        expected = stats.spearmanr([(row[name], row["reliability"]) for row in found])
        assert value == close(expected.statistic, 1e-9)


def test_results_do_not_depend_on_how_much_is_held(monkeypatch):
    study = DRAWN | {"samples": 120, "vary": {"pump.copies": [1, 2]}}
    found = []
    for size in (study_results.BATCH, 150):
        monkeypatch.setattr(study_results, "BATCH", size)
        run = weaklink.study_run(study, UNIT)
        cases = weaklink.study_show("drawn", summary=True).rows
        top = weaklink.study_show(
            "drawn", where="lam>0.002", sort="reliability", descending=True, limit=3
        )
        found.append([vars(run.summary["reliability"]), run.best, *cases, *top.rows, top.count])
    assert found[1] == [pytest.approx(one) for one in found[0]]
    every = [row for row in weaklink.study_show("drawn").rows if row["lam"] > 0.002]
    assert top.rows == sorted(every, key=lambda row: -row["reliability"])[:3]
    assert run.best["pump.copies"] == 2


def test_percentiles_in_passes():
    values = np.random.default_rng(1).standard_cauchy(1_001) * 1e-200
    values[:300] = np.round(values[:300] * 1e200)
    found = statistics.spread(lambda: np.array_split(np.append(values, np.nan), 7))
    assert found[3:6] == tuple(map(close, np.quantile(values, statistics.LEVELS)))


def test_a_study_is_checked_whole(write, command):
    write("m.json", json.dumps(UNIT))
    write(
        "s.yaml",
        "model: m.json\nvary:\n  pomp.copies: [1, 2]\n  lam: "
        "{from: 0, to: 1, points: 3, scale: log}\n"
        "sample: {valve.reliability: {distribution: normal, mean: 1}}\nmeasures: [mtf]\nsede: 1\n",
    )
    done = command("study run s.yaml")
    for words in (
        "s.yaml:3",
        "Did you mean 'pump'",
        "s.yaml:4: 'from'",
        "mean and std",
        "needs 'samples'",
        "'mttf'",
        "'seed'",
        "'time' is needed",
    ):
        assert words in done.err
    assert (done.status, Path("weaklink.db").exists()) == (1, False)
    with pytest.raises(weaklink.InputError, match="has 9,000,000,000 points"):
        weaklink.study_run(GRID | {"sample": {"valve.cost": SPREAD}, "samples": 10**9}, UNIT)


def test_show_for_people(write, command):
    odd = "=1,$x^$"
    model = UNIT | {"parameters": {odd: 1, "lam": f"`{odd}` / 1000"}}
    weaklink.study_run(GRID | {"vary": {"pump.copies": [1, 2], odd: [1, 2, 3]}}, model)
    done = command("study show grid --csv --where pump.copies=2 --sort reliability --plot p.svg")
    assert done.out.splitlines()[0] == f'model,pump.copies,"\'{odd}",reliability,cost,error'
    assert [line.split(",")[2] for line in done.out.splitlines()[1:]] == ["3", "2", "1"]
    assert odd in Path("p.svg").read_text(encoding="utf-8")
    assert "Did you mean 'cost'" in command("study show grid --sort cots").err
    assert "has no run 2" in command("study show grid@2").err
    weaklink.study_run(DRAWN | {"samples": 50}, UNIT)
    assert "These are 40 of 50 rows" in command("study show drawn --plot p.png").out
    assert "only one varies" in command("study compare grid drawn").err


def test_a_kept_store_holds_its_run():
    with closing(sqlite3.connect("weaklink.db")) as store:
        store.executescript((ROOT / "tests/storage/kept/0005.sql").read_text(encoding="utf-8"))
    found = weaklink.study_show("kept").rows
    assert [row["reliability"] for row in found] == [
        close(reliability(row["pump.copies"], row["lam"])) for row in found
    ]
    assert len(found) == 4


def test_each_field_of_a_common_cause_has_its_own_draw():
    part = {"life": "weibull", "shape": "uniform_deviate(1, 5)", "scale": "uniform_deviate(1, 5)"}
    cause = {"g": {"members": ["a", "b"], "model": "beta", "beta": 1}}
    model = {"components": {"a": part, "b": part}, "common_cause": cause, "cuts": [["a", "b"]]}
    for vary in ({}, {"a.scale": [3], "b.scale": [3]}):
        for row in rows({"samples": 3, "time": 2, "vary": vary}, model):
            assert row["a.shape"] != row["a.scale"]
            assert row["reliability"] == close(math.exp(-((2 / row["a.scale"]) ** row["a.shape"])))


@pytest.mark.parametrize("name", ["a.reliability", "a.failure_probability"])
def test_a_deviate_that_is_replaced_is_not_drawn(name):
    part = {"failure_probability": "uniform_deviate(0, 1)"}
    model = {"components": {"a": part, "b": part}, "cuts": [["a", "b"]]}
    for row in rows({"samples": 3, "vary": {name: [0.5]}}, model):
        assert [key for key in row if "." in key] == [name, "b.failure_probability"]
        assert row["failure_probability"] == close(row["b.failure_probability"] / 2)


def test_names_that_replace_each_other_are_refused():
    vary = {"valve.reliability": [0.1, 0.9], "valve.failure_probability": [0.01]}
    with pytest.raises(weaklink.InputError, match=r"'valve\.reliability' has no effect"):
        rows({"time": 1, "vary": vary})


def test_a_mission_time_that_is_a_parameter():
    models = [
        UNIT | {"parameters": {"lam": 1e-3, "T": time}, "mission_time": "T"} for time in (100, 200)
    ]
    assert [weaklink.study_run({}, model).time for model in models] == [100, 200]
    with pytest.warns(weaklink.WeaklinkWarning, match="different times"):
        weaklink.study_compare("study@1", "study@2")
    with pytest.warns(weaklink.WeaklinkWarning, match="each keeps its own"):
        run = weaklink.study_run({"vary": {"T": [0, 100]}}, *models)
    assert (run.time, run.summary["reliability"].min) == (None, close(reliability(1, 1e-3)))


def test_choices_that_look_like_numbers():
    choices = {"1.1": {"reliability": 0.5}, "1.10": {"reliability": 0.75}}
    rows(
        {"vary": {"a.choice": list(choices)}},
        {"components": {"a": {"choices": choices}}, "blocks": "a"},
    )
    (row,) = weaklink.study_show("study", where="a.choice=1.10").rows
    assert (row["a.choice"], row["reliability"]) == ("1.10", 0.75)


def test_a_graph_file_needs_no_default_that_varies(write):
    study = {"terminals": "all", "vary": {"edge_reliability": [0.5, 0.25]}}
    assert [row["reliability"] for row in rows(study, write("n.csv", "from,to\na,b\nb,c"))] == [
        0.25,
        0.0625,
    ]


def test_a_measure_that_nothing_has():
    with pytest.raises(weaklink.InputError, match="no component has a weight"):
        rows({"measures": "weight"})


@pytest.mark.usefixtures("store")
def test_the_model_is_not_built_again_for_each_chunk(monkeypatch):
    built, real = [], study_sweep.Batch
    monkeypatch.setattr(study_sweep, "Batch", lambda *given: built.append(1) or real(*given))
    monkeypatch.setattr(study_sweep, "_CELLS", 1)
    found = rows(DRAWN | {"name": "in-20-chunks"})
    assert len(built) == 1
    assert [row["reliability"] for row in found] == [close(reliability(1, r["lam"])) for r in found]
