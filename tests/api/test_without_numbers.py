"""A structure whose components have no probabilities yet."""

from pathlib import Path

import pytest

import weaklink

OPEN_PSA = """<opsa-mef><define-fault-tree name="f"><define-gate name="top">
<or><basic-event name="a"/><and><basic-event name="b"/><basic-event name="c"/></and></or>
</define-gate>{}</define-fault-tree></opsa-mef>"""
BLOCKS = "blocks: {series: [a, {parallel: [b, c]}]}\n"
FILES = {
    "bare.yaml": BLOCKS,
    "named.yaml": BLOCKS + "components: {a: , b: {}, c: {description: Pump}}",
    "network.yaml": "network: {terminals: [s, t], edges: [[s, m, a], [m, t, b], [m, t, c]]}",
    "bare.xml": OPEN_PSA.format(""),
    "named.xml": OPEN_PSA.format("".join(f'<define-basic-event name="{x}"/>' for x in "abc")),
}


@pytest.mark.parametrize("name", FILES)
def test_it_has_sets_an_explanation_and_a_diagram_but_no_reliability(write, command, name):
    write(name, FILES[name])
    assert [(x.components, x.probability) for x in weaklink.cuts(name).sets] == [
        (["a"], None),
        (["b", "c"], None),
    ]
    assert weaklink.paths(name).count == 2
    assert weaklink.explain(name).polynomial == [0, 0, 2, -1]
    assert (command(f"draw {name} -o d.svg").err, ">b<" in Path("d.svg").read_text()) == ("", True)
    assert "--time" not in command(f"cuts {name}").out
    assert {command(f"{word} {name}").status for word in ("analyze", "bounds", "commit")} == {1}


def test_a_bare_graph(write):
    assert weaklink.cuts(write("n.csv", "from,to\ns,m\nm,t\ns,t"), terminals=["s", "t"]).count == 2


def test_a_misspelt_name_is_still_a_fault_where_components_are_listed(write):
    with pytest.raises(weaklink.InputError, match="'c', which is not defined"):
        weaklink.cuts(write("m.yaml", BLOCKS + "components: {a: , b: }"))


def test_those_without_numbers_are_named_if_others_have_them():
    parts = {"a": {"reliability": 0.75}, "b": {"copies": 2}}
    cause = {"c": {"members": ["b"], "model": "beta", "beta": 0.1}}
    with pytest.warns(weaklink.WeaklinkWarning, match="no probability yet for 'b'"):
        found = weaklink.cuts(
            {"components": parts, "common_cause": cause, "blocks": {"series": ["a", "b"]}}
        )
    assert {tuple(x.components): x.probability for x in found.sets} == {
        ("a",): 0.25,
        ("c[b#1+b#2]",): None,
        ("b#1", "b#2"): None,
    }
