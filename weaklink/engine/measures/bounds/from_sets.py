"""Bounds on the probability that some set of a family occurs, from all its sets and no listing.

A `Chance` here is as for cuts: `failed` is that some set occurs. For paths, take its opposite.
"""

from __future__ import annotations

import decimal
import math
from array import array
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from weaklink.engine import kernel
from weaklink.engine.effort import within
from weaklink.engine.limits import Job
from weaklink.lives.base import Chance

_MAX_PAIR_STEPS = 8_000_000
_MAX_TRIPLE_STEPS = 3_000_000
_UNDERFLOW = -746.0  # the logarithm of a product that is 0 in a float
_NEGLIGIBLE = 1e-17
_MAX_POWER = 60  # by which the powers of 1/2 are negligible
_COST_SCALE = 2**32

# A moment can be far outside the range of a float while the ratio of two is not.
_WIDE = decimal.Context(prec=40, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)


class Events(NamedTuple):
    """A family of sets. A set occurs when all its members do, which they do independently."""

    family: kernel.Family
    chances: array[float]  # by unit
    complements: array[float]

    def logs(self) -> array[float]:
        return array("d", map(_log, self.chances, self.complements))


def likeliest(events: Events, job: Job) -> Chance:
    """A lower bound: the probability of the most probable set."""
    return _exp(kernel.greatest_sum(events.family, events.logs(), job))


def if_independent(events: Events, job: Job) -> Chance:
    """An upper bound: 1 - the product over the sets of (1 - P) (Esary and Proschan, 1963).

    log(1 - P) = -(P + P²/2 + P³/3 + ...), and each power is summed over all sets in one pass. The
    series is slow for the few sets above 1/2, so those are taken out of it and counted exactly.
    """
    if -_power_sum(events.family, events.chances, job) < _UNDERFLOW:
        return Chance(1.0, 0.0)
    logs = events.logs()
    likely: list[float] = []
    total = 0.0
    for log in _above_half(events.family, logs, job):
        likely.append(log)
        total += _log(*_exp(log).opposite())
        if total < _UNDERFLOW:
            return Chance(1.0, 0.0)
    for power in range(1, _MAX_POWER):
        factors = array("d", [math.exp(power * log) for log in logs])
        every = _power_sum(events.family, factors, job)
        rest = max(0.0, every - math.fsum(math.exp(power * log) for log in likely))
        total -= rest / power
        if rest <= -total * _NEGLIGIBLE:  # each later term is at most half the one before
            break
    return _exp(total).opposite()


def _power_sum(family: kernel.Family, factors: array[float], job: Job) -> float:
    return float(_wide(*kernel.sum_of_products(family, factors, job)))


def _above_half(family: kernel.Family, logs: array[float], job: Job) -> Iterator[float]:
    """log P for each set above 1/2, and for any that are within rounding of it."""
    costs = array("q", [int(min(-log, 1) * _COST_SCALE) for log in logs])
    lister = kernel.Lister(family, costs, job)
    lister.select(0, int(math.log(2) * _COST_SCALE))
    while sets := lister.take(1):
        yield math.fsum(map(logs.__getitem__, sets[0]))


def moments(events: Events, noun: str, job: Job) -> Iterator[Decimal]:
    """For N, the number of sets that occur: E[N], then the excess of E[N²] and of E[N³] over the
    same power of E[N]. Raises LeftOut at the first that costs too much."""
    yield _wide(*kernel.sum_of_products(events.family, events.chances, job))
    job.begin(f"summing over pairs of {noun}")
    with within(_MAX_PAIR_STEPS, f"the sum over pairs of {noun}", job):
        sums = kernel.Moments(*events, job)
        start = job.steps
        excess = sums.excess(2)
    yield _wide(*excess)
    job.begin(f"summing over triples of {noun}")
    with within(_MAX_TRIPLE_STEPS, f"the sum over triples of {noun}", job):
        if job.steps - start > _MAX_TRIPLE_STEPS:  # there is a triple for every pair
            raise kernel.OutOfSteps
        excess = sums.excess(3)
    yield _wide(*excess)


def second_moment(mean: Decimal, variance: Decimal) -> Chance:
    """A lower bound: E[N]² / E[N²]."""
    if not mean:
        return Chance(0.0, 1.0)
    with decimal.localcontext(_WIDE):
        square = mean * mean
        return Chance(float(square / (square + variance)), float(variance / (square + variance)))


def partial_sums(mean: Decimal, *excesses: Decimal) -> list[float]:
    """S1, S1 - S2 and S1 - S2 + S3 of inclusion-exclusion, as far as the moments go.

    Sk, the sum over every k sets of the probability that all occur, is E[N choose k].
    """
    with decimal.localcontext(_WIDE):
        raw = [mean, *(mean**order + excess for order, excess in enumerate(excesses, 2))]
        sums = [mean]
        if len(raw) > 1:
            sums.append((3 * raw[0] - raw[1]) / 2)
        if len(raw) > 2:
            sums.append((11 * raw[0] - 6 * raw[1] + raw[2]) / 6)
    return [float(total) for total in sums]


def _wide(mantissa: float, exponent: int) -> Decimal:
    return _WIDE.multiply(_WIDE.create_decimal_from_float(mantissa), _WIDE.power(2, exponent))


def _log(chance: float, complement: float) -> float:
    if chance > 0.5:
        return math.log1p(-complement)
    return math.log(chance) if chance else -math.inf


def _exp(log: float) -> Chance:
    return Chance(math.exp(log), 0.0 - math.expm1(log))  # no -0
