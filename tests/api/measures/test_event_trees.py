"""Event trees, against truth tables and values worked by hand."""

import itertools
import math
import random
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weaklink
from tests.support import ROOT, close, refusal

TANK = ROOT / "examples/tank-overfill.yaml"
Q = {"a": 0.1, "b": 0.2, "c": 0.3}
PARTS = {name: {"failure_probability": q} for name, q in Q.items()}


def model(tree, frequency=0.5, **more):
    initiator = {"tree": tree} | ({"frequency": frequency} if frequency else {})
    gates = {"f": {"or": ["a", "c"]}, "g": {"or": ["b", "c"]}} | more.pop("gates", {})
    return {"components": PARTS, "gates": gates, "event_trees": {"leak": initiator}} | more


def ask(event, then, otherwise):
    return {"if": event, "then": then, "else": otherwise}


def fork(question, **paths):
    each = [
        {"state": state, "then": then} | ({"do": do} if do else {})
        for state, (do, then) in paths.items()
    ]
    return {"question": question, "paths": each}


def outcomes(source, initiator="leak", **options):
    found = weaklink.sequences(source, **options).initiators[initiator].outcomes
    return {name: own.probability for name, own in found.items()}


def near(expected):
    return pytest.approx(expected, rel=1e-11, abs=1e-300)


def random_plant(chance):
    """Complete trees over gates that share components, a house event, and split fractions."""
    chances = {f"e{n}": chance.choice([0.1, 0.5, 0.37, 1e-9, 0.999, 0, 1]) for n in range(5)}
    gates, names = {"h": {"constant": False}}, [*chances, "h"]
    for number in range(4):
        operator, inputs = chance.choice(["and", "or", "or", "xor", "not"]), chance.sample(names, 3)
        gates[f"g{number}"] = {operator: inputs[0] if operator == "not" else inputs}
        names.append(f"g{number}")

    def branch(depth):
        if depth == 0 or chance.random() < 0.15:
            return chance.choice(["x", "y", "z"])
        own = (
            {"if": chance.choice(names)}
            if chance.random() < 0.7
            else {"chance": chance.choice([0.25, 0.9])}
        )
        if chance.random() < 0.25:
            own["do"] = [{"set": "h", "to": chance.random() < 0.7}]
        return own | {"then": branch(depth - 1), "else": branch(depth - 1)}

    return {
        "components": {name: {"failure_probability": q} for name, q in chances.items()},
        "gates": gates,
        "event_trees": {
            name: {"frequency": rate, "tree": branch(4)} for name, rate in (("i", 0.5), ("j", 2))
        },
    }


def by_truth_table(plant, initiator, **fixed):
    chances = {
        name: own["failure_probability"] for name, own in plant["components"].items()
    } | fixed
    found = defaultdict(float)

    def occurs(name, state):
        if name in state:
            return state[name]
        ((operator, inputs),) = plant["gates"][name].items()
        if operator == "not":
            return not occurs(inputs, state)
        values = [occurs(one, state) for one in inputs]
        return {"and": all(values), "or": any(values), "xor": sum(values) % 2}[operator]

    def follow(branch, state, weight):
        if isinstance(branch, str):
            found[branch] += weight
            return
        state = state | {step["set"]: step["to"] for step in branch.get("do", ())}
        share = branch["chance"] if "chance" in branch else float(occurs(branch["if"], state))
        follow(branch["then"], state, weight * share)
        follow(branch["else"], state, weight * (1 - share))

    for values in itertools.product((False, True), repeat=len(chances)):
        state = dict(zip(chances, values, strict=True))
        weight = math.prod(q if state[name] else 1 - q for name, q in chances.items())
        follow(plant["event_trees"][initiator]["tree"], state | {"h": False}, weight)
    return found


