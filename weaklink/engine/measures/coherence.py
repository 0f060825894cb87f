"""Whether a failure can ever help, and which units matter at all."""

from __future__ import annotations

from array import array

from weaklink.engine import kernel
from weaklink.engine.effort import within
from weaklink.engine.limits import Job
from weaklink.engine.logic import Logic
from weaklink.engine.logic.connectivity import AnyLogic
from weaklink.engine.solvers.interface import Conditionals

_MAX_COHERENCE_STEPS = 50_000_000


def restoring_units(diagram: kernel.Diagram, among: list[int], job: Job) -> list[int]:
    """Those of these units whose failure can bring the system back."""
    if not among:
        return []
    job.begin("checking coherence")
    return kernel.restoring(diagram, among, job)


def restoring_if_cheap(logic: AnyLogic, diagram: kernel.Diagram, job: Job) -> list[int]:
    """All such units, for a result that can do without them. Raises LeftOut if they are costly."""
    with within(_MAX_COHERENCE_STEPS, "checking coherence", job):
        return restoring_units(diagram, negated_units(logic), job)


def relevant_units(diagram: kernel.Diagram) -> list[int]:
    """The units that decide the system's state in some state of the others."""
    variables = set(memoryview(diagram.variable)[1:])
    return [unit for unit in range(diagram.components) if unit in variables]


def sole_units(
    logic: AnyLogic, diagram: kernel.Diagram, job: Job, *, failing: bool
) -> list[int] | None:
    """The units that matter, if the system is those in series (`failing`) or else in parallel.

    In series each alone fails the system, and in parallel each alone keeps it working.
    """
    units = relevant_units(diagram)
    down, up = (array("d", [chance]) * diagram.components for chance in (not failing, failing))
    slopes = kernel.gradient(diagram, down, up, 1, job)
    if not units or any(slopes[unit] != 1 for unit in units):
        return None
    return None if restoring_units(diagram, negated_units(logic), job) else units


def single_points(solved: Conditionals, units: int, job: Job) -> list[int]:
    """The units whose failure, with nothing else failed, takes the system down."""
    down, up = (array("d", [chance]) * units for chance in (0, 1))
    return [unit for unit, slope in enumerate(solved.gradient(down, up, 1, job)) if slope > 0]


def negated_units(logic: AnyLogic) -> list[int]:
    """The units that some way to the root negates. No other can bring the system back."""
    if not isinstance(logic, Logic):
        return []
    reached = logic.reached_literals()
    return [unit for unit in range(logic.variables) if 2 * unit + 3 in reached]
