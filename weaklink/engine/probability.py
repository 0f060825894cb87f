"""The system's probabilities and density at one time, from a diagram and its units' chances."""

from __future__ import annotations

import math
import sys
from operator import mul

from weaklink.engine import kernel
from weaklink.engine.limits import Job
from weaklink.engine.system import UnitChances
from weaklink.errors import warn

SMALLEST_EXACT = 1e-300  # a little above where floats start to lose digits


def probabilities(diagram: kernel.Diagram, units: UnitChances, job: Job) -> tuple[float, float]:
    """The failure probability Q and the reliability R, each to full relative precision."""
    job.begin("evaluating the diagram")
    (failed,), (working,) = kernel.evaluate(diagram, units.failed, units.working, 1, job)
    if failed < SMALLEST_EXACT and kernel.can_fail(diagram, units.failed, units.working, job):
        warn(
            f"{job.subject}: the failure probability is above 0 but below {SMALLEST_EXACT:g}, "
            f"too small to compute exactly. It is given as {failed:g}."
        )
    return failed, working * (working >= sys.float_info.min)  # below that, rounding cannot fade


def density(diagram: kernel.Diagram, units: UnitChances, job: Job) -> float:
    """The density of the system's life, if every unit's is finite."""
    if not any(units.density):
        return 0.0
    slopes = kernel.gradient(diagram, units.failed, units.working, 1, job)
    return math.fsum(map(mul, slopes, units.density))
