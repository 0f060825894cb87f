"""`analyze`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare
from weaklink.api.options import Options, Source, Time, duration
from weaklink.api.recording import recorded
from weaklink.engine.measures.reliability import Analysis, analysis_of


@recorded
def analyze(
    model: Source, time: Time | None = None, *, age: Time | None = None, **options: Unpack[Options]
) -> Analysis:
    """The exact reliability and failure probability at `time`, by default the mission time.

    With an `age`, they are for that much more time, given that the system has survived to it.
    `options` are those of `load`, and `engine`, `memory_limit` and `time_limit`.

    >>> pair = {"components": {"pump": {"reliability": 0.5, "copies": 2}}, "blocks": "pump"}
    >>> analyze(pair).reliability
    0.75
    """
    analyser, when = prepare(model, time, options, as_a_whole=True)
    return analysis_of(analyser, when, duration(age, "age", analyser.model))
