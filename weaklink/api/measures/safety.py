"""`safety`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare, sampling_for
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.safety import Safety, safety_of
from weaklink.errors import InputError


@recorded
def safety(
    model: Source,
    time: Time | None = None,
    *,
    sawtooth: bool = False,
    simulate: int | None = None,
    seed: int | None = None,
    **options: Unpack[Options],
) -> Safety:
    """PFDavg, PFH and the SIL band of a proof-tested safety function, over the service life `time`.

    `sawtooth` adds the unavailability over that time, which `plot` needs.
    `simulate` and `seed` are as for `analyze`.

    >>> valve = {"life": "exponential", "rate": "500 FIT", "proof_test": "1 year"}
    >>> found = safety({"components": {"valve": valve}, "blocks": "valve"}, "10 years")
    >>> round(found.pfd_avg, 5), found.sil.low_demand
    (0.00219, 2)
    """
    analyser, end = prepare(model, time, options, dynamic="" if simulate is None else "static")
    if not end:
        raise InputError(
            f"{analyser.model.source}: a service life above 0 is needed. Give --time T, or "
            "'mission_time' in the model."
        )
    if sampling := sampling_for(simulate, seed):
        if sawtooth:
            raise InputError("a simulation gives no sawtooth, and so no plot.")
        from weaklink.engine.measures.simulated_repair import simulated_safety

        return simulated_safety(analyser, end, sampling)
    return safety_of(analyser, end, with_sawtooth=sawtooth)
