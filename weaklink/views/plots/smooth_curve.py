"""The curve that a plot needs."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Unpack

from weaklink.api.measures.lifetime import curve
from weaklink.api.options import EngineOptions
from weaklink.engine.measures.lifetime import Curve
from weaklink.errors import listening
from weaklink.model.design import Model

_POINTS, _POINTS_PER_DECADE = 601, 61
_LEAST_DECADES, _MOST_DECADES = 2, 12
_COLUMNS = ("time", "reliability", "failure_probability", "density", "hazard", "cumulative_hazard")


def smooth_curve(
    model: Model,
    to: float | None = None,
    mission_time: float | None = None,
    repair: bool = False,
    **options: Unpack[EngineOptions],
) -> Curve:
    """A curve whose times are close together, closer still early on, and include the mission time.

    It is for a plot, so it is not kept among a revision's results.
    """
    model = replace(model)  # a copy is no revision
    whole = curve(model, to, points=_POINTS, repair=repair, **options)
    end, decades, parts = whole.time[-1], _LEAST_DECADES, [whole]
    with listening(quietly=True):  # the whole curve has given the warnings
        if mission_time and mission_time <= end:
            parts.append(curve(model, mission_time, points=2, repair=repair, **options))
            decades = max(decades, math.ceil(math.log10(end) - math.log10(mission_time)))
        for decade in range(1, min(decades, _MOST_DECADES) + 1):
            parts.append(
                curve(model, end / 10**decade, points=_POINTS_PER_DECADE, repair=repair, **options)
            )
    rows = {
        row[0]: row
        for part in parts
        for row in zip(*(getattr(part, key) for key in _COLUMNS), strict=True)
    }
    columns: Any = map(list, zip(*(rows[time] for time in sorted(rows)), strict=True))
    merged: dict[str, Any] = dict(zip(_COLUMNS, columns, strict=True))
    return replace(whole, **merged)
