"""Whether a failure can ever help, and which units matter at all."""

from __future__ import annotations

from array import array
from collections.abc import Container

from weaklink.engine import kernel
from weaklink.engine.limits import Job
from weaklink.engine.logic import XOR, Logic
from weaklink.engine.logic.connectivity import AnyLogic

MAX_COHERENCE_STEPS = 50_000_000  # for a command that can do without the answer


def non_monotone_units(
    logic: AnyLogic, diagram: kernel.Diagram, job: Job, among: Container[int] | None = None
) -> list[int]:
    """The units whose failure can bring the system back. With none, the system is coherent.

    The diagram decides, so a NOT that cancels out does not count.
    """
    if not isinstance(logic, Logic):
        return []
    suspects = [unit for unit in _negated_units(logic) if among is None or unit in among]
    if not suspects:
        return []
    job.begin("checking coherence")
    return kernel.restoring(diagram, suspects, job)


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
    return None if non_monotone_units(logic, diagram, job) else units


def single_points(diagram: kernel.Diagram, job: Job) -> list[int]:
    """The units whose failure, with nothing else failed, takes the system down."""
    down, up = (array("d", [chance]) * diagram.components for chance in (0, 1))
    return [
        unit for unit, slope in enumerate(kernel.gradient(diagram, down, up, 1, job)) if slope > 0
    ]


def _negated_units(logic: Logic) -> list[int]:
    """The units that some way to the root negates. No other can be at fault."""
    reached = {logic.root}
    for signal in range(logic.signals - 1, logic.variables, -1):
        gate = logic.gate(signal)
        signs = [sign for sign in (0, 1) if 2 * signal + sign in reached]
        for sign in (0, 1) if gate.operator == XOR else signs:
            reached.update([literal ^ sign for literal in gate.inputs])
    return [unit for unit in range(logic.variables) if 2 * unit + 3 in reached]
