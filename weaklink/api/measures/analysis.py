"""`analyze` and `importance`."""

from __future__ import annotations

import math
from typing import Any, Unpack

from weaklink.api.compiling import Analyser
from weaklink.api.eliminating import SURELY_FAILED, Outcome, without_diagram
from weaklink.api.loading import load
from weaklink.api.options import Options, Source, duration, mission_time, split_options
from weaklink.api.recording import recorded
from weaklink.api.results import Analysis, ComponentImportance, Importance
from weaklink.engine.probability import density, probabilities
from weaklink.engine.system import UnitChances
from weaklink.lives.base import Chances, Life
from weaklink.model.design import natural_key
from weaklink.numerics.control import TOLERANCE


def prepare(
    source: Source, time: float | None, options: Options, *, as_a_whole: bool = False
) -> tuple[Analyser, float | None]:
    """The loaded model's analyser, and the time that applies."""
    loading, engine = split_options(options)
    model = load(source, **loading)
    return Analyser(model, engine, as_a_whole=as_a_whole), mission_time(time, model.mission_time)


@recorded
def analyze(
    model: Source,
    time: float | None = None,
    *,
    age: float | None = None,
    **options: Unpack[Options],
) -> Analysis:
    """The exact reliability and failure probability at `time`, by default the mission time.

    With an `age`, they are for that much more time, given that the system has survived to it.
    `options` are those of `load`, and `engine`, `memory_limit` and `time_limit`.

    >>> pair = {"components": {"pump": {"reliability": 0.5, "copies": 2}}, "blocks": "pump"}
    >>> analyze(pair).reliability
    0.75
    """
    age = duration(age, "age")
    return analysis_of(*prepare(model, time, options, as_a_whole=True), age, True)


def analysis_of(
    analyser: Analyser, time: float | None, age: float | None, any_method: bool = False
) -> Analysis:
    units = analyser.chances(time)
    with analyser.job:
        found = without_diagram(analyser, units) if any_method and age is None else None
        failed, working, rate, cause, engine = found or _by_diagram(analyser, units, time, age)
    design = analyser.model
    return Analysis(
        time=time,
        time_unit=design.time_unit or None,
        reliability=working,
        failure_probability=failed,
        hazard=rate,
        cost=design.total("cost"),
        weight=design.total("weight"),
        engine=engine,
        age=age,
        tolerance=TOLERANCE if age else analyser.tolerance,
        left_out={"hazard": cause} if cause else {},
    )


def _by_diagram(
    analyser: Analyser, units: UnitChances, time: float | None, age: float | None
) -> Outcome:
    diagram, cause = analyser.diagram(), analyser.why_no_life()
    if age is None:
        failed, working = probabilities(diagram, units, analyser.job)
    else:
        failed, working, _ = _at(analyser.life(age, precise=True), time)
    if not cause and working < analyser.faintest:
        cause = SURELY_FAILED
    if cause:
        rate = None
    elif age is not None or math.inf in units.density:
        rate = _at(analyser.life(age), time).density / working
    else:
        rate = density(diagram, units, analyser.job) / working
    return Outcome(failed, working, rate, cause, analyser.engine)


def _at(life: Life, time: float | None) -> Chances:
    chances = life.at(time or 0.0)  # there is no time only if nothing ages
    assert chances is not None
    return chances


@recorded
def importance(
    model: Source,
    time: float | None = None,
    *,
    fussell_vesely: bool = False,
    **options: Unpack[Options],
) -> Importance:
    """How much each component matters, the most critical first.

    The Fussell-Vesely measure is exact, and so on a large tree much slower than the others.

    >>> parts = {"pump": {"reliability": 0.5}, "valve": {"reliability": 0.75}}
    >>> ranking = importance({"components": parts, "blocks": {"series": ["valve", "pump"]}})
    >>> [(name, row.birnbaum) for name, row in ranking.components.items()]
    [('pump', 0.75), ('valve', 0.5)]
    """
    from weaklink.engine.measures import importance as measure

    analyser, time = prepare(model, time, options)
    units = analyser.chances(time)
    with analyser.job as job:
        diagram = analyser.diagram()
        failed, working = probabilities(diagram, units, job)
        columns = measure.measures(diagram, units, failed, job)
        if fussell_vesely:
            cuts = analyser.minimal_sets(diagram, paths=False)
            columns["fussell_vesely"] = measure.fussell_vesely(cuts, units, failed, job)
    rows = {}
    table = zip(*(column.tolist() for column in columns.values()), strict=True)
    for name, chance, values in zip(analyser.system.names, units.failed, table, strict=True):
        defined: Any = [None if math.isnan(value) else value + 0.0 for value in values]  # no -0
        rows[name] = ComponentImportance(
            failure_probability=chance, **dict(zip(columns, defined, strict=True))
        )
    return Importance(
        time=time,
        time_unit=analyser.model.time_unit or None,
        engine=analyser.engine,
        tolerance=analyser.tolerance,
        reliability=working,
        failure_probability=failed,
        components=dict(sorted(rows.items(), key=_rank)),
    )


def _rank(entry: tuple[str, ComponentImportance]) -> tuple[object, ...]:
    """Rounded, so that components which are alike come out by name."""
    name, row = entry
    return (
        -float(f"{row.criticality or 0:.10e}"),
        -float(f"{row.birnbaum:.10e}"),
        natural_key(name),
    )
