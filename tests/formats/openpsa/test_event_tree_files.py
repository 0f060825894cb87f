"""Open-PSA's event tree layer."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import weaklink
from tests.support import ROOT, close

DATA = """
<define-fault-tree name="FT"><define-gate name="G"><or><basic-event name="a"/>
  <and><house-event name="h"/><basic-event name="b"/></and></or></define-gate></define-fault-tree>
<model-data>
  <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  <define-basic-event name="b"><float value="0.2"/></define-basic-event>
  <define-house-event name="h"/>
  <define-parameter name="often" unit="years-1"><float value="3"/></define-parameter>
</model-data>"""
SET = '<set-house-event name="h"><constant value="true"/></set-house-event>'
START = '<define-initiating-event name="I" event-tree="T"/>'


def tree(name="T", first="", bad='<define-sequence name="Bad"/>'):
    return f"""<define-event-tree name="{name}"><define-functional-event name="F"/>
    <define-sequence name="Good"/>{bad}<initial-state>{first}<fork functional-event="F">
    <path state="ok"><collect-formula><not><gate name="G"/></not></collect-formula>
      <sequence name="Good"/></path>
    <path state="ko"><collect-formula><gate name="G"/></collect-formula>
      <sequence name="Bad"/></path>
    </fork></initial-state></define-event-tree>"""


@pytest.fixture
def file(write):
    return lambda *parts, name="m.xml": write(name, f"<opsa-mef>{''.join(parts)}</opsa-mef>")


def bad(source, initiator="I", **options):
    return weaklink.sequences(source, **options).initiators[initiator].outcomes["Bad"]


def test_a_rule_tests_the_initiator_and_a_group_shares_a_tree(file):
    group = """<define-initiating-event-group name="all" event-tree="T">
    <initiating-event name="I"/><initiating-event name="J"/></define-initiating-event-group>"""
    rule = f'<define-rule name="R"><if><test-initiating-event name="J"/>{SET}</if></define-rule>'
    starts = '<define-initiating-event name="I"/><define-initiating-event name="J"/>'
    path = file(starts, group, rule, tree(first='<rule name="R"/>'), DATA)
    for form in ("yaml", "xml"):
        weaklink.export(path, f"again.{form}")
    for own in (path, "again.yaml", "again.xml"):
        assert [bad(own, name).probability for name in "IJ"] == [close(0.1), close(0.28)]


def test_a_frequency_keeps_its_label_and_is_not_taken_to_be_per_hour(file):
    start = START.replace("/>", '><parameter name="often"/></define-initiating-event>')
    path = file(start, tree(), DATA)
    found = weaklink.sequences(path)
    assert (found.outcomes["Bad"].frequency, found.frequency_unit) == (close(0.3), "years")
    assert weaklink.verify(path, require=["frequency(Bad) <= 0.03 per month"]).met
    assert (
        weaklink.sequences(file(start, tree(), DATA.replace(' unit="years-1"', ""))).frequency_unit
        is None
    )


def test_the_trees_and_their_data_may_be_in_different_files(file):
    assert bad(
        file(START, tree(first=SET)), with_files=[file(DATA, name="d.xml")]
    ).probability == close(0.28)


def test_the_only_top_gate_still_answers_with_a_warning(file):
    with pytest.warns(
        weaklink.WeaklinkWarning, match="for the gate 'G', and not for the event tree 'I'"
    ):
        assert weaklink.analyze(file(START, tree(first=SET), DATA)).failure_probability == close(
            0.1
        )


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([tree(first='<set-gate name="G"><basic-event name="a"/></set-gate>')], "<set-gate> 'G'"),
        ([tree(first=SET.replace('"h"', '"h" direction="backward"'))], "direction 'backward'"),
        (
            [tree(bad='<define-sequence name="Bad"><event-tree name="T"/></define-sequence>')],
            "cycle",
        ),
        ([tree(bad="")], "the sequence 'Bad', which is not defined"),
        ([tree(first='<collect-expression><float value="-1"/></collect-expression>')], "0 or more"),
    ],
)
def test_an_unreadable_tree_is_refused_only_where_it_is_asked_for(file, parts, words):
    path = file(START, *parts, DATA)
    for question in (lambda: weaklink.sequences(path), lambda: weaklink.load(path, outcome="Good")):
        with pytest.raises(weaklink.InputError, match=words):
            question()
    with pytest.warns(weaklink.WeaklinkWarning, match=f"skipped the event tree.*{words}"):
        assert weaklink.analyze(path).failure_probability == close(0.1)


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_scram_reads_an_export_and_agrees(write):
    text = (ROOT / "examples/tank-overfill.yaml").read_text(encoding="utf-8")
    for chance, outcome in (("ignition", "release"), ("ignition / 5", "contained")):
        # SCRAM takes no tree that has both formulas and split fractions.
        text = text.replace(
            f"{{chance: {chance}, question: ignition, then: fire, else: {outcome}}}", "fire"
        )
    weaklink.export(path := write("tank.yaml", text), "tank.xml")
    subprocess.run(["scram", "tank.xml", "--probability", "true", "-o", "out.xml"], check=True)
    ours = weaklink.sequences(path).initiators
    for initiator in ElementTree.parse("out.xml").iter("initiating-event"):
        values = {one.get("name"): float(one.get("value")) for one in initiator}
        assert values["fire"] == close(
            ours[initiator.get("name")].outcomes["fire"].probability, 1e-5
        )