@pytest.mark.filterwarnings("ignore:.*does not use")
@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_random_trees_agree_with_a_truth_table_and_add_up_to_one(seed):
    plant = random_plant(random.Random(seed))
    found = weaklink.sequences(plant, limit="all")
    for name, own in found.initiators.items():
        assert {x: y.probability for x, y in own.outcomes.items()} == near(
            by_truth_table(plant, name)
        )
        assert own.total == close(1)
        assert math.fsum(x.probability for x in found.sequences if x.initiator == name) == close(1)
    assert found.count == len(found.sequences) + found.impossible


@pytest.mark.filterwarnings("ignore:.*does not use")
@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_importance_is_over_the_summed_frequency(seed):
    plant = random_plant(random.Random(seed))

    def frequency(**fixed):
        return sum(
            rate * by_truth_table(plant, x, **fixed)[name] for x, rate in (("i", 0.5), ("j", 2))
        )

    name = next(iter(weaklink.sequences(plant).outcomes))
    found, whole = weaklink.importance(plant, outcome=name), frequency()
    assert found.frequency == near(whole)
    for unit, row in found.components.items():
        down, up = frequency(**{unit: 1}), frequency(**{unit: 0})
        assert row.raw == near(down / whole)
        assert row.diagnostic == near(row.failure_probability * down / whole)
        assert row.criticality == pytest.approx(
            row.failure_probability * (down - up) / whole, abs=1e-11
        )


@pytest.mark.filterwarnings("ignore:.*does not use")
@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["yaml", "json", "xml"]))
def test_an_export_reads_back_as_the_same_trees(seed, form):
    plant = weaklink.load(random_plant(random.Random(seed)))
    weaklink.export(plant, file := f"{seed}.{form}")
    assert weaklink.load(file).event_trees == plant.event_trees
    assert outcomes(file, "j") == near(outcomes(plant, "j"))


def test_branches_share_their_components():
    found = outcomes(model(ask("f", ask("g", "both", "one"), ask("g", "one", "none"))))
    assert found == near({"both": 0.3 + 0.7 * 0.02, "one": 0.7 * 0.26, "none": 0.7 * 0.72})


def test_trees_need_no_components_and_no_gates(store):
    leak = {
        "event_trees": {
            "leak": {
                "frequency": "2 per year",
                "tree": {"chance": "1e-20", "then": "x", "else": "y"},
            }
        }
    }
    weaklink.commit(leak, "d")
    found = weaklink.analyze("d", outcome="y")
    assert (found.frequency, found.frequency_unit) == (close(2 / 8760), "h")
    assert weaklink.analyze("d", outcome="x").failure_probability == close(1e-20)


def test_overlapping_paths_are_ored_with_a_warning():
    tree = fork("q", one=([{"occurs": "f"}], "x"), other=([{"occurs": "g"}], "x"))
    with pytest.warns(weaklink.WeaklinkWarning, match="the paths of 'q' overlap"):
        assert outcomes(model(tree)) == near({"x": 1 - 0.9 * 0.8 * 0.7})


def test_three_paths_that_exclude_each_other_give_no_warning():
    tree = fork(
        "q",
        one=([{"occurs": "f"}, {"fraction": 0.5}], "x"),
        two=([{"absent": "f"}, {"occurs": "g"}], "x"),
        three=([{"absent": {"or": ["f", "g"]}}], "y"),
    )
    assert outcomes(model(tree)) == near({"x": 0.5 * 0.37 + 0.63 * 0.2, "y": 0.504})


@pytest.mark.parametrize("operation", ["sequences", "analyze", "importance", "cuts"])
def test_overlapping_paths_with_fractions_are_refused(operation):
    tree = fork(
        "q", one=([{"occurs": "f"}, {"fraction": 0.5}], "x"), other=([{"occurs": "g"}], "x")
    )
    with pytest.raises(weaklink.InputError, match="neither ORed nor added"):
        getattr(weaklink, operation)(model(tree), outcome="x")


def test_fractions_above_one_in_all_are_warned_of():
    tree = fork("q", one=([{"fraction": 0.7}], "x"), other=([{"fraction": 0.4}], "y"))
    with pytest.warns(weaklink.WeaklinkWarning, match="add up to 1.1"):
        weaklink.sequences(model(tree))


