"""Each life's maximum-likelihood fields, mean life and B-lives, with their confidence intervals."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import optimize, special

from weaklink.fitting import LIVES, Unfit
from weaklink.fitting.laws import Extreme, Gaussian, Law, LogGamma
from weaklink.fitting.likelihood import Contour, Held, Likelihood, Point, root
from weaklink.fitting.sample import Sample, Spans, Tally
from weaklink.numerics.control import Array, quiet

Intervals: TypeAlias = dict[str, tuple[float, float]]

SHARE = "defective_share"
_LAWS: dict[str, Callable[[float], Law]] = {
    "exponential": Extreme,
    "weibull": Extreme,
    "gamma": LogGamma,
    "lognormal": Gaussian,
    "normal": Gaussian,
}
_NARROWEST = 1e-13
_SHARES_TRIED = 7


class Question(NamedTuple):
    sample: Sample
    confidence: float
    fixed: Mapping[str, float]
    is_defective: bool


class Estimate(ABC):
    """One life's fit. `values` has its fields and `mttf`. Making one may raise Unfit."""

    values: dict[str, float]
    log_likelihood: float
    method: str

    def __init__(self, life: str, question: Question) -> None:
        self.life, self.question = life, question

    @property
    def aic(self) -> float:
        free = len(LIVES[self.life]) - len(self.question.fixed) + self.question.is_defective
        return 2 * free - 2 * self.log_likelihood

    @abstractmethod
    def intervals(self) -> Intervals:
        """Of each value."""

    @abstractmethod
    def time_to(self, failed: float) -> float:
        """The time by which this share of all units has failed."""

    @abstractmethod
    def time_range(self, failed: float, *, is_rough: bool = False) -> tuple[float, float]:
        """The interval of that time. For a plot, it may be rough."""


def estimate(life: str, question: Question) -> Estimate:
    has_one_field = life == "exponential" or (life == "weibull" and "shape" in question.fixed)
    is_plain = not (question.sample.between.counts.size or question.is_defective)
    return (_ChiSquare if has_one_field and is_plain else _Profile)(life, question)


class _ChiSquare(Estimate):
    """A constant rate; or a Weibull life of known shape, whose times raised to it have one."""

    @quiet
    def __init__(self, life: str, question: Question) -> None:
        super().__init__(life, question)
        sample, self._shape = question.sample, question.fixed.get("shape", 1.0)
        self._origin = 1.0 if life == "exponential" else sample.longest
        failures, time = sample.failures, sample.exposure(self._shape, self._origin)
        if not time > 0:
            raise Unfit("no unit was watched for any time")
        if self._shape != 1 and 0 in sample.failed.values:
            raise Unfit("a failure at time 0 leaves its likelihood with no finite maximum")
        # A test that stops at a set time might have been about to see one more failure.
        most = failures + bool(sample.running.values.any())
        tail = (1 - question.confidence) / (2 if failures else 1)
        self._rate = failures / time
        self._rates = (
            float(special.gammaincinv(failures, tail)) / time if failures else 0.0,
            float(special.gammainccinv(most, tail)) / time,
        )
        ending = "one-sided" if not failures else "time-terminated" if most > failures else "exact"
        self.method, self.values = f"chi-square, {ending}", self._values(self._rate)
        self.log_likelihood = (
            failures * (math.log(self._rate * self._shape / self._origin) - 1) if failures else 0.0
        )
        if self._shape != 1:
            self.log_likelihood += (self._shape - 1) * sample.failed.total(
                np.log(sample.failed.values / self._origin)
            )
        if life == "exponential" and failures:
            self.values["mttf"] = time / failures

    def _time(self, hazard: float, rate: float) -> float:
        return self._origin * _exp(math.log(hazard / rate) / self._shape) if rate else math.inf

    def _values(self, rate: float) -> dict[str, float]:
        if self.life == "exponential":
            return {"rate": rate, "mttf": 1 / rate if rate else math.inf}
        scale = self._time(1, rate)
        return {
            "shape": self._shape,
            "scale": scale,
            "mttf": scale * _exp(math.lgamma(1 + 1 / self._shape)),
        }

    def intervals(self) -> Intervals:
        one, other = map(self._values, self._rates)
        return {name: (min(x, other[name]), max(x, other[name])) for name, x in one.items()}

    def time_to(self, failed: float) -> float:
        return self._time(-math.log1p(-failed), self._rate)

    def time_range(self, failed: float, *, is_rough: bool = False) -> tuple[float, float]:
        longest, shortest = (self._time(-math.log1p(-failed), rate) for rate in self._rates)
        return shortest, longest


