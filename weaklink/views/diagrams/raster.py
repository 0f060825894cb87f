"""A picture as PNG or PDF, through matplotlib, which brings its own font."""

from __future__ import annotations

import math

from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from weaklink.errors import warn
from weaklink.views.diagrams.scene import Picture, Point, Shape
from weaklink.views.plots.sheet import blank_sheet
from weaklink.views.plots.style import FONT

_POINTS = 72  # to an inch; a pixel of the scene is one point
_SCALE = 2
_MAX_PIXELS, _MAX_SIDE = 60_000_000, 30_000
_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "C": Path.CURVE4}
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def scale_of(picture: Picture) -> float:
    """The pixels of a PNG for each of the scene."""
    by_area = math.sqrt(_MAX_PIXELS / (picture.width * picture.height))
    return min(_SCALE, by_area, _MAX_SIDE / max(picture.width, picture.height))


def as_image(picture: Picture, form: str) -> bytes:
    with blank_sheet(form) as sheet:
        figure, lettering = sheet.figure, sheet.lettering
        figure.set_size_inches(picture.width / _POINTS, picture.height / _POINTS)
        figure.set_dpi(_POINTS * scale_of(picture))
        page = Affine2D().scale(1 / picture.width, -1 / picture.height).translate(0, 1)
        for part in picture.scene.parts:
            moved = Affine2D().translate(*part.at) + page + figure.transFigure
            for thing in part.things:
                if isinstance(thing, Shape):
                    (patch := _patch(thing)).set_transform(moved)
                    figure.add_artist(patch)
                    continue
                figure.text(
                    *thing.at,
                    lettering.text(thing.text),
                    transform=moved,
                    color=thing.colour,
                    fontfamily=[FONT, *lettering.fallbacks],
                    fontsize=thing.size,
                    fontweight="bold" if thing.bold else "normal",
                    horizontalalignment=_ALIGNMENTS[thing.anchor],
                    zorder=1,
                )
        content = sheet.content()
    for message in sheet.warnings():
        warn(message)
    return content


def _patch(shape: Shape) -> PathPatch:
    points, codes = list[Point](), []
    for step in shape.steps:
        points += step[1:] or [(0, 0)]
        codes += [_CODES[step[0]]] * len(step[1:]) if step[1:] else [Path.CLOSEPOLY]
    return PathPatch(
        Path(points, codes),
        facecolor=shape.fill or "none",
        edgecolor=shape.stroke or "none",
        linewidth=shape.weight,
        linestyle=(0, (4, 3)) if shape.dashed else "-",
        joinstyle="round",
        zorder=1,
    )