def settable(tree):
    parts = PARTS | {"b": {"failure_probability": "twice"}}
    return model(tree, components=parts, parameters={"q": 0.1, "twice": "2 * q"})


def test_a_set_parameter_reaches_components_and_fractions_on_its_path_alone():
    later = {"do": [{"set": "q", "to": "3 * q"}]} | ask(
        "b", {"chance": "twice", "then": "x", "else": "y"}, "y"
    )
    found = outcomes(settable(ask("a", later, ask("b", "z", "y"))))
    assert found == near({"x": 0.1 * 0.6 * 0.6, "z": 0.9 * 0.2, "y": 1 - 0.036 - 0.18})


def test_a_component_cannot_have_two_probabilities_on_one_path():
    tree = ask("g", {"do": [{"set": "q", "to": 0.3}]} | ask("b", "x", "y"), "y")
    with pytest.raises(weaklink.InputError, match="'b' both before and after a setting"):
        weaklink.sequences(settable(tree))


@pytest.mark.parametrize(("key", "expected"), [("branch", 0.37 * 0.5), ("link", 0.37)])
def test_a_link_forgets_the_states_and_a_named_branch_does_not(key, expected):
    rest = {"do": [{"when": "`f = yes`", "do": [{"fraction": 0.5}]}], "outcome": "x"}
    assert outcomes(model(ask("f", {key: "rest"}, "y"), branches={"rest": rest}))["x"] == close(
        expected
    )


def phased(**more):
    return model(
        ask("top", "x", "y"),
        components={"a": {"life": "exponential", "rate": 1e-3}, "b": PARTS["b"], "c": PARTS["c"]},
        gates={"h": {"constant": False}, "top": {"and": ["a", {"or": ["b", "h"]}]}},
        mission_time=100,
        phases={
            "run": {"fraction": 0.75},
            "service": {"fraction": 0.25, "do": [{"set": "h", "to": True}]},
        },
        **more,
    )


def test_phases_are_weighted_and_bear_on_a_gate_too():
    run, service = -math.expm1(-0.075) * 0.2, -math.expm1(-0.025)
    assert outcomes(phased(), phase="service")["x"] == close(service)
    assert outcomes(phased())["x"] == close(0.75 * run + 0.25 * service)
    found = weaklink.analyze(phased(), top="top")
    assert found.failure_probability == close(0.75 * run + 0.25 * service)
    assert "ageing starts afresh" in found.notes[0]
    with pytest.raises(weaklink.InputError, match="not for a model with phases"):
        weaklink.life(phased(), top="top")


def test_a_substitution_takes_states_out_of_every_subject():
    plant = model(
        ask("f", "x", "y"), substitutions={"never": {"if": {"and": ["a", "c"]}, "implies": False}}
    )
    assert outcomes(plant) == near({"x": 0.37 - 0.03, "y": 0.63})
    assert "less than 1" in weaklink.sequences(plant).notes[0]
    assert weaklink.analyze(plant, top="f").failure_probability == close(0.34)


def test_a_tree_may_ask_after_a_dynamic_gate():
    lives = {name: {"life": "exponential", "rate": rate} for name, rate in (("a", 1), ("b", 2))}
    plant = model(ask("first", "x", ask("a", "y", "z")), components=lives)
    plant["gates"] = {"first": {"pand": ["a", "b"]}}
    assert outcomes(plant, time=50) == pytest.approx({"x": 1 / 3, "y": 2 / 3, "z": 0}, abs=1e-7)


