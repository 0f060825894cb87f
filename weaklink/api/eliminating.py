"""When the probabilities are found without a diagram, and what can then be said."""

from __future__ import annotations

import math
import sys
from array import array
from contextlib import suppress
from typing import NamedTuple

from weaklink.api.compiling import Analyser
from weaklink.engine.defaults import ELIMINATION
from weaklink.engine.effort import LeftOut, within
from weaklink.engine.logic import Logic
from weaklink.engine.probability import SMALLEST_EXACT
from weaklink.engine.system import UnitChances
from weaklink.errors import LimitError, warn

SURELY_FAILED = "the system has surely failed"

_STEPS_BEFORE_ELIMINATION = 150_000_000
_BYTES_PER_STEP = 4  # of the memory limit: more memory buys elimination more steps too
NEEDS_DIAGRAM = "it needs the system's diagram, which is beyond the limits"


class Outcome(NamedTuple):
    failed: float
    working: float
    hazard: float | None
    why_no_hazard: str | None
    engine: str


def without_diagram(analyser: Analyser, units: UnitChances) -> Outcome | None:
    """The outcome by elimination, if the diagram proves hard and elimination does not.

    The diagram comes first, because it is kept and every other measure can use it.
    """
    if not _applies(analyser) or _compiles(analyser, _STEPS_BEFORE_ELIMINATION):
        return None
    found = _attempt(analyser, units)
    if found and found.why_no_hazard == NEEDS_DIAGRAM and _compiles(analyser, analyser.job.limit):
        return None
    return found


def after_limit(analyser: Analyser, time: float | None) -> Outcome | None:
    """The outcome for a model whose diagram has reached a limit, under limits of its own."""
    analyser = analyser.afresh()
    with suppress(LimitError):
        if _applies(analyser) and (units := analyser.known_chances(time)):
            with analyser.job:
                return _attempt(analyser, units)
    return None


def _applies(analyser: Analyser) -> bool:
    is_tree = isinstance(analyser.system.logic, Logic)
    return is_tree and analyser.engine == "native" and not analyser.is_engine_named


def _attempt(analyser: Analyser, units: UnitChances) -> Outcome | None:
    job, found = analyser.job, None
    steps = max(_STEPS_BEFORE_ELIMINATION, job.limit // _BYTES_PER_STEP)
    with suppress(LeftOut), within(steps, "elimination", job):
        found = _eliminate(analyser, analyser.system.logic.as_logic(), units)
    if found and found.failed < SMALLEST_EXACT:
        warn(
            f"{job.subject}: the failure probability is 0 or below {SMALLEST_EXACT:g}, "
            f"too small to compute exactly. It is given as {found.failed:g}."
        )
    return found


def _compiles(analyser: Analyser, steps: int) -> bool:
    with suppress(LeftOut), within(steps, "the diagram", analyser.job):
        analyser.diagram()
        return True
    return False


def _eliminate(analyser: Analyser, logic: Logic, units: UnitChances) -> Outcome:
    from weaklink.engine.solvers.elimination.tables import eliminate

    lives = analyser.system.lives
    if not analyser.system.ages or not all(i.stays_failed for i in lives):
        cause = analyser.why_no_life()  # which asks for no diagram in these cases
    else:
        cause = None if logic.is_monotone() and math.inf not in units.density else NEEDS_DIAGRAM
    if cause:
        units = units._replace(density=array("d", [0.0] * len(lives)))
    top = eliminate(logic, units, analyser.job)
    working = top.false * (top.false >= sys.float_info.min)
    if not cause and working < analyser.faintest:
        cause = SURELY_FAILED
    if not cause and not top.has_precise_slope:
        cause = NEEDS_DIAGRAM
    hazard = None if cause else top.slope / working + 0.0  # no -0
    return Outcome(top.true, working, hazard, cause, ELIMINATION)
