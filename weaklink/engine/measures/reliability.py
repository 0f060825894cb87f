"""The system's reliability, failure probability and hazard rate at one time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from weaklink.engine.defaults import MARKOV
from weaklink.engine.effort import LeftOut, or_left_out
from weaklink.engine.limits import Job
from weaklink.engine.measures.analyser import Analyser, Setup
from weaklink.engine.measures.results import MayBeOfAnOutcome, MayBeSampled
from weaklink.engine.solvers import policy
from weaklink.engine.solvers.interface import Conditionals, EachRoot, Probabilities
from weaklink.engine.system import UnitChances, without_certain_units
from weaklink.lives.base import Chance, Life, LifePoint
from weaklink.model.design import Model
from weaklink.numerics.control import TOLERANCE

if TYPE_CHECKING:
    from weaklink.engine.tree import Tree


@dataclass(frozen=True, kw_only=True)
class Analysis(MayBeSampled, MayBeOfAnOutcome):
    """What `analyze` returns. docs/measures.md defines its fields."""

    time: float | None
    time_unit: str | None
    reliability: float
    failure_probability: float
    hazard: float | None
    cost: float | None
    weight: float | None
    engine: str
    age: float | None = None
    repair: bool = False
    tolerance: float | None = None
    left_out: Mapping[str, str] = field(default_factory=dict, hash=False)


def analysis_of(analyser: Analyser, time: float | None, age: float | None = None) -> Analysis:
    """What `analyze` gives. With an `age`, it is for a system that has survived to that age."""
    units, model, left_out = analyser.chances(time), analyser.model, dict[str, str]()
    with analyser.job as job:
        solved = analyser.solved(Probabilities if age is None else Conditionals)
        if age is None:
            point = solved.at(units, job, with_density=_surely_has_density(analyser, units))
        else:
            point = _at(analyser.life(age, precise=True), time)._replace(density=math.nan)
        hazard = or_left_out(left_out, lambda: _hazard(analyser, units, point, time, age), "hazard")
    return Analysis(
        time=time,
        time_unit=analyser.time_unit,
        reliability=point.working,
        failure_probability=point.failed,
        hazard=hazard,
        cost=model.total("cost"),
        weight=model.total("weight"),
        engine=MARKOV if analyser.has_chains else solved.engine,
        age=age,
        repair=analyser.counts_repair,
        tolerance=TOLERANCE if age else analyser.tolerance,
        left_out=left_out,
    )


def _surely_has_density(analyser: Analyser, units: UnitChances) -> bool:
    """Whether to ask for the density with the probabilities, which can save a second pass."""
    if not any(units.density):
        return True
    is_repaired = analyser.first_component_where(lambda life: not life.stays_failed)
    return not is_repaired and math.inf not in units.density and analyser.system.logic.is_monotone()


def _hazard(
    analyser: Analyser, units: UnitChances, point: LifePoint, time: float | None, age: float | None
) -> float:
    if cause := analyser.why_no_life(optional=True):
        raise LeftOut(cause)
    if point.working < analyser.faintest:
        raise LeftOut("the system has surely failed")
    if not math.isnan(point.density):
        return point.density / point.working
    solved = analyser.solved(Conditionals, optional=True)
    if age is None and math.inf not in units.density:
        return solved.density(units, analyser.job) / point.working
    return _at(analyser.life(age), time).density / point.working


def _at(life: Life, time: float | None) -> LifePoint:
    point = life.at(time or 0.0)  # there is no time only if nothing ages
    assert point is not None
    return point


def chances_of(
    model: Model, sources: Sequence[str | int], time: float | None, setup: Setup, job: Job
) -> list[Chance]:
    """The chance of each of these components and gates. A dynamic tree has them under its top."""
    analyser = Analyser(model, setup, roots=sources, job=job)
    if model.is_dynamic:
        tree = analyser.tree
        return [dynamic_chance(analyser, tree, tree.sources[source], time) for source in sources]
    units = analyser.chances(time)
    system = without_certain_units(analyser.system, *units[:2])._replace(store=None)
    with job:
        if sources[1:]:
            return policy.solve(system, EachRoot, job, setup.cache, setup.engine).chances(
                units, job
            )
        solved = policy.solve(system, Probabilities, job, setup.cache, setup.engine)
        return [Chance(*solved.at(units, job)[:2])]


def dynamic_chance(analyser: Analyser, tree: Tree, node: int, time: float | None) -> Chance:
    """That a node of a dynamic tree has occurred."""
    system, (engine, _, cache) = analyser.system_for(tree, node), analyser.setup
    with analyser.job as job:
        if (units := system.at(time)) is None:
            raise analyser.no_time()
        solved = policy.solve(system, Probabilities, job, cache, engine)
        return Chance(*(own[0] for own in solved.evaluate(units.failed, units.working, 1, job)))