def test_a_tree_may_ask_after_copies_common_causes_and_subsystems(write):
    write("train.yaml", "components: {p: {failure_probability: 0.25}}\nblocks: p\n")
    path = write(
        "plant.yaml",
        """
        components: {left: {design: train.yaml}, v: {failure_probability: 0.1, copies: 2}}
        common_cause: {both: {members: [v], model: beta, beta: 0.5, split: probability}}
        event_trees: {leak: {tree: {if: left, then: {if: v, then: x, else: y}, else: y}}}
        """,
    )
    assert outcomes(path)["x"] == close(0.25 * (0.05 + 0.95 * 0.05**2))
    weaklink.export(path, "plant.xml")
    assert outcomes("plant.xml") == near(outcomes(path))


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (
            model(ask("ff", "x", "y")),
            "uses 'ff', which is not a gate or a component. Did you mean 'f'",
        ),
        (model(ask(0.1, "x", "y")), "write 'chance'"),
        (model({"if": "f", "then": "x"}), "has 'if' with no 'else'"),
        (model({"if": "f", "then": "x", "esle": "y"}), "Did you mean 'else'"),
        (model({"chance": 1.5, "then": "x", "else": "y"}), "must be from 0 to 1"),
        (model("x", frequency=-1), "must be 0 or more"),
        (model("x", frequency="3 years"), "a time"),
        (
            model({"link": "b"}, branches={"b": ask("f", {"link": "b"}, "x")}),
            "cycle: branch b -> branch b",
        ),
        (
            model({"do": [{"rule": "r"}], "outcome": "x"}, rules={"r": [{"rule": "r"}]}),
            "rule r -> rule r",
        ),
        (
            model({"do": [{"set": "f", "to": True}], "outcome": "x"}),
            "not a house event or a parameter",
        ),
        (model("x", phases={"p": {"fraction": 0.5}}), "add up to 0.5"),
        (model("x", requirements=["frequency(z)<=1"]), "names no outcome"),
    ],
)
def test_a_faulty_tree_is_refused(plant, words):
    assert words in refusal(plant)


def test_branches_that_multiply_paths_are_refused_without_walking_them():
    branches = {
        f"b{n}": ask("f", {"branch": f"b{n + 1}"}, {"link": f"b{n + 1}"}) for n in range(40)
    }
    said = refusal(model({"branch": "b0"}, branches=branches | {"b40": "x"}))
    assert "1,099,511,627,776 paths in all; the most is 100,000" in said


@pytest.mark.parametrize(
    "operation",
    ["analyze", "cuts", "life", "explain", "bounds", "availability", "safety", "formula"],
)
def test_with_no_top_event_a_question_must_say_what_it_is_about(operation):
    with pytest.raises(weaklink.InputError, match=r"sequences.*--outcome NAME.*--top GATE"):
        getattr(weaklink, operation)(TANK)


@pytest.mark.parametrize(
    "operation",
    ["paths", "life", "explain", "bounds", "availability", "safety", "formula", "commit"],
)
def test_an_outcome_is_never_passed_over(operation):
    with pytest.raises(weaklink.InputError, match="an outcome"):
        getattr(weaklink, operation)(TANK, outcome="fire", top="trip-fails")


def test_cut_sets_are_ranked_by_frequency_over_the_initiators():
    found = weaklink.cuts(TANK, outcome="fire", limit=2)
    rows = [(one.initiator, one.components, one.frequency) for one in found.sets]
    assert rows == [
        ("gauge-sticks", ["power"], close(0.1 * 0.002 * 0.02)),
        ("wrong-tank", ["inlet-valve"], close(0.02 * 0.008 * 0.02)),
    ]


def test_history_diff_blame_and_requirements_follow_an_outcome(store):
    whole = weaklink.sequences(TANK).outcomes["fire"].frequency
    weaklink.commit(TANK, "d")
    weaklink.commit("d", set={"ignition": 0.3, "wrong-tank.frequency": "0.01 per year"})
    rows = weaklink.history("d", outcome="fire").revisions
    assert rows[0].frequency == close(whole)
    assert [list(row.requirements.values()) for row in rows] == [[True], [False]]
    found = weaklink.diff("d@1", "d@2", outcome="fire")
    assert (found.frequency.before, found.frequency.after) == (
        close(whole),
        close(rows[1].frequency),
    )
    assert [edit.name for edit in found.edits] == ["ignition", "wrong-tank"]
    assert sum(edit.effect for edit in found.edits) == close(rows[1].frequency - whole, 1e-9)
    assert weaklink.diff("d@1", "d@2").outcomes["fire"] == found.frequency
    assert {x: y.revision for x, y in weaklink.blame("d").event_trees.items()}["wrong-tank"] == 2
    assert not weaklink.verify("d", outcome="fire", no_worse_than="d@1").checks[1].met


