"""Lines and points on axes whose scales are set. A value that a scale cannot hold is marked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from weaklink.views.plots.scales import Which
from weaklink.views.plots.sheet import Sheet
from weaklink.views.plots.style import SERIES

_MAX_MARKERS = 40
_EDGES = {"y": (("v", "▽"), ("^", "△")), "x": (("<", "◁"), (">", "▷"))}


def trace(
    sheet: Sheet,
    axes: Axes,
    places: Sequence[float],
    values: Sequence[float | None],
    *,
    along: Which = "y",
    spaced_markers: bool = False,
    **look: Any,
) -> Line2D:
    """The `values` are read `along` one axis. The line breaks at one that has no place on it.

    A long line has markers only where a point stands alone, or else `spaced_markers`.
    """
    look = SERIES[0] | look
    limits = axes.get_ylim() if along == "y" else axes.get_xlim()
    sides = [None if x is None else int(x > limits[1]) - int(x < limits[0]) for x in values]
    kept = [x if side == 0 else math.nan for x, side in zip(values, sides, strict=True)]
    if len(values) > _MAX_MARKERS and look["linestyle"]:
        padded, step = [None, *sides, None], len(values) // 10
        look["markevery"] = [
            place
            for place in range(len(values))
            if 0 not in (padded[place], padded[place + 2]) or (spaced_markers and place % step == 0)
        ]

    def plot(at: Sequence[float], heights: Any, **more: Any) -> Line2D:
        pair = (at, heights) if along == "y" else (heights, at)
        (line,) = axes.plot(*pair, scalex=False, scaley=False, clip_on=False, zorder=3, **more)
        line.set_in_layout(False)
        return line

    line = plot(places, kept, **look)
    for side, edge, (marker, sign) in zip((-1, 1), limits, _EDGES[along], strict=True):
        if beyond := [place for place, own in enumerate(sides) if own == side]:
            at = [places[place] for place in beyond]
            hollow = {"color": look["color"], "markerfacecolor": "white", "markersize": 7}
            plot(at, [edge] * len(at), marker=marker, linestyle="", **hollow)
            sheet.note(f"{sign} on the edge marks {_meaning({values[place] for place in beyond})}.")
    return line


def _meaning(values: set[float | None]) -> str:
    if values == {0}:
        return "a value of 0, which a logarithmic scale cannot show"
    return "an infinite value" if values <= {math.inf, -math.inf} else "a value beyond the scale"


def say_empty(axes: Axes, words: str) -> None:
    axes.text(0.5, 0.5, words, ha="center", va="center", transform=axes.transAxes)
    axes.set_yticks([])
