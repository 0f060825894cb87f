"""A study's first measure as a picture: against what varies, or else as a distribution."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, repeat
from typing import TYPE_CHECKING, Any, NamedTuple

from matplotlib.axes import Axes

from weaklink.errors import InputError
from weaklink.studies.sweep.definition import TIME
from weaklink.views.frame import at_time
from weaklink.views.numbers import count, number, probability
from weaklink.views.plots import rows as layout
from weaklink.views.plots.scales import Which, finite, set_scale, wants_log, with_unit
from weaklink.views.plots.sheet import Sheet
from weaklink.views.plots.style import SERIES
from weaklink.views.plots.traces import trace

if TYPE_CHECKING:
    from weaklink.studies.sweep.show import StudyRows

_TIMED = ("reliability", "failure_probability", "hazard", "availability", "unavailability")
MAX_ROWS = 100_000

_TIMES = (TIME, "mttf", "std", "median", "design_life", "mean_up_time", "mean_down_time")
_RATES = ("hazard", "failure_rate", "failure_frequency")
_COMPLEMENTS = {
    "reliability": "failure_probability",
    "availability": "unavailability",
    "steady_state": "steady_state_unavailability",
}
_COMPLEMENTS |= {second: first for first, second in _COMPLEMENTS.items()}
_NAMES = {"mttf": "mean life", "std": "standard deviation of the life", "hazard": "hazard rate"}
_NEAR_ONE = 0.99
_HEIGHT = 3.6  # inches


class _Point(NamedTuple):
    """`low` and `high` are the 5th and 95th percentiles of a case's samples."""

    row: dict[str, Any]
    value: float | None
    low: float | None
    high: float | None


_Groups = list[tuple[str, list[_Point]]]  # a line's label and its points


class _Measure(NamedTuple):
    label: str
    are_chances: bool
    points: list[_Point]


def draw(sheet: Sheet, result: StudyRows, title: str) -> None:
    """Rows that are cases make lines; rows that are samples make a distribution for each case."""
    rows, name = list(islice(result.rows, MAX_ROWS)), result.measures[0]
    if not finite(row[name] for row in rows):
        raise InputError(f"{result.study}@{result.run}: no row has a finite {name} to plot.")
    if len(rows) < result.count:
        sheet.note(f"The plot has the first {len(rows):,} of {result.count:,} rows.", warn=True)
    if lacking := sum(row[name] is None for row in rows):
        sheet.note(f"The plot leaves out {count(lacking, 'row')} with no {name}.", warn=True)
    measure = _measure(sheet, result, rows)
    sheet.title = title or f"{result.study}@{result.run}"
    sheet.subject = measure.label + at_time(result.time, result.time_unit) * (name in _TIMED)
    names = ["model", *result.varied]
    varying = [name for name in names if len({row[name] for row in rows}) > 1]
    if fixed := [_setting(name, rows[0][name]) for name in names if name not in varying]:
        sheet.subject += f", for {', '.join(fixed)}"
    if "sample" in result.columns:
        _distributions(sheet, measure, varying)
        return
    _cases(sheet, result, measure, varying or ["model"])
    if f"{name}/p05" in result.columns:
        sheet.note(
            f"A point is the mean of {count(result.samples or 0, 'sample')}, and its band runs "
            "from 5% to 95% of them."
        )
        if failed := sum(row["failed"] for row in rows):
            sheet.note(f"{count(failed, 'sample')} could not be analysed in full.")


def _measure(sheet: Sheet, result: StudyRows, rows: list[dict[str, Any]]) -> _Measure:
    """A probability that comes near 1 gives way to its complement, in which its nines show."""
    name = result.measures[0]

    def points(name: str) -> list[_Point]:
        return [_Point(r, r[name], r.get(f"{name}/p05"), r.get(f"{name}/p95")) for r in rows]

    values, other = finite(row[name] for row in rows), _COMPLEMENTS.get(name)
    is_good = name in ("reliability", "availability", "steady_state")
    if other is None or (max(values) if is_good else min(values)) <= _NEAR_ONE:
        return _Measure(_label(name, result), other is not None, points(name))
    label = f"{_label(other, result)} (1 − {name.replace('_', ' ')})"
    if other in result.measures:
        return _Measure(label, True, points(other))
    if max(values) > 1 - 1e-14:
        sheet.note(
            f"Below 1e-14 these values are blurred by rounding, and a 0 may be up to 1e-16. Add "
            f"{other} to the study's measures for their digits."
        )
    flipped = [
        _Point(row, *(None if x is None else 1 - x for x in (value, high, low)))
        for row, value, low, high in points(name)
    ]
    return _Measure(label, True, flipped)


def _set_scale(
    sheet: Sheet, axes: Axes, which: Which, measure: _Measure, points: list[_Point]
) -> None:
    values = [x for point in points for x in point[1:]]
    log = wants_log(values, are_chances=measure.are_chances)
    set_scale(axes, which, values, log=log, are_chances=measure.are_chances, close=True)
    axes.set(**{f"{which}label": sheet.label(measure.label, _HEIGHT - 0.5)})


def _cases(sheet: Sheet, result: StudyRows, measure: _Measure, varying: list[str]) -> None:
    distinct = {name: list(dict.fromkeys(p.row[name] for p in measure.points)) for name in varying}
    numeric = [name for name, own in distinct.items() if len(finite(own)) == len(own)]
    across = max(numeric or varying, key=lambda name: len(distinct[name]))
    groups = _groups(sheet, measure.points, [name for name in varying if name != across])
    if numeric:
        _lines(sheet, measure, groups, across, _label(across, result))
    else:
        _rows(sheet, measure, groups, across, distinct[across])


