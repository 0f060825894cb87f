"""The log-likelihood of a sample at one location and spread, and its slope by the location.

With a `share` below 1, only so many of the units can fail at all.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize

from weaklink.fitting.laws import Law
from weaklink.fitting.sample import Sample, Spans, Tally
from weaklink.numerics.control import Array

_NARROW = 1e-5  # of a law's grain: across less, a difference of survivals would cancel


def height(law: Law, sample: Sample, location: float, share: float | None) -> tuple[float, float]:
    """The log-likelihood, and the share: with None, the most likely one."""
    failed, between = sample.failed, sample.between
    logs = _log_survivals(law, sample, location)
    share = _best_share(sample, logs) if share is None else share
    total = failed.total(law.log_density(failed.values - location))
    total += sum(sign * own.total(_log_left(log, share)) for sign, own, log in logs)
    if between.counts.size:
        total += float(between.counts @ _within(law, between, location)[0])
    return total + sample.failures * math.log(share), share


def slope(law: Law, sample: Sample, location: float, share: float | None) -> float:
    failed, between = sample.failed, sample.between
    total = failed.total(law.decay(failed.values - location))
    if share == 1:
        watched = ((1, sample.running), (-1, sample.entered))
        total += sum(
            sign * own.total(law.hazard(own.values - location))
            for sign, own in watched
            if own.values.size
        )
    else:
        logs = _log_survivals(law, sample, location)
        share = _best_share(sample, logs) if share is None else share
        for sign, own, log in logs:
            at_risk = (
                np.exp(math.log(share) + log - _log_left(log, share))
                if share < 1
                else 1 + 0 * own.values
            )
            total += sign * own.total(
                np.where(at_risk > 0, at_risk * law.hazard(own.values - location), 0)
            )
    if between.counts.size:
        total += float(between.counts @ _within(law, between, location)[1])
    return total


def _log_survivals(law: Law, sample: Sample, location: float) -> list[tuple[int, Tally, Array]]:
    """Of running units, which multiply the likelihood, and of entries, which divide it."""
    watched = ((1, sample.running), (-1, sample.entered))
    return [
        (sign, own, law.log_survival(own.values - location))
        for sign, own in watched
        if own.values.size
    ]


def _log_left(log_survival: Array, share: float) -> Array:
    """The logarithm of the share of all units that have not failed."""
    if share == 1:
        return log_survival
    lost = -share * np.expm1(log_survival)
    return np.where(lost < 0.5, np.log1p(-lost), np.log(1 - share + share * np.exp(log_survival)))


def _best_share(sample: Sample, logs: list[tuple[int, Tally, Array]]) -> float:
    chances = [(sign, own, -np.expm1(log), np.exp(log)) for sign, own, log in logs]

    def surplus(log_share: float) -> float:
        """The failures seen, less those that the units still running stand for at this share."""
        share = math.exp(log_share)
        odds = (
            sign * own.total(share * q / np.maximum(r + (1 - share) * q, 1e-30))
            for sign, own, q, r in chances
        )
        return math.asinh(1 - sum(odds) / sample.failures)

    if not surplus(0.0) < 0:
        return 1.0
    least = math.log(sample.failures / (sample.failures + sample.running.units)) - 1
    return math.exp(optimize.brentq(surplus, least, 0.0, xtol=1e-14, disp=False))


def _within(law: Law, spans: Spans, location: float) -> tuple[Array, Array]:
    """The log of the chance of failing within each interval, and its slope by the location."""
    is_open, end = np.isinf(spans.starts), spans.ends - location
    start = np.where(is_open, end, spans.starts - location)
    at_start = np.where(is_open, 0.0, law.log_survival(start))
    drop = np.where(np.isfinite(at_start), law.log_survival(end) - at_start, -np.inf)
    lost, kept = -np.expm1(drop), np.exp(drop)
    pace = np.where(is_open, 0.0, law.hazard(start)) - np.where(kept > 0, kept * law.hazard(end), 0)
    log_chance, slopes = at_start + np.log(lost), pace / lost
    if (is_early := ~(lost > 1e-290)).any():  # where the density falls off like an exponential
        decay = law.decay(end)
        log_chance = np.where(is_early, law.log_density(end) - np.log(np.abs(decay)), log_chance)
        slopes = np.where(is_early, decay, slopes)
    if (is_narrow := ~is_open & (spans.ends - spans.starts < _NARROW * law.grain)).any():
        middle, width = (start + end) / 2, spans.ends - spans.starts
        log_chance = np.where(is_narrow, law.log_density(middle) + np.log(width), log_chance)
        slopes = np.where(is_narrow, law.decay(middle), slopes)
    return log_chance, slopes
