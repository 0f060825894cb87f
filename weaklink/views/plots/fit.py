"""A probability plot: the data, and the fitted life as a line with its confidence bounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, special

from weaklink.fitting.estimates import Estimate, estimate
from weaklink.fitting.fit import Fit
from weaklink.fitting.positions import positions
from weaklink.numerics.control import Array
from weaklink.views.numbers import number
from weaklink.views.plots import style
from weaklink.views.plots.scales import set_scale, with_unit
from weaklink.views.plots.sheet import Sheet

_TICKS = (
    *(10.0**n for n in range(-9, -1)),
    0.02,
    0.05,
    0.1,
    0.2,
    0.3,
    0.5,
    0.7,
    0.9,
    0.99,
    0.999,
    0.9999,
)
_LEVELS, _MAX_POINTS, _MAX_TICKS = 25, 400, 14


def _weibull_paper(failed: Any) -> Any:
    return np.log(-np.log1p(-failed))


def draw(sheet: Sheet, result: Fit, title: str) -> None:
    fitted = estimate(result.life, result.question)
    is_gaussian = result.life in ("normal", "lognormal")
    paper = special.ndtri if is_gaussian else _weibull_paper
    sheet.title = title
    fields = ", ".join(
        f"{x} {number(getattr(result, x), 4)}" for x in result.intervals if x != "mttf"
    )
    sheet.subject = f"{result.life.capitalize()} life: {fields}"
    times, failed = _points(sheet, fitted, is_log=result.life != "normal")
    asked = [float(key) / 100 for key in result.b_lives]
    share = result.defective_share or 1.0
    low = min([0.01 * share, *(failed[:1] / 2), *(x / 2 for x in asked)])
    top = 0.995 * share if share < 1 else (1 + max([0.8, *failed[-1:], *asked])) / 2
    levels = np.linspace(paper(low), paper(top), _LEVELS)
    shares = (special.ndtr(levels) if is_gaussian else -np.expm1(-np.exp(levels))).tolist()
    line = np.array([fitted.time_to(x) for x in shares])
    early, late = np.transpose([fitted.time_range(x, is_rough=True) for x in shares])

    axes = sheet.panels([["plot"]], 4.4)["plot"]
    shown = [x for x in (*times, *(line if result.failures else early)) if 0 < x < math.inf]
    set_scale(axes, "x", shown, log=result.life != "normal")
    left, right = axes.get_xlim()
    edges = (np.clip(own, left / 2 if left > 0 else left, 2 * right) for own in (early, late))
    band = axes.fill_betweenx(levels, *edges, color=style.SKY, alpha=0.3, linewidth=0)
    if len(times):
        (dots,) = axes.plot(times, paper(failed), "o", color=style.BLACK, markersize=4, zorder=3)
        sheet.key(dots, "Data")
    if result.failures:
        sheet.key(axes.plot(line, levels, color=style.BLUE)[0], "Fitted life")
    sheet.key(band, f"{result.confidence * 100:g}% bounds on each time")
    for key, own in result.b_lives.items():
        if left <= own.time <= right:
            (mark,) = axes.plot(
                own.time, paper(float(key) / 100), "D", color=style.VERMILION, zorder=4
            )
            sheet.key(mark, f"B{key} life {number(own.time, 4)}")
    bottom, ceiling = paper(low), max([paper(top), *paper(failed[-1:])]) + 0.1
    ticks = _ticks(paper, bottom, ceiling)
    axes.set_yticks(paper(np.array(ticks)), [f"{number(100 * x)}%" for x in ticks])
    axes.set(xlim=(left, right), ylim=(bottom, ceiling))
    axes.set_xlabel(sheet.label(with_unit("Time", result.time_unit)))
    axes.set_ylabel(f"Units failed, on {'normal' if is_gaussian else 'Weibull'} paper")
    if result.running:
        sheet.note(
            f"The {result.running:,} still running are not drawn, but count in the points and the "
            "fit."
        )


def _ticks(paper: Callable[[Any], Any], bottom: float, top: float) -> list[float]:
    """Round percentages that are not too close together."""
    finer = sorted({lead * tick for tick in _TICKS if tick < 0.02 for lead in (2, 5)} - set(_TICKS))
    ticks: list[float] = []
    for tick in (*_TICKS, *finer):
        is_apart = all(abs(paper(tick) - paper(x)) > (top - bottom) / _MAX_TICKS for x in ticks)
        ticks += [tick] if bottom <= paper(tick) <= top and is_apart else []
    return ticks


def _points(sheet: Sheet, fitted: Estimate, *, is_log: bool) -> tuple[Array, Array]:
    sample = fitted.question.sample
    if not sample.failures:
        return np.empty(0), np.empty(0)
    times, failed = positions(sample)
    if sample.entered.units == sample.failures + sample.running.units:
        first = sample.entered.values[0]
        before = (
            optimize.brentq(lambda x: min(fitted.time_to(x), 2 * first) - first, 1e-300, 1 - 1e-15)
            if fitted.time_to(1e-300) < first < fitted.time_to(1 - 1e-15)
            else 0.0
        )
        failed = 1 - (1 - before) * (1 - failed)
        sheet.note(
            "No unit was watched from new, so the points start from the fitted life at the first "
            "entry."
        )
    kept = np.flatnonzero((failed > 0) & (failed < 1 - 1e-6) & ((times > 0) | (not is_log)))
    if len(kept) > _MAX_POINTS:
        spaced = np.geomspace(1, len(kept), _MAX_POINTS // 2).astype(int) - 1
        sheet.note(f"Only some of the {len(kept):,} points are drawn.")
        kept = kept[np.unique([*spaced, *(len(kept) - 1 - spaced)])]
    return times[kept], failed[kept]
