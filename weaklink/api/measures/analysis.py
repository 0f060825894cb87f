"""`analyze` and `importance`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare
from weaklink.api.options import Options, Source, duration
from weaklink.api.recording import recorded
from weaklink.engine.measures.reliability import analysis_of
from weaklink.engine.measures.results import Analysis, Importance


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
    return analysis_of(*prepare(model, time, options, as_a_whole=True), age)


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
    from weaklink.engine.measures.importance import importance_of

    return importance_of(*prepare(model, time, options), fussell_vesely)
