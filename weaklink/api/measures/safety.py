"""`safety`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.safety import Safety, safety_of
from weaklink.errors import InputError


@recorded
def safety(
    model: Source, time: Time | None = None, *, sawtooth: bool = False, **options: Unpack[Options]
) -> Safety:
    """PFDavg, PFH and the SIL band of a proof-tested safety function, over the service life `time`.

    `sawtooth` adds the unavailability over that time, which `plot` needs.

    >>> valve = {"life": "exponential", "rate": "500 FIT", "proof_test": "1 year"}
    >>> found = safety({"components": {"valve": valve}, "blocks": "valve"}, "10 years")
    >>> round(found.pfd_avg, 5), found.sil.low_demand
    (0.00219, 2)
    """
    analyser, end = prepare(model, time, options)
    if not end:
        raise InputError(
            f"{analyser.model.source}: a service life above 0 is needed. Give --time T, or "
            "'mission_time' in the model."
        )
    return safety_of(analyser, end, with_sawtooth=sawtooth)
