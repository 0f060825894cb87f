"""Six-digit values are SCRAM 0.16.2's, with `--ccf true`."""

import math

import pytest

import weaklink
from tests.support import close, refusal

TIME = "<system-mission-time/>"


def tag(name, /, *children, **attributes):
    inner = "".join(c if isinstance(c, str) else f'<float value="{c}"/>' for c in children)
    return f"<{name}{''.join(f' {k}={v!r}' for k, v in attributes.items())}>{inner}</{name}>"


@pytest.fixture
def event(write):
    def event(expression, **parameters):
        parts = [tag("define-parameter", body, name=name) for name, body in parameters.items()]
        parts.append(tag("define-gate", tag("basic-event", name="a"), name="top"))
        return write(
            "m.xml", tag("opsa-mef", *parts, tag("define-basic-event", expression, name="a"))
        )

    return event


def full_test(available):
    return tag("periodic-test", 1e-3, 2e-3, 0.01, 720, 300, 0.02, 20, available, 0.9, 0.05, TIME)


@pytest.mark.parametrize(
    ("expression", "time", "expected"),
    [
        (tag("Weibull", 1000, 2, 100, TIME), 500, 0.147856),
        (tag("Weibull", 1000, 2, 100, tag("div", TIME, 2)), 1000, 0.147856),
        (tag("Weibull", 1000, 2, 100, 50), 1, 0),
        (tag("GLM", 0.01, 1e-3, 0.1, TIME), 7, 0.00994981),
        (tag("mul", 0.5, tag("GLM", 0.01, 1e-3, 0.1, TIME)), 5, 0.00498037),
        (tag("periodic-test", 1e-3, 720, 300, TIME), 1020, 0.513248),
        (tag("periodic-test", 1e-3, 720, 300, TIME), 5000, 0.316139),
        (tag("periodic-test", 1e-3, 0.01, 720, 300, TIME), 5000, 0.291224),
        (tag("periodic-test", 1e-3, 1e-3, 720, 300, TIME), 5000, 0.56809),
        (full_test(1), 1030, 0.530426),
        (full_test(0), 1030, 0.999978),
        (full_test(0), 5000, 0.335492),
        (tag("lognormal-deviate", -5, 0.8), 1, 0.00927901),
        (tag("lognormal-deviate", 0.01, 3, 0.95), 1, 0.01),
        (tag("gamma-deviate", 2, 0.01), 1, 0.02),
        (tag("beta-deviate", 2, 30), 1, 0.0625),
        (tag("uniform-deviate", 0.1, tag("normal-deviate", 0.2, 0.01)), 1, 0.15),
        (
            tag("switch", tag("case", tag("lt", TIME, 5), 0.1), tag("case", tag("not", 0), 0.2), 1),
            5,
            0.2,
        ),
        (
            tag("ite", tag("or", tag("df", 1, 1), 0), tag("div", 1, 0), tag("div", 1, tag("pi"))),
            1,
            0.31831,
        ),
        (tag("div", tag("mod", 17, 5), tag("mul", tag("cosh", 1), tag("ceil", 1.2))), 1, 0.648054),
    ],
)
def test_expressions(event, expression, time, expected):
    assert weaklink.analyze(event(expression), time).failure_probability == close(expected, 5e-6)


def test_a_histogram_is_read_as_scram_reads_it(event):
    with pytest.warns(weaklink.WeaklinkWarning, match="standard's text"):
        found = weaklink.analyze(event(tag("histogram", 0, tag("bin", 0.1, 1), tag("bin", 0.4, 3))))
    assert found.failure_probability == close(0.2)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("sub", 1, tag("exp", tag("mul", -1e-20, TIME))), 110e-20),
        (tag("GLM", 0, 1e-20, 1, TIME), 1e-20),
        (tag("periodic-test", 1e-20, 1e6, 100, 100, TIME), 10e-20),
    ],
)
def test_tiny_probabilities_keep_their_digits(event, expression, expected):
    assert weaklink.analyze(event(expression), 110).failure_probability == close(expected, 1e-9)


