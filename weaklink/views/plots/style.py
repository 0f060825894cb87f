"""How every plot looks. It does not import matplotlib, so diagrams can share the colours."""

from __future__ import annotations

from typing import Any

# Okabe and Ito's colours, which colour-blind readers can tell apart. Their yellow is too faint
# for a line.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK = "#E69F00", "#56B4E9", "#000000"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
GREY = "#505050"

# Triangles are kept for values that are off the scale.
_MARKERS = ("o", "s", "D", "P", "X", "p", "*")
_DASHES = ("-", "--", "-.", ":", (0, (8, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)), (0, (2, 3)))

# No two have the same marker and fill, or the same colour and dashes.
SERIES: tuple[dict[str, Any], ...] = tuple(
    {
        "color": colour,
        "marker": _MARKERS[place],
        "markerfacecolor": "white" if lap else colour,
        "linestyle": _DASHES[(place + 3 * lap) % len(_DASHES)],
    }
    for lap in range(2)
    for place, colour in enumerate(COLOURS)
)

WIDTH = 7.0  # inches: the text of an A4 page, or 672 CSS pixels
DOTS_PER_INCH = 160
TITLE_SIZE, TEXT_SIZE, SMALL_SIZE = 12.0, 9.0, 8.0  # points
FONT = "DejaVu Sans"  # it comes with matplotlib

SETTINGS: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.family": "sans-serif",
    "font.sans-serif": [FONT, "Verdana", "Arial"],
    "font.size": TEXT_SIZE,
    "grid.color": "#E0E0E0",
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.8,
    "legend.fontsize": SMALL_SIZE,
    "legend.frameon": False,
    "legend.handlelength": 3.5,
    "lines.linewidth": 1.6,
    "lines.markersize": 5,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "weaklink",  # or the ids are random
    "text.hinting": "no_hinting",  # or a line of a PNG is wider than it was measured
    "text.parse_math": False,  # or a dollar sign starts a formula
    "xtick.labelsize": SMALL_SIZE,
    "ytick.labelsize": SMALL_SIZE,
}
