"""Times and rates with units. Each expected value is worked out by hand from a year of 8760 h."""

from math import exp, expm1

import pytest

import weaklink
from tests.support import alone, close, exponential, refusal, sql
from weaklink import InputError, WeaklinkWarning


def value(field, text, unit="h", **more):
    model = weaklink.load(alone(life="exponential", **{field: text}) | {"time_unit": unit} | more)
    rate = model.components["a"].life.rate
    return rate if field == "rate" else 1 / rate


@pytest.mark.parametrize(
    ("text", "per_hour"),
    [
        *((text, 120e-9) for text in ("120 FIT", "120FIT", "120 fits", "120 failures in time")),
        *((text, 4e-6) for text in ("4 FPMH", "4 per million hours", "4/10^6 h", "4 / 1e6 hrs")),
        *((text, 4e-6) for text in ("4e-6/h", "4e-6 1/h", "4 x 10^-6 per hour", "4×10⁻⁶ h⁻¹")),
        *((text, 4e-6) for text in ("4 failures per 1,000,000 hours", "0.4 %/1000h", "4 f/Mh")),
        *((text, 0.02 / 8760) for text in ("0.02/yr", "0.02 per year", "0.02 / a", "2%/year")),
        *((text, 0.02 / 8760) for text in ("2 per 100 years", "0.02 per annum", "0.02 p.a.")),
        *((text, 0.02 / 8760) for text in ("1/(50 years)", "1 / 50 years", "1 per 50 years")),
        *((text, 1.5 / 8760) for text in ("3 / 2 / year", "3 * 0.5/yr", "1/year + 0.5/year")),
        ("10^-6/h", 1e-6),
        ("3 * 187 FIT", 561e-9),
        ("100 FIT + 1 FPMH", 1.1e-6),
    ],
)
def test_rates(text, per_hour):
    assert value("rate", text) == close(per_hour)
    assert value("rate", text, "Years") == close(per_hour * 8760)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *((text, 87600) for text in ("10 years", "10y", "10 Yrs", "120 months", "87.6 kh")),
        *((text, 336) for text in ("2 weeks", "14d", "14 days", "2 * 1 wk", "1 week + 168 h")),
        *((text, 0.5) for text in ("30 min", "1800 s", "30 minutes", ".5hr", "min(30 min, 1 h)")),
        *((text, 1.5e6) for text in ("1.5 million hours", "1.5e6 h", "1.5 x 10^6 hours")),
        ("10^5 h", 1e5),
    ],
)
def test_times(text, hours):
    assert value("mean", text) == close(hours)
    assert value("mean", text, "1000 h") == close(hours / 1000)


def test_distances_and_labels_of_one_s_own():
    assert value("mean", "100 miles", "km") == close(160.9344)
    assert value("rate", "2 per 1000 km", "km") == close(0.002)
    assert value("rate", "1 per million cycles", "cycles") == close(1e-6)
    assert (value("mean", "50 launches", "launch"), value("rate", "0.1/launch", "launches")) == (
        50,
        0.1,
    )


@pytest.mark.parametrize(
    ("fields", "more", "words"),
    [
        (exponential("500 h"), {}, "that is a time, and it must be a rate"),
        (exponential("2 * life"), {"parameters": {"life": "5 years"}}, "that is a time"),
        ({"life": "exponential", "mean": "120 FIT"}, {}, "that is a rate"),
        ({"life": "exponential", "mean": "1/2 year"}, {}, "that is a rate"),
        ({"reliability": "0.5 h"}, {}, "a number with no unit"),
        (exponential("5 FIT"), {"time_unit": "cycles"}, "cannot be converted to 'cycles'"),
        (exponential("5 FIT"), {"time_unit": "shifts"}, "cannot be converted to 'shifts'"),
        (exponential("5 FIT"), {"mission_time": "3 m"}, "a known one such as h"),
        (exponential("lam / d"), {"parameters": {"lam": 1}}, "'d', which is not a parameter"),
        (exponential("1,5 FIT"), {}, "no comma"),
        (exponential("5 FIT", mttr=8), {"time_unit": ""}, "the mttr .* its unit is not known"),
        (exponential("5 FIT + 1e-6"), {"time_unit": ""}, "its unit is not known"),
        (
            exponential("lam"),
            {"time_unit": "", "mission_time": "1 y", "parameters": {"lam": 1}},
            "not known",
        ),
        (
            {"life": "lognormal", "mu": 9, "sigma": 1},
            {"time_unit": "", "mission_time": "1 y"},
            "not known",
        ),
        (
            {"life": "formula", "survival": "exp(-t / 9)"},
            {"time_unit": "", "mission_time": "1 y"},
            "not known",
        ),
    ],
)
def test_refusals(fields, more, words):
    with pytest.raises(InputError, match=words) as caught:
        weaklink.load(alone(**fields) | {"time_unit": "h"} | more)
    assert "\n" not in str(caught.value)


def test_units_within_a_formula_in_time():
    model = alone(life="formula", survival="exp(-(t / 5 years)^2)") | {"mission_time": "30 months"}
    assert weaklink.analyze(model).reliability == close(exp(-0.25), 1e-9)


