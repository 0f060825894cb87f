"""`availability`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare, sampling_for
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.availability import Availability, availability_of
from weaklink.errors import InputError


@recorded
def availability(
    model: Source,
    time: Time | None = None,
    *,
    suspended: bool = False,
    simulate: int | None = None,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Availability:
    """The chance that the system is up, at `time` and in the long run, and how often it goes down.

    If `suspended`, the system is a series whose other components rest during a repair.
    `simulate` and `seed` are as for `analyze`.

    >>> pump = {"life": "exponential", "mean": 90, "mttr": 10}
    >>> found = availability({"components": {"pump": pump}, "blocks": "pump"})
    >>> found.steady_state, found.failure_frequency
    (0.9, 0.01)
    """
    if sampling := sampling_for(simulate, seed):
        if suspended:
            raise InputError("--suspended has an exact answer, and cannot be simulated.")
        from weaklink.engine.measures.simulated_repair import simulated_availability

        return simulated_availability(*prepare(model, time, options, dynamic="static"), sampling)
    return availability_of(*prepare(model, time, options), suspended)
