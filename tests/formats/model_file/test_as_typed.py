"""Files as people type them give the result of a clean one, or a message with the cause."""

import json
from pathlib import Path

import pytest

import weaklink
from tests.support import close, refusal
from weaklink.studies.sweep.setup import prepare_study

FLOW = "components:\n  valve: {failure_probability: X, cost: 1}\nblocks: valve\n"
BLOCK = "components:\n  valve:\n    failure_probability: X\nblocks: valve\n"
FANS = """\
components:
  a: &fan {life: exponential, rate: 1e-3}
  b: *fan
  c: *fan
  fans: {load_sharing: [a, b, c], need: 2, factors: X}
blocks: fans
"""


@pytest.mark.parametrize("form", [FLOW, BLOCK], ids=["flow", "block"])
@pytest.mark.parametrize(
    "text",
    [
        *("0.5%", "0.5 %", "0.5\u00a0%", "0.5\u202f%", "1 - 99.5%", "100% - 99.5 %", "1% / 2"),
        *("5e\u22123", "5E\u20133", "1 \u2212 0.995", "5 \u00d7 10^\u22123", "+.005", "'0.005'"),
        *("\t0.005\t", "\u00a00.005\u00a0", "0.005\u200b", '"max(0,0.005)"', "max(0,1) / 200"),
    ],
)
def test_numbers_that_are_read(write, form, text):
    path = write("m.yaml", form.replace("X", text))
    assert weaklink.analyze(path).failure_probability == close(0.005)


@pytest.mark.parametrize("form", [FLOW, BLOCK], ids=["flow", "block"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "comma") for text in ("0,99", "0,5%", "1,5e-4", "1,234", "1,234.5", "1.234,5")),
        *((text, "comma") for text in ("1,000,000", "2 * 0,1", "exp(-0,5)", '"min(0,5, 1)"')),
        ("1 000", "no spaces"),
        ("1_000", "no spaces"),
        ("1'000", "no spaces"),
        ("\u201c0.5\u201d", "curly quote"),
        ("0.1\u20130.2", "en dash"),
        ("10\u207b\u2074", "power"),
        ("0.5 h", "no unit"),
        ("1e-4/h", "unit"),
        ("N/A", "give a number"),
        ("0.1 + 10%", "could be a share"),
    ],
)
def test_numbers_that_are_refused(write, form, text, cause):
    (fault,) = weaklink.validate(write("m.yaml", form.replace("X", text))).faults
    assert "'valve'" in fault.message
    assert cause in fault.message


@pytest.mark.parametrize("factors", ["[1, 2,5]", "[1,5, 2]", "[0,1]", "[1,05]"])
def test_a_list_with_a_doubtful_comma_is_refused(write, factors):
    assert "one number or two" in refusal(write("m.yaml", FANS.replace("X", factors)))


def test_a_list_with_no_spaces_is_read_with_a_warning(write):
    (warning,) = weaklink.validate(write("m.yaml", FANS.replace("X", "[1,2,5]"))).warnings
    assert (warning.line, "'1,2' is read as two numbers" in warning.message) == (5, True)
    for clear in ("[1, 2, 5]", "[1,2.5]", "[1.0,2]"):
        found = weaklink.validate(write("m.yaml", FANS.replace("X", clear)))
        assert (found.valid, found.warnings) == (True, [])


def test_commas_between_names_only_separate(write):
    text = "components: {9: {reliability: 0.9}}\nnetwork: {terminals: [0,1], edges: [[0,1, 9]]}"
    assert weaklink.analyze(write("m.yaml", text)).reliability == close(0.9)


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", " \u200b"])
def test_pasted_spaces(write, space):
    text = (
        "components:\n  a: {reliability: 0.9, cost: 2}  # note\n  b:\n    reliability: 0.8\n"
        "blocks:\n  parallel:\n    - a \n    - { series: [b, b] }\n"
    )
    found = weaklink.analyze(write("m.yaml", text.replace(" ", space)))
    assert (found.reliability, found.cost) == (close(0.98), 2)


