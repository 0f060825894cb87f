"""Several systems over time, in one plot."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from weaklink.errors import InputError
from weaklink.model.units import ratio
from weaklink.views.plots.scales import finite, set_scale, wants_log, with_unit
from weaklink.views.plots.sheet import Sheet
from weaklink.views.plots.style import SERIES
from weaklink.views.plots.traces import trace

if TYPE_CHECKING:
    from weaklink.engine.measures.lifetime import Curve

_DEPTH = 1e-9  # how far the scale reaches below the least of the last failure probabilities


def draw(sheet: Sheet, result: Mapping[str, Curve], title: str) -> None:
    curves = list(result.values())
    if not 0 < len(curves) <= len(SERIES) or any(type(x).__name__ != "Curve" for x in curves):
        raise InputError(
            f"a plot takes from 1 to {len(SERIES)} results of curve, each by its name."
        )
    units = sorted({x.time_unit for x in curves if x.time_unit})
    if any(ratio(unit, units[0]) != 1 for unit in units):
        raise InputError(f"the curves have different time units ({', '.join(units)}).")
    unit = units[0] if units else None
    sheet.title, sheet.subject = title, "Reliability, failure probability and hazard rate over time"
    panels = sheet.panels(
        [["reliability"] * 2, ["failure_probability", "hazard"]], 5.2, height_ratios=[1.3, 1]
    )
    labels = ("Reliability", "Failure probability", f"Hazard rate (per {unit or 'unit of time'})")
    floor = _DEPTH * min(x.failure_probability[-1] for x in curves)
    for (key, axes), label in zip(panels.items(), labels, strict=True):
        skip = int(key == "failure_probability")  # whose scales are logarithmic
        times = [time for one in curves for time in one.time[skip:]]
        values = finite([value for one in curves for value in getattr(one, key)[skip:]])
        values = [value for value in values if value >= floor * skip]
        set_scale(axes, "x", times, log=bool(skip))
        axes.set_xlim(min(times), max(times) * (1 + (min(times) == max(times))))
        log = bool(skip) and wants_log(values, are_chances=True)
        is_close = key == "reliability" and min(values) > 0.8
        set_scale(axes, "y", values, log=log, are_chances=key != "hazard", close=is_close)
        axes.set(xlabel=sheet.label(with_unit("Time", unit)), ylabel=sheet.label(label, 1.6))
        for (name, one), look in zip(result.items(), SERIES, strict=False):
            points = [
                (t, x)
                for t, x in zip(one.time, getattr(one, key), strict=True)
                if not skip or (t and x >= floor)
            ]
            line = trace(sheet, axes, [t for t, _ in points], [x for _, x in points], **look)
            if key == "reliability":
                sheet.key(line, name)
