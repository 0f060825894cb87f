"""A plot's page: a heading, the panels, a key, and notes on what is not shown."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from weaklink.views.plots import style
from weaklink.views.plots.lettering import Lettering, width
from weaklink.views.plots.svg import embeddable

_LOCK = threading.RLock()  # matplotlib's settings and fonts belong to the whole process
_MARGIN = 0.1  # inches
_ROOM = style.WIDTH - 3 * _MARGIN
_LEADING = 1.4 / 72  # inches of line for a point of text
_HANDLE = 0.75  # inches of a key's entry that are not its label
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}


@contextmanager
def blank_sheet(form: str) -> Iterator[Sheet]:
    """The user's own matplotlib settings do not apply, and are as they were afterwards."""
    with _LOCK, matplotlib.style.context(["default", style.SETTINGS]), warnings.catch_warnings():
        # An SVG's text is measured with our font, but drawn with the viewer's.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield Sheet(form)


class Sheet:
    def __init__(self, form: str) -> None:
        self.form, self.lettering = form, Lettering(own_fonts=form != "svg")
        self.figure = Figure(figsize=(style.WIDTH, 4), dpi=style.DOTS_PER_INCH)
        FigureCanvasAgg(self.figure)
        self.title = self.subject = ""
        self.notes: dict[str, None] = {}
        self._warnings: list[str] = []
        self._key: list[tuple[Artist, str]] = []

    def panels(self, rows: Sequence[Sequence[str]], height: float, **more: Any) -> dict[str, Axes]:
        """Panels by name, laid out as in `rows`, and `height` inches high together."""
        self.figure.set_figheight(height)
        mosaic: Any = [list(row) for row in rows]
        return self.figure.subplot_mosaic(mosaic, **more)

    def note(self, text: str, *, warn: bool = False) -> None:
        """It is printed on the plot, which is handed on without what the terminal said."""
        self.notes[text] = None
        if warn:
            self._warnings.append(text[0].lower() + text[1:])

    def key(self, artist: Artist, label: str) -> None:
        self._key.append((artist, label))

    def label(self, text: str, room: float = 2.2) -> str:
        """For an axis that is `room` inches long."""
        return "\n".join(self.lettering.lines(text, room, style.TEXT_SIZE, 2))

    def finish(self) -> None:
        """Add the heading above the panels, and the key and the notes below."""
        self._name_log_scales()
        key_height = self._add_key()
        head = self._lines(self.title, style.TITLE_SIZE, 2)
        head += self._lines(self.subject, style.TEXT_SIZE, 3)
        if self.lettering.has_shortened:
            self.note("Long names are shortened at the … mark.")
        foot = [line for note in self.notes for line in self._lines(note, style.SMALL_SIZE, 4)]
        above, below = (_MARGIN + sum(s for _, s in part) * _LEADING for part in (head, foot))
        height = self.figure.get_figheight() + above + key_height + below
        self.figure.set_figheight(height)
        self._write(head, height - _MARGIN / 2, style.BLACK)
        self._write(foot, below - _MARGIN / 2, style.GREY)
        for legend in self.figure.legends:
            legend.set_bbox_to_anchor((_MARGIN / style.WIDTH, below / height))
        start, end = (below + key_height) / height, 1 - above / height
        self.figure.set_layout_engine(
            "constrained", rect=(0.005, start, 0.985, end - start), h_pad=0.06, w_pad=0.06
        )
        if self.lettering.fallbacks:
            for text in self.figure.findobj(Text):
                text.set_fontfamily([style.FONT, *self.lettering.fallbacks])

    def _name_log_scales(self) -> None:
        for axes in self.figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_scale() == "log" and (label := axis.get_label_text()):
                    if "\n(" in label and label.endswith(")"):
                        axis.label.set_text(f"{label[:-1]}; log scale)")
                    else:
                        axis.label.set_text(f"{label}, log scale")

    def _lines(self, text: str, size: float, most: int) -> list[tuple[str, float]]:
        return [(line, size) for line in self.lettering.lines(text, _ROOM, size, most) if line]

    def _write(self, lines: list[tuple[str, float]], top: float, colour: str) -> None:
        for line, size in lines:
            top -= size * _LEADING
            place = _MARGIN / style.WIDTH, (top + size * _LEADING / 4) / self.figure.get_figheight()
            self.figure.text(*place, line, size=size, color=colour)

    def _add_key(self) -> float:
        if not self._key:
            return 0.0
        artists, names = zip(*self._key, strict=True)
        labels = self.lettering.labels(names, _ROOM - _HANDLE, style.SMALL_SIZE, 1)
        widest = max(width(label, style.SMALL_SIZE) for label in labels)
        legend = self.figure.legend(
            artists,
            ["-"] * len(labels),  # matplotlib may drop a label that starts with an underscore
            loc="lower left",
            ncols=max(1, int(_ROOM / (widest + _HANDLE))),
            borderaxespad=0,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        return legend.get_window_extent().height / style.DOTS_PER_INCH

    def content(self) -> bytes:
        self.figure.savefig(file := io.BytesIO(), format=self.form, metadata=_UNDATED[self.form])
        if self.form != "svg":
            return file.getvalue()
        label = ": ".join(filter(None, (self.title, self.subject)))
        return embeddable(file.getvalue(), self.lettering.text(label))

    def warnings(self) -> list[str]:
        if not (missing := self.lettering.missing):
            return self._warnings
        return [
            *self._warnings,
            f"no installed font has {len(missing):,} of the plot's characters, so they are written "
            f"as codes, such as {ascii(min(missing))[1:-1]} for {min(missing)}. SVG keeps them.",
        ]
