"""`availability`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.availability import Availability, availability_of


@recorded
def availability(
    model: Source, time: Time | None = None, *, suspended: bool = False, **options: Unpack[Options]
) -> Availability:
    """The chance that the system is up, at `time` and in the long run, and how often it goes down.

    If `suspended`, the system is a series whose other components rest during a repair.

    >>> pump = {"life": "exponential", "mean": 90, "mttr": 10}
    >>> found = availability({"components": {"pump": pump}, "blocks": "pump"})
    >>> found.steady_state, found.failure_frequency
    (0.9, 0.01)
    """
    return availability_of(*prepare(model, time, options), suspended)
