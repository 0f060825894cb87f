import math
from itertools import product

import pytest

import weaklink
from tests.support import close, refusal

Q = {"a": 0.1, "b": 0.2, "c": 0.3}
A, B, C = (f'<basic-event name="{name}"/>' for name in Q)


def gate(name, formula, role=""):
    return f'<define-gate name="{name}" {role}>{formula}</define-gate>\n'


def event(name, expression):
    body = expression if isinstance(expression, str) else number(expression)
    return f'<define-basic-event name="{name}">{body}</define-basic-event>\n'


def number(value):
    return f'<float value="{value}"/>'


def parameter(name, expression, unit=""):
    return f'<define-parameter name="{name}" {unit}>{expression}</define-parameter>\n'


@pytest.fixture
def model(write):
    return lambda *parts, name="m.xml": write(name, f"<opsa-mef>\n{''.join(parts)}</opsa-mef>")


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        (f"<nand>{A}{B}{C}</nand>", lambda a, b, c: not (a and b and c)),
        (f"<nor>{A}{B}{C}</nor>", lambda a, b, c: not (a or b or c)),
        (f"<xor>{A}{B}{C}</xor>", lambda a, b, c: a ^ b ^ c),
        (f"<iff>{A}{B}{C}</iff>", lambda a, b, c: (a == b) == c),
        (f"<and><iff>{A}{B}</iff>{C}</and>", lambda a, b, c: a == b and c),
        (f"<imply>{A}<or>{B}<not>{C}</not></or></imply>", lambda a, b, c: not a or b or not c),
        (f'<atleast min="2">{A}{B}{C}</atleast>', lambda *x: sum(x) >= 2),
        (f'<atleast min="0">{A}{B}{C}</atleast>', lambda *x: True),
        (f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>', lambda *x: 1 <= sum(x) <= 2),
        (f'<cardinality min="0" max="1">{A}{B}{C}</cardinality>', lambda *x: sum(x) <= 1),
        (f'<cardinality min="2" max="3">{A}{B}{C}</cardinality>', lambda *x: sum(x) >= 2),
        (
            f'<or><and>{A}<constant value="false"/></and><and>{B}<true/></and>{C}</or>',
            lambda a, b, c: b or c,
        ),
        (
            f'<and><event name="a"/><event name="b" type="basic-event"/><null>{C}</null></and>',
            lambda *x: all(x),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*does not use")
def test_connectives(model, engine, formula, meaning):
    expected = sum(
        math.prod(q if down else 1 - q for q, down in zip(Q.values(), state, strict=True))
        for state in product((False, True), repeat=3)
        if meaning(*state)
    )
    path = model(gate("top", formula), *(event(*item) for item in Q.items()))
    assert weaklink.analyze(path, engine=engine).failure_probability == close(expected)


def test_house_events_are_false_unless_set_and_never_in_a_cut(model):
    path = model(
        gate("top", f'<or>{A}<and>{B}<house-event name="open"/></and></or>'),
        '<define-house-event name="open"/><define-house-event name="idle"/>',
        event("a", 0.1),
        event("b", 0.2),
    )
    assert [found.components for found in weaklink.cuts(path).sets] == [["a"]]
    assert [found.components for found in weaklink.cuts(path, set={"open": True}).sets] == [
        ["b"],
        ["a"],
    ]
    assert "true or false" in refusal(path, set={"open": 0.5})


def test_private_names_resolve_by_container_and_path(model):
    path = model(
        '<define-fault-tree name="FT">',
        gate(
            "top",
            '<and><gate name="A.lost"/><gate name="FT.B.lost"/><event name="FT.A.shown"/></and>',
        ),
        '<define-component name="A" role="private">',
        gate("lost", '<event name="pump"/>'),
        gate("shown", '<event name="valve"/>', 'role="public"'),
        event("pump", 0.1),
        '</define-component><define-component name="B" role="private">',
        gate("lost", '<and><event name="pump"/><gate name="shown"/></and>'),
        "</define-component></define-fault-tree>",
        f"<model-data>{event('pump', 0.2)}{event('valve', 0.5)}</model-data>",
    )
    assert weaklink.cuts(path).sets[0].components == ["FT.A.pump", "pump", "valve"]
    assert weaklink.analyze(path, top="FT.A.lost").failure_probability == 0.1
    assert "'FT.A.lost', 'FT.B.lost'" in refusal(path, top="lost")


def test_several_files(model):
    logic = model(
        '<define-fault-tree name="t"><label>Loss\n  of flow</label>',
        gate("top", A),
        "</define-fault-tree>",
    )
    data = model(f"<model-data>{event('a', 0.25)}</model-data>", name="data.xml")
    assert "m.xml:3: gate 'top' uses 'a', which is not defined. If another file" in refusal(logic)
    assert weaklink.analyze(logic, with_files=[data]).failure_probability == 0.25
    assert weaklink.load(logic, with_files=[data]).description == "Loss of flow"
    assert "already defined, at data.xml:2" in refusal(logic, with_files=[data, data])


TIME = "<system-mission-time/>"
LAM = '<parameter name="pump-lam"/>'


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<exponential>{LAM}{TIME}</exponential>", -math.expm1(-1e-5 * 8760)),
        (f'<exponential>{LAM}<parameter name="T"/></exponential>', -math.expm1(-1e-5 * 8760)),
        ('<parameter name="law"/>', -math.expm1(-1e-5 * 8760)),
        (f"<exponential>{number(1e-20)}{number(24)}</exponential>", 24e-20),
        (f"<sub>{number(1)}<sub>{number(0.5)}{number(0.25)}</sub>{number(0.5)}</sub>", 0.25),
        (f"<div>{LAM}<mul>{number(2)}{number(5)}</mul></div>", 1e-6),
        (f"<pow><neg>{number(0.5)}</neg>{number(2)}</pow>", 0.25),
        (f"<pow><pow>{number(0.5)}{number(2)}</pow>{number(3)}</pow>", 0.5**6),
        (f"<mean>{number(0.1)}<max>{number(0.2)}{number(0.5)}</max></mean>", 0.3),
    ],
)
def test_expressions(model, expression, expected):
    path = model(
        gate("top", A),
        event("a", expression),
        parameter("pump-lam", number(1e-5), 'unit="hours-1"'),
        parameter("T", TIME),
        parameter("law", f"<exponential>{LAM}{TIME}</exponential>"),
    )
    result = weaklink.analyze(path)
    assert (result.failure_probability, result.time) == (close(expected), 8760)


