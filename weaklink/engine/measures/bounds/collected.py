"""All the bounds on one system. docs/bounds.md defines the fields of the result."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from weaklink.engine.effort import LeftOut, or_left_out, within
from weaklink.engine.limits import OutOfReach
from weaklink.engine.measures.analyser import Analyser
from weaklink.engine.measures.bounds import from_sets as measure
from weaklink.engine.measures.bounds.ageing import longest_mean, reliability_range
from weaklink.engine.measures.bounds.expressions import bound_expressions
from weaklink.engine.measures.bounds.from_sets import Events
from weaklink.engine.measures.coherence import restoring_if_cheap, sole_units
from weaklink.engine.measures.results import AtOneTime
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.interface import CutSets, Probabilities, WithDiagram
from weaklink.engine.system import UnitChances
from weaklink.lives.base import Chance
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
class Bounds(AtOneTime):
    """`left_out` gives the reason for each value that is None although it applies.

    It `is_final` unless more time or memory could make it say more.
    """

    reliability: float | None = None
    failure_probability: float | None = None
    guaranteed: Interval | None = None
    product: Interval | None = None
    min_max: Interval | None = None
    second_moment: Interval | None = None
    inclusion_exclusion: PartialSums | None = None
    ageing: Interval | None = None
    mean_life: MeanLifeBound | None = None
    expressions: Mapping[str, str] = field(default_factory=dict)
    left_out: Mapping[str, str]
    is_final: bool = True


def bounds_of(analyser: Analyser, time: float | None) -> Bounds:
    """What `bounds` gives. Reaching a limit costs only the stages that had not been done."""
    found: dict[str, Any] = {"engine": analyser.engine, "tolerance": analyser.tolerance}
    left_out: dict[str, str] = {}
    if time is None and analyser.system.ages:
        return _without_a_time(analyser)
    try:
        _add_stages(analyser, time, found, left_out)
    except OutOfReach as error:
        keys = ["reliability", *_STRUCTURAL]
        keys += ["ageing"] if analyser.why_unknown() else []
        keys += ["mean_life"] if analyser.system.ages else []
        left_out = {key: error.cause for key in keys if found.get(key) is None} | left_out
        found["is_final"] = False
    if not found.get("guaranteed"):
        failure = policy.bracket(analyser.system, time, analyser.job)
        ends = Chance(failure.most, failure.least_not), Chance(failure.least, failure.most_not)
        found |= {"guaranteed": _between(*ends), "is_final": False}
        if analyser.why_unknown() and analyser.system.logic.is_monotone():
            found["ageing"] = found["guaranteed"]
            left_out.pop("ageing", None)
    return Bounds(time=time, time_unit=analyser.time_unit, left_out=left_out, **found)


def _without_a_time(analyser: Analyser) -> Bounds:
    """The bound on the mean life, which is the only one that needs no mission time."""
    with analyser.job:
        mean_life = or_left_out({}, lambda: _mean_life(analyser))
    if mean_life is None:
        raise analyser.no_time()
    left_out = dict.fromkeys(
        ("reliability", "guaranteed", *_STRUCTURAL), "a mission time is needed (--time T)"
    )
    return Bounds(
        **analyser.heading(None), tolerance=TOLERANCE, mean_life=mean_life, left_out=left_out
    )


def _add_stages(
    analyser: Analyser, time: float | None, found: dict[str, Any], left_out: dict[str, str]
) -> None:
    """Add the result's fields to `found` one stage at a time, the most important first."""
    units, job = analyser.known_chances(time), analyser.job
    with job, job.sparing(_BRACKET_SHARE):
        solved = analyser.solved(WithDiagram if units is None else Probabilities)
        exact = units and Chance(*solved.at(units, job)[:2])
    with job:
        if units and exact:
            found |= {"reliability": exact.working, "failure_probability": exact.failed}
            found |= {"guaranteed": _between(exact, exact), "engine": solved.engine}
            found |= _from_sets(analyser, units, exact, left_out)
        else:
            left_out |= dict.fromkeys(("reliability", *_STRUCTURAL), str(analyser.why_unknown()))
            ageing = or_left_out(left_out, lambda: _ageing(analyser, time or 0), "ageing")
            found |= {"ageing": ageing, "guaranteed": ageing}
        if mean_life := or_left_out(left_out, lambda: _mean_life(analyser), "mean_life"):
            found |= {"mean_life": mean_life, "tolerance": TOLERANCE}