def test_a_parameter_wins_over_a_unit_but_not_over_a_column_s(write):
    assert value("rate", "2/year", parameters={"year": 100}) == close(0.02)
    model = alone(**exponential("h")) | {"time_unit": "d", "parameters": {"h": 1}}
    loaded = weaklink.load(model, with_files=[write("p.csv", "name,rate (1/h)\na,2")])
    assert loaded.components["a"].fields["rate"] == "48"


def test_converting_by_hand_as_well_is_warned_of():
    with pytest.warns(WeaklinkWarning, match="converted already"):
        value("rate", "lam / 8760", parameters={"lam": "0.02/year"})


PUMP = alone(**exponential("1/year", mttr="1 day")) | {"name": "d", "mission_time": "1 year"}


def test_the_store_holds_converted_numbers():
    weaklink.commit(PUMP, time="2 days")
    assert dict(sql("SELECT name, value FROM lifetime_parameters")) == {
        "rate": close(1 / 8760),
        "mttr": 24,
    }
    assert sql("SELECT time_unit, mission_time FROM revisions") == [("h", "48")]


def test_every_option_takes_a_unit(command):
    weaklink.commit(PUMP)
    assert command("analyze d -t 73d --age 1y --json").json["reliability"] == close(exp(-0.2))
    assert command("curve d --to '2 years' --points 3 --json").json["time"] == [0, 8760, 17520]
    assert command("life d --between 0 1y --json").json["interval"]["probability"] == close(
        -expm1(-1)
    )
    assert command("analyze d --set a.rate=2e-4 --json").json["hazard"] == close(2e-4)
    solved = command("solve d --for a.rate --mttf '2 years' --range 0.1/yr 9/yr --json").json
    assert solved["value"] == close(0.5 / 8760, 1e-6)
    statuses = [command(f"analyze d --require 'hazard<={x}/yr'").status for x in (1.1, 0.9)]
    statuses += [
        command(f"availability d --require 'downtime_per_year<={x}'").status for x in ("1d", "20h")
    ]
    assert statuses == [0, 3, 0, 3]
    assert "that is a time" in command("analyze d --require 'hazard<=1 year'").err
    assert [len(weaklink.find(where=f"mttf>{x} months").matches) for x in (11, 13)] == [1, 0]


def test_a_unit_is_refused_for_a_model_whose_own_is_not_known(command):
    weaklink.commit(alone(**exponential(0.02)), "d")
    for line in ("analyze d -t 90d", "analyze d -t 1 --set a.mttr=8h", "commit d -t 1y"):
        assert "time_unit" in command(line).err
    assert weaklink.analyze(alone(reliability=0.5), "90d").time == 2160


def test_a_study_takes_units():
    study = {"name": "s", "time": "6 months", "vary": {"a.rate": ["1/yr", "100 FIT"]}}
    weaklink.study_run(study, PUMP, jobs=1)
    rows = [(row["a.rate"], row["reliability"]) for row in weaklink.study_show("s").rows]
    assert rows == [(close(1 / 8760), close(exp(-0.5))), (1e-7, close(exp(-438e-6)))]
    assert weaklink.study_show("s", where="a.rate<1 FPMH").count == 1
    drawn = {"distribution": "uniform", "low": "1/yr", "high": "1.000001/yr"}
    study = {
        "name": "t",
        "vary": {"time": {"from": "1y", "to": "3y", "points": 3}},
        "sample": {"a.rate": drawn},
        "samples": 1,
    }
    weaklink.study_run(study, PUMP, jobs=1)
    assert [row["reliability"] for row in weaklink.study_show("t").rows] == [
        close(exp(-n), 1e-5) for n in (1, 2, 3)
    ]
    with pytest.raises(InputError, match="that is a time"):
        weaklink.study_run({"name": "u", "vary": {"a.rate": ["1/yr", "2 years"]}}, PUMP)


def test_models_in_different_units_are_compared_in_the_last_one_s():
    weaklink.commit(PUMP)
    weaklink.commit(PUMP | {"time_unit": "years"})
    for rows in (
        weaklink.history("d", "6 months").revisions,
        weaklink.compare("d@1", "d@2", time=0.5).models,
    ):
        assert [(x.reliability, x.mttf) for x in rows] == [(close(exp(-0.5)), close(1, 1e-9))] * 2
    assert weaklink.compare("d@1", "d@2").models[0].hazard == close(1)
    change = weaklink.diff("d@1", "d@2")
    assert [one.name for one in change.changes] == ["time_unit"]
    assert change.reliability.before == close(change.reliability.after)
    assert weaklink.history("d", set={"a.rate": "2/yr"}).revisions[0].mttf == close(0.5, 1e-9)
    with pytest.raises(InputError, match="bare number"):
        weaklink.history("d", set={"a.rate": 2})


def test_the_same_number_in_another_unit_is_a_change(write):
    models = [alone(**exponential(1)) | {"time_unit": unit} for unit in ("h", "d")]
    assert [(c.before, c.after) for c in weaklink.diff(*models, 1).changes if c.field] == [
        ("24", "1")
    ]
    with pytest.raises(InputError, match="bare number"):
        weaklink.compare(*models, with_files=[write("p.csv", "name,rate\na,2")])


def test_an_unknown_field_is_not_answered_with_every_field():
    assert len(refusal(alone(**exponential(1), colour="red"))) < 200


def test_a_unit_after_a_power_is_the_power_s():
    model = alone(life="exponential", mean="2^3 days")
    assert weaklink.life(model).mttf == close(192, 1e-9)