def test_time_and_parameters_can_be_changed(model):
    path = model(
        gate("top", A),
        event("a", f"<exponential>{LAM}{TIME}</exponential>"),
        parameter("pump-lam", number(1)),
    )
    assert weaklink.analyze(path, 2, set={"pump-lam": 0.25}).reliability == close(math.exp(-0.5))


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        (['<define-CCF-group name="pumps" model="MGL"/>'], "CCF group 'pumps' must have"),
        (['<define-substitution name="s"/>'], "substitution 's' could change the answer"),
        (['<define-alignment name="phases"/>'], "alignment 'phases' could change the answer"),
        (['<define-extern-library name="x" path="x"/>'], "never run"),
        (['<include file="other.xml"/>'], "--with"),
        (
            [
                event(
                    "b",
                    f"<exponential>{number(1)}<mission-time>{number(9)}</mission-time></exponential>",
                )
            ],
            "takes nothing",
        ),
        ([gate("g", A, 'rol="private"')], "attribute 'rol'"),
        ([event("b", number(0.1) + "0.5")], "the text '0.5'"),
        ([event("b", '<float value="0.1" unit="fit"/>')], "attribute 'unit'"),
        (["<define-surprise/>"], "<define-surprise>"),
        ([gate("g", f"<pand>{A}</pand>")], "m.xml:2: gate 'g' uses <pand>"),
        ([gate("g", f'<atleast min="1" max="1">{A}</atleast>')], "attribute 'max'"),
        ([gate("g", f'<atleast min="2">{A}</atleast>')], "min=2"),
        ([gate("g", f"<atleast>{A}</atleast>")], "whole number"),
        ([gate("g", f"<not>{A}{A}</not>")], "2 inputs; it takes 1"),
        ([gate("g", "<and/>")], "0 inputs"),
        ([gate("g", f"<or>{A} b</or>")], "the text 'b'"),
        ([gate("g", A + A)], "2 formulas"),
        ([gate("g", '<gate name="a"/>')], "it is a basic-event"),
        ([gate("a", A)], "already defined"),
        ([gate("g", B), event("b", "")], "no probability"),
        ([event("b", "0,5".join(['<float value="', '"/>']))], "not a comma"),
        ([event("b", 1.5)], "is 1.5"),
        ([event("b", f"<Weibull>{number(1) * 2}{TIME}</Weibull>")], "3 arguments; it takes 4"),
        ([event("b", '<test-initiating-event name="fire"/>')], "<test-initiating-event>"),
        ([event("b", f"<switch>{number(1) * 2}</switch>")], "takes a <case>"),
        (
            [parameter("p", f"<uniform-deviate>{number(2)}{number(1)}</uniform-deviate>")],
            "lower end",
        ),
        ([parameter("p", f'<add>{TIME}<parameter name="p"/></add>')], "in a cycle"),
        ([parameter("p", '<parameter name="p"/>')], "p -> p"),
        (
            [
                event("b", f"<exponential>{LAM}{TIME}</exponential>"),
                parameter("pump-lam", number(9), 'unit="fit"'),
            ],
            "mixes the units hours (the mission time), fit (m.xml:3)",
        ),
    ],
)
def test_what_would_change_the_answer_is_refused_by_name(model, parts, words):
    assert words in refusal(model(*parts, gate("top", A), event("a", 0.1)), top="top")


