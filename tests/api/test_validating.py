from pathlib import Path

import pytest

import weaklink
from tests.support import ROOT, close, refusal
from weaklink.engine.solvers.interface import Solver

PARTS = "components:\n  a: {reliability: 0.9}\n  b: {reliability: 0.8}\n"
KINDS = ("blocks", "gates", "network", "paths", "cuts")


def assert_faults(found, *expected):
    """Just these, each a line and some of its words."""
    assert not found.valid
    assert [fault.line for fault in found.faults] == [line for line, _ in expected], found.faults
    for fault, (_, words) in zip(found.faults, expected, strict=True):
        assert words in fault.message


def test_no_stage_hides_a_later_one(write):
    text = """\
top: tpo
gates:
  top: {or: [loop, pupm, spare, pair]}
  loop: {and: [top, valve], descripton: Round}
  vote: {at_least: 3, of: [valve, gone]}
mision_time: -5
parameters: {x: y, y: x, z: 1 / 0}
components:
  pump: {life: exponential, rate: [1, 2]}
  valve: {reliability: 1.5}
  valve: {reliability: 0.5}
  spare: {life: weibull, shape: -1}
  pair: {standby: [spare, ghost]}
  ring: {standby: [ring]}
common_cause:
  both: {members: [valve, pump], model: beta, beta: 2}
"""
    assert_faults(
        weaklink.validate(write("m.yaml", text)),
        (1, "the top event 'tpo' is not a gate"),
        (3, "'spare' belongs to the group 'pair'"),
        (3, "'pupm', which is not defined"),
        (3, "gates form a cycle: top -> loop -> top"),
        (4, "the key 'descripton'"),
        (5, "from 1 to its 2 inputs"),
        (5, "'gone', which is not defined"),
        (6, "the key 'mision_time'"),
        (6, "the mission time is -5"),
        (7, "parameters form a cycle"),
        (7, "divides by zero"),
        (9, "the rate of component 'pump' must be a single value"),
        (10, "must be a probability"),
        (11, "'valve' is given twice"),
        (12, "takes 'shape', and 'scale'"),
        (12, "the shape of component 'spare' is -1"),
        (13, "the member 'ghost'"),
        (14, "groups form a cycle"),
        (16, "the beta of common cause 'both' is 2"),
    )


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (PARTS.replace("components", "componets") + "cuts: [[a, b]]", 1, "mean 'components'"),
        (PARTS.replace("components", "stuff") + "cuts: [[a, b]]", 1, "the key 'stuff'"),
        ("components: [a, b]\ncuts: [[a, b]]", 1, "must be a mapping"),
        (PARTS + "c: {reliability: 1}\ncuts: [[a, b, c]]", 4, "the key 'c'"),
        (PARTS + "components: {c: {reliability: 1}}\ncuts: [[a, b, c]]", 4, "given twice"),
        (PARTS + "  c: 0.9\ncuts: [[a, b, c]]", 4, "mapping of fields"),
        (PARTS + "  c: {life: exponential, rtae: 1}\ncuts: [[a, b, c]]", 4, "mean 'rate'"),
        (PARTS + "  c: {lfie: exponential, rate: 1}\ncuts: [[a, b, c]]", 4, "mean 'life'"),
        (PARTS + "  c: {reliability: 1, copeis: 3, need: 2}\ncuts: [[a, b, c]]", 4, "'copies'"),
        (PARTS + "  c: {life: exponential, mean: 0,5}\ncuts: [[a, b, c]]", 4, "comma"),
        (PARTS + "  c: {reliability: p}\nparameters: {p: [1]}\ncuts: [[a, b, c]]", 5, "single"),
        (PARTS + "  c: {reliability: p}\nparamters: {p: 1}\ncuts: [[a, b, c]]", 5, "paramters"),
        (PARTS + "blocs: {series: [a, b]}", 4, "mean 'blocks'"),
        (PARTS + "gates:\n  t: {any: [g, h]}\n  g: a\n  h: b", 5, "the key 'any'"),
        (PARTS + "gates:\n  t: {or: g}\n  g: {or: [a, b]}", 5, "must be a list"),
        (PARTS + "gates:\n  t: {or: [a, g]}\n  g: {or: [b, t]}", 5, "cycle"),
        (PARTS + "gates:\n  t: a\n  t: g\n  g: b", 6, "given twice"),
        (PARTS + "blocks: {at_least: [1], of: [a, b]}", 4, "single value"),
        (PARTS + "network: {terminals: [s, t], edges: [[s, v, a], [v, t, b, b]]}", 4, "an edge"),
        (PARTS + "network: {terminals: s, edges: [[s, t, a], [s, t, b]]}", 4, "must be a list"),
        (PARTS + "network: {terminals: [s, t], egdes: [[s, t, a], [s, t, b]]}", 4, "'edges'"),
        (PARTS + "network: {edges: [[s, t, a], [s, t, b]]}", 4, "no 'terminals'"),
        (PARTS + "network:\n edges: [[s, t, a]]\n terminals:\n - s\n - u", 8, "not a vertex"),
        ("model: m\nvary: {x: [1]}", 1, "this is a study"),
    ],
)
def test_one_slip_is_one_fault(write, text, line, words):
    found = weaklink.validate(write("m.yaml", text))
    assert_faults(found, (line, words))
    assert found.warnings == []


