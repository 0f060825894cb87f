"""The system under repair. docs/availability.md defines the fields of the result."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from weaklink.engine.effort import or_left_out
from weaklink.engine.measures import repair as measure
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.coherence import sole_units
from weaklink.engine.measures.repair import Independent, Unit
from weaklink.engine.measures.results import AtOneTime, MayBeSampled
from weaklink.engine.solvers.interface import WithDiagram
from weaklink.errors import InputError, some, warn
from weaklink.lives.base import Available, Exponential, Fixed
from weaklink.model.design import Model, natural_key
from weaklink.model.units import HOUR, ratio
from weaklink.numerics.control import TOLERANCE

if TYPE_CHECKING:
    from weaklink.engine.maintenance import Maintained

_AT_TIME = ("availability", "unavailability")
_OUTAGES = ("failure_frequency", "mean_up_time", "mean_down_time")


@dataclass(frozen=True, kw_only=True, slots=True)
class Outages:
    """The system's failures that one component causes, their share of all, and of the downtime."""

    failure_frequency: float | None
    share: float | None
    downtime_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class Availability(MayBeSampled, AtOneTime):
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
    units, tied = _units(analyser)
    left_out: dict[str, str] = {}
    attempt = partial(or_left_out, left_out)

    with analyser.job:
        system = _under_repair(analyser, units, tied, suspended)
        if time is None:
            left_out |= dict.fromkeys(_AT_TIME, "a time is needed (--time T)")
        now = None if time is None else attempt(partial(system.at, time), *_AT_TIME)
        steady = attempt(system.long_run, "steady_state")
        frequencies = attempt(system.outages, *_OUTAGES, "components")
        downtimes = system.downtimes() if steady and frequencies is not None else []
        is_numerical = bool(tied) or any(unit.is_numerical for unit in dict.fromkeys(units))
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
        causes = outage_causes(names, frequencies, frequency, downtimes)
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
        downtime_per_year=downtime_per_year(steady[0], analyser.time_unit) if steady else None,
        components=causes,
        left_out=left_out,
    )


def _under_repair(
    analyser: Analyser, units: list[Unit], tied: Maintained | None, suspended: bool
) -> Independent | _Resting:
    if suspended and (tied and any(item.follows_own_chain for item in tied.items)):
        raise InputError(
            f"{analyser.model.source}: --suspended is for units that are each repaired as a whole, "
            "and some here are groups with repaired members, or Markov chains."
        )
    if suspended:  # with one repair at a time, no crew keeps anything waiting
        return _Resting(analyser, units)
    if tied is None:
        return Independent(analyser, units, analyser.solved(WithDiagram))
    from weaklink.engine.measures.dependent_repair import Dependent

    analyser.has_chains = True
    return Dependent(analyser, units, tied)


def outage_causes(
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


def refuse_tests(model: Model) -> None:
    if tested := [name for name in model.parts if model.components[name].is_tested]:
        raise InputError(
            f"{model.source}: failures of {some(tested)} stay hidden until a proof test, which "
            "`availability` does not allow for. `weaklink safety` gives the mean unavailability."
        )


def check_some_repair(model: Model) -> None:
    """It is an error if nothing is repaired, and a warning if only some of the system is."""
    parts = model.components

    def comes_back(name: str) -> bool:
        own = parts[name]
        return own.mttr is not None or own.life.has_way_back or any(map(comes_back, own.members))

    lives = {name: parts[name].life for name in model.used_components}
    ageing = [
        name for name, life in lives.items() if life.stays_failed and not isinstance(life, Fixed)
    ]
    if lost := [name for name in ageing if not comes_back(name)]:
        if lost == ageing and all(life.stays_failed for life in lives.values()):
            raise InputError(
                f"{model.source}: no component is repaired. Give {some(lost)} an 'mttr', the mean "
                "time to repair."
            )
        warn(f"{model.source}: with no 'mttr', these are never repaired: {some(lost)}.")


def downtime_per_year(unavailability: float, time_unit: str | None) -> float | None:
    """None if the unit is none of time."""
    year = ratio("year", time_unit or HOUR)
    return unavailability * float(year) if year else None


def _ratio(part: float, whole: float) -> float | None:
    if math.isinf(part) or not (part or whole):
        return None
    return part / whole if whole else math.inf


def _units(analyser: Analyser) -> tuple[list[Unit], Maintained | None]:
    """Each unit by itself; and the whole, if a crew or a chain makes that too simple."""
    model, system = analyser.model, analyser.system
    refuse_tests(model)
    check_some_repair(model)
    whole = analyser.maintained()
    for name, cause in model.common_causes.items():
        # Were it to age, each event would be renewed on a clock of its own, and lose its share.
        is_plain = all(isinstance(life, Exponential | Fixed) for life in cause.lives.values())
        is_repaired = any(model.components[x].mttr is not None for x in cause.units.values())
        if is_repaired and not is_plain and cause.lives[1].stays_failed:
            raise InputError(
                f"{model.source}: the common cause {name!r} is repaired, which has an exact answer "
                "only for members with 'life: exponential', and 'split: hazard'. --simulate N "
                "gives each of its events a life of its own."
            )
    units = []
    for life, name, item in zip(system.lives, system.components, whole.items, strict=False):
        mttr = model.components[name].mttr
        is_used = (
            (mttr or None) if isinstance(life, Available) else life.stays_failed and item.repair
        )
        units.append(Unit(life, mttr if is_used else None))
    is_tied = any(item.crews or item.follows_own_chain for item in whole.items)
    return units, whole if is_tied else None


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
