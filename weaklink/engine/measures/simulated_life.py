"""`analyze` and `life` from random histories."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from weaklink.engine.maintenance import Item, Maintained, maintained
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.estimates import (
    FEWEST_FAILURES,
    Sampling,
    Times,
    proportion,
    result_fields,
    warn_if_few,
)
from weaklink.engine.measures.lifetime import Lifetime, Period
from weaklink.engine.measures.reliability import Analysis
from weaklink.engine.solvers import policy
from weaklink.errors import InputError, warn
from weaklink.lives.base import Fixed
from weaklink.lives.states import StateDiagram
from weaklink.numerics.control import Array

_NO_HAZARD = "a simulation does not follow the hazard rate"


def simulated_analysis(
    analyser: Analyser, time: float | None, age: float | None, repair: bool, sampling: Sampling
) -> Analysis:
    """What `analyze --simulate` gives."""
    analyser.require_distributions()
    if time is None and analyser.system.ages:
        raise analyser.no_time()
    failed = total = 0
    with analyser.job as job:
        if repair or age is not None:
            for times in _lives(analyser, age, time or 0.0, repair, sampling):
                failed, total = failed + int((times < math.inf).sum()), total + len(times)
        else:
            system, period = _without_repair(analyser, time), (0.0, time or 0.0)
            total, numbers = sampling.histories, range(sampling.histories)
            for batch in policy.simulate(system, numbers, sampling.seed, period, job):
                failed += int(batch.is_down_at_end.sum())
    model, chance = analyser.model, proportion(failed, total)
    warn_if_few(model.source, failed, total, "ended in failure")
    estimates = {"reliability": chance.complement(), "failure_probability": chance}
    return Analysis(
        **result_fields(sampling, {**estimates}),
        time=time,
        time_unit=analyser.time_unit,
        hazard=None,
        cost=model.total("cost"),
        weight=model.total("weight"),
        age=age,
        repair=repair,
        left_out={"hazard": _NO_HAZARD},
    )


def simulated_lifetime(
    analyser: Analyser,
    target: float | None,
    age: float | None,
    ends: tuple[float, float] | None,
    units: float,
    repair: bool,
    sampling: Sampling,
) -> Lifetime:
    """What `life --simulate` gives."""
    analyser.require_distributions()
    lives, source = Times(), analyser.model.source
    (start, end), reached, failed = ends or (0.0, 0.0), 0, 0
    with analyser.job:
        if not repair and (cause := analyser.why_no_whole_life()):
            warn(f"{source}: {cause}.")
        for times in _lives(analyser, age, math.inf, repair, sampling):
            lives.add(times)
            reached += int((times > start).sum())
            failed += int(((start < times) & (times <= end)).sum())
    if lives.count < FEWEST_FAILURES:
        warn(f"{source}: {lives.count} lives are too few to tell. Simulate more.")
    early = None if target is None else float(1 - Decimal(repr(target)))
    if early:
        warn_if_few(source, int(early * lives.count), lives.count, "ended within the design life")
    estimates = {"mttf": lives.mean(), "std": lives.std(), "median": lives.quantile(0.5)}
    fields = result_fields(
        sampling, estimates | {"design_life": lives.quantile(early) if early else None}
    )
    left_out, period = {"ageing": _NO_HAZARD}, None
    if ends:
        warn_if_few(source, failed, lives.count, "ended within the interval")
        chance = proportion(failed, lives.count)
        rate = proportion(failed, reached).times(1 / (end - start)) if reached else None
        own = {
            "probability": chance,
            "failure_rate": rate,
            "expected_failures": chance.times(units),
        }
        more = result_fields(sampling, own)
        fields["intervals"] |= more["intervals"]
        period = Period(start=start, end=end, units=units, **{key: more[key] for key in own})
        left_out |= {} if rate else {"interval/failure_rate": "no history reached the interval"}
    return Lifetime(
        **fields,
        time_unit=analyser.time_unit,
        age=age,
        repair=repair,
        target=target,
        ageing=None,
        ageing_range=None,
        hazard_turns=[],
        interval=period,
        left_out=left_out,
    )


def _without_repair(analyser: Analyser, time: float | None) -> Maintained:
    """A unit that comes back by a law of its own has that law's chance at the time."""
    system = maintained(analyser.model, analyser.system, with_repair=False)
    for unit, item in enumerate(system.items):
        if not item.life.stays_failed and (point := item.life.at(time)):
            system.items[unit] = Item(Fixed(point.failed, point.working))
        elif isinstance(item.life, StateDiagram):
            onward = (move for move in item.life.transitions if move[0] not in item.life.failed)
            system.items[unit] = Item(replace(item.life, transitions=tuple(onward)))
    return system


def _lives(
    analyser: Analyser, age: float | None, longest: float, repair: bool, sampling: Sampling
) -> Iterator[Array]:
    """Batches of the times from the age to the first failure, or infinity beyond the longest."""
    source, survivors = analyser.model.source, 0
    if not repair and (cause := analyser.why_no_life()):
        raise InputError(f"{source}: {cause}. --repair gives the time to its first failure.")
    system = (
        analyser.maintained(to_first_failure=True) if repair else _without_repair(analyser, None)
    )
    period, numbers = (0.0, (age or 0) + longest), range(sampling.histories)
    for batch in policy.simulate(
        system, numbers, sampling.seed, period, analyser.job, until_failure=True
    ):
        times = batch.first_failure
        times = times.copy() if age is None else times[times > age] - age
        survivors += len(times)
        yield times
    if not survivors:
        raise InputError(f"{source}: no history survived to age {age:g}. Simulate more.")
