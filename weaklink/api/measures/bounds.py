"""`bounds`."""

from __future__ import annotations

from typing import Unpack

from weaklink.api.analysers import prepare
from weaklink.api.options import Options, Source, Time
from weaklink.api.recording import recorded
from weaklink.engine.measures.bounds.collected import Bounds, bounds_of


@recorded
def bounds(model: Source, time: Time | None = None, **options: Unpack[Options]) -> Bounds:
    """Guaranteed bounds on the reliability, and the classical ones beside its exact value.

    Each classical bound comes from all the minimal sets, or is left out with the reason. If the
    exact value is beyond the limits, `guaranteed` is the narrowest interval found within them.

    >>> vote = {"components": {"a": {"reliability": 0.5, "copies": 4, "need": 3}}, "blocks": "a"}
    >>> found = bounds(vote)
    >>> round(found.product.lower, 4), found.reliability, round(found.product.upper, 4)
    (0.178, 0.3125, 0.4138)
    """
    return bounds_of(*prepare(model, time, options))
