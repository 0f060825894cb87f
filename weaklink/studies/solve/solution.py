"""`solve`. docs/solve.md defines the fields of its result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Unpack, cast

from weaklink.api.analysers import prepare, setup_for
from weaklink.api.loading import load
from weaklink.api.options import Options, Source, Time, mission_time, quantity, split_options
from weaklink.api.requirements import Requirement, target_chance
from weaklink.engine.measures.analyser import Analyser
from weaklink.errors import InputError, warn
from weaklink.model.design import Model
from weaklink.model.event_trees.cases import frequency_unit
from weaklink.model.formula import ARITHMETIC
from weaklink.numerics.control import ROUNDING, TOLERANCE
from weaklink.result import Result
from weaklink.studies.solve.threshold import GapError, Search
from weaklink.studies.solve.trials import Level, Trials
from weaklink.studies.solve.unknown import Unknown
from weaklink.studies.sweep.definition import takes_names


@dataclass(frozen=True, kw_only=True)
class Solution(Result):
    """`met` is "at_least", "at_most" or "everywhere". The measures are those at `value`."""

    name: str
    value: int | float
    met: str
    value_tolerance: float | None
    present: int | float | None
    measure: str
    target: float
    reliability: float | None
    failure_probability: float | None
    mttf: float | None
    time: float | None
    time_unit: str | None
    range: Sequence[int | float]
    intervals: Sequence[Sequence[int | float]]
    search: str
    evaluations: int
    skipped: Sequence[int | float]
    engine: str
    tolerance: float | None
    reached: float | None = None  # the measure, for a `target`
    relation: str | None = None  # that target's
    repair: bool = False


def solve(
    model: Source,
    name: str,
    *,
    reliability: float | str | None = None,
    failure_probability: float | str | None = None,
    mttf: Time | None = None,
    target: str | None = None,
    range: tuple[Time, Time] | None = None,
    time: Time | None = None,
    repair: bool = False,
    **options: Unpack[Options],
) -> Solution:
    """The value of `name` at which the system just meets one target.

    `name` is a parameter, a COMPONENT.FIELD, or "time". A probability may be text, such as
    "99.9%". `target` is a bound on any other measure, such as "pfd_avg<=1e-3". With `repair`,
    a reliability or a mean life is to the first failure while components are being repaired. If no
    value in `range` meets the target, an InputError gives the best there is.

    >>> pump = {"components": {"pump": {"reliability": 0.9}}, "blocks": "pump"}
    >>> solve(pump, "pump.copies", reliability="99.9%").value
    3
    """
    loading, engine = split_options(options)
    if (loaded := load(model, **loading)).has_weighted_subject:
        if target is None or repair:
            raise InputError(
                f"{loaded.source}: for an outcome, give a --target such as 'frequency<=1e-4' or "
                "'failure_probability<=1e-3', and no --repair."
            )
        base, mission = Analyser(loaded, setup_for(engine)), mission_time(time, loaded)
    else:
        base, mission = prepare(
            loaded, time, cast(Options, engine), as_a_whole=not repair, dynamic="solved"
        )
    mttf = quantity(mttf, "target mean life", "time", base.model)
    if sum(given is not None for given in (reliability, failure_probability, mttf, target)) != 1:
        raise InputError(
            "give one target: a reliability, a failure probability, an mttf or a bound."
        )
    if target is None:
        measure, wanted, goal = _check_target(reliability, failure_probability, mttf)
    else:
        goal = _bound(Requirement.parse(target), base.model)
        measure, wanted = goal.measure, goal.value or 0.0
    if takes_names(name):
        raise InputError(
            f"{base.model.source}: {name} is no number. `weaklink optimize` picks one."
        )
    source, unknown = base.model.source, Unknown(base.model, name)
    if unknown.is_time and (mttf is not None or time is not None):
        cause = "--time would fix it" if mttf is None else "the mean life does not depend on it"
        raise InputError(f"{source}: --for {name} varies the mission time, and {cause}.")
    within = _check_range(range, unknown, base.model)
    if repair and target is None:
        base.count_repair()
    trials = Trials(base, unknown, goal, None if time is None else mission, bool(repair))
    with base.job:
        trials.check(mission)
        axis = unknown.axis(
            within,
            target is None
            and base.system.logic.is_monotone()
            and not (repair or base.model.is_dynamic),
            mission,
        )
        tolerance = (
            TOLERANCE if mttf is not None or target is not None or repair else base.tolerance
        )
        try:
            found = Search(trials.margin, trials.accepts, axis, tolerance or ROUNDING).run()
        except GapError as gap:
            raise InputError(
                f"{source}: the target is crossed near {name} = {gap.args[0]:.10g}, where there "
                f"is no answer. Choose another --range.\n{trials.causes[gap.args[0]]}"
            ) from None
    if found is None:
        nearest = min(trials.causes, key=lambda x: abs(x - (unknown.present or 1)))
        raise InputError(
            f"{source}: no value of {name} that was tried gives an answer. At {nearest:g}:\n"
            + trials.causes[nearest]
        )
    if found.low == found.high and trials.causes and not unknown.is_count:
        raise InputError(
            f"{source}: {name} can take no other value than {found.low:g}.\n"
            + next(iter(trials.causes.values()))
        )
    trials.require_answer(found, measure, is_automatic=within is None)
    value, boundary = trials.choose(found)
    reached, final = trials.levels[value], unknown.model_at(value)
    for message in final.warnings:
        if not any(old.endswith(message.rpartition(": ")[2]) for old in base.model.warnings):
            warn(message)
    if reached.margin_over(goal) < (-ROUNDING if unknown.is_count else 0):
        warn(f"{source}: the target is met only to within the error of the computation.")
    side = boundary and ("at_least" if boundary.failing < value else "at_most")
    return Solution(
        name=name,
        value=value,
        met=side or "everywhere",
        value_tolerance=None if axis.is_count or not boundary else abs(value - boundary.failing),
        present=unknown.present,
        measure=measure,
        target=wanted,
        reliability=reached.working,
        failure_probability=reached.failed,
        mttf=reached.mttf,
        time=None if mttf is not None else trials.time_at(value, final),
        time_unit=base.model.time_unit or None,
        range=[found.low, found.high],
        intervals=[list(interval) for interval in found.intervals],
        search="monotone" if axis.is_monotone else "sampled",
        evaluations=len(trials.levels),
        skipped=sorted(trials.skipped),
        engine=trials.engines[value],
        tolerance=tolerance,
        reached=reached.value,
        relation=goal.relation or None,
        repair=bool(repair),
    )


def _check_target(reliability: object, failure: object, mttf: object) -> tuple[str, float, Level]:
    if mttf is not None:
        if not (isinstance(mttf, Real) and 0 < float(mttf) < math.inf):
            raise InputError(f"the target mean life is {mttf!r}; it must be finite and above 0.")
        return "mttf", float(mttf), Level(mttf=float(mttf))
    measure = "reliability" if failure is None else "failure_probability"
    chance = target_chance(reliability if failure is None else failure, measure.replace("_", " "))
    given, other = float(chance), float(ARITHMETIC.subtract(1, chance))
    return measure, given, Level(other, given) if failure is None else Level(given, other)


def _bound(requirement: Requirement, model: Model) -> Level:
    unit = frequency_unit(model) if requirement.measure == "frequency" else model.time_unit
    if not 0 < (limit := float(requirement.limit(unit))) < math.inf:
        raise InputError(f"the target {requirement.text!r} must end in a number above 0.")
    return Level(value=limit, measure=requirement.measure, relation=requirement.relation)


def _check_range(ends: object, unknown: Unknown, model: Model) -> tuple[float, float] | None:
    if ends is None:
        return None
    if isinstance(ends, Sequence) and len(ends) == 2:
        low, high = (quantity(end, "end of the range", unknown.dimension, model) for end in ends)
        if all(isinstance(x, Real) for x in (low, high)) and -math.inf < low < high < math.inf:
            return float(low), float(high)
    raise InputError(f"the range is {ends!r}; it must be a finite number and then a greater one.")