def _lines(sheet: Sheet, measure: _Measure, groups: _Groups, across: str, label: str) -> None:
    (axes,) = sheet.panels([["study"]], _HEIGHT).values()
    points = [point for _, own in groups for point in own]
    places = [point.row[across] for point in points]
    set_scale(axes, "x", places, log=min(places) > 0 and wants_log(places), close=True)
    axes.set_xlabel(sheet.label(label, 5))
    _set_scale(sheet, axes, "y", measure, points)
    for (name, own), look in zip(groups, SERIES, strict=False):
        own.sort(key=lambda point: point.row[across])
        xs, ys = [point.row[across] for point in own], [point.value for point in own]
        line = trace(sheet, axes, xs, ys, spaced_markers=len(groups) > 1, **look)
        if name:
            sheet.key(line, name)
        if any(point.low is not None for point in own):
            band = _band(own, axes.get_ylim())
            axes.fill_between(xs, *band, color=look["color"], alpha=0.15, linewidth=0)


def _rows(sheet: Sheet, measure: _Measure, groups: _Groups, across: str, names: list[Any]) -> None:
    if len(names) > (most := layout.MAX_ROWS):
        sheet.note(
            f"The plot has the first {most} of {len(names):,} values of {across}.", warn=True
        )
    places = {name: place for place, name in enumerate(names[:most])}
    labels = [_setting(across, name) for name in places]
    (axes,) = layout.named_rows(sheet, labels, ["study"], 0.25 + 0.07 * len(groups)).values()
    _set_scale(sheet, axes, "x", measure, [point for _, own in groups for point in own])
    for order, ((name, own), look) in enumerate(zip(groups, SERIES, strict=False)):
        own = [point for point in own if point.row[across] in places]
        shift = 0.7 * ((order + 0.5) / len(groups) - 0.5)
        ys, xs = [places[point.row[across]] + shift for point in own], [p.value for p in own]
        look = look | {"linestyle": ""}
        line = trace(sheet, axes, ys, xs, along="x", **look)
        if name:
            sheet.key(line, name)
        if any(point.low is not None for point in own):
            band = _band(own, axes.get_xlim())
            axes.hlines(ys, *band, color=look["color"], alpha=0.35, linewidth=4)


def _band(points: list[_Point], limits: tuple[float, float]) -> tuple[list[float], list[float]]:
    """An end that is off the scale is at its edge."""

    def held(end: float | None) -> float:
        return math.nan if end is None else min(max(end, limits[0]), limits[1])

    return [held(point.low) for point in points], [held(point.high) for point in points]


def _distributions(sheet: Sheet, measure: _Measure, varying: list[str]) -> None:
    (axes,) = sheet.panels([["study"]], _HEIGHT).values()
    groups = _groups(sheet, [p for p in measure.points if p.value is not None], varying)
    _set_scale(sheet, axes, "x", measure, [point for _, own in groups for point in own])
    set_scale(axes, "y", [0.0, 1.0], log=False, are_chances=True)
    axes.set_ylabel("Share of the samples at or below")
    for (name, own), look in zip(groups, SERIES, strict=False):
        values, shares = zip(*_steps([point.value or 0.0 for point in own]), strict=True)
        look = look | {"drawstyle": "steps-post"} | ({} if name else {"marker": ""})
        line = trace(sheet, axes, shares, values, along="x", spaced_markers=True, **look)
        if name:
            sheet.key(line, name)


def _steps(values: list[float]) -> Iterator[tuple[float, float]]:
    """Each value and the share at or below it. The first rise starts from the share below."""
    reached = {value: place / len(values) for place, value in enumerate(sorted(values), 1)}
    before, has_risen = 0.0, False
    for value, share in reached.items():
        if not has_risen and math.isfinite(value) and (value or len(reached) == 1):
            has_risen = True
            yield value, before
        yield value, share
        before = share


def _groups(sheet: Sheet, points: list[_Point], names: Sequence[str]) -> _Groups:
    groups = defaultdict(list)
    for point in points:
        groups[tuple(point.row[name] for name in names)].append(point)
    if len(groups) > len(SERIES):
        sheet.note(
            f"The plot has the first {len(SERIES)} of {len(groups):,} lines. --where chooses.",
            warn=True,
        )
    kept = dict(islice(groups.items(), len(SERIES)))
    for digits in (6, 12, 17):  # as many as tell the lines apart
        labels = [", ".join(map(_setting, names, key, repeat(digits))) for key in kept]
        if len(set(labels)) == len(labels):
            break
    return list(zip(labels, kept.values(), strict=True))


def _setting(name: str, value: Any, digits: int = 12) -> str:
    if isinstance(value, float):
        value = probability(value) if 0.999 < value < 1 and digits == 6 else number(value, digits)
    return str(value) if name == "model" else f"{name} = {value}"


def _label(name: str, result: StudyRows) -> str:
    if name in result.varied and name != TIME:
        return name
    unit = result.time_unit and (
        result.time_unit if name in _TIMES else f"per {result.time_unit}" * (name in _RATES)
    )
    return with_unit(_NAMES.get(name, name.replace("_", " ")).capitalize(), unit)
