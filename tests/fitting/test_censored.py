"""Intervals, late entry, held fields and defectives, against scipy and closed forms."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import weaklink
from tests.support import close
from weaklink import InputError, fit

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(the mean life is|below time 0|not used|not UTF-8)"
)

LAWS = {
    "exponential": lambda x: stats.expon(0, 1 / x["rate"]),
    "weibull": lambda x: stats.weibull_min(x["shape"], 0, x["scale"]),
    "gamma": lambda x: stats.gamma(x["shape"], 0, x["scale"]),
    "lognormal": lambda x: stats.lognorm(x["sigma"], 0, math.exp(x["mu"])),
    "normal": lambda x: stats.norm(x["mean"], x["std"]),
}


def mixed(seed, *, late):
    """Start, end and entry of units that were seen to fail, inspected, or left running."""
    chance, rows = np.random.default_rng(seed), []
    for life in 100 * chance.weibull(2.2, 60):
        entry, kind = chance.choice([0, 20, 45]) if late else 0, chance.integers(3)
        floor = life // 40 * 40
        ends = (120, math.inf) if life > 120 else (floor, floor + 40) if kind else (life, life)
        rows += [(max(ends[0], entry), ends[1], entry)] if life > entry else []
    return np.transpose(rows)


def log_likelihood(life, values, start, end, entry, share=1.0):
    law = LAWS[life](values)
    before = np.where(start > 0, law.cdf(start), 0)
    chances = np.where(
        start == end,
        share * law.pdf(start),
        np.where(np.isinf(end), 1 - share * before, share * (law.cdf(end) - before)),
    )
    return np.log(chances / (1 - share * np.where(entry > 0, law.cdf(entry), 0))).sum()


def best(height, start):
    found = optimize.minimize(
        lambda x: -height(np.exp(x)),
        np.log(start),
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-11},
    )
    return np.exp(found.x), -found.fun


def fields(found):
    return {
        name: getattr(found, name)
        for name in found.intervals
        if name not in ("mttf", "defective_share")
    }


@pytest.mark.parametrize(
    ("life", "law"),
    [
        ("weibull", stats.weibull_min),
        ("gamma", stats.gamma),
        ("lognormal", stats.lognorm),
        ("exponential", stats.expon),
        ("normal", stats.norm),
    ],
)
def test_mixed_censoring_agrees_with_scipy(life, law):
    start, end, _ = mixed(1, late=False)
    found = fit(start, life, end=end)
    data = stats.CensoredData.interval_censored(np.where(start > 0, start, -np.inf), end)
    guess = {"loc": 90} if life == "normal" else {"floc": 0}
    theirs = law(*law.fit(data, scale=50, **guess))
    assert list(LAWS[life](fields(found)).ppf([0.1, 0.9])) == [
        close(x, 1e-4) for x in theirs.ppf([0.1, 0.9])
    ]


@pytest.mark.parametrize("life", LAWS)
def test_late_entry_with_every_kind_of_censoring(life):
    start, end, entry = data = mixed(2, late=True)
    found = fit(start, life, end=end, entry=entry, b_life=10)
    own = fields(found)
    values, height = best(
        lambda x: log_likelihood(life, dict(zip(own, x, strict=True)), *data),
        [1.1 * x for x in own.values()],
    )
    assert (list(own.values()), found.log_likelihood) == (
        [close(x, 1e-5) for x in values],
        close(height, 1e-9),
    )
    assert found.b_lives["10"].time == close(LAWS[life](own).ppf(0.1), 1e-9)
    assert found.b_lives["10"].lower < found.b_lives["10"].time < found.b_lives["10"].upper


@pytest.mark.parametrize(
    ("life", "name", "value"),
    [
        ("weibull", "shape", 3),
        ("weibull", "scale", 90),
        ("gamma", "shape", 3),
        ("gamma", "scale", 30),
        ("lognormal", "sigma", 0.5),
        ("lognormal", "mu", 4.5),
        ("normal", "mean", 80),
        ("normal", "std", 30),
    ],
)
def test_any_one_field_can_be_held(life, name, value):
    start, end, entry = data = mixed(3, late=True)
    found = fit(start, life, end=end, entry=entry, fix={name: value})
    (other,) = fields(found).keys() - {name}

    def height(x):
        return log_likelihood(life, {name: value, other: x}, *data)

    (expected,), top = best(lambda x: height(x[0]), [1.2 * getattr(found, other)])
    assert (getattr(found, other), found.aic) == (close(expected, 1e-6), close(2 - 2 * top, 1e-9))
    drop = stats.chi2.ppf(0.95, 1) / 2 * (1 + 1 / (3 * found.failures))
    assert [top - height(x) for x in vars(found.intervals[other]).values()] == [
        close(drop, 1e-5)
    ] * 2


def test_a_known_shape_with_one_failure_and_with_none():
    total = 972**2 + 8 * 2000**2
    found = fit([972, 2000], failed=[1, 0], count=[1, 8], fix={"shape": 2}, confidence=0.9)
    assert (found.life, found.scale) == ("weibull", close(math.sqrt(total)))
    assert found.intervals["scale"].lower == close(math.sqrt(2 * total / stats.chi2.ppf(0.95, 4)))
    assert found.log_likelihood == close(math.log(2 * 972 / total) - 1)
    with pytest.warns(weaklink.WeaklinkWarning, match="only the lower bounds"):
        found = fit([2000], failed=[0], count=[8], fix={"shape": 2}, confidence=0.9, b_life=10)
    least = math.sqrt(2 * 8 * 2000**2 / stats.chi2.ppf(0.9, 2))
    assert (found.intervals["scale"].lower, found.scale) == (close(least), math.inf)
    assert found.b_lives["10"].lower == close(least * math.sqrt(-math.log(0.9)))


@pytest.mark.parametrize("life", ["exponential", "weibull", "lognormal"])
def test_a_defective_subpopulation(life):
    start, end, entry = mixed(4, late=True)
    start, end, entry = data = np.hstack(
        [[start, end, entry], np.repeat([[250], [np.inf], [0]], 150, 1)]
    )
    found = fit(start, life, end=end, entry=entry, defective=True, b_life=[5, 60])
    own = fields(found)

    def height(x, share):
        return log_likelihood(life, dict(zip(own, x, strict=True)), *data, min(share, 1))

    values, top = best(lambda x: height(x[:-1], x[-1]), [*own.values(), 0.3])
    assert [*own.values(), found.defective_share] == [close(x, 1e-5) for x in values]
    drops = [
        top - best(lambda x, p=p: height(x, p), list(own.values()))[1]
        for p in vars(found.intervals["defective_share"]).values()
    ]
    assert drops[0] == close(drops[1], 1e-5) and 1.92 < drops[0] < 2.1
    early = found.b_lives["5"]
    assert (
        early.lower < early.time == close(LAWS[life](own).ppf(0.05 / found.defective_share))
        and early.time < early.upper
    )
    assert found.b_lives["60"].lower == math.inf


def test_the_interval_of_a_b_life_is_its_profile():
    start, end, _ = data = mixed(5, late=False)
    found = fit(start, "weibull", end=end, b_life="B1")

    def profile(time):
        return best(
            lambda x: log_likelihood(
                "weibull", {"shape": x[0], "scale": time * (-math.log(0.99)) ** (-1 / x[0])}, *data
            ),
            [2],
        )[1]

    t = stats.t.ppf(0.975, found.failures - 1)
    drop = found.failures * math.log1p(t * t / (found.failures - 1)) / 2
    ends = found.b_lives["1"]
    assert [found.log_likelihood - profile(x) for x in (ends.lower, ends.upper)] == [
        close(drop, 1e-5)
    ] * 2


def test_data_that_cannot_tell_a_shape_is_refused():
    with pytest.raises(InputError, match="could have failed at one time"):
        fit([0, 100], "weibull", end=[100, None], count=[3, 7])
    assert fit([0, 100], "exponential", end=[100, None], count=[3, 7]).rate == close(
        -math.log(0.7) / 100, 1e-9
    )


@pytest.mark.parametrize(
    "text",
    [
        "time,event,qty\n100,1,2\n250,0,3\n400,1,1",
        "Number in State,State F or S,State End Time\n2,F,100\n3,S,250\n1,F,400",
        "Operating hours,Category,N\n100,f,1\n100,f,1\n250,C,3\n400,F,1",
        "Mileage (km),Result,Units\n100,Failed,1\n100,failure,1\n250,Still running,3\n400,FAIL,1",
        "t,censored,frequency\n100,0,2\n250,1,3\n400,0,1",
        "Life\n100\n100\n250+\n250 +\n>250\n400",
        "Laufzeit\n100\n100\n250+\n250+\n250+\n400",
        "100\n100\n250+\n250+\n250+\n400",
        "Failures,Right censored\n100,250\n100,250\n400,250",
        "Failure times,Suspension times\n100,250\n100,250\n400,250",
        "Cycles,Failures,Suspensions\n100,2,0\n250,,3\n400,1,0",
        "Start,End,Frequency\n100,100,2\n250,*,3\n400,400,1",
        "start,end,time,failed,count\n0,9,100,1,2\n0,9,250,0,3\n0,9,400,1,1",
    ],
)
@pytest.mark.parametrize(
    ("separator", "encoding", "case"),
    [(",", "utf-8", str), (";", "utf-16", str.upper), ("\t", "cp1252", str.lower)],
)
def test_each_layout_gives_the_same_fit(text, separator, encoding, case):
    text = case(text).replace(",", separator)
    if separator != ",":
        text = f"Prüfstand 2\n\n{text}\n\n".replace("\n", "\r\n")
    Path("d.csv").write_bytes(text.encode(encoding))
    expected = fit([100, 250, 400], "weibull", failed=[1, 0, 1], count=[2, 3, 1])
    assert fit("d.csv", "weibull").shape == close(expected.shape)


def test_intervals_and_entries_in_a_file(write):
    expected = fit([0, 100, 300, 350], "weibull", end=[100, 200, None, 350], entry=[0, 50, 50, 0])
    for text in (
        "start,end,entry\n,100,\n100,200,50\n300,,50\n350,350,0",
        "Last Inspected,State F or S,State End Time,Entry "
        "age\n0,F,100,0\n100,F,200,50\n300,S,300,50\n350,F,350,0",
    ):
        assert fit(write("d.csv", text), "weibull").shape == close(expected.shape)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end\n200,100", "after the end"),
        ("entry,time\n200,100", "after its time"),
        ("time,state\n100+,F", "contradicts"),
        ("Hours,Cycles\n100,3\n200,5", "not clear which of 'Hours', 'Cycles'"),
        ("time,failures\n100,1\n200,0", "counts units or marks them"),
        ("start,end\n2024-01-02,2024-03-04", "not a date"),
        ("Laufzeit,Defekt\n113,1\n231,0", "--column time=HEADING"),
        ("time,Age when entered\n100,50\n200,0", "from what age"),
    ],
)
def test_refusals(write, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        fit(write("d.csv", text))


def test_the_plot_s_points_are_kaplan_meier_s_and_turnbull_s():
    from weaklink.fitting.positions import positions

    sample = fit([1, 2, 3, 4], "weibull", failed=[1, 0, 1, 1]).question.sample
    assert positions(sample)[1].tolist() == [close(x) for x in (1 / 8, 7 / 16, 13 / 16)]
    sample = fit(
        [0, 1, 1, 2], "weibull", end=[1, None, 2, None], count=[2, 4, 1, 3]
    ).question.sample
    assert positions(sample)[1].tolist() == [close(0.2, 1e-6), close(0.4, 1e-6)]


@pytest.mark.parametrize(
    "options", ["--life weibull --b-life 10", "--life normal", "--fix shape=2"]
)
def test_the_plot(write, command, options):
    write("d.csv", "Hours\n100\n150\n250+\n400\n420")
    assert command(f"fit d.csv {options} --plot p.svg").status == 0
    assert all(
        words in Path("p.svg").read_text() for words in ("Fitted life", "95% bounds", "Time (h)")
    )


def fitted(text, **options):
    Path("d.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return fit("d.csv", "exponential", **options)


@pytest.mark.parametrize(
    "text",
    [
        "Time,Censored (0=censored) / 100,1 / 200,1 / 300,0",
        'Time,"Censored (1=failure, 0=suspension)" / 100,1 / 200,1 / 300,0',
        "Time,Event (0=failure) / 100,0 / 200,0 / 300,1",
        "Time,Status (2=failed 1=suspended) / 100,2 / 200,2 / 300,1",
        "Time,Censored (1=yes) / 100,0 / 200,0 / 300,1",
        "Time,Result / 100,NG / 200,NG / 300,OK",
        "Time,Failed / 100,x / 200,x / 300,",
        "Time,Censored / 100,F / 200,F / 300,T",
        "T,E / 100,1 / 200,1 / 300,0",
        "Time,Pass/Fail / 100,F / 200,F / 300,P",
        "Time,Ausfall / 100,ja / 200,ja / 300,nein",
        "Time,State,Number in Group / 150,F,2 / 100,S,3",
        "Time / 100 h / 200 h / 300+ h",
    ],
)
def test_two_failures_in_600_hours(text):
    assert fitted(text).rate == close(2 / 600, 1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("start,end,event / 0,120,1 / 50,340,1 / 300,1200,0", "--column entry=start"),
        ("Time,Failures,At risk / 100,1,50 / 200,3,49", "units that have not failed"),
        ("Time,WO type / 100,CM / 200,PM", "which units failed"),
        ("Time,Removal reason / 100,Seized / 200,Scheduled", "which units failed"),
        ("Serial,Hours / A,100 / B,200 / MTBF,150", "marks a summary"),
        ("Time,Mode / 100,A / 200,none", "which units failed"),
        ("Time,Censor / 100,1 / 200,0", "--column censored=Censor"),
        ("Time,Event (1=removed) / 100,1 / 200,0", "not understood"),
        ("Time,Hours at install / 100,10 / 200,50", "from what age"),
    ],
)
def test_data_that_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        fitted(text)


def test_the_plot_of_no_failures_has_only_bounds(write, command):
    write("d.csv", "Hours,State,Qty\n2000,S,8")
    assert command("fit d.csv --fix shape=2 --plot p.svg").status == 0
    assert "95% bounds" in (drawn := Path("p.svg").read_text()) and "Fitted life" not in drawn
