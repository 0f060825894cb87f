"""For each unit, the probability that a minimal cut set with it has failed: Fussell-Vesely's."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from weaklink.engine import kernel
from weaklink.engine.limits import Job, cores
from weaklink.engine.system import UnitChances
from weaklink.errors import warn
from weaklink.numerics.control import Array

_LEAST_STEPS = 50_000_000  # for one diagram, where there is one for each unit
_BYTES_PER_STEP = 64  # of the memory limit: more memory buys more steps too
_TRIALS = 10_000  # for each unit
# Where many sets occur together, the rare trials in which few do carry the mean. With too few of
# those, the spread of the trials would understate the error.
_LEAST_MEAN = 0.02
_NORMAL_95 = 1.96


class Unions(NamedTuple):
    probabilities: Array
    error: float | None = None  # if they are sampled: the most, as a share, with 95% confidence


def unions_of(cuts: kernel.Family, units: UnitChances, engine: str, job: Job) -> Unions:
    """They are exact, unless that is far beyond the limits and the user has named no engine."""
    job.begin("computing Fussell-Vesely importance")
    arguments = cuts, units.failed, units.working, job, cores()
    if engine == "auto":
        steps = max(_LEAST_STEPS, job.limit // _BYTES_PER_STEP)
        with suppress(kernel.OutOfSteps):
            return Unions(np.asarray(kernel.union_probabilities(*arguments, steps)))
        if (estimate := estimated_unions(cuts, units, job)) is not None:
            warn(
                f"{job.subject}: the Fussell-Vesely values are sampled estimates, each within "
                f"{estimate.error:.1%} with 95% confidence. The exact ones need far larger "
                "diagrams; --engine native tries for them up to the limits."
            )
            return estimate
    return Unions(np.asarray(kernel.union_probabilities(*arguments)))


def estimated_unions(cuts: kernel.Family, units: UnitChances, job: Job) -> Unions | None:
    """None if sampling cannot be trusted for these probabilities."""
    try:
        sums, shares, squares = np.transpose(
            kernel.union_trials(cuts, units.failed, _TRIALS, job, cores())
        )
    except OverflowError:  # a set has thousands of members
        return None
    mean, has_sets = shares / _TRIALS, sums > 0
    if (mean[has_sets] < _LEAST_MEAN).any():
        return None
    spread = np.sqrt(np.maximum(squares / _TRIALS - mean**2, 0) / (_TRIALS - 1))
    # Trials that are all alike still leave room for 3 in so many to differ.
    widest = max(3 / _TRIALS, *(_NORMAL_95 * spread[has_sets] / mean[has_sets]), 0)
    return Unions(sums * mean, float(np.ceil(widest * 1000) / 1000))
