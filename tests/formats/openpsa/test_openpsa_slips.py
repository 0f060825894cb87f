from math import expm1

import pytest

import weaklink
from tests.support import close, refusal

TIME = "<system-mission-time/>"


def number(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


@pytest.fixture
def model(write):
    def model(law, more="", gate='<basic-event name="a"/>'):
        event = law and f'<define-basic-event name="a">{law}</define-basic-event>'
        tree = f'<define-gate name="top" role=" public ">{gate}</define-gate>{event}{more}'
        return write(
            "m.xml", f'<opsa-mef><define-fault-tree name="f">{tree}</define-fault-tree></opsa-mef>'
        )

    return model


def parameter(name, value, unit=""):
    unit = unit and f' unit=" {unit} "'
    return f'<define-parameter name="{name}"{unit}>{number(value)}</define-parameter>'


RATE, HOURS = '<parameter name="r"/>', '<parameter name="hours"/>'


@pytest.mark.parametrize(
    ("unit", "value", "arguments"),
    [
        ("years-1", 0.1, f"<div>{RATE}{number(8760)}</div>{TIME}"),
        ("years-1", 0.1, f"<div>{RATE}{number(365, 24)}</div>{TIME}"),
        ("years-1", 0.1, f"<div>{RATE}{HOURS}</div>{TIME}"),
        ("years-1", 0.05, f"<mul>{number(2)}{RATE}<div>{number(1, 8760)}</div></mul>{TIME}"),
        ("years-1", 0.1, f"{RATE}<div>{TIME}{number(8760)}</div>"),
        ("fit", 1e8 / 8760, f"<mul>{RATE}{number(1e-9)}</mul>{TIME}"),
        ("hours-1", 0.1 / 8760, f"{RATE}{TIME}"),
    ],
)
def test_a_file_that_converts_by_itself_is_read(model, unit, value, arguments):
    file = model(
        f"<exponential>{arguments}</exponential>",
        parameter("r", value, unit) + parameter("hours", 8760),
    )
    assert weaklink.analyze(file).failure_probability == close(-expm1(-0.1))


@pytest.mark.parametrize(
    "rate", [RATE, f"<mul>{RATE}{number(8760)}</mul>", f"<div>{RATE}{number(2)}</div>"]
)
def test_one_that_does_not_is_refused(model, rate):
    file = model(f"<exponential>{rate}{TIME}</exponential>", parameter("r", 0.1, "years-1"))
    assert "mixes the units" in refusal(file)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (f"<Weibull>{number(10000, -2, 0, 5000)}</Weibull>", "the shape of <Weibull>"),
        (f"<exponential>{number(-0.1, -1)}</exponential>", "the rate of <exponential>"),
        (f"<GLM>{number(1.5, 1, 1, 9)}</GLM>", "the on_demand of <GLM>"),
        (f"<mul>{number(0.5)}<Weibull>{number(-9, 2, 0)}{TIME}</Weibull></mul>", "the scale of"),
        ('<int value="0.5"/>', "not a whole number"),
        ('<bool value="0.5"/>', "not true or false"),
    ],
)
def test_ranges_and_types_hold_wherever_a_law_stands(model, law, words):
    assert words in refusal(model(law))


def test_a_reference_s_type(model):
    assert (
        weaklink.analyze(
            model(number(0.25), gate='<event name="a" type=" basic-event "/>')
        ).reliability
        == 0.75
    )
    assert "contradicts" in refusal(model(number(0.25), gate='<gate name="a" type="basic-event"/>'))


def test_alpha_factors_are_scaled_if_one_is_a_parameter(model):
    members, found = '<basic-event name="a"/><basic-event name="b"/>', []
    for second in (number(0.2), RATE):
        factors = f'<factor level="1">{number(1.8)}</factor><factor level="2">{second}</factor>'
        group = f"<members>{members}</members><distribution>{number(0.11)}</distribution>"
        group += f"<factors>{factors}</factors>"
        more = f'<define-CCF-group name="c" model="alpha-factor">{group}</define-CCF-group>'
        with pytest.warns(weaklink.WeaklinkWarning, match="scaled to 1"):
            found.append(
                weaklink.analyze(
                    model("", more + parameter("r", 0.2), f"<and>{members}</and>")
                ).reliability
            )
    assert found == [close(0.98 * (1 - 0.09**2))] * 2