def test_faults_are_not_cut_short(write):
    parts = "".join(f"  c{n}: {{reliability: {n + 2}}}\n" for n in range(200))
    path = write("m.yaml", f"components:\n{parts}blocks: c0")
    assert [fault.line for fault in weaklink.validate(path).faults] == list(range(2, 202))
    assert refusal(path).endswith("and 170 more.")


def test_warnings_come_with_faults_and_are_not_issued(write):
    found = weaklink.validate(write("a: b.yaml", PARTS + "mission_time: -1\nblocks: a"))
    assert_faults(found, (4, "mission time"))
    assert list(map(str, found.warnings)) == ["a: b.yaml:3: the structure does not use 'b'."]


def test_other_formats_and_options(write):
    assert weaklink.validate(ROOT / "examples/overpressure.xml").structure == "gates"
    ring = ROOT / "examples/metro-ring.csv"
    assert weaklink.validate(ring, all_terminals=True).structure == "network"
    assert_faults(weaklink.validate(ring), (None, "terminals"))
    assert_faults(weaklink.validate("none.yaml"), (None, "cannot be read"))
    assert_faults(weaklink.validate("none"), (None, "no such file"))
    path = write("m.yaml", PARTS + "cuts: [[a, b]]")
    assert_faults(weaklink.validate(path, set={"a.reliability": 2}), (None, "--set a.reliability"))


def test_the_command(write, command, monkeypatch):
    monkeypatch.delattr(Solver, "prepare")
    write("m.yaml", PARTS + "mission_time: -1\nblocks: a")
    done = command("validate m.yaml")
    assert (done.status, done.err) == (1, "")
    assert done.out.splitlines() == [
        "m.yaml:3: warning: the structure does not use 'b'.",
        "m.yaml:4: error: the mission time is -1; it must be 0 or more.",
        "m.yaml has 1 fault and 1 warning.",
    ]
    assert command("validate m.yaml --json").json["faults"] == [
        {"file": "m.yaml", "line": 4, "message": "the mission time is -1; it must be 0 or more."}
    ]
    write("m.yaml", PARTS + "gates: {t: {or: [a, b]}}")
    assert command("validate m.yaml") == (
        0,
        "m.yaml is valid: a fault tree with 1 gate and 2 components, whose top event is 't'.\n",
        "",
    )
    assert not Path("weaklink.db").exists()


@pytest.mark.parametrize("kind", KINDS)
def test_each_start_analyses_and_suits_the_study(command, kind):
    assert command(f"init {kind} --json").json == {"file": "model.yaml"}
    found = weaklink.validate("model.yaml")
    assert (found.structure, found.warnings) == (kind, [])
    assert 0.9 < weaklink.analyze("model.yaml").reliability < 1
    assert weaklink.init("study").file == "study.yaml"
    done = command("study run study.yaml --json")
    assert (done.json["points"], done.err) == (5000, "")


def test_the_paths_and_the_cuts_describe_one_system():
    paths, cuts = (weaklink.analyze(weaklink.init(k, f"{k}.yaml").file) for k in KINDS[3:])
    assert paths.reliability == close(cuts.reliability)


def test_only_force_replaces_a_file(write, command):
    write("model.yaml", "mine")
    done = command("init")
    assert (done.status, Path("model.yaml").read_text()) == (1, "mine")
    assert "--force" in done.err
    assert command("init fault-tree --force").status == 0
    assert Path("model.yaml").read_text() == command("init gates -o -").out
    assert "Did you mean 'network'?" in command("init netwrok").err
    assert ".yaml or .yml" in command("init -o m.json").err


@pytest.mark.parametrize("name", ["init", "validate", "schema"])
def test_help_has_an_example(command, name):
    assert f"  weaklink {name} " in command(f"{name} --help").out


@pytest.mark.parametrize(
    ("name", "text", "lines"),
    [
        ("g.csv", "from,to,reliability\na,b,2\nb,c,\nc,d,x y\nd,e,\n", [2, 3, 4, 5]),
        ("g.csv", "from,to\na,b\nb,c\n", [2]),
        ("g.gml", "graph [\ndirected 2\nnode [ label 1 ]\nedge [ source 1 ]\n]", [2, 3, 4]),
        (
            "g.graphml",
            '<graphml><graph>\n<node/>\n<hyperedge/>\n<edge source="a"/>\n</graph></graphml>',
            [2, 3, 4],
        ),
    ],
)
def test_every_fault_of_a_graph_file(name, text, lines):
    Path(name).write_text(text)
    assert [fault.line for fault in weaklink.validate(name, all_terminals=True).faults] == lines


def test_a_faulty_parts_list_keeps_its_warnings():
    Path("p.csv").write_text("name,reliability,colour\na,0.5,red\na,0.6,red\n")
    found = weaklink.validate({"blocks": "a"}, with_files=["p.csv"])
    assert [fault.line for fault in found.faults] == [3]
    assert ["'colour' is not a field" in one.message for one in found.warnings] == [True]
