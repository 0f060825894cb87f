"""The system under repair. docs/availability.md defines the fields of the result."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from operator import mul
from typing import TypeVar

from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.measures import repair as measure
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.coherence import sole_units
from weaklink.engine.measures.repair import Unit
from weaklink.engine.measures.results import AtOneTime
from weaklink.engine.solvers.interface import WithDiagram
from weaklink.engine.system import UnitChances
from weaklink.errors import InputError, some, warn
from weaklink.lives.base import Available, Exponential, Fixed
from weaklink.model.design import Model, natural_key
from weaklink.model.units import HOUR, ratio
from weaklink.numerics.control import TOLERANCE

Value = TypeVar("Value")

_AT_TIME = ("availability", "unavailability")
_OUTAGES = ("failure_frequency", "mean_up_time", "mean_down_time")


@dataclass(frozen=True, kw_only=True, slots=True)
class Outages:
    """The system's failures that one component causes, their share of all, and of the downtime."""

    failure_frequency: float | None
    share: float | None
    downtime_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class Availability(AtOneTime):
    """`components` has the most frequent cause first. `left_out` says why a value is None."""

    suspended: bool
    availability: float | None
    unavailability: float | None
    steady_state: float | None
    steady_state_unavailability: float | None
    failure_frequency: float | None
    mean_up_time: float | None
    mean_down_time: float | None
    downtime_per_year: float | None = None
    components: Mapping[str, Outages]
    left_out: Mapping[str, str]


def availability_of(analyser: Analyser, time: float | None, suspended: bool) -> Availability:
    """What `availability` gives."""
    analyser.require_distributions()
    units = _units(analyser)
    left_out: dict[str, str] = {}
    attempt = partial(or_left_out, left_out)

    with analyser.job:
        system = (_Resting if suspended else _Independent)(analyser, units)
        if time is None:
            left_out |= dict.fromkeys(_AT_TIME, "a time is needed (--time T)")
        now = None if time is None else attempt(partial(system.at, time), *_AT_TIME)
        steady = attempt(system.long_run, "steady_state")
        frequencies = attempt(system.outages, *_OUTAGES, "components")
        downtimes = system.downtimes() if steady and frequencies is not None else []
        is_numerical = any(unit.is_numerical for unit in dict.fromkeys(units))
    frequency = up_time = down_time = None
    causes = {}
    if steady and frequencies is not None:
        names = analyser.system.names
        if unknown := [n for n, own in zip(names, frequencies, strict=True) if math.isnan(own)]:
            cause = (
                f"{unknown[0]!r} has an availability but no 'mttr', so how often it fails is not "
                "known"
            )
            left_out |= dict.fromkeys(_OUTAGES, cause)
        else:
            frequency = math.fsum(frequencies)
            down_time, up_time = (_ratio(part, frequency) for part in steady)
            if up_time is None or down_time is None:
                state = "up" if up_time is None else "down"
                left_out[f"mean_{state}_time"] = f"in the long run the system is never {state}"
        causes = _causes(names, frequencies, frequency, downtimes)
    year = ratio("year", analyser.time_unit or HOUR)
    return Availability(
        **analyser.heading(time),
        tolerance=TOLERANCE if is_numerical else None,
        suspended=suspended,
        availability=now[1] if now else None,
        unavailability=now[0] if now else None,
        steady_state=steady[1] if steady else None,
        steady_state_unavailability=steady[0] if steady else None,
        failure_frequency=frequency,
        mean_up_time=up_time,
        mean_down_time=down_time,
        downtime_per_year=steady[0] * float(year) if steady and year else None,
        components=causes,
        left_out=left_out,
    )


def _causes(
    names: list[str], frequencies: list[float], frequency: float | None, downtimes: list[float]
) -> dict[str, Outages]:
    """Each unit's row: by how often it causes an outage, or if that is not known, by downtime."""
    total = math.fsum(downtimes) if min(downtimes, default=0) >= 0 else 0.0
    rows = {
        name: Outages(
            failure_frequency=None if math.isnan(own) else own,
            share=None if frequency is None else _ratio(own, frequency),
            downtime_share=down / total + 0.0 if 0 < total < math.inf else None,
        )
        for name, own, down in zip(names, frequencies, downtimes, strict=True)
    }
    sizes = dict(zip(names, downtimes if frequency is None else frequencies, strict=True))
    order = sorted(names, key=lambda name: (-float(f"{sizes[name]:.10e}"), natural_key(name)))
    return {name: rows[name] for name in order}


def _ratio(part: float, whole: float) -> float | None:
    if math.isinf(part) or not (part or whole):
        return None
    return part / whole if whole else math.inf


def _units(analyser: Analyser) -> list[Unit]:
    model, system = analyser.model, analyser.system
    parts = {name: model.components[name] for name in dict.fromkeys(system.components)}
    if tested := [name for name in model.parts if model.components[name].is_tested]:
        raise InputError(
            f"{model.source}: failures of {some(tested)} stay hidden until a proof test, which "
            "`availability` does not allow for. `weaklink safety` gives the mean unavailability."
        )
    ageing = [n for n, p in parts.items() if p.life.stays_failed and not isinstance(p.life, Fixed)]
    _check_dependent_repairs(model, {name for name in ageing if parts[name].mttr is not None})
    repairs = {name: mttr for name in ageing if (mttr := parts[name].mttr) is not None}
    if lost := [name for name in ageing if name not in repairs]:
        if not repairs and all(part.life.stays_failed for part in parts.values()):
            raise InputError(
                f"{model.source}: no component is repaired. Give {some(lost)} an 'mttr', the mean "
                "time to repair."
            )
        warn(f"{model.source}: with no 'mttr', these are never repaired: {some(lost)}.")
    repairs |= {n: p.mttr for n, p in parts.items() if isinstance(p.life, Available) and p.mttr}
    if idle := [
        n for n in model.parts if model.components[n].mttr is not None and n not in repairs
    ]:
        warn(
            f"{model.source}: the 'mttr' of {some(idle)} has no effect. It counts only for a "
            "component with a life or an availability, outside any group."
        )
    return [
        Unit(life, repairs.get(n)) for life, n in zip(system.lives, system.components, strict=True)
    ]


