"""The reliability polynomial and the signature, for units that are all alike."""

from __future__ import annotations

from operator import add

from weaklink.engine import kernel
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.limits import Job

_MAX_POLYNOMIAL_STEPS = 200_000_000
_MAX_SIGNATURE_UNITS = 3_000


def polynomial(diagram: kernel.Diagram, job: Job) -> list[int]:
    """The coefficients of R(p), from p⁰ up to the last that is not 0."""
    job.begin("computing the polynomial")
    with within(_MAX_POLYNOMIAL_STEPS, "computing the polynomial", job):
        return kernel.polynomial(diagram, job)


def signature(coefficients: list[int], units: int, job: Job) -> list[float]:
    """For each i, the probability that a coherent system fails at the i-th failure of a unit, when
    all orders of failure are equally likely (Samaniego, 1985). Each is an exact fraction, rounded.
    """
    if len(coefficients) == 1:
        raise LeftOut(f"the system {'never fails' if coefficients[0] else 'never works'}")
    if units > _MAX_SIGNATURE_UNITS:
        raise LeftOut(f"there are more than {_MAX_SIGNATURE_UNITS:,} components")
    job.begin("computing the signature")
    working = _working_states(coefficients, units, job)
    shares, states = [], 1  # how many states have k units working
    for k in range(units, 0, -1):
        shares.append((k * working[k] - (units - k + 1) * working[k - 1]) / (k * states))
        states = states * k // (units - k + 1)
    return shares


def _working_states(coefficients: list[int], units: int, job: Job) -> list[int]:
    """For each k, how many states with k units working are states in which the system works.

    These are the coefficients once every term is multiplied by (p + q) until its degree is full.
    """
    counts: list[int] = []
    for coefficient in coefficients + [0] * (units + 1 - len(coefficients)):
        job.beat()
        counts = list(map(add, [*counts, coefficient], [0, *counts]))
    return counts
