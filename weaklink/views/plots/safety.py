"""A safety function's unavailability over its service life, on the SIL bands."""

from __future__ import annotations

from typing import TYPE_CHECKING

from weaklink.errors import InputError
from weaklink.views.numbers import number
from weaklink.views.plots import style
from weaklink.views.plots.scales import set_scale, with_unit
from weaklink.views.plots.sheet import Sheet
from weaklink.views.text.safety import sil_caution, sil_name

if TYPE_CHECKING:
    from weaklink.engine.measures.safety import Safety

_BELOW_THE_MEAN = 30  # how far the scale reaches, as a factor


def draw(sheet: Sheet, result: Safety, title: str) -> None:
    if result.sawtooth is None:
        raise InputError("this result has nothing to plot. Give `safety` sawtooth=True.")
    if not result.pfd_avg:
        raise InputError("the system is never down, so there is nothing to plot.")
    sheet.title = title
    sheet.subject = (
        f"PFDavg {number(result.pfd_avg, 3)}: {sil_name(result.sil.low_demand)} in low demand"
    )
    (axes,) = sheet.panels([["pfd"]], 3.6).values()
    ends = [
        result.pfd_avg / _BELOW_THE_MEAN,
        min(max((result.pfd_max or 0) * 2, result.pfd_avg * 12), 1.0),
    ]
    set_scale(axes, "y", ends, log=True, are_chances=True, close=True)
    set_scale(axes, "x", [0.0, result.time], log=False)
    axes.set(xlim=(0, result.time), xlabel=with_unit("Time", result.time_unit))
    axes.set_ylabel("Probability of failure on demand")
    low, high = axes.get_ylim()
    middles: dict[float, str] = {}
    for level in range(1, 5):
        bottom, top = max(10.0 ** (-level - 1) if level < 4 else 0, low), min(10.0**-level, high)
        if bottom < top:
            axes.axhspan(bottom, top, color=style.GREEN, alpha=0.06 * level, linewidth=0)
            middles |= {(bottom * top) ** 0.5: sil_name(level)} if top > 1.5 * bottom else {}
    bands = axes.secondary_yaxis("right")
    bands.set_yticks(list(middles), list(middles.values()))
    bands.set_yticks([], minor=True)
    bands.tick_params(length=0)
    values = [max(value, low / 10) for value in result.sawtooth.unavailability]
    (line,) = axes.plot(result.sawtooth.time, values, color=style.BLUE, linewidth=1, scaley=False)
    sheet.key(line, "PFD")
    sheet.key(axes.axhline(result.pfd_avg, color=style.VERMILION, linestyle="--"), "PFDavg")
    sheet.note(f"The bands are for PFDavg. {sil_caution()}")
