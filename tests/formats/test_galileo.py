"""Galileo files, and dynamic trees in the commands."""

from pathlib import Path

import pytest

import weaklink
from tests.engine.solvers.test_dynamic import random_tree
from tests.support import ROOT, alone, close, exponential, refusal, weibull

COMPUTER = ROOT / "examples/computer.dft"
PLAIN = "toplevel t;\nt pand a b;\na lambda=0.7;\nb lambda=0.4;\n"


def chance(source, time=2, **options):
    return weaklink.analyze(source, time, **options).failure_probability


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        "\ufeff" + PLAIN.replace("\n", ""),
        'TOPLEVEL "t" ;/* a; b */ "t"\n\tPAND "a""b";; a LAMBDA = 7E-1 // no;\n'
        " cov=1; b lambda=.4 dorm=0",
        "param x = 0.7; b lambda=0.4 phases=1; a lambda=x; t pand-incl a b; toplevel t;",
        PLAIN.replace("t pand a b", "t vot1 g d; g pand a b; d fdep n a; n prob=0"),
    ],
)
def test_a_file_is_read_however_it_is_laid_out(text):
    Path("m.DFT").write_bytes(text.encode())
    assert chance("m.DFT") == close(0.22732672983272, 1e-9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.4", "0.4 repair=2", "m.dft:4: 'b' has repair=2, which is not supported"),
        ("pand", "pand-excl", "m.dft:2: 't' is of the kind 'pand-excl'"),
        ("pand", "2of3", "m.dft:2: 't' is a 2of3 gate, but has 2 inputs"),
        ("a b;", "a c;", "m.dft:2: gate 't' uses 'c', which is not defined"),
        ("a b;", "a b", "m.dft:2: 't' needs a list of inputs"),
        ("b lambda", "a lambda", "m.dft:4: 'a' is defined twice"),
        ("b lambda=0.4", '"b lambda=0.4', "m.dft:4: a quote or a comment"),
        ("lambda=0.4", "dorm=1", "m.dft:4: 'b' needs either"),
        ("0.4", "-1", "m.dft:4: the rate of component 'b' is -1"),
        ("a b;", "a b; d fdep a t;", "has the gate 't' where it takes only components"),
    ],
)
def test_a_fault_has_its_line(write, old, new, message):
    assert message in refusal(write("m.dft", PLAIN.replace(old, new)))


@pytest.mark.parametrize(("kind", "mean"), [("csp", 2), ("wsp", 1.5), ("hsp", 1.5)])
def test_a_spare_with_no_dorm_warns(write, kind, mean):
    with pytest.warns(weaklink.WeaklinkWarning, match="'b' has no 'dorm'"):
        found = weaklink.life(write("m.dft", f"toplevel t; t {kind} a b; a lambda=1; b lambda=1;"))
    assert found.mttf == close(mean, 1e-9)


@pytest.mark.filterwarnings("ignore::weaklink.WeaklinkWarning")
@pytest.mark.parametrize("seed", range(20))
def test_a_tree_survives_the_store_and_each_format(seed):
    model = random_tree(seed)
    weaklink.commit(model, "d")
    for name in ("d.dft", "d.yaml", "d.json"):
        weaklink.export("d", name)
        assert chance(name) == pytest.approx(chance(model), 1e-9, 1e-15)


def test_what_a_format_cannot_hold_is_refused():
    with pytest.raises(weaklink.InputError, match="not fixed, exponential or Erlang"):
        weaklink.export(alone(**weibull(2, 3)), "m.dft")
    with pytest.raises(weaklink.InputError, match="it is a dynamic tree"):
        weaklink.export(COMPUTER, "m.xml")


@pytest.mark.parametrize(
    "line",
    [
        "explain",
        "bounds",
        "formula",
        "availability",
        "safety -t 9",
        "life --repair",
        "importance -t 9 --fussell-vesely",
    ],
)
def test_no_measure_answers_for_the_static_tree(command, line):
    done = command(f"{line} {COMPUTER}")
    assert (done.status, "dynamic tree" in done.err) == (1, True)


def test_the_commands_take_a_dynamic_tree(store, write, command):
    weaklink.commit(COMPUTER, "c", time=8760)
    weaklink.commit("c", "c", set={"power-loss.probability": 0.5})
    expected = [chance(f"c@{number}", 8760) for number in (1, 2)]
    assert (
        command("history c --json").json["revisions"][1]["failure_probability"]
        == expected[1]
        < expected[0]
    )
    change = command("diff c@1 c@2 --json").json
    assert (change["changes"][0]["kind"], change["failure_probability"]["after"]) == (
        "constraint",
        expected[1],
    )
    assert "over-approximation" in command("cuts c").err
    write(
        "s.yaml",
        "model: c@1\nvary: {power-loss.probability: [1, 0.5], disk.rate: [5e-5]}\nmeasures: "
        "[failure_probability]",
    )
    command("study run s.yaml")
    rows = command("study show s --csv").out.splitlines()
    column = rows[0].split(",").index("failure_probability")
    assert [float(row.split(",")[column]) for row in rows[1:]] == list(map(close, expected))
    solved = weaklink.solve("c@1", "power-loss.probability", failure_probability=expected[1])
    assert solved.value == close(0.5, 1e-5)
    for line in (
        "draw c -o c.svg",
        "draw c@1 c@2 -o c.dot",
        "report c -o c.html",
        "curve c",
        "importance c",
        "blame c",
        "diff c@1 c@2",
    ):
        assert command(line).status == 0
    assert all(
        word in Path("c.svg").read_text(encoding="utf-8")
        for word in ("PAND", "SPARE", "supply fails")
    )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (
            {"dependencies": {"d": {"trigger": "x", "fails": ["a"]}}},
            "has 'x', which is not defined",
        ),
        (
            {"dependencies": {"d": {"trigger": "a"}}},
            "needs a 'trigger', and a list that it 'fails'",
        ),
        ({"dependencies": {"d": {"trigger": "a", "fail": ["b"]}}}, "Did you mean 'fails'"),
        ({"in_order": [["a"]]}, "needs two members or more"),
        ({"in_order": ["a", "b"]}, "[[a, b, c]]"),
        ({"exclusive": [["a", "a"]]}, "has 'a' twice"),
        ({"gates": {"top": {"or": [{"spare": ["a", "b"]}, {"spare": ["a"]}]}}}, "primary of two"),
    ],
)
def test_a_fault_in_a_model_file_is_named(more, message):
    model = {"components": {x: exponential(1) for x in "ab"}, "gates": {"top": {"and": ["a", "b"]}}}
    assert message in refusal(model | more)
