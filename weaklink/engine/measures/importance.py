"""How much each unit matters. A ratio with no value is NaN, and one with no bound is infinite."""

from __future__ import annotations

from array import array
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from weaklink.engine import kernel
from weaklink.engine.limits import Job
from weaklink.engine.system import UnitChances

Array: TypeAlias = NDArray[np.float64]


def measures(diagram: kernel.Diagram, units: UnitChances, top: float, job: Job) -> dict[str, Array]:
    """Every measure that needs no cut sets, by name. `top` is the failure probability."""
    job.begin("computing importance")
    q = np.asarray(units.failed)
    halves = array("d", [0.5]) * len(q)
    birnbaum = np.asarray(kernel.gradient(diagram, units.failed, units.working, 1, job))
    if_failed, if_working = map(
        np.asarray, kernel.conditionals(diagram, units.failed, units.working, job)
    )
    with np.errstate(all="ignore"):
        return {
            "birnbaum": birnbaum,
            "criticality": _share(birnbaum * q, top),
            "diagnostic": _share(if_failed * q, top),
            "raw": if_failed / top,
            "rrw": top / if_working,
            "structural": np.asarray(kernel.gradient(diagram, halves, halves, 1, job)),
        }


def fussell_vesely(cuts: kernel.Family, units: UnitChances, top: float, job: Job) -> Array:
    """The probability that a minimal cut set with the unit in it has failed, over `top`."""
    job.begin("computing Fussell-Vesely importance")
    unions = np.asarray(kernel.union_probabilities(cuts, units.failed, units.working, job))
    return unions / top if top else np.full_like(unions, np.nan)


def _share(part: Array, top: float) -> Array:
    """A part of the failure probability, as a share that rounding cannot take past 1."""
    return np.minimum(part / top, 1.0) if top else np.full_like(part, np.nan)
