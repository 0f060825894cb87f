"""A system over time: the failure probability from early on, then reliability and hazard."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from weaklink.views.frame import at_time
from weaklink.views.numbers import number, probability
from weaklink.views.plots import style
from weaklink.views.plots.scales import finite, set_scale, wants_log, with_unit
from weaklink.views.plots.sheet import Sheet
from weaklink.views.plots.traces import trace

if TYPE_CHECKING:
    from weaklink.engine.measures.lifetime import Curve

_DEPTH = 1e-12  # how far the scale reaches below the failure probability that matters
_NEAR_ONE = 0.99
_SPIKE = 30  # times the hazard rate halfway
_FEW = 20  # points


def draw(sheet: Sheet, result: Curve, title: str, mission: float | None) -> None:
    sheet.title, sheet.subject = title, "Failure probability over time"
    if mission is not None and not result.time[0] <= mission <= result.time[-1]:
        mission = None
    exact = (n for n, t in enumerate(result.time) if mission is not None and t == mission)
    place = next(exact, None)
    if _is_level(result.failure_probability) and _is_level(result.reliability):
        panels = _constant(sheet, result)
    else:
        has_hazard = bool(finite(result.hazard))
        rows = [["early"] * (1 + has_hazard), ["whole", *["hazard"] * has_hazard]]
        panels = sheet.panels(rows, 5.2, height_ratios=[1.3, 1])
        _early(sheet, panels["early"], result, mission, place)
        _whole(sheet, panels["whole"], result)
        if has_hazard:
            _hazard(sheet, panels["hazard"], result)
        if why := result.left_out.get("hazard"):
            sheet.note(f"The hazard rate is left out{' in part' * has_hazard}: {why}.")
    for axes in panels.values():
        axes.set_xlabel(sheet.label(with_unit("Time", result.time_unit)))
    if mission is None:
        return
    for axes in panels.values():
        line = axes.axvline(mission, color=style.VERMILION, linestyle="--", linewidth=1.1)
        line.set(clip_on=False, in_layout=False)
    label = f"Mission ends{at_time(mission, result.time_unit)}"
    if place is not None:  # a value between two points would be a guess
        failed, working = result.failure_probability[place], result.reliability[place]
        label += (
            f": failure probability {probability(failed, working)}, reliability "
            f"{probability(working, failed)}"
        )
    sheet.key(line, label)


def _is_level(values: Sequence[float]) -> bool:
    return math.isclose(min(values), max(values), rel_tol=1e-12)


def _linear_time(axes: Axes, result: Curve) -> None:
    set_scale(axes, "x", result.time, log=False)
    axes.set_xlim(result.time[0], result.time[-1])


def _constant(sheet: Sheet, result: Curve) -> dict[str, Axes]:
    failed, working = result.failure_probability[0], result.reliability[0]
    name, values = "Failure probability", result.failure_probability
    if working < 1 - _NEAR_ONE:
        name, values = "Reliability", result.reliability
    panels = sheet.panels([["whole"]], 2.4)
    axes = panels["whole"]
    _linear_time(axes, result)
    set_scale(axes, "y", values, log=wants_log(values, are_chances=True), are_chances=True)
    trace(sheet, axes, result.time, values, marker="")
    axes.set_ylabel(name)
    sheet.subject = (
        f"The failure probability is {probability(failed, working)} at every time shown; the "
        f"reliability is {probability(working, failed)}"
    )
    return panels


def _early(
    sheet: Sheet, axes: Axes, result: Curve, mission: float | None, place: int | None
) -> None:
    """With both scales logarithmic, the first hours have as much room as the last years."""
    log_time = len(result.time) > _FEW and mission != 0
    start = int(log_time and result.time[0] == 0)
    times, failed = result.time[start:], result.failure_probability[start:]
    first = times[0]
    pairs = zip(times, failed, strict=True)
    matters = next((q for t, q in pairs if q and t >= (mission or math.inf)), max(failed))
    held = [q for q in failed if q >= _DEPTH * matters]
    log = wants_log(held, are_chances=True)
    set_scale(axes, "y", held, log=log, are_chances=True)
    axes.set_ylabel("Failure probability")
    # A run of values below the scale at the start is one fact, and takes one note.
    skipped = next((n for n, q in enumerate(failed) if q >= axes.get_ylim()[0]), 0)
    if skipped and times[skipped - 1]:
        below = f"below {number(axes.get_ylim()[0], 2)}" if any(failed[:skipped]) else "0"
        until = at_time(float(f"{times[skipped - 1]:.6g}"), result.time_unit)
        sheet.note(f"The failure probability is still {below}{until}, and so off the scale.")
        times, failed = times[skipped:], failed[skipped:]
    if log_time:
        first = min(max(first, times[0] / 3), (mission or math.inf) / 1.5)
        set_scale(axes, "x", [first, times[-1]], log=True)
        axes.set_xlim(first, times[-1])
    else:
        _linear_time(axes, result)
    trace(sheet, axes, times, failed)
    if place is not None:
        point = [result.time[place]], [result.failure_probability[place]]
        trace(sheet, axes, *point, color=style.VERMILION, markerfacecolor=style.VERMILION)


def _whole(sheet: Sheet, axes: Axes, result: Curve) -> None:
    """The reliability, unless that would be a flat line at 1."""
    name, values = "Reliability", result.reliability
    if min(values) > _NEAR_ONE:
        name, values = "Failure probability", result.failure_probability
    _linear_time(axes, result)
    set_scale(axes, "y", values, log=False, are_chances=True, close=min(values) > 0.8)
    trace(sheet, axes, result.time, values)
    axes.set_ylabel(name)


def _hazard(sheet: Sheet, axes: Axes, result: Curve) -> None:
    pairs = zip(result.time, result.hazard, strict=True)
    known = [(time, rate) for time, rate in pairs if finite([rate])]
    halfway = next(rate for time, rate in known if time >= known[-1][0] / 2) or 0.0
    rates = finite(result.hazard)
    log = min(rates[1:], default=0) > 0 and max(rates) > _SPIKE * halfway > 0
    _linear_time(axes, result)
    set_scale(axes, "y", rates, log=log)
    trace(sheet, axes, result.time, result.hazard)
    unit = sheet.label(f"(per {result.time_unit or 'unit of time'})", 1.3)
    axes.set_ylabel(f"Hazard rate\n{unit}")
