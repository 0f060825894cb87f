"""Makes matplotlib's SVG fit to stand beside others in one HTML page."""

from __future__ import annotations

import hashlib
import re
from xml.etree import ElementTree

_SVG, _XLINK = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xlink"
_REFERENCE = re.compile(r"url\(#(.+)\)")


def embeddable(content: bytes, label: str) -> bytes:
    """With no prologue and no style sheet, and with ids that follow from the content."""
    prefix = f"plot-{hashlib.sha256(content).hexdigest()[:10]}"
    root = ElementTree.fromstring(content)
    ids: dict[str, str] = {}

    def renamed(old: str) -> str:
        return ids.setdefault(old, f"{prefix}-{len(ids)}")

    for element in root.iter():
        element[:] = [child for child in element if child.tag != f"{{{_SVG}}}style"]
        element.tag = element.tag.removeprefix(f"{{{_SVG}}}")
        if target := element.attrib.pop(f"{{{_XLINK}}}href", None):
            element.set("xlink:href", f"#{renamed(target[1:])}")
        if clip := _REFERENCE.fullmatch(element.get("clip-path", "")):
            element.set("clip-path", f"url(#{renamed(clip[1])})")
        if "url(#" in (style := element.get("style", "")):
            element.set("style", re.sub(r"(?<=url\(#)[^)]+", lambda m: renamed(m[0]), style))
    for element in root.iter():
        if (old := element.attrib.pop("id", "")) in ids:
            element.set("id", ids[old])
    root.attrib |= {
        "xmlns": _SVG,
        "xmlns:xlink": _XLINK,
        "role": "img",
        "aria-label": label,
        "stroke-linejoin": "round",
    }
    return ElementTree.tostring(root, encoding="unicode").encode() + b"\n"
