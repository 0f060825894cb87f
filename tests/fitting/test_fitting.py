"""The numbers of `fit`, against closed forms, scipy.stats and simulation."""

import math
from statistics import fmean, pstdev, stdev

import numpy as np
import pytest
from scipy import optimize, special, stats

from tests.support import close
from weaklink import InputError, fit
from weaklink.fitting import LIVES
from weaklink.fitting.laws import LogGamma

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "ignore:the mean life is", "ignore:this normal life"
)

TIMES = np.array([410, 650, 730, 985, 1140, 1320, 1500, 1610, 1905, 2000, 2000.0])
FAILED = np.array([1, 0, 1, 1, 1, 1, 0, 1, 1, 0, 0], bool)
COMPLETE = [807, 820, 810, 875, 900, 837, 850, 790, 866, 815]
SCIPY = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "normal": stats.norm,
}
TWO_FIELDS = list(LIVES)[1:]


def fields(result):
    return [getattr(result, name) for name in LIVES[result.life]]


def ends(result, name):
    return result.intervals[name].lower, result.intervals[name].upper


def log_likelihood(life, values, times=TIMES, failed=FAILED, count=1):
    law = SCIPY[life](*values)
    return float(np.sum(count * np.where(failed, law.logpdf(times), law.logsf(times))))


def assert_is_the_maximum(result, *data):
    best = fields(result)
    assert log_likelihood(result.life, best, *data) == close(result.log_likelihood, 1e-10)
    for step in [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)]:
        moved = [value * (1 + 1e-4 * sign) for value, sign in zip(best, step, strict=True)]
        assert log_likelihood(result.life, moved, *data) < result.log_likelihood


def test_the_exponential_has_the_chi_square_limits():
    result = fit(COMPLETE, "exponential", confidence=0.9)
    assert (result.rate, result.mttf) == (close(10 / 8370), 837)
    assert ends(result, "mttf") == (close(16740 / 31.4104, 1e-5), close(16740 / 10.8508, 1e-5))
    result = fit([*COMPLETE, 1630], "exponential", confidence=0.9, failed=[1] * 10 + [0])
    assert ends(result, "rate") == (close(10.8508 / 2e4, 1e-5), close(33.9244 / 2e4, 1e-5))


@pytest.mark.parametrize("times", [COMPLETE, [800, 801], [800, 803, 805]])
def test_complete_normal_and_lognormal_samples_have_students_interval(times):
    for life, values in (("normal", times), ("lognormal", [math.log(t) for t in times])):
        result, mean, n = fit(times, life), fmean(values), len(values)
        assert fields(result) == [close(mean), close(pstdev(values), 1e-8)]
        reach = stats.t.ppf(0.975, n - 1) * stdev(values) / math.sqrt(n)
        low, high = ends(result, LIVES[life][0])
        assert (mean - low, high - mean) == (close(reach, 1e-7), close(reach, 1e-7))


def test_complete_weibull_and_gamma_samples_solve_their_equations():
    logs = np.log(TIMES)
    shape, scale = fields(fit(TIMES, "weibull"))
    assert np.average(logs, weights=TIMES**shape) - logs.mean() == close(1 / shape, 1e-8)
    assert np.mean((TIMES / scale) ** shape) == close(1)
    shape, scale = fields(fit(TIMES, "gamma"))
    assert math.log(shape) - special.digamma(shape) == close(
        math.log(TIMES.mean()) - logs.mean(), 1e-8
    )
    assert shape * scale == close(TIMES.mean())


@pytest.mark.parametrize("life", LIVES)
def test_censored_fits_agree_with_scipy(life):
    result = fit(TIMES, life, failed=FAILED)
    ours = SCIPY[life](*fields(result))
    fixed = {} if life == "normal" else {"floc": 0}
    theirs = ours.dist(*ours.dist.fit(stats.CensoredData.right_censored(TIMES, ~FAILED), **fixed))
    assert ours.cdf(TIMES) == pytest.approx(theirs.cdf(TIMES), rel=1e-4)
    assert result.log_likelihood == close(log_likelihood(life, fields(result)))
    assert result.mttf == close(ours.expect(lb=0, ub=ours.isf(1e-14)), 1e-7)


@pytest.mark.parametrize(
    ("life", "name", "values", "span"),
    [
        ("weibull", "shape", lambda end, x: (end, x), (100, 1e6)),
        ("weibull", "scale", lambda end, x: (x, end), (0.1, 20)),
        ("weibull", "mttf", lambda end, x: (x, end / math.gamma(1 + 1 / x)), (0.1, 20)),
        ("gamma", "shape", lambda end, x: (end, x), (10, 1e6)),
        ("gamma", "scale", lambda end, x: (x, end), (0.1, 50)),
        ("gamma", "mttf", lambda end, x: (x, end / x), (0.1, 50)),
        ("lognormal", "sigma", lambda end, x: (x, end), (5, 10)),
        ("lognormal", "mttf", lambda end, x: (math.log(end) - x * x / 2, x), (0.1, 5)),
        ("normal", "mean", lambda end, x: (end, x), (100, 1e4)),
        ("normal", "std", lambda end, x: (x, end), (100, 1e4)),
    ],
)
def test_the_profile_deviance_at_each_end_is_the_limit(life, name, values, span):
    result = fit(TIMES, life, failed=FAILED)
    limit = 7 * math.log1p(stats.t.ppf(0.975, 6) ** 2 / 6)
    low, high = ends(result, name)
    assert low < getattr(result, name) < high
    for end in (low, high):
        profile = optimize.minimize_scalar(
            lambda x, end=end: -log_likelihood(life, values(end, math.exp(x))), bounds=np.log(span)
        )
        assert 2 * (result.log_likelihood + profile.fun) == close(limit, 1e-6)


