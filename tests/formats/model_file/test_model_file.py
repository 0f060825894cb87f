import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import weaklink
from tests.support import close, refusal
from weaklink.formats.syntax.document import compose
from weaklink.formats.syntax.json_syntax import json_events

PARTS = "components:\n  a: {reliability: 0.9}\n  b: {reliability: 0.8}\n"


@pytest.mark.parametrize(
    "structure",
    [
        "blocks: {parallel: [a, {series: [b, b]}]}",
        "blocks: {at_least: 1, of: [a, b]}",
        "gates: {top: {and: [a, inner]}, inner: b}",
        "gates: {top: {at_least: 2, of: [a, b], description: Both}}",
        "gates: {top: {not: {or: [{not: a}, {not: [b]}, {constant: false}]}}}",
        "paths: [[a], [b], [a, b]]",
        "cuts: [[a, b]]",
    ],
)
def test_every_way_to_write_a_parallel_pair(write, engine, structure):
    result = weaklink.analyze(write("m.yaml", PARTS + structure), engine=engine)
    assert result.failure_probability == close(0.02)


def test_names_are_text(write):
    names = ["True", "no", "010", "1e3", "null", "~", "Kühler", "pump 1", "1.50"]
    parts = "".join(f"  {name}: {{reliability: 0.9}}\n" for name in names)
    path = write("m.yaml", f"components:\n{parts}paths: [[{', '.join(names)}]]")
    assert {found.components[0] for found in weaklink.cuts(path).sets} == set(names)


def test_anchors_and_merges(write):
    text = """
components:
  a: &pump {reliability: 0.9, cost: 1}
  b: *pump
  c: {<<: *pump, cost: 5}
blocks: {series: [&pair {parallel: [a, b]}, c, *pair]}
"""
    result = weaklink.analyze(write("m.yaml", text))
    assert (result.reliability, result.cost) == (close(0.99 * 0.9), 7)


def test_aliases_are_not_expanded(write):
    levels = ["&n0 {parallel: [a, b]}"] + [
        f"&n{i + 1} {{series: [*n{i}, *n{i}]}}" for i in range(80)
    ]
    weaklink.commit(write("m.yaml", f"{PARTS}blocks: {{series: [{', '.join(levels)}]}}"))
    assert weaklink.analyze("m").failure_probability == close(0.02)


def test_all_faults_are_listed_with_their_lines(write):
    text = """\
mision_time: 5
components:
  pump:
    life: exponential
    rate: -1
  valve: {reliability: 0.9}
gates:
  no-flow:
    or:
      - pump
      - and: [vavle, valve]
"""
    assert refusal(write("m.yaml", text)).split("\n") == [
        "m.yaml:1: the model has the key 'mision_time', which is not supported. Did you mean "
        "'mission_time'?",
        "m.yaml:5: the rate of component 'pump' is -1; it must be 0 or more.",
        "m.yaml:11: gate 'no-flow' uses 'vavle', which is not defined. Did you mean 'valve'?",
    ]


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("", "no structure"),
        ("  a: {reliability: 1}\nblocks: a", "m.yaml:4: 'a' is given twice, first on line 2"),
        ("  c: {reliability: 0,99}\nblocks: c", "comma"),
        ("  c: {<<: {reliability: 1}, <<: {reliability: 0}}\nblocks: c", "'<<' is given twice"),
        ("blocks: a\ncuts: [[a]]", "both 'blocks' and 'cuts'"),
        ("blocks: a\ntop: a", "'top' belongs with 'gates'"),
        ("blocks: [a, b]", "expected a name or a mapping"),
        ("blocks: {series: []}", "at least one item"),
        ("blocks: {series: [a], parallel: [b]}", "exactly one of"),
        ("blocks: {and: [a, b]}", "It takes series, parallel"),
        ("blocks: {at_least: 3, of: [a, b]}", "from 1 to its 2 inputs"),
        ("blocks: {at_least: 1}", "'at_least' and 'of' go together"),
        ("gates: {top: {not: [a, b]}}", "takes one input"),
        ("gates: {}", "no gates"),
        ("paths: [[a], []]", "at least one item"),
        ("cuts: [a, b]", "must be a list"),
        ("blocks: &x {series: [*x]}", "no finished anchor"),
        ("blocks: !!python/object/apply:os.getcwd []", "tag"),
        ("blocks: a\n---\nblocks: b", "second document"),
        ("blocks: {series: [a, b}", "m.yaml:4: not valid YAML"),
        ("blocks:\n\tseries: [a]", "not tabs"),
        ("blocks: \x07", "m.yaml:4: YAML does not allow the character U+0007"),
        ("blocks: " + "[" * 6000, "nested more than 1,000 deep"),
    ],
    ids=lambda text: text[:30],
)
def test_faults(write, rest, words):
    assert words in refusal(write("m.yaml", PARTS + rest))


@pytest.mark.parametrize(
    ("text", "words"), [("\n", "empty"), ("# nothing", "not a model"), ("\0\0\0", "text")]
)
def test_files_that_hold_no_model(write, text, words):
    assert words in refusal(write("m.yaml", text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(encoding):
    Path("m.yaml").write_bytes(
        "components:\r\n  Kühler: {reliability: 1}\r\nblocks: Kühler".encode(encoding)
    )
    assert weaklink.cuts("m.yaml").sets[0].components == ["Kühler"]


def test_a_guessed_encoding_is_a_warning():
    Path("m.yaml").write_bytes(
        "components: {Kühler: {reliability: 1}}\nblocks: Kühler".encode("cp1252")
    )
    with pytest.warns(weaklink.WeaklinkWarning, match="Windows-1252"):
        assert weaklink.cuts("m.yaml").sets[0].components == ["Kühler"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"components": {},\n"blocks": "a",\n}', "m.json:3: not valid JSON: expected a name"),
        (
            '{"components": {"a": {"reliability": 2}},\n"blocks": "b"}',
            "m.json:2: 'blocks' uses 'b'",
        ),
        ('{"name": "a",\n"name": "b"}', "m.json:2: 'name' is given twice"),
        ('{"name": "\\ud800"}', "bad escape"),
        ('{"name": ', "found the end of the file"),
    ],
)
def test_json_faults(write, text, words):
    assert words in refusal(write("m.json", text))


def plain(node):
    if isinstance(node.value, dict):
        return {key: plain(item) for key, item in node.value.items()}
    return node.value if isinstance(node.value, str) else [plain(item) for item in node.value]


@given(
    st.recursive(st.text(), lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner)),
    st.booleans(),
)
def test_json_reads_what_the_standard_library_writes(data, escaped):
    assert (
        plain(compose(json_events(json.dumps(data, indent="\t", ensure_ascii=escaped), "m"), "m"))
        == data
    )


@given(st.lists(st.sampled_from(['"a"', "1", "01", "-", "null", *"{}[]:, "]), max_size=7))
def test_json_accepts_just_what_the_standard_library_does(pieces):
    def accepts(read):
        try:
            read("".join(pieces))
        except (ValueError, weaklink.InputError):
            return False
        return True

    assert accepts(lambda text: list(json_events(text, "m"))) == accepts(json.loads)
