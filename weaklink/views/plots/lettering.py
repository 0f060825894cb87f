"""Names as text that a plot can hold: measured, wrapped, shortened, and in a font that has them."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from unicodedata import east_asian_width

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.textpath import text_to_path

from weaklink.views.layout import plain
from weaklink.views.plots.style import FONT

_CUT = "…"
_NOT_XML = "\ufffe\uffff"
_CONTEXT = 8  # characters kept before the place at which two long names differ


class Lettering:
    """With `own_fonts`, the file carries its glyphs; otherwise its viewer finds them."""

    def __init__(self, own_fonts: bool) -> None:
        self._own_fonts = own_fonts
        self.fallbacks: dict[str, None] = {}
        self.missing: set[str] = set()
        self.has_shortened = False

    def text(self, text: str) -> str:
        """What cannot be drawn is written as its code, since empty boxes all look alike."""
        return "".join(c if self._can_draw(c) else ascii(c)[1:-1] for c in plain(text))

    def _can_draw(self, character: str) -> bool:
        if character in _NOT_XML:
            return False
        if character.isascii() or not self._own_fonts or ord(character) in _glyphs(FONT):
            return True
        for family in (*self.fallbacks, *_families()):
            if ord(character) in _glyphs(family):
                self.fallbacks[family] = None
                return True
        self.missing.add(character)
        return False

    def lines(self, text: str, room: float, size: float, most: int) -> list[str]:
        """At most `most` lines of `room` inches. What is too long loses its middle."""
        rest, lines = self.text(text), list[str]()
        while (fits := _fitting(rest, room, size)) < len(rest):
            if len(lines) == most - 1:
                self.has_shortened = True
                room -= width(_CUT, size)
                head = _fitting(rest, room / 2, size) if most == 1 else 0
                tail = _fitting(rest[::-1], room - width(rest[:head], size), size)
                return [*lines, rest[:head] + _CUT + rest[len(rest) - tail :]]
            gap = max(rest.rfind(mark, 0, fits) for mark in " -_/") + 1
            end = gap if gap > fits / 2 else max(fits, 1)
            lines.append(rest[:end].rstrip())
            rest = rest[end:]
        return [*lines, rest]

    def labels(self, names: Sequence[str], room: float, size: float, most: int) -> list[str]:
        """Different names get different labels."""

        def label(name: str) -> str:
            return "\n".join(self.lines(name, room, size, most))

        alike = defaultdict(list)
        for name in dict.fromkeys(names):
            alike[label(name)].append(name)
        found = {}
        for shared, own in alike.items():
            if len(own) == 1:
                found[own[0]] = shared
                continue
            pairs = enumerate(zip(min(own), max(own), strict=False))
            start = next((n for n, (a, b) in pairs if a != b), len(min(own))) - _CONTEXT
            for name in own:
                found[name] = label(
                    f"{name[:_CONTEXT]}{_CUT}{name[start:]}" if start > _CONTEXT else name
                )
        if len(set(found.values())) < len(found):
            return [label(f"{place}. {name}") for place, name in enumerate(names, 1)]
        return [found[name] for name in names]


def width(text: str, size: float) -> float:
    """In inches."""
    return sum(map(_advance, text)) * size / 72


def _fitting(text: str, room: float, size: float) -> int:
    """How many of the first characters fit."""
    return bisect_right(
        range(1, min(len(text), 400) + 1), room, key=lambda n: width(text[:n], size)
    )


@cache
def _advance(character: str) -> float:
    """As a share of the font's size."""
    if ord(character) not in _glyphs(FONT):
        return 1.05 if east_asian_width(character) in "WF" else 0.8
    font = FontProperties(family=[FONT], size=100)
    between, without = (
        text_to_path.get_text_width_height_descent(text, font, False)[0]
        for text in (f"|{character}|", "||")
    )
    return max(0.0, float(between - without) / 100)


@cache
def _families() -> list[str]:
    """The installed fonts, sans-serif first. Last Resort has a box for every character."""
    upright = {f.name for f in fontManager.ttflist if f.style == "normal" and f.weight == 400}
    usable = (name for name in upright if "lastresort" not in name.lower().replace(" ", ""))
    return sorted(usable, key=lambda name: ("Sans" not in name, name))


@cache
def _glyphs(family: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError, ValueError):  # it has been removed, or is damaged
        file = findfont(FontProperties(family=[family]), fallback_to_default=False)
        return frozenset(get_font(file).get_charmap())
    return frozenset()
