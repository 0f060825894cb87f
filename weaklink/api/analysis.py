"""`analyze` and `importance`."""

from __future__ import annotations

import math
from decimal import Decimal
from functools import reduce
from typing import Any, Unpack

from weaklink.api.compiling import Analyser
from weaklink.api.loading import load
from weaklink.api.options import Options, Source, mission_time, split_options
from weaklink.api.results import Analysis, ComponentImportance, Importance
from weaklink.engine.probability import hazard, probabilities
from weaklink.model.design import Component, natural_key
from weaklink.model.formula import ARITHMETIC


def prepare(source: Source, time: float | None, options: Options) -> tuple[Analyser, float | None]:
    """The loaded model's analyser, and the time that applies."""
    loading, engine = split_options(options)
    model = load(source, **loading)
    return Analyser(model, engine), mission_time(time, model.mission_time)


def analyze(model: Source, time: float | None = None, **options: Unpack[Options]) -> Analysis:
    """The exact reliability and failure probability at `time`, by default the mission time.

    `options` are those of `load`, and `engine`, `memory_limit` and `time_limit`.

    >>> pair = {"components": {"pump": {"reliability": 0.5, "copies": 2}}, "blocks": "pump"}
    >>> analyze(pair).reliability
    0.75
    """
    analyser, time = prepare(model, time, options)
    units = analyser.chances(time)
    with analyser.job as job:
        diagram = analyser.diagram()
        failed, working = probabilities(diagram, units, job)
        # Where a failure can bring the system back, reliability is no survival curve.
        has_life = not any(units.density) or analyser.system.logic.is_monotone()
        rate = hazard(diagram, units, working, job) if has_life else None
    design = analyser.model
    parts = [design.components[name] for name in design.structure.components_under_top]
    return Analysis(
        time=time,
        time_unit=design.time_unit or None,
        reliability=working,
        failure_probability=failed,
        hazard=rate,
        cost=_total(parts, "cost"),
        weight=_total(parts, "weight"),
        engine=analyser.engine,
    )


def _total(parts: list[Component], field: str) -> float | None:
    given = [part for part in parts if field in part.fields]
    amounts = (ARITHMETIC.multiply(getattr(part, field), part.units) for part in given)
    return float(reduce(ARITHMETIC.add, amounts, Decimal())) if given else None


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
    from weaklink.engine import importance as measure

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