@pytest.mark.parametrize("life", LIVES)
@pytest.mark.parametrize("unit", [1e-12, 1e9])
def test_the_unit_of_time_does_not_matter(life, unit):
    plain, scaled = (fit(TIMES * factor, life, failed=FAILED) for factor in (1, unit))
    assert scaled.mttf == close(plain.mttf * unit, 1e-8)
    assert ends(scaled, "mttf") == tuple(close(end * unit, 1e-7) for end in ends(plain, "mttf"))
    assert scaled.log_likelihood == close(plain.log_likelihood - 7 * math.log(unit), 1e-10)


@pytest.mark.parametrize("offset", [1e11, 1e14])
def test_narrow_gamma_and_lognormal_lives_are_normal(offset):
    normal = fit(TIMES, "normal", failed=FAILED)
    gamma, lognormal = (fit(TIMES + offset, k, failed=FAILED) for k in ("gamma", "lognormal"))
    assert gamma.scale * math.sqrt(gamma.shape) == close(normal.std, 1e-6)
    assert lognormal.sigma * offset == close(normal.std, 1e-6)
    for result in (gamma, lognormal):
        assert result.log_likelihood == close(normal.log_likelihood, 1e-8)
        assert np.array(ends(result, "mttf")) - offset == pytest.approx(ends(normal, "mean"), 1e-4)


def test_a_narrow_weibull_life_is_an_extreme_value_life():
    location, spread = stats.gumbel_l.fit(COMPLETE)
    result = fit(np.array(COMPLETE) + 1e12, "weibull")
    assert (result.scale - 1e12, 1e12 / result.shape) == pytest.approx((location, spread), 1e-6)


@pytest.mark.parametrize("life", TWO_FIELDS)
@pytest.mark.parametrize("running", [1e3, 1e9])
def test_heavy_censoring(life, running):
    data = np.array([30, 70, 95, 100]), np.array([1, 1, 1, 0]), np.array([1, 1, 1, running])
    assert_is_the_maximum(fit(data[0], life, failed=data[1], count=data[2]), *data)


@pytest.mark.parametrize("life", TWO_FIELDS)
def test_a_large_sample_loses_nothing_by_being_condensed(life):
    chance = np.random.default_rng(1)
    lives, stops = chance.gamma(3, 300, 100_000), chance.uniform(0, 2000, 100_000)
    data = np.minimum(lives, stops), lives < stops
    assert_is_the_maximum(fit(data[0], life, failed=data[1]), *data)


@pytest.mark.parametrize("shape", [1, 7, 400, 90_000, 110_000])
def test_the_gamma_tail_is_a_poisson_sum_even_where_it_underflows(shape):
    x = shape + np.array([-0.5, 0, 3, 30, 40, 2000]) * math.sqrt(shape)
    exact = special.logsumexp(stats.poisson.logpmf(np.arange(shape)[:, None], x), axis=0)
    with np.errstate(divide="ignore"):
        ours = LogGamma(shape**-0.5).log_survival(np.log(x / shape))
    assert ours == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("times", "life", "reason"),
    [
        ([5], "normal", "two or more different times"),
        ([5, 5, 5], "weibull", "two or more different times"),
        ([0, 5, 9], "gamma", "a failure at time 0"),
        ([0.3, 0.1 + 0.2], "weibull", "rounding"),
        ([1e-40, 1e40], "lognormal", "its mttf would be above 1e308"),
    ],
)
def test_what_cannot_be_fitted_is_left_out(times, life, reason):
    result = fit(times)
    assert reason in result.left_out[life]
    assert sorted([*result.left_out, *(entry.life for entry in result.ranking)]) == sorted(LIVES)
    with pytest.raises(InputError, match=reason):
        fit(times, life)


@pytest.mark.parametrize(
    ("life", "values", "units", "share", "runs"),
    [
        ("exponential", [0.01], 4, 1, 2000),
        ("weibull", [1.5, 100], 4, 1, 120),
        ("lognormal", [3, 0.8], 30, 0.3, 120),
    ],
)
def test_intervals_cover_the_truth_as_often_as_they_say(life, values, units, share, runs):
    law, chance, level = SCIPY[life](*values), np.random.default_rng(1), 0.8
    truth = dict(zip(LIVES[life], values, strict=True)) | {"mttf": law.mean()}
    stop = law.ppf(share)
    results = [
        fit(np.minimum(lives, stop), life, failed=lives < stop, confidence=level)
        for lives in law.rvs((runs, units), random_state=chance)
    ]
    for name, value in truth.items():
        covered = fmean(low <= value <= high for low, high in (ends(r, name) for r in results))
        assert covered == pytest.approx(level, abs=3 * math.sqrt(level * (1 - level) / runs))