def _ageing(analyser: Analyser, time: float) -> Interval:
    _require_coherence(analyser)
    solved, lives = analyser.solved(Probabilities), analyser.system.lives
    return _between(*reliability_range(solved, lives, time, analyser.job))


def _mean_life(analyser: Analyser) -> MeanLifeBound | None:
    system, job = analyser.system, analyser.job
    parallel = system.ages and sole_units(system.logic, analyser.diagram(), job, failing=False)
    if not parallel:
        return None
    job.begin("bounding the mean life")
    return MeanLifeBound(upper=longest_mean([system.lives[unit] for unit in parallel]))


def _require_coherence(analyser: Analyser) -> None:
    if restoring := restoring_if_cheap(analyser.system.logic, analyser.diagram(), analyser.job):
        name = analyser.system.names[restoring[0]]
        raise LeftOut(f"the system is not coherent: a failure of {name!r} can bring it back")


def _from_sets(
    analyser: Analyser, units: UnitChances, exact: Chance, left_out: dict[str, str]
) -> dict[str, Any]:
    """The classical bounds, from the minimal cuts and paths."""
    try:
        _require_coherence(analyser)
    except LeftOut as reason:
        left_out |= dict.fromkeys(_STRUCTURAL, str(reason))
        return {}
    cuts, paths = (_half(analyser, units, exact, paths=paths) for paths in (False, True))
    left_out |= cuts.left_out | paths.left_out
    return {
        "product": _around(cuts.product, paths.product, exact),
        "min_max": _around(paths.min_max, cuts.min_max, exact),
        "second_moment": _around(paths.second_moment, cuts.second_moment, exact),
        "inclusion_exclusion": PartialSums(paths=paths.sums, cuts=cuts.sums),
        "expressions": dict(sorted((cuts.expressions | paths.expressions).items())),
    }


def _between(worst: Chance | None, best: Chance | None) -> Interval:
    return Interval(
        lower=worst.working if worst else None,
        upper=best.working if best else None,
        failure_lower=best.failed if best else None,
        failure_upper=worst.failed if worst else None,
    )


def _around(worst: Chance | None, best: Chance | None, exact: Chance) -> Interval:
    """An interval that holds the exact value. A bound that equals it could round past it."""
    return _between(
        worst and Chance(max(worst.failed, exact.failed), min(worst.working, exact.working)),
        best and Chance(min(best.failed, exact.failed), max(best.working, exact.working)),
    )


@dataclass
class _Half:
    """What one family of sets says of the reliability, as far as that could be afforded."""

    product: Chance | None = None
    min_max: Chance | None = None
    second_moment: Chance | None = None
    sums: list[float | None] = field(default_factory=lambda: [None] * 3)
    expressions: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)


def _half(analyser: Analyser, units: UnitChances, exact: Chance, *, paths: bool) -> _Half:
    def of_system(chance: Chance) -> Chance:
        return chance.opposite() if paths else chance

    job, half, solved = analyser.job, _Half(), analyser.solved(CutSets)
    kind, floor, ceiling = ("path", "lower", "upper") if paths else ("cut", "upper", "lower")
    sums_key = f"inclusion_exclusion/{kind}s"
    moments: list[Decimal] = []
    try:
        with within(_MAX_SET_STEPS, f"finding the minimal {kind} sets", job):
            family = solved.minimal_sets(job, paths=paths)
        half.expressions = bound_expressions(family, analyser.system.names, job, paths=paths)
        states = (units.working, units.failed) if paths else (units.failed, units.working)
        events = Events(family, *states)
        job.begin(f"summing over the {kind} sets")
        half.min_max = of_system(measure.likeliest(events, job))
        half.product = of_system(measure.if_independent(events, job))
        for moment in measure.moments(events, f"{kind} sets", job):
            moments.append(moment)
    except LeftOut as reason:
        keys = [] if moments else [f"product/{ceiling}", f"min_max/{floor}"]
        keys += [f"second_moment/{floor}"] if len(moments) < 2 else []
        keys += [f"{sums_key}/{index}" for index in range(len(moments), 3)]
        half.left_out = dict.fromkeys(keys, str(reason))
    if len(moments) > 1:
        half.second_moment = of_system(measure.second_moment(*moments[:2]))
    target = exact.working if paths else exact.failed
    for index, total in enumerate(measure.partial_sums(*moments) if moments else ()):
        if math.isinf(total):
            half.left_out[f"{sums_key}/{index}"] = "the sum is beyond 1e308 in size"
        else:
            half.sums[index] = min(total, target) if index == 1 else max(total, target)
    return half
