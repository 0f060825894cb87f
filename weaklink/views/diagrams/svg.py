"""A picture as SVG, which stands alone or goes into a page."""

from __future__ import annotations

from html import escape

from weaklink.views.diagrams.scene import PAPER, Part, Picture, Point, Shape, Text
from weaklink.views.layout import plain

_FONTS = "Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif"
_NOT_XML = {0xFFFE: "\\ufffe", 0xFFFF: "\\uffff"}


def as_svg(picture: Picture) -> str:
    width, height = f"{picture.width:.0f}", f"{picture.height:.0f}"
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" aria-label="{_text(picture.title)}" '
            f'font-family="{_FONTS}" stroke-linejoin="round">',
            f'<rect width="{width}" height="{height}" fill="{PAPER}"/>',
            *map(_group, picture.scene.parts),
            "</svg>\n",
        ]
    )


def _group(part: Part) -> str:
    hint = "\n".join(map(_text, part.hint.split("\n")))
    things = (_shape(thing) if isinstance(thing, Shape) else _label(thing) for thing in part.things)
    title = f"<title>{hint}</title>" if hint else ""
    name = f' data-name="{_text(part.name)}"' if part.name else ""
    return f'<g transform="translate({_point(part.at)})"{name}>{title}{"".join(things)}</g>'


def _shape(shape: Shape) -> str:
    path = "".join(step[0] + " ".join(map(_point, step[1:])) for step in shape.steps)
    stroke = f' stroke="{shape.stroke}" stroke-width="{shape.weight:g}"' if shape.stroke else ""
    dashes = ' stroke-dasharray="4 3"' * shape.dashed
    return f'<path d="{path}" fill="{shape.fill or "none"}"{stroke}{dashes}/>'


def _label(text: Text) -> str:
    weight = ' font-weight="bold"' * text.bold
    return (
        f'<text x="{text.at[0]:.1f}" y="{text.at[1]:.1f}" font-size="{text.size:g}" '
        f'fill="{text.colour}" text-anchor="{text.anchor}"{weight}>{_text(text.text)}</text>'
    )


def _point(point: Point) -> str:
    return f"{round(point[0], 1):g},{round(point[1], 1):g}"


def _text(text: str) -> str:
    return escape(plain(text).translate(_NOT_XML))
