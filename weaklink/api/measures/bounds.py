"""`bounds`. docs/bounds.md defines the fields of its result."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Unpack

from weaklink.api.compiling import Analyser
from weaklink.api.eliminating import without_diagram
from weaklink.api.measures.analysis import prepare
from weaklink.api.options import Options, Source
from weaklink.api.recording import recorded
from weaklink.engine.effort import LeftOut, or_left_out, within
from weaklink.engine.kernel import Diagram
from weaklink.engine.limits import OutOfReach
from weaklink.engine.measures.bounds import from_sets as measure
from weaklink.engine.measures.bounds.ageing import longest_mean, reliability_range
from weaklink.engine.measures.bounds.from_sets import Chance, Events
from weaklink.engine.measures.coherence import MAX_COHERENCE_STEPS, non_monotone_units, sole_units
from weaklink.engine.probability import probabilities
from weaklink.engine.system import UnitChances
from weaklink.numerics.control import TOLERANCE

_BRACKET_SHARE = 0.2  # of the time limit, kept in case the diagram cannot be built
_MAX_SET_STEPS = 30_000_000
_STRUCTURAL = ("product", "min_max", "second_moment", "inclusion_exclusion")


@dataclass(frozen=True, kw_only=True)
class Interval:
    """Bounds on the reliability, and the same bounds on the failure probability.

    `failure_upper` is 1 - `lower`, but keeps its digits when it is tiny. None is not known.
    """

    lower: float | None
    upper: float | None
    failure_lower: float | None
    failure_upper: float | None


@dataclass(frozen=True, kw_only=True)
class PartialSums:
    """Three sums each: above, below and above R for the paths, and Q for the cuts."""

    paths: Sequence[float | None]
    cuts: Sequence[float | None]


@dataclass(frozen=True, kw_only=True)
class MeanLifeBound:
    upper: float


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """`left_out` gives the reason for each value that is None although it applies.

    It `is_final` unless more time or memory could make it say more.
    """

    time: float | None
    time_unit: str | None
    engine: str
    tolerance: float | None
    reliability: float | None = None
    failure_probability: float | None = None
    guaranteed: Interval | None = None
    product: Interval | None = None
    min_max: Interval | None = None
    second_moment: Interval | None = None
    inclusion_exclusion: PartialSums | None = None
    ageing: Interval | None = None
    mean_life: MeanLifeBound | None = None
    left_out: Mapping[str, str]
    is_final: bool = True


@recorded
def bounds(model: Source, time: float | None = None, **options: Unpack[Options]) -> Bounds:
    """Guaranteed bounds on the reliability, and the classical ones beside its exact value.

    Each classical bound comes from all the minimal sets, or is left out with the reason. If the
    exact value is beyond the limits, `guaranteed` is the narrowest interval found within them.

    >>> vote = {"components": {"a": {"reliability": 0.5, "copies": 4, "need": 3}}, "blocks": "a"}
    >>> found = bounds(vote)
    >>> round(found.product.lower, 4), found.reliability, round(found.product.upper, 4)
    (0.178, 0.3125, 0.4138)
    """
    analyser, time = prepare(model, time, options)
    result = Bounds(
        time=time,
        time_unit=analyser.model.time_unit or None,
        engine=analyser.engine,
        tolerance=analyser.tolerance,
        left_out={},
    )
    try:
        for fuller in _from_diagram(analyser, result):
            result = fuller
    except OutOfReach as error:
        left_out = dict.fromkeys(_unanswered(analyser, result), error.cause) | dict(result.left_out)
        result = replace(result, left_out=left_out, is_final=False)
    return result if result.guaranteed else _bracketed(analyser, result)


def _from_diagram(analyser: Analyser, result: Bounds) -> Iterator[Bounds]:
    """The result after each stage, so that a limit costs only the stages after it."""
    time, job, left_out = result.time, analyser.job, dict[str, str]()
    if time is None and analyser.system.ages:
        raise analyser.no_time()
    units = analyser.known_chances(time)
    with job, job.sparing(_BRACKET_SHARE):
        eliminated = units and without_diagram(analyser, units)
    if eliminated:
        exact = Chance(eliminated.working, eliminated.failed)
        yield replace(_with_exact(result, exact), engine=eliminated.engine)
    with job, job.sparing(0 if eliminated else _BRACKET_SHARE):
        diagram = analyser.diagram()
    if units is None:
        left_out |= dict.fromkeys(("reliability", *_STRUCTURAL), str(analyser.why_unknown()))
        yield (result := replace(result, left_out=left_out))
        with job:
            ageing = or_left_out(left_out, lambda: _ageing(analyser, diagram, time or 0), "ageing")
        yield (result := replace(result, ageing=ageing, guaranteed=ageing))
    else:
        with job:
            failed, working = probabilities(diagram, units, job)
        exact = Chance(working, failed)
        yield (result := _with_exact(result, exact))
        with job:
            found = _structural(analyser, diagram, units, exact)
        left_out = found.left_out
        yield (result := replace(result, **vars(found)))
    with job:
        mean_life = or_left_out(left_out, lambda: _mean_life(analyser, diagram), "mean_life")
    if mean_life:
        yield replace(result, mean_life=mean_life, tolerance=TOLERANCE)


def _with_exact(result: Bounds, exact: Chance) -> Bounds:
    point = _interval(exact, exact, exact)
    return replace(
        result, reliability=exact.value, failure_probability=exact.complement, guaranteed=point
    )


def _unanswered(analyser: Analyser, result: Bounds) -> list[str]:
    """The keys that have no value, and might have had one."""
    keys = ["reliability", *_STRUCTURAL]
    keys += ["ageing"] if analyser.why_unknown() else []
    keys += ["mean_life"] if analyser.system.ages else []
    return [key for key in keys if getattr(result, key) is None]


def _bracketed(analyser: Analyser, result: Bounds) -> Bounds:
    """With the narrowest interval that the time left allows."""
    from weaklink.engine.solvers.bracket.narrowing import best_range

    system = analyser.system
    failure = best_range(system.logic, system.lives, result.time, analyser.job)
    guaranteed = Interval(
        lower=failure.least_not,
        upper=failure.most_not,
        failure_lower=failure.least,
        failure_upper=failure.most,
    )
    result = replace(result, guaranteed=guaranteed, is_final=False)
    if analyser.why_unknown() and system.logic.is_monotone():
        left_out = {key: why for key, why in result.left_out.items() if key != "ageing"}
        return replace(result, ageing=guaranteed, left_out=left_out)
    return result


def _ageing(analyser: Analyser, diagram: Diagram, time: float) -> Interval:
    _require_coherence(analyser, diagram)
    least, most = reliability_range(diagram, analyser.system.lives, time, analyser.job)
    return Interval(
        lower=least.value,
        upper=most.value,
        failure_lower=most.complement,
        failure_upper=least.complement,
    )


def _mean_life(analyser: Analyser, diagram: Diagram) -> MeanLifeBound | None:
    system, job = analyser.system, analyser.job
    if not system.ages:
        return None
    parallel = sole_units(system.logic, diagram, job, failing=False)
    if parallel is None:
        return None
    job.begin("bounding the mean life")
    return MeanLifeBound(upper=longest_mean([system.lives[unit] for unit in parallel]))


@dataclass(frozen=True)
class _Structural:
    left_out: dict[str, str]
    product: Interval | None = None
    min_max: Interval | None = None
    second_moment: Interval | None = None
    inclusion_exclusion: PartialSums | None = None


@dataclass
class _Half:
    """What one family of sets says of the reliability, as far as that could be afforded."""

    product: Chance | None = None
    min_max: Chance | None = None
    second_moment: Chance | None = None
    sums: list[float | None] = field(default_factory=lambda: [None] * 3)
    left_out: dict[str, str] = field(default_factory=dict)


def _structural(
    analyser: Analyser, diagram: Diagram, units: UnitChances, exact: Chance
) -> _Structural:
    try:
        _require_coherence(analyser, diagram)
    except LeftOut as reason:
        return _Structural(dict.fromkeys(_STRUCTURAL, str(reason)))
    cuts = _half(analyser, diagram, units, exact, paths=False)
    paths = _half(analyser, diagram, units, exact, paths=True)
    return _Structural(
        cuts.left_out | paths.left_out,
        _interval(cuts.product, paths.product, exact),
        _interval(paths.min_max, cuts.min_max, exact),
        _interval(paths.second_moment, cuts.second_moment, exact),
        PartialSums(paths=paths.sums, cuts=cuts.sums),
    )


def _require_coherence(analyser: Analyser, diagram: Diagram) -> None:
    system, job = analyser.system, analyser.job
    with within(MAX_COHERENCE_STEPS, "checking coherence", job):
        restoring = non_monotone_units(system.logic, diagram, job)
    if restoring:
        name = system.names[restoring[0]]
        raise LeftOut(f"the system is not coherent: a failure of {name!r} can bring it back")


def _half(
    analyser: Analyser, diagram: Diagram, units: UnitChances, exact: Chance, *, paths: bool
) -> _Half:
    def of_reliability(chance: Chance) -> Chance:
        return chance if paths else chance.opposite()

    job, half = analyser.job, _Half()
    kind, floor, ceiling = ("path", "lower", "upper") if paths else ("cut", "upper", "lower")
    sums_key = f"inclusion_exclusion/{kind}s"
    moments: list[Decimal] = []
    try:
        with within(_MAX_SET_STEPS, f"finding the minimal {kind} sets", job):
            family = analyser.minimal_sets(diagram, paths=paths)
        states = (units.working, units.failed) if paths else (units.failed, units.working)
        events = Events(family, *states)
        job.begin(f"summing over the {kind} sets")
        half.min_max = of_reliability(measure.likeliest(events, job))
        half.product = of_reliability(measure.if_independent(events, job))
        for moment in measure.moments(events, f"{kind} sets", job):
            moments.append(moment)
    except LeftOut as reason:
        keys = [] if moments else [f"product/{ceiling}", f"min_max/{floor}"]
        keys += [f"second_moment/{floor}"] if len(moments) < 2 else []
        keys += [f"{sums_key}/{index}" for index in range(len(moments), 3)]
        half.left_out = dict.fromkeys(keys, str(reason))
    if len(moments) > 1:
        half.second_moment = of_reliability(measure.second_moment(*moments[:2]))
    target = of_reliability(exact).value
    for index, total in enumerate(measure.partial_sums(*moments) if moments else ()):
        if math.isinf(total):
            half.left_out[f"{sums_key}/{index}"] = "the sum is beyond 1e308 in size"
        else:
            half.sums[index] = min(total, target) if index == 1 else max(total, target)
    return half


def _interval(lower: Chance | None, upper: Chance | None, exact: Chance) -> Interval:
    """A bound that equals the exact value, as in a series system, could round to its wrong side."""
    return Interval(
        lower=None if lower is None else min(lower.value, exact.value),
        upper=None if upper is None else max(upper.value, exact.value),
        failure_lower=None if upper is None else min(upper.complement, exact.complement),
        failure_upper=None if lower is None else max(lower.complement, exact.complement),
    )
