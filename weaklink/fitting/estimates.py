"""Each life's maximum-likelihood fields, mean life and confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import special

from weaklink.fitting import LIVES, Unfit
from weaklink.fitting.laws import Extreme, Gaussian, Law, LogGamma
from weaklink.fitting.likelihood import Likelihood, Point, extremes
from weaklink.fitting.sample import Array, Sample, Tally

Intervals: TypeAlias = dict[str, tuple[float, float]]

_LAWS: dict[str, Callable[[float], Law]] = {
    "weibull": Extreme,
    "gamma": LogGamma,
    "lognormal": Gaussian,
    "normal": Gaussian,
}
_NARROWEST = 1e-13


class Estimate(NamedTuple):
    """`values` has the life's fields and `mttf`. `intervals` takes a two-sided confidence."""

    life: str
    values: dict[str, float]
    log_likelihood: float
    method: str
    intervals: Callable[[float], Intervals]

    @property
    def aic(self) -> float:
        return 2 * len(LIVES[self.life]) - 2 * self.log_likelihood


class _Quantity(NamedTuple):
    """`value` rises with `measure`, which neither overflows nor loses a narrow fit's digits."""

    measure: Callable[[Point], float]
    value: Callable[[float], float]


def estimate(life: str, sample: Sample) -> Estimate:
    """The fit to a sample that has a failure and some time on test. It may raise Unfit."""
    return _exponential(sample) if life == "exponential" else _two_fields(life, sample)


def rate_bound(sample: Sample, confidence: float) -> float:
    """The one-sided upper bound on a constant rate, when nothing has failed."""
    return -math.log1p(-confidence) / sample.time_on_test


def _exponential(sample: Sample) -> Estimate:
    failures, time = sample.failed.units, sample.time_on_test
    # A test that stops at a set time might have been about to see one more failure.
    most = failures + bool(sample.running.values.any())

    def intervals(confidence: float) -> Intervals:
        tail = (1 - confidence) / 2
        low = float(special.gammaincinv(failures, tail)) / time
        high = float(special.gammainccinv(most, tail)) / time
        return {"rate": (low, high), "mttf": (1 / high, 1 / low)}

    values = {"rate": failures / time, "mttf": time / failures}
    method = "chi-square, time-terminated" if most > failures else "chi-square, exact"
    log_likelihood = failures * (math.log(failures / time) - 1)
    return Estimate("exponential", values, log_likelihood, method, intervals)


def _two_fields(life: str, sample: Sample) -> Estimate:
    failed = sample.failed
    if failed.values.size < 2:
        raise Unfit("it needs failures at two or more different times")
    if life != "normal" and failed.values[0] == 0:
        raise Unfit("a failure at time 0 leaves its likelihood with no finite maximum")
    origin = float(failed.values[failed.values.size // 2])
    if life == "normal":
        moved = Sample(*(Tally(times - origin, counts) for times, counts in sample))
        jacobian, narrowest = 0.0, _NARROWEST * origin
    else:
        # A unit that has not yet run says nothing about these lives.
        moved = Sample(*(Tally(_log_ratio(t[t > 0], origin), n[t > 0]) for t, n in sample))
        jacobian, narrowest = failed.total(np.log(failed.values)), _NARROWEST
    likelihood = Likelihood(_LAWS[life], moved)
    with np.errstate(over="ignore", divide="ignore"):
        best, height = likelihood.maximum()
    if math.exp(best.log_spread) < narrowest:
        raise Unfit("the failure times differ by little more than rounding")
    quantities = _quantities(life, origin)
    values = {name: value(measure(best)) for name, (measure, value) in quantities.items()}
    if beyond := [name for name, value in values.items() if not math.isfinite(value)]:
        raise Unfit(f"its {beyond[0]} would be above 1e308")

    def intervals(confidence: float) -> Intervals:
        found = {}
        with np.errstate(over="ignore", divide="ignore"):
            contour = likelihood.contour(best, _drop(failed.units, confidence))
            for name, (measure, value) in quantities.items():
                low, high = extremes(contour, measure)
                found[name] = value(low), value(high)
        return found

    return Estimate(life, values, height - jacobian, "profile likelihood, t-adjusted", intervals)


def _drop(failures: int, confidence: float) -> float:
    """The fall in log-likelihood that gives Student's exact interval for a normal mean.

    It tends to the usual χ²/2, which on its own covers too seldom when failures are few.
    """
    t = float(special.stdtrit(failures - 1, (1 - confidence) / 2))
    return failures * math.log1p(t * t / (failures - 1)) / 2


def _log_ratio(times: Array, origin: float) -> Array:
    """Near the origin the difference is exact, where the quotient would round it away."""
    near = np.log1p(np.maximum((times - origin) / origin, -0.5))
    return np.where(times > origin / 2, near, np.log(times / origin))


def _quantities(life: str, origin: float) -> dict[str, _Quantity]:
    def time(log_ratio: float) -> float:
        is_near = abs(log_ratio) < 100
        return origin * math.exp(log_ratio) if is_near else _exp(math.log(origin) + log_ratio)

    spread = _Quantity(lambda p: p.log_spread, _exp)
    return {
        "weibull": {
            "shape": _Quantity(lambda p: -p.log_spread, _exp),
            "scale": _Quantity(lambda p: p.location, time),
            "mttf": _Quantity(lambda p: p.location + math.lgamma(1 + _exp(p.log_spread)), time),
        },
        "gamma": {
            "shape": _Quantity(lambda p: -2 * p.log_spread, _exp),
            "scale": _Quantity(lambda p: p.location + 2 * p.log_spread, time),
            "mttf": _Quantity(lambda p: p.location, time),
        },
        "lognormal": {
            "mu": _Quantity(lambda p: p.location, lambda x: math.log(origin) + x),
            "sigma": spread,
            "mttf": _Quantity(lambda p: p.location + _exp(2 * p.log_spread) / 2, time),
        },
        "normal": {
            "mean": _Quantity(lambda p: p.location, lambda x: origin + x),
            "std": spread,
            "mttf": _Quantity(lambda p: _clipped_mean(origin + p.location, p.log_spread), float),
        },
    }[life]


def _clipped_mean(mean: float, log_std: float) -> float:
    """The mean of a normal life whose mass below 0 has failed at time 0."""
    std = math.exp(log_std)
    z = mean / std
    return mean * float(special.ndtr(z)) + std * math.exp(-z * z / 2) / math.sqrt(math.tau)


def _exp(x: float) -> float:
    return math.exp(x) if x < 709.7 else math.inf