@pytest.mark.parametrize(
    ("rate", "unit"),
    [
        ('<parameter name="pump-lam" unit="years-1"/>', ""),
        (LAM, 'unit="days-1"'),
        (f"<mul>{LAM}{number(2)}</mul>", 'unit="fit"'),
        ('<parameter name="alias"/>', 'unit="years-1"'),
    ],
)
def test_a_rate_in_another_unit_is_refused_wherever_the_unit_stands(model, rate, unit):
    parameters = parameter("pump-lam", number(0.01), unit), parameter("alias", LAM)
    path = model(
        gate("top", A), event("a", f"<exponential>{rate}{TIME}</exponential>"), *parameters
    )
    assert "basic event 'a' mixes the units" in refusal(path)


def test_a_lone_unit_beside_a_plain_number_is_a_warning(model):
    life = f"<exponential>{LAM}{number(24)}</exponential>"
    path = model(gate("top", A), event("a", life), parameter("pump-lam", number(9), 'unit="fit"'))
    with pytest.warns(weaklink.WeaklinkWarning, match=r"m.xml:3: basic event 'a' .* in fit"):
        weaklink.load(path)


def test_years_are_fine_among_themselves(model):
    path = model(
        gate("top", A),
        event("a", f'<exponential>{LAM}<parameter name="span"/></exponential>'),
        parameter("pump-lam", number(0.25), 'unit="years-1"'),
        parameter("span", number(2), 'unit="years"'),
    )
    assert weaklink.analyze(path).reliability == close(math.exp(-0.5))


def test_an_unreadable_event_tree_is_skipped_with_a_warning(model):
    path = model(
        '<define-event-tree name="leak"><initial-state/></define-event-tree>',
        gate("top", A),
        event("a", 0.1),
    )
    with pytest.warns(weaklink.WeaklinkWarning, match="m.xml:2: skipped the event tree.*'leak'"):
        assert weaklink.analyze(path).failure_probability == 0.1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<opsa-mef>\n<define-gate>", "m.xml:2: not valid XML"),
        ("<html/>", "not an Open-PSA model"),
        ('<!DOCTYPE x [<!ENTITY a "aa">]><opsa-mef>&a;</opsa-mef>', "entity 'a'"),
        ('<!DOCTYPE x SYSTEM "absent.dtd"><opsa-mef>&a;</opsa-mef>', "entity 'a'"),
    ],
)
def test_bad_xml(write, text, words):
    assert words in refusal(write("m.xml", text))