class _Quantity(NamedTuple):
    """`value` rises with `measure`, which neither overflows nor loses a narrow fit's digits."""

    measure: Callable[[Point], float]
    value: Callable[[float], float]


class _Profile(Estimate):
    """Any life and any data, by the profile likelihood."""

    @quiet
    def __init__(self, life: str, question: Question) -> None:
        super().__init__(life, question)
        sample, fixed = question.sample, {"shape": 1.0} if life == "exponential" else question.fixed
        _check_evidence(life, sample, has_two_fields=not fixed)
        seen = np.unique(np.concatenate([sample.failed.values, sample.between.ends]))
        origin = float(seen[seen.size // 2]) or sample.longest
        jacobian = 0.0 if life == "normal" else sample.failed.total(np.log(sample.failed.values))
        moved, held = _moved(life, sample, origin), _held(life, fixed, origin)
        self._likelihood = Likelihood(
            _LAWS[life], moved, held, None if question.is_defective else 1.0
        )
        self._best, self._height = self._likelihood.maximum()
        if math.exp(self._best.log_spread) < _NARROWEST * (origin if life == "normal" else 1):
            raise Unfit("the failure times differ by little more than rounding")
        self._quantities = _quantities(life, origin)
        self._time = _time_of(life, origin)
        self._share = self._likelihood.share_at(self._best)
        self.values = {
            name: value(measure(self._best)) for name, (measure, value) in self._quantities.items()
        }
        self.values |= question.fixed
        if beyond := [name for name, value in self.values.items() if not math.isfinite(value)]:
            raise Unfit(f"its {beyond[0]} would be above 1e308")
        self.values |= {SHARE: self._share} if question.is_defective else {}
        self.log_likelihood = self._height - jacobian
        self._drop = _drop(sample.failures, question.confidence, has_two_fields=not fixed)
        self.method = f"profile likelihood, {'Bartlett' if fixed else 't'}-adjusted"
        self._given_share = cache(self._contour_given)

    @cached_property
    def _contour(self) -> Contour:
        return self._likelihood.contour(self._best, self._drop)

    @quiet
    def intervals(self) -> Intervals:
        found = {}
        for name, (measure, value) in self._quantities.items():
            low, high = self._contour.extremes(measure)
            found[name] = value(low), value(high)
        found |= {name: (value, value) for name, value in self.question.fixed.items()}
        return found | ({SHARE: self._shares} if self.question.is_defective else {})

    @cached_property
    def _shares(self) -> tuple[float, float]:
        def excess(log_share: float) -> float:
            """Of the best log-likelihood with this share, over the floor."""
            share = math.exp(min(log_share, 0))
            try:
                return (
                    self._likelihood.with_share(share).maximum(self._best)[1]
                    - self._height
                    + self._drop
                )
            except Unfit:  # no life is likely at all
                return -self._drop

        start, stride = math.log(self._share), 1 / math.sqrt(self.question.sample.failures)
        high = 0.0 if excess(0.0) >= 0 else root(excess, start, stride, 1e-9)
        return math.exp(root(lambda x: -excess(x), start, stride, 1e-9)), math.exp(min(high, 0))

    def _contour_given(self, share: float) -> Contour:
        likelihood = self._likelihood.with_share(share)
        best, height = likelihood.maximum(self._best)
        return likelihood.contour(best, max(height - self._height + self._drop, 1e-9))

    def _measure(self, failed: float) -> Callable[[Point], float]:
        law = _LAWS[self.life]
        return lambda point: point.location + law(math.exp(point.log_spread)).quantile(failed)

    def time_to(self, failed: float) -> float:
        if failed >= self._share:
            return math.inf
        return self._time(self._measure(failed / self._share)(self._best))

    @quiet
    def time_range(self, failed: float, *, is_rough: bool = False) -> tuple[float, float]:
        if not self.question.is_defective:
            low, high = self._contour.extremes(self._measure(failed))
            return self._time(low), self._time(high)

        def end(side: int, share: float) -> float:
            """The lower or upper end with this share, and with the sign that makes it a least."""
            if failed >= share:
                return -math.inf if side else math.inf
            return self._given_share(share).extremes(self._measure(failed / share))[side] * (
                1 - 2 * side
            )

        shares, ends = np.geomspace(*self._shares, _SHARES_TRIED).tolist(), []
        for side in (0, 1):
            least, at = min((end(side, share), place) for place, share in enumerate(shares))
            if math.isfinite(least) and not is_rough:
                near = (
                    max(shares[max(at - 1, 0)], failed * (1 + 1e-9)),
                    shares[min(at + 1, len(shares) - 1)],
                )
                search = optimize.minimize_scalar(
                    partial(end, side),
                    bounds=near,
                    method="bounded",
                    options={"xatol": 1e-3 * (near[1] - near[0])},
                )
                least = min(least, float(search.fun))
            ends.append(self._time(least * (1 - 2 * side)))
        return ends[0], ends[1]


def _check_evidence(life: str, sample: Sample, *, has_two_fields: bool) -> None:
    failed, running, between, _ = sample
    if life != "normal" and 0 in failed.values:
        raise Unfit("a failure at time 0 leaves its likelihood with no finite maximum")
    survived = np.concatenate([failed.values, running.values, between.starts]).max()
    if not between.counts.size:
        if has_two_fields and failed.values.size < 2:
            raise Unfit(
                "it needs failures at two or more different times, or a field held by --fix"
            )
    elif not survived:
        raise Unfit("no unit is known to have worked for any time")
    elif has_two_fields and survived <= np.concatenate([failed.values, between.ends]).min():
        raise Unfit(
            "all its units could have failed at one time, so it needs a field held by --fix"
        )


def _moved(life: str, sample: Sample, origin: float) -> Sample:
    """The sample as errors about the origin: of the times, or of their logarithms."""

    def errors(times: Array) -> Array:
        return times - origin if life == "normal" else _log_ratio(times, origin)

    def tally(own: Tally) -> Tally:
        """A unit that has not yet run says nothing, except of a normal life."""
        kept = (own.values > 0) | (life == "normal")
        return Tally(errors(own.values[kept]), own.counts[kept])

    starts, ends, counts = sample.between
    between = Spans(np.where(starts > 0, errors(starts), -np.inf), errors(ends), counts)
    return Sample(tally(sample.failed), tally(sample.running), between, tally(sample.entered))


def _held(life: str, fixed: Mapping[str, float], origin: float) -> Held:
    if not fixed:
        return Held()
    ((name, value),) = fixed.items()
    if name in ("shape", "sigma", "std"):
        return Held(math.log(value) * (1 if name != "shape" else -0.5 if life == "gamma" else -1))
    if name == "scale":
        return Held(None, lambda s: math.log(value / origin) - (2 * s if life == "gamma" else 0))
    return Held(None, lambda _: value - (math.log(origin) if name == "mu" else origin))


def _drop(failures: int, confidence: float, *, has_two_fields: bool) -> float:
    """The fall in log-likelihood at an interval's ends.

    The usual χ²/2 covers too seldom when failures are few. With two fields, this gives Student's
    exact interval for a normal mean. With one, it has Bartlett's factor for a normal variance.
    """
    if not has_two_fields or failures < 2:
        return float(special.chdtri(1, 1 - confidence)) / 2 * (1 + 1 / (3 * failures))
    t = float(special.stdtrit(failures - 1, (1 - confidence) / 2))
    return failures * math.log1p(t * t / (failures - 1)) / 2


def _log_ratio(times: Array, origin: float) -> Array:
    """Near the origin the difference is exact, where the quotient would round it away."""
    near = np.log1p(np.maximum((times - origin) / origin, -0.5))
    return np.where(times > origin / 2, near, np.log(times / origin))


def _time_of(life: str, origin: float) -> Callable[[float], float]:
    """From an error about the origin to its time."""

    def time(error: float) -> float:
        if life == "normal":
            return max(origin + error, 0.0)
        return origin * math.exp(error) if abs(error) < 100 else _exp(math.log(origin) + error)

    return time


def _quantities(life: str, origin: float) -> dict[str, _Quantity]:
    time, spread = _time_of(life, origin), _Quantity(lambda p: p.log_spread, _exp)
    return {
        "exponential": {
            "rate": _Quantity(lambda p: -p.location, lambda x: _exp(x) / origin),
            "mttf": _Quantity(lambda p: p.location, time),
        },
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
            "mttf": _Quantity(
                lambda p: _clipped_mean(origin + p.location, p.log_spread), lambda x: max(x, 0.0)
            ),
        },
    }[life]


def _clipped_mean(mean: float, log_std: float) -> float:
    """The mean of a normal life whose mass below 0 has failed at time 0."""
    std = math.exp(log_std)
    z = mean / std
    return mean * float(special.ndtr(z)) + std * math.exp(-z * z / 2) / math.sqrt(math.tau)


def _exp(x: float) -> float:
    return math.exp(x) if x < 709.7 else math.inf
