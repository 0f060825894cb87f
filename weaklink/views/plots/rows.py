"""Panels with a row for each name, in which every value is also written out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from weaklink.views.numbers import number
from weaklink.views.plots import style
from weaklink.views.plots.scales import set_scale, wants_log
from weaklink.views.plots.sheet import Sheet
from weaklink.views.plots.traces import trace

MAX_ROWS = 100

_NAME_ROOM = 2.1  # inches


def named_rows(
    sheet: Sheet, names: Sequence[str], panels: Sequence[str], pitch: float = 0.22
) -> dict[str, Axes]:
    """Panels side by side, with the first name at the top. A row takes `pitch` inches or more."""
    labels = sheet.lettering.labels(names, _NAME_ROOM, style.SMALL_SIZE, 2)
    pitch = max(pitch, 0.32 * any("\n" in label for label in labels))
    found = sheet.panels(
        [panels], 0.75 + pitch * max(len(names), 2), sharey=True, gridspec_kw={"wspace": 0.07}
    )
    for axes in found.values():
        axes.set_yticks(range(len(names)), labels)
        axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0, pad=6)
        axes.spines["left"].set_visible(False)
    return found


def written(value: float | None) -> str:
    if value is None or math.isinf(value):
        return "no value" if value is None else "infinite"
    return f"{value:,.0f}" if 1000 <= value < 1e6 else number(value, 3)


def bars(axes: Axes, values: Sequence[float | None], texts: Sequence[str]) -> None:
    """From 0 on a linear scale, since only there does a bar's length mean anything."""
    set_scale(axes, "x", values, log=False)
    axes.grid(False, axis="y")
    for row, value in enumerate(values):
        if value is not None and math.isfinite(value):
            look: Any = {"facecolor": "white", "edgecolor": style.VERMILION, "hatch": "/////"}
            axes.barh(row, value, 0.62, **(look if value < 0 else {"color": style.BLUE}))
    axes.axvline(0, color=style.GREY, linewidth=0.8, clip_on=False)
    _write(axes, texts)


def dots(
    sheet: Sheet, axes: Axes, values: Sequence[float | None], texts: Sequence[str], **kind: bool
) -> None:
    set_scale(axes, "x", values, log=wants_log(values, **kind), **kind)
    trace(sheet, axes, range(len(values)), values, along="x", linestyle="", markersize=6)
    _write(axes, texts)


def _write(axes: Axes, texts: Sequence[str]) -> None:
    """In a column beside the panel, where no text can cover a mark."""
    column = axes.secondary_yaxis("right")
    column.set_yticks(range(len(texts)), texts)
    column.tick_params(length=0, pad=5)
    column.spines["right"].set_visible(False)
