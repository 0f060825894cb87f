"""Ever narrower ranges of a system's failure, from the ranges of its units."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from weaklink.engine.limits import Job, OutOfReach
from weaklink.engine.logic.connectivity import AnyLogic, Connectivity
from weaklink.engine.solvers.bracket.combining import in_turns
from weaklink.engine.solvers.bracket.ranges import Range
from weaklink.engine.solvers.bracket.set_lists import list_ranges
from weaklink.engine.solvers.bracket.trees import tree_ranges
from weaklink.lives.base import Exponential, Fixed, Life
from weaklink.lives.partial import extremes
from weaklink.numerics.control import TOLERANCE

FIRST_STEPS = 20_000
_LAST_SHARE = 0.02  # of the time limit, for giving back the memory and answering

# The relative error allowed for in a unit's chances.
_FIXED_ERROR = 1e-15
_EXPONENTIAL_ERROR = 1e-12  # exp(-x) has x times the error of x, and x can be 700
_CLOSED_FORM_ERROR = 1e-10
_ROUNDING = 4e-15  # that the work on one unit can add to a range's width


def best_range(logic: AnyLogic, lives: Sequence[Life], time: float | None, job: Job) -> Range:
    """Of the system's failure: once it has closed to rounding, or else at the job's limits."""
    known, closed = Range(), resolution(lives)
    with suppress(OutOfReach), job, job.sparing(_LAST_SHARE):
        if job.used:
            gc.collect()  # a failed attempt at the diagram may still hold its memory
        job.begin("narrowing the bounds")
        for known in narrowing(logic, unit_ranges(lives, time), job):
            job.detail = f"Q from {known.least:.6g} to {known.most:.6g}"
            if known.is_closed(closed):
                break
    return known


def unit_ranges(lives: Sequence[Life], time: float | None) -> list[Range]:
    """Of each unit's failure. There is no time only if nothing ages."""
    found = {}
    for life in dict.fromkeys(lives):
        worst, best = extremes(life, time or 0.0)
        ends = Range(best.failed, worst.failed, worst.working, best.working)
        found[life] = ends.widened(_error(life))
    return [found[life] for life in lives]


def resolution(lives: Sequence[Life]) -> float:
    """The relative width that rounding and the lives' own errors can leave in a range."""
    return math.fsum([2 * _error(life) + _ROUNDING for life in lives]) + 1e-13


def _error(life: Life) -> float:
    if life.is_numerical:
        return TOLERANCE
    if isinstance(life, Exponential):
        return _EXPONENTIAL_ERROR
    return _FIXED_ERROR if isinstance(life, Fixed) else _CLOSED_FORM_ERROR


def narrowing(
    logic: AnyLogic, units: Sequence[Range], job: Job, steps: int = FIRST_STEPS
) -> Iterator[Range]:
    """Each range lies within the one before. The work doubles from `steps` until it cannot help.

    It may end in MemoryError or at the job's time limit; what it has given by then stands.
    """
    if not isinstance(logic, Connectivity):
        logic = logic.as_logic(job.beat)
        ranges = in_turns(list_ranges(logic, units, job), tree_ranges(logic, units, steps, job))
    else:
        from weaklink.engine.solvers.bracket.networks import network_ranges

        ranges = network_ranges(logic, units, steps, job)
    known = Range()
    for found in ranges:
        known = known.meet(found).widened(0.0)
        yield known
