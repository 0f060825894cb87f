"""The words above and below a diagram."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from weaklink.views.diagrams.cards import badge
from weaklink.views.diagrams.labels import Labels
from weaklink.views.diagrams.numbers import Weakness
from weaklink.views.diagrams.scene import GREY, INK, Picture, Scene, Text, wrapped
from weaklink.views.frame import method, title
from weaklink.views.numbers import number, probability, short_probability

_MARGIN, _LEAST_WIDTH = 20, 460
_TITLE, _LINE, _NOTE = 16, 12, 10.5


def heading(labels: Labels, time: float | None, changes: str) -> list[str]:
    """The title, then what else goes above."""
    lines = [
        title(labels.model, time),
        " ".join(labels.model.description.split()),
        changes and f"With {changes}",
    ]
    for has_failed, state in ((True, "failed"), (False, "working")):
        if names := [name for name, own in labels.model.given.items() if own == has_failed]:
            lines.append(f"Given {state}: {', '.join(names)}")
    if labels.marks:
        lines.append(f"Changes from {labels.marks.before.source} to {labels.model.source}")
    if labels.numbers and (now := labels.numbers.whole):
        was = labels.earlier.whole if labels.earlier else None
        earlier = f" (was {short_probability(*was)})" if was and was != now else ""
        lines.append(
            f"Reliability {probability(now.working, now.failed)}, "
            f"failure probability {probability(*now)}{earlier}"
        )
    return list(filter(None, lines))


def number_notes(labels: Labels) -> Iterator[str]:
    if (numbers := labels.numbers) is None:
        return
    if numbers.chances:
        meaning = "Q is the probability of failure" if labels.is_tree else "R is the reliability"
        yield f"{meaning} ({method(numbers.tolerance)}), shown rounded."
    if numbers.tied:
        yield f"{numbers.tied:,} components are equally the most critical, so none is marked."
    if numbers.missing:
        yield f"Some probabilities are left out: {numbers.missing}."


def framed(
    scene: Scene, above: Sequence[str], weakest: Sequence[Weakness], notes: Sequence[str], name: str
) -> Picture:
    """With the legend of the weakest components before the notes."""
    left, top, right, bottom = scene.bounds()
    width = max(right - left, _LEAST_WIDTH)
    page, y = Scene(), float(_MARGIN)

    def write(text: str, size: float, colour: str, indent: float = 0) -> None:
        nonlocal y
        for row in wrapped(text, width - indent, size, 4, bold=size == _TITLE):
            y += size * 1.35
            page.add(
                Text((_MARGIN + indent, y - size / 3), row, size, colour, size == _TITLE, "start")
            )

    for later, text in enumerate(above):
        write(text, _LINE if later else _TITLE, INK)
    y += _MARGIN * bool(above)
    page.place(scene, _MARGIN + (width - right - left) / 2, y - top)
    y += bottom - top + _MARGIN * bool(notes or weakest)
    if weakest and above:
        write("The weakest components, by criticality:", _NOTE, INK)
        for weak in weakest:
            y += 4
            page.add(*badge(weak.rank, _MARGIN + 8, y + 7))
            write(f"{weak.name}: {number(weak.criticality, 3)}", _NOTE, INK, 22)
        y += 8
    elif weakest and notes:
        write("The numbered components are the weakest, by criticality.", _NOTE, GREY)
    for text in notes:
        write(text, _NOTE, GREY)
    return Picture(page, width + 2 * _MARGIN, y + _MARGIN, name)
