"""The table of `solve`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from weaklink.model.design import Model
from weaklink.model.fields import dimension_of
from weaklink.views.frame import heading, method, repair_rows
from weaklink.views.layout import table
from weaklink.views.numbers import amount, count, number, probability, span

if TYPE_CHECKING:
    from weaklink.studies.solve.solution import Solution

_SIDES = {
    "at_least": "at least {}",
    "at_most": "at most {}",
    "everywhere": "{}; every value searched meets the target",
}
_SEARCHES = {
    "monotone": "the measure moves only one way, so there is no other crossing",
    "sampled": "these are samples: a narrow peak or dip between them could be missed",
}


def _in_full(value: float) -> str:
    """A rounded answer could fall on the wrong side of the target."""
    return repr(value).removesuffix(".0")


def _unit(name: str, time_unit: str | None) -> str:
    """Of a field or the mission time. What a parameter measures is not known."""
    dimension = "time" if name == "time" else dimension_of(name) if "." in name else ""
    units = {"time": f" {time_unit}", "rate": f" per {time_unit}"} if time_unit else {}
    return units.get(dimension, "")


def _target(result: Solution) -> str:
    if result.relation:
        return f"{result.measure} {result.relation} {_in_full(result.target)}"
    if result.measure == "mttf":
        return f"a mean life of at least {amount(result.target)} {result.time_unit or ''}".rstrip()
    if result.measure == "reliability":
        return f"a reliability of at least {_in_full(result.target)}"
    return f"a failure probability of at most {_in_full(result.target)}"


def solution_table(model: Model, result: Solution) -> Iterator[str]:
    unit = _unit(result.name, result.time_unit)
    rows = [
        ("Target", _target(result)),
        (result.name, _SIDES[result.met].format(_in_full(result.value) + unit)),
    ]
    if result.present is not None:
        rows.append(("At present", _in_full(result.present) + unit))
    working, failed = result.reliability, result.failure_probability
    if result.reached is not None:
        rows.append(("Reached", f"{result.measure} = {number(result.reached)}"))
    elif result.mttf is None:
        rows.append(("Reliability reached", probability(working, failed)))
        rows.append(("Failure probability", probability(failed, working)))
    else:
        rows.append(("Mean life reached", span(result.mttf, result.time_unit)))
    if len(result.intervals) > 1 or not set(result.intervals[0]) & set(result.range):
        for index, (low, high) in enumerate(result.intervals):
            rows.append(("" if index else "Met", f"from {_in_full(low)} to {_in_full(high)}"))
    first, last = map(number, result.range)
    rows.append(("Searched", f"{count(result.evaluations, 'value')} from {first} to {last}"))
    rows.append(("", _SEARCHES[result.search]))
    if result.value_tolerance is not None:
        rows.append(
            ("", f"the crossing is within {number(result.value_tolerance, 2)} of the value")
        )
    rows += repair_rows(model, result.repair) if result.repair else []
    rows.append(("Measure", f"{method(result.tolerance)} ({result.engine} engine)"))
    yield from heading(model, result.time)
    yield from table((), rows)
