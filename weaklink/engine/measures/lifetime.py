"""The system's life and its curve over time. docs/lifetime.md defines the results' fields."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from weaklink.engine.effort import LeftOut, within
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.results import MayBeSampled
from weaklink.engine.measures.system_life import SystemLife
from weaklink.engine.solvers.interface import SMALLEST_EXACT
from weaklink.errors import InputError, warn
from weaklink.lives.ageing import Ageing, judge
from weaklink.lives.base import Life, cumulative_hazard
from weaklink.lives.derived import Remaining
from weaklink.lives.moments import HEAVY_TAIL, moments, time_to
from weaklink.numerics.control import TOLERANCE, Array, quiet
from weaklink.result import Result

_SHOWN = 0.01  # the default horizon leaves this share of the failures to come
_FINEST = 1e-10  # of an age: a shorter time is lost when it is added
_LONGEST = 1e140  # of a life under repair: its square has to be a float too
_TOO_LONG = f"it is over {_LONGEST:g}, too long to work out"
_MOST_STEPS = 20_000_000_000  # for the rest, once the mean is known
_FOLLOWING = "following this Markov chain through its whole life"
_RATES = ("density", "hazard", "cumulative_hazard")


@dataclass(frozen=True, kw_only=True)
class Period:
    start: float
    end: float
    probability: float
    failure_rate: float | None
    units: float
    expected_failures: float


@dataclass(frozen=True, kw_only=True)
class Lifetime(MayBeSampled):
    """With an `age`, every time is counted from it. `left_out` says why a value is None."""

    time_unit: str | None
    engine: str
    tolerance: float | None
    age: float | None
    repair: bool = False
    mttf: float | None
    std: float | None
    median: float | None
    target: float | None
    design_life: float | None
    ageing: str | None
    ageing_range: Sequence[float] | None
    hazard_turns: Sequence[float]
    interval: Period | None
    left_out: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Curve(Result):
    """The lists are of one length. `left_out` says why a value in one is None."""

    time_unit: str | None
    engine: str
    tolerance: float | None
    repair: bool = False
    time: Sequence[float]
    reliability: Sequence[float]
    failure_probability: Sequence[float]
    density: Sequence[float | None]
    hazard: Sequence[float | None]
    cumulative_hazard: Sequence[float | None]
    left_out: Mapping[str, str]


@dataclass
class _Summary:
    mean: float | None = None
    std: float | None = None
    median: float | None = None
    design_life: float | None = None
    ageing: Ageing | None = None


def lifetime_of(
    analyser: Analyser,
    target: float | None,
    age: float | None,
    ends: tuple[float, float] | None,
    units: float,
) -> Lifetime:
    """What `life` gives. `ends` are those of an interval, which so many `units` set out for."""
    left_out: dict[str, str] = {}
    with analyser.job as job:
        rough = analyser.life(age)
        precise = rough if age is None else analyser.life(age, precise=True)
        if cause := analyser.why_no_whole_life():
            warn(f"{analyser.model.source}: {cause}.")
        found = _Summary()
        if age is None and (whole := analyser.whole_chain):
            found.mean, found.std = whole.moments() or (None, None)
            left_out |= dict.fromkeys(("mttf", "std") if found.mean is None else (), _TOO_LONG)
        try:
            with within(_MOST_STEPS, _FOLLOWING, job) if found.mean else nullcontext():
                _follow(found, (rough, precise), target, age, left_out, analyser)
        except LeftOut as reason:
            keys = ("median", "ageing", *["design_life"] * (target is not None))
            left_out |= {key: str(reason) for key in keys if getattr(found, key) is None}
        period = ends and _period(precise, *ends, units)
    ageing = found.ageing
    if period and period.failure_rate is None:
        left_out["interval/failure_rate"] = "the system has surely failed before the interval"
    return Lifetime(
        time_unit=analyser.time_unit,
        engine=analyser.engine,
        tolerance=TOLERANCE,
        age=age,
        repair=analyser.counts_repair,
        mttf=found.mean,
        std=found.std,
        median=found.median,
        target=target,
        design_life=found.design_life,
        ageing=ageing.kind if ageing else None,
        ageing_range=[ageing.first, ageing.last] if ageing else None,
        hazard_turns=ageing.turns if ageing else [],
        interval=period,
        left_out=left_out,
    )


def _follow(
    found: _Summary,
    lives: tuple[Life, Life],
    target: float | None,
    age: float | None,
    left_out: dict[str, str],
    analyser: Analyser,
) -> None:
    """Fill in what takes the life through time. The second life is the precise one."""
    (rough, precise), job = lives, analyser.job
    job.begin("integrating the reliability")
    median = time_to(rough, 0.5, 0.5, 1e-14)
    if analyser.has_chains and median > _LONGEST and rough.never < 0.5:
        left_out |= dict.fromkeys(("mttf", "std") if found.mean is None else (), _TOO_LONG)
        raise LeftOut(_TOO_LONG)
    found.median = median
    if found.mean is None:
        found.mean, found.std = moments(rough, median)
        pairs = (("mttf", found.mean), ("std", found.std))
        left_out |= {key: HEAVY_TAIL for key, value in pairs if value is None}
    if target is not None:
        found.design_life = time_to(precise, float(1 - Decimal(repr(target))), target, 1e-14)
    job.begin("judging the hazard")
    found.ageing = judge(rough, _FINEST * (age or 0))
    if found.ageing is None:
        left_out["ageing"] = "the system has failed from time 0"


def _period(system: Life, start: float, end: float, units: float) -> Period:
    survivors = Remaining(system, start, precise=True)
    reached, rate, probability = survivors.start[1], None, 0.0
    if reached >= SMALLEST_EXACT:
        failing = float(survivors.chances(np.array([end - start]))[0][0])
        rate, probability = failing / (end - start), failing * reached
    return Period(
        start=start,
        end=end,
        probability=probability,
        failure_rate=rate,
        units=units,
        expected_failures=units * probability,
    )


def curve_of(analyser: Analyser, to: float | None, points: int, mission: float | None) -> Curve:
    """What `curve` gives. With no `to`, the horizon is chosen to show the life."""
    with analyser.job as job:
        system, cause = analyser.over_time(), analyser.why_no_life()
        job.begin("evaluating the curve")
        times = np.linspace(0, to or _horizon(analyser, system, cause, mission), points)
        failed, working = system.chances(times)
        if cause:
            rates, left_out = np.full((3, points), np.nan), dict.fromkeys(_RATES, cause)
        else:
            rates, left_out = _rates(system, times, failed, working, analyser.faintest)
        tolerance = analyser.tolerance
    density, hazard, cumulative = (
        [None if math.isnan(x) else x for x in r] for r in rates.tolist()
    )
    return Curve(
        time_unit=analyser.time_unit,
        engine=analyser.engine,
        tolerance=tolerance,
        repair=analyser.counts_repair,
        time=times.tolist(),
        reliability=working.tolist(),
        failure_probability=failed.tolist(),
        density=density,
        hazard=hazard,
        cumulative_hazard=cumulative,
        left_out=left_out,
    )


@quiet
def _rates(
    system: SystemLife, times: Array, failed: Array, working: Array, faintest: float
) -> tuple[Array, dict[str, str]]:
    density = system.density(times)
    rates = np.array([density, density / working, cumulative_hazard(failed, working)])
    if not (gone := working < faintest).any():
        return rates, {}
    rates[1, gone] = np.nan
    rates[2, gone] = np.where(system.has_surely_failed(times[gone]), np.inf, np.nan)
    cause = f"the reliability is below {faintest:g} from time {times[gone][0]:g} on"
    return rates, {
        key: cause for key, row in zip(_RATES, rates, strict=True) if np.isnan(row).any()
    }


def _horizon(
    analyser: Analyser, system: SystemLife, cause: str | None, mission: float | None
) -> float:
    """A round time by which nearly all that will fail has failed."""
    if cause and mission:
        return mission
    lives = (
        [x for x in dict.fromkeys(analyser.system.lives) if x.stays_failed] if cause else [system]
    )
    ends = []
    for one in lives:
        if (to_come := float(one.chances(np.zeros(1))[1][0]) - one.never) > 1e-9 * one.never:
            left = one.never + _SHOWN * to_come
            ends.append(time_to(one, 1 - left, left, 1e-4))
    if not (end := max(filter(math.isfinite, ends), default=0)):
        if mission:
            return mission
        raise InputError(
            f"{analyser.model.source}: there is no life from which to choose a horizon. Give "
            "--to T."
        )
    power = math.floor(math.log10(end))
    steps = (float(f"{step}e{power}") for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15))
    return next(step for step in steps if step >= end)