def test_parameters_that_depend_on_the_time_are_written_out(event):
    used = tag("mul", tag("parameter", name="t"), tag("parameter", name="half"))
    path = event(tag("exponential", 1, used), t=0.25, half=tag("div", TIME, 2))
    weaklink.commit(path, "d")
    assert weaklink.analyze("d", 4, set={"t": 0.5}).reliability == close(math.exp(-1))


def test_writing_out_cannot_swell(event):
    doubled = {f"p{n}": tag("add", *[tag("parameter", name=f"p{n - 1}")] * 2) for n in range(1, 19)}
    assert "more than 10,000 characters" in refusal(event(0.1, p0=TIME, **doubled))


def test_a_probability_that_leaves_its_range_in_time(event):
    path = event(tag("mul", 1e-3, TIME))
    assert weaklink.curve(path, 1000, points=3).failure_probability == [0, 0.5, 1]
    with pytest.raises(weaklink.InputError, match=r"m.xml:1: .*'a' is 8.76 at time 8760"):
        weaklink.analyze(path)


def test_repaired_events_have_an_availability_and_no_life(event):
    path = event(tag("GLM", 0.5, 0.01, 0.09, TIME))
    found = weaklink.availability(path)
    assert (found.steady_state, found.mean_up_time) == (close(0.9), close(100))
    assert weaklink.analyze(path).hazard is None
    with pytest.raises(weaklink.InputError, match="'a' can be repaired"):
        weaklink.life(path)


@pytest.fixture
def pumps(write):
    def pumps(model, factors, law=0.05, more=""):
        members = [tag("basic-event", name=f"p{number}") for number in range(4)]
        group = tag(
            "define-CCF-group",
            tag("members", *members),
            tag("distribution", law),
            tag("factors", *(tag("factor", value, level=str(k)) for k, value in factors.items())),
            name="pumps",
            model=model,
        )
        gate = tag("define-gate", tag("atleast", *members[:3], min="2"), name="top")
        return write("m.xml", tag("opsa-mef", gate, group, more))

    return pumps


@pytest.mark.filterwarnings("ignore:.*(does not use 'p3'|scaled to 1)")
@pytest.mark.parametrize(
    ("model", "factors", "law", "expected", "cuts"),
    [
        ("beta-factor", {4: 0.1}, 0.05, 0.0108633, 4),
        ("MGL", {4: 0.3, 2: 0.1, 3: 0.2}, 0.05, 0.0114155, 20),
        ("MGL", {2: 0.1, 3: 0.2}, 0.05, 0.0115144, 19),
        ("MGL", {2: 0.1, 3: 0.2, 4: 0.3}, tag("exponential", 1e-3, TIME), 0.638295, 20),
        ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.06, 4: 0.04}, 0.05, 0.0298277, 20),
        ("alpha-factor", {1: 0.8, 2: 0.1, 3: 0.05, 4: 0.01}, 0.05, 0.0221301, 20),
        ("phi-factor", {1: 0.7, 2: 0.2, 3: 0.06, 4: 0.04}, 0.05, 0.0487618, 20),
        ("beta-factor", {4: 0.1}, tag("periodic-test", 1e-3, 720, 300, TIME), 0.45852, 4),
    ],
)
def test_common_cause_groups(pumps, model, factors, law, expected, cuts):
    weaklink.commit(pumps(model, factors, law), "d")
    assert weaklink.analyze("d", 1000).failure_probability == close(expected, 5e-6)
    assert weaklink.cuts("d").count == cuts


@pytest.mark.parametrize(
    ("model", "factors", "more", "words"),
    [
        ("gamma", {4: 0.1}, "", "the model 'gamma'"),
        ("beta-factor", {2: 0.1}, "", "factor of level '2'"),
        ("MGL", {2: 0.1, 4: 0.1}, "", "no factor of level 3"),
        ("MGL", {2: TIME}, "", "depends on the mission time"),
        ("MGL", {2: 0.1}, tag("define-basic-event", 0.1, name="p0"), "already defined"),
    ],
)
def test_invalid_groups(pumps, model, factors, more, words):
    assert words in refusal(pumps(model, factors, more=more))