def test_a_name_and_a_description_keep_their_spaces(write):
    text = "description: Note\u00a0!\u00a0#1\n" + FLOW.replace("X", "1").replace(
        "valve", "V\u00a01"
    )
    model = weaklink.load(write("m.yaml", text))
    assert (model.description, list(model.components)) == ("Note\u00a0!\u00a0#1", ["V\u00a01"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("blocks: valve", "blocks: \u201cvalve\u201d", "curly quote"),
        ("blocks: valve", "blocks: val\u200bve", "zero width space"),
        ("blocks: valve", "blocks:\n  series:\n  - valve\n    - valve", "indent each '-' alike"),
        ("cost: 1", "cost:1.5", "space after the colon"),
        ("cost: 1", "description: Main, left", "a text with a comma needs quotes"),
        ("cost: 1", "cost: 1,200, weight: 1,200", "the weight of component 'valve' is '1,200'"),
        ("components", "```yaml\ncomponents", "the ``` lines"),
        ("  valve", "\tvalve", "not tabs"),
    ],
)
def test_other_slips(write, old, new, cause):
    assert cause in refusal(write("m.yaml", FLOW.replace("X", "0.1").replace(old, new)))


def test_a_vertex_in_curly_quotes_is_a_warning(write):
    edges = "[[s, v, a], [\u201cv\u201d, t], [s, t, a]]"
    text = (
        f"components: {{a: {{reliability: 0.9}}}}\nnetwork: {{terminals: [s, t], edges: {edges}}}"
    )
    assert "spelt almost alike" in weaklink.validate(write("m.yaml", text)).warnings[0].message


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("0,99", "no comma"),
        ("NaN", "not numbers"),
        ("99%", "in quotes"),
        ("1,", "the comma before"),
        ("1 // x", "comments"),
    ],
)
def test_json_slips(write, value, cause):
    text = json.dumps({"components": {"a": {"reliability": 7}}, "blocks": "a"})
    assert cause in refusal(write("m.json", text.replace("7", value)))


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("vary: {valve.cost: [1,5, 2,25]}", "one number or two"),
        ("vary: {valve.reliability: [0,99]}", "one number or two"),
        ("vary:\n  valve.cost:\n  - 1,5\n  - 2", "no comma"),
        ("vary: {valve.cost: [1 000, 2 000]}", "no spaces"),
        ("vary: {valve.cost: {from: 0,5, to: 3, points: 2}}", "no comma"),
        ("time: 1,000", "no comma"),
        ("seed: 1\nseed: 2", "given twice"),
    ],
)
def test_study_slips(write, rest, cause):
    write("m.yaml", FLOW.replace("X", "0.1"))
    with pytest.raises(weaklink.InputError, match=cause):
        prepare_study(write("s.yaml", f"model: m.yaml\n{rest}"), (), None)


def test_a_study_takes_percentages_and_counts_with_no_spaces(write):
    write("m.yaml", FLOW.replace("X", "0.1"))
    text = "model: m.yaml\nvary: {valve.copies: [1,2,3], valve.reliability: [50%, 90 %]}"
    weaklink.study_run(write("s.yaml", text))
    assert weaklink.study_show("s").rows[-1]["reliability"] == close(0.999)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("10-6", "1e-6"),
        ("5*10-6", "5e-6"),
        ("2.5 \u00d7 10\u22126", "2.5e-6"),
        ("3 * 10 -7", "3e-7"),
    ],
)
def test_a_power_of_ten_that_lost_its_raised_exponent(typed, meant):
    def model(rate):
        return {"components": {"a": {"life": "exponential", "rate": rate}}, "blocks": "a"}

    assert f"looks like a power of ten; write {meant}," in refusal(model(typed))
    for rate, value in (("5 * 10^-1", 0.5), ("5 * 10 - 48", 2)):
        assert weaklink.analyze(model(rate), 1).hazard == close(value)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("name: x\n\u00a0blocks: a\n", 2),
        ("name:\u00a0x:\u00a0y\n", 1),
        ("components:\n  \u00a0a:\n    reliability: 1\n  b: {}\n", 2),
    ],
)
def test_a_no_break_space_that_breaks_the_syntax_is_named(text, line):
    Path("m.yaml").write_text(text, encoding="utf-8")
    assert f"On line {line}, it has the character U+00A0, no-break space" in refusal("m.yaml")


def test_names_that_differ_only_in_how_an_accent_is_composed():
    one, other = "caf\u00e9", "cafe\u0301"
    model = {"components": {one: {"reliability": 0.9}}, "blocks": one}
    for said in (
        refusal(model | {"blocks": other}),
        refusal(model, set={f"{other}.reliability": 1}),
        refusal({"network": {"edges": [[one, "b"]], "terminals": ["b", other]}}),
    ):
        assert r"It is typed 'cafe\u0301', and 'caf\xe9' only looks the same" in said
        assert "Did you mean" not in said