def test_diff_gives_the_cut_sets_that_an_outcome_gains():
    found = weaklink.diff(model(ask("a", "x", "y")), model(ask("f", "x", "y")), outcome="x")
    assert [(one.initiator, one.components) for one in found.sets_added] == [("leak", ["c"])]
    assert [(one.field, one.before, one.after) for one in found.changes] == [("tree.if", "a", "f")]


def test_a_merge_takes_edits_to_different_branches_and_refuses_those_to_one():
    weaklink.commit(model(ask("f", "x", "y")), "d")
    weaklink.commit(model(ask("f", ask("b", "x", "z"), "y")), "d", branch="one")
    weaklink.commit(model(ask("f", "w", "y")), "d", branch="clash")
    weaklink.commit(model(ask("f", "x", "v"), 0.7), "d")
    weaklink.merge("d@one")
    assert (
        weaklink.load("d").event_trees
        == weaklink.load(model(ask("f", ask("b", "x", "z"), "v"), 0.7)).event_trees
    )
    with pytest.raises(weaklink.WeaklinkError, match="conflict in event tree 'leak'"):
        weaklink.merge("d@clash")


def test_a_study_samples_frequencies_fractions_and_components():
    spread = {"distribution": "uniform", "low": 0.01, "high": 0.3}
    names = ("ignition", "gauge-sticks.frequency", "bund.failure_probability")
    study = {"name": "s", "outcome": "fire", "samples": 20, "sample": dict.fromkeys(names, spread)}
    weaklink.study_run(study, TANK, jobs=1)
    for row in weaklink.study_show("s").rows[:3]:
        values = {name: row[name] for name in names}
        assert row["frequency"] == close(
            weaklink.analyze(TANK, outcome="fire", set=values).frequency, 1e-9
        )


def test_solve_finds_the_value_that_meets_a_frequency():
    found = weaklink.solve(
        model(ask("a", "x", "y")), "a.failure_probability", outcome="x", target="frequency<=1e-3"
    )
    assert found.value == close(2e-3, 1e-6)


def test_files_of_a_plant_keep_what_they_define_differently(write):
    text = (
        "components: {{a: {{failure_probability: {}}}}}\ngates: {{g: a}}\nevent_trees: {{{}: "
        "{{frequency: 2, tree: {{if: g, then: x, else: y}}}}}}\n"
    )
    files = [
        write(f"{name}.yaml", text.format(q, name))
        for name, q in (("i", 0.1), ("j", 0.1), ("k", 0.4))
    ]
    assert weaklink.sequences(files[0], with_files=files[1:2]).outcomes["x"].frequency == close(0.4)
    with pytest.warns(weaklink.WeaklinkWarning, match="k.yaml: it defines 'a', 'g' otherwise"):
        found = weaklink.importance(files[0], with_files=[*files[1:], files[2]], outcome="x")
    assert {name: row.criticality for name, row in found.components.items()} == near(
        {"a (k)": 2 / 3, "a": 1 / 3}
    )


def test_the_picture_and_the_report_have_every_question_and_outcome(tmp_path):
    weaklink.draw(TANK, "t.svg")
    weaklink.draw(TANK, "t.dot")
    weaklink.report(TANK, "t.html")
    weaklink.report(TANK, "fire.html", outcome="fire")
    for file in ("t.svg", "t.dot", "t.html", "fire.html"):
        text = (tmp_path / file).read_text(encoding="utf-8")
        assert all(word in text for word in ("alarm-fails", "ignition", "contained", "2.672e-6"))
    assert "Minimal cut sets" in text
