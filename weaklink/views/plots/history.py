"""A design's revisions: failure probability, and mean life and cost where they have them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from weaklink.views.frame import at_time
from weaklink.views.numbers import count, probability
from weaklink.views.plots import style
from weaklink.views.plots.lettering import width
from weaklink.views.plots.scales import chances, finite, set_scale, wants_log, with_unit
from weaklink.views.plots.sheet import Sheet
from weaklink.views.plots.traces import say_empty, trace
from weaklink.views.text.designs import history_title, requirement_notes

if TYPE_CHECKING:
    from weaklink.api.revisions.history import History, Revision

_MAX_LISTED = 8
_BRANCH_COLOURS = [look["color"] for look in style.SERIES[2:]]
_TAG_ROOM = 1.1  # inches


def draw(sheet: Sheet, result: History, title: str) -> None:
    revisions, shown = result.revisions, chances(result.revisions, result)
    numbers = [row.revision for row in revisions]
    series = {"chance": (shown.label, shown.values)}
    for key, label in (("mttf", with_unit("Mean life", result.time_unit)), ("cost", "Cost")):
        if finite(values := [getattr(row, key) for row in revisions]):
            series[key] = sheet.label(label, 1.1), values
    sheet.title = title or history_title(result)
    sheet.subject = f"{shown.name}{at_time(result.time, result.time_unit)}, by revision"
    if shown.values[-1] is not None:
        latest = probability(shown.values[-1], shown.others[-1])
        sheet.subject += f"; at revision {numbers[-1]} it is {latest}"
    heights = [2.6, *[1.15] * (len(series) - 1)]
    panels = sheet.panels(
        [[key] for key in series], sum(heights) + 0.6, sharex=True, height_ratios=heights
    )
    pad = max(0.5, 0.02 * (numbers[-1] - numbers[0]))
    for key, (label, values) in series.items():
        axes, are_chances = panels[key], key == "chance" and shown.are_chances
        log = wants_log(values, are_chances=are_chances)
        set_scale(axes, "y", values, log=log, are_chances=are_chances)
        axes.set(ylabel=label, xlim=(numbers[0] - pad, numbers[-1] + pad))
        trace(sheet, axes, numbers, values, linewidth=1.6 if len(numbers) < 200 else 0.8)
        if lacking := [n for n, value in zip(numbers, values, strict=True) if value is None]:
            what = {"chance": shown.name.lower(), "mttf": "mean life"}.get(key, key)
            sheet.note(f"There is no {what} for {_listed(lacking)}.")
    if not finite(shown.values):
        needs_time = result.time is None and not all(row.error for row in revisions)
        say_empty(panels["chance"], "A mission time is needed" if needs_time else "No values")
    steps = MaxNLocator(steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    ticks = [int(x) for x in steps.tick_values(*axes.get_xlim()) if numbers[0] <= x <= numbers[-1]]
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.set_xlabel("Revision")
    sheet.figure.align_ylabels()
    _mark_tags(sheet, panels["chance"], revisions)
    _mark_branches(sheet, panels["chance"], result, shown.values)


def _mark_branches(
    sheet: Sheet, axes: Axes, result: History, values: Sequence[float | None]
) -> None:
    """Mark where a branch starts, runs or is merged, and where a requirement is missed."""
    low, high = axes.get_ylim()
    rows, first = result.revisions, result.revisions[0].branch
    marked: dict[tuple[str, str, str], list[tuple[int, float]]] = defaultdict(list)
    names = dict.fromkeys(
        x for row in rows for x in (row.branch, row.merged_branch, *row.forks) if x and x != first
    )
    colours = dict(zip(names, cycle(_BRANCH_COLOURS), strict=False))
    for row, value in zip(rows, values, strict=True):
        kinds = [(f"On {row.branch}", "s", row.branch)] if row.branch != first else []
        kinds += [(f"Start of {name}", "^", name) for name in row.forks]
        kinds += [(f"Merge of {name}", "D", name) for name in [row.merged_branch] if name]
        kinds += [("Misses a requirement", "o", "")] if False in row.requirements.values() else []
        for label, marker, name in kinds if value is not None and low <= value <= high else ():
            marked[
                label, marker, colours.get(name, style.VERMILION if not name else style.GREY)
            ].append((row.revision, value or 0.0))
    for place, ((label, marker, colour), points) in enumerate(marked.items()):
        look: Any = {
            "markersize": 14 if marker == "o" else 10,
            "markerfacecolor": "none",
            "color": colour,
        }
        (line,) = axes.plot(
            *zip(*points, strict=True), marker, scalex=False, scaley=False, clip_on=False, **look
        )
        if place < _MAX_LISTED:
            sheet.key(line, label)
    for note in requirement_notes(result)[:_MAX_LISTED]:
        sheet.note(note)


def _listed(numbers: Sequence[int]) -> str:
    listed = ", ".join(map(str, numbers[:_MAX_LISTED]))
    rest = len(numbers) - _MAX_LISTED
    return f"revision{'s' * (len(numbers) > 1)} {listed}" + f" and {rest:,} more" * (rest > 0)


def _mark_tags(sheet: Sheet, axes: Axes, revisions: Sequence[Revision]) -> None:
    """From the latest back, each that has room."""
    if not (tagged := [row for row in revisions if row.tags]):
        return
    start, end = axes.get_xlim()
    inches, free, labels = (style.WIDTH - 1.8) / (end - start), float("inf"), {}
    for row in reversed(tagged):
        (label,) = sheet.lettering.lines(", ".join(row.tags), _TAG_ROOM, style.SMALL_SIZE, 1)
        half = width(label, style.SMALL_SIZE) / 2 + 0.04
        if row.revision * inches + half <= free:
            labels[row.revision], free = label, row.revision * inches - half
            axes.axvline(row.revision, color=style.GREY, linestyle=":", linewidth=0.8)
    above = axes.secondary_xaxis("top")
    above.set_xticks(list(labels), list(labels.values()))
    above.spines["top"].set_visible(False)
    if hidden := len(tagged) - len(labels):
        sheet.note(f"There is no room for the tags of {count(hidden, 'revision')}.")
