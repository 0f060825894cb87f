"""`analyze`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare, sampling_for, weighted_subject
from weaklink.api.options import Options, Source, Time, duration
from weaklink.api.recording import recorded
from weaklink.engine.measures.reliability import Analysis, analysis_of


@recorded
def analyze(
    model: Source,
    time: Time | None = None,
    *,
    age: Time | None = None,
    repair: bool = False,
    simulate: int | None = None,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Analysis:
    """The exact reliability and failure probability at `time`, by default the mission time.

    With an `age`, they are for that much more time, given that the system has survived to it.
    With `repair`, they are of the first system failure while components are being repaired.
    `simulate` estimates them from so many random histories, which a `seed` changes.
    `options` are those of `load`, and `engine`, `memory_limit` and `time_limit`.

    >>> pair = {"components": {"pump": {"reliability": 0.5, "copies": 2}}, "blocks": "pump"}
    >>> analyze(pair).reliability
    0.75
    """
    sampling = sampling_for(simulate, seed)
    if subject := weighted_subject(model, time, options, age=age, repair=repair, simulate=simulate):
        return subject.analysis()
    analyser, when = prepare(
        model,
        time,
        options,
        as_a_whole=not (repair or sampling),
        dynamic="static" if sampling else "solved",
    )
    since = duration(age, "age", analyser.model)
    if sampling:
        from weaklink.engine.measures.simulated_life import simulated_analysis

        return simulated_analysis(analyser, when, since, bool(repair), sampling)
    if repair:
        analyser.count_repair()
    return analysis_of(analyser, when, since)