def _check_dependent_repairs(model: Model, repaired: set[str]) -> None:
    for name in model.structure.components_under_top:
        group = model.components[name]
        if group.mttr is None and any(model.components[m].mttr is not None for m in group.members):
            raise InputError(
                f"{model.source}: the members of {name!r} have an 'mttr', but a group is repaired "
                f"only as a whole, once it has failed. Give {name!r} its own 'mttr'."
            )
    for name, cause in model.common_causes.items():
        if repaired.isdisjoint(cause.units.values()):
            continue
        if len({model.components[member].mttr for member in cause.units.values()}) > 1:
            raise InputError(f"{model.source}: the members of {name!r} need the same 'mttr'.")
        # Were it to age, each event would be renewed on a clock of its own, and lose its share.
        if not all(isinstance(life, Exponential | Fixed) for life in cause.lives.values()):
            raise InputError(
                f"{model.source}: the common cause {name!r} is repaired, which has a meaning only "
                "for members with 'life: exponential', and 'split: hazard'."
            )


class _Independent:
    """A system whose units are each repaired by themselves. A pair of chances is down, up."""

    def __init__(self, analyser: Analyser, units: list[Unit]) -> None:
        self.analyser, self.units, self.solved = analyser, units, analyser.solved(WithDiagram)

    def at(self, time: float) -> tuple[float, float]:
        self.analyser.job.begin("following the failures and repairs")
        return self.combined(self.each(lambda unit: unit.at(time)))

    @cached_property
    def runs(self) -> list[measure.LongRun]:
        return self.each(Unit.long_run)

    def long_run(self) -> tuple[float, float]:
        return self.combined([run[:2] for run in self.runs])

    def outages(self) -> list[float]:
        job, is_monotone = self.analyser.job, self.analyser.system.logic.is_monotone()
        job.begin("finding the causes of outages")
        return measure.outage_frequencies(self.solved.diagram, self.runs, is_monotone, job)

    def downtimes(self) -> list[float]:
        """In proportion to each unit's criticality in the long run."""
        down, up = (array("d", [run[side] for run in self.runs]) for side in (0, 1))
        return list(map(mul, self.solved.gradient(down, up, 1, self.analyser.job), down))

    def each(self, work: Callable[[Unit], Value]) -> list[Value]:
        done: dict[Unit, Value] = {}
        for name, unit in zip(self.analyser.system.names, self.units, strict=True):
            try:
                if unit not in done:
                    done[unit] = work(unit)
            except LeftOut as reason:
                raise LeftOut(f"for {name!r}, {reason}") from None
        return [done[unit] for unit in self.units]

    def combined(self, chances: list[tuple[float, float]]) -> tuple[float, float]:
        down, up = (array("d", [pair[side] for pair in chances]) for side in (0, 1))
        return self.solved.at(UnitChances(down, up, array("d")), self.analyser.job)[:2]


class _Resting:
    """A series system that rests during a repair. A fixed component only scales the rest."""

    def __init__(self, analyser: Analyser, units: list[Unit]) -> None:
        source, names = analyser.model.source, analyser.system.names
        series = sole_units(analyser.system.logic, analyser.diagram(), analyser.job, failing=True)
        if series is None:
            raise InputError(
                f"{source}: --suspended is for a series system, which any one failure stops. "
                "This is not one."
            )
        self.count, self.lost, self.sound = len(units), 0.0, 1.0
        self.odds: dict[int, float] = {}  # of each fixed unit's being down
        self.repaired = {
            number: units[number] for number in series if units[number].mttr is not None
        }
        for number in series:
            if isinstance(life := units[number].life, Available):
                raise InputError(
                    f"{source}: with --suspended, {names[number]!r} needs a life and an 'mttr' in "
                    "place of its availability, which may count the time that it rests."
                )
            if isinstance(life, Fixed):
                self.odds[number] = life.failed / life.working if life.working else math.inf
                self.lost, self.sound = self.scaled(life.failed, life.working)
            elif number not in self.repaired:
                raise InputError(
                    f"{source}: with --suspended, {names[number]!r} needs a life and an 'mttr'."
                )

    def scaled(self, down: float, up: float) -> tuple[float, float]:
        return min(self.lost + self.sound * down, 1.0), self.sound * up

    def at(self, time: float) -> tuple[float, float]:
        return self.scaled(*measure.resting_at(list(self.repaired.values()), time))

    def long_run(self) -> tuple[float, float]:
        return self.scaled(*measure.resting(list(self.repaired.values()))[:2])

    def outages(self) -> list[float]:
        own = dict(
            zip(self.repaired, measure.resting(list(self.repaired.values()))[2], strict=True)
        )
        return [self.sound * own.get(number, 0) for number in range(self.count)]

    def downtimes(self) -> list[float]:
        """In proportion to the time that each unit is down for, per unit of time in service."""
        own = {n: (u.mttr or 0) / measure.mean_life(u.life) for n, u in self.repaired.items()}
        return [(self.odds | own).get(number, 0.0) for number in range(self.count)]
