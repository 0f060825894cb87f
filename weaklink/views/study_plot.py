"""A study's first measure as a picture: against what varies, or else as a distribution."""

from __future__ import annotations

import io
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from weaklink.errors import InputError, warn
from weaklink.model.study import TIME
from weaklink.views.frame import at_time
from weaklink.views.layout import plain
from weaklink.views.numbers import number

if TYPE_CHECKING:
    from weaklink.api.study_showing import StudyRows

MAX_ROWS = 100_000

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--")
_TIMES = (TIME, "mttf", "std", "median", "design_life", "mean_up_time", "mean_down_time")
_RATES = ("hazard", "failure_rate", "failure_frequency")
_LOG_SPAN = 30
_MAX_MARKERS = 30


def plot_format(file: str) -> str:
    if (kind := Path(file).suffix.lower()[1:]) not in ("png", "svg", "pdf"):
        raise InputError(f"{file}: the file's extension gives its format: .png, .svg or .pdf.")
    return kind


def plot_study(result: StudyRows, file: str) -> None:
    """Rows that are cases make lines; rows that are samples make a distribution for each model."""
    measure = result.measures[0]
    rows = [row for row in result.rows if _is_finite(row[measure])]
    if not rows:
        raise InputError(f"{file}: no row has a finite {measure} to plot.")
    if len(rows) < result.count:
        warn(
            f"{file}: the plot shows {len(rows):,} of the {result.count:,} rows: those with a "
            f"finite value among the first {MAX_ROWS:,}."
        )
    with rc_context({"svg.fonttype": "none"}):
        figure = Figure(figsize=(8, 5), dpi=130, layout="constrained")
        axes = figure.subplots()
        title = f"{result.study}@{result.run}{at_time(result.time, result.time_unit)}"
        (_distribution if "sample" in result.columns else _lines)(axes, result, rows, file)
        has_band = f"{measure}/p05" in result.columns
        axes.set_title(_text(title + ": mean, and 5% to 95% of the samples" * has_band), loc="left")
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
        if len(lines := axes.get_lines()) > 1 or len(rows) < len(result.rows):
            labels = [str(line.get_label()) for line in lines]
            figure.legend(lines, labels, loc="outside right upper", frameon=False)
        figure.savefig(content := io.BytesIO(), format=plot_format(file))
    Path(file).write_bytes(content.getvalue())


def _lines(axes: Axes, result: StudyRows, rows: list[dict[str, Any]], file: str) -> None:
    measure, names = result.measures[0], ["model", *result.varied]
    distinct = {name: {row[name] for row in result.rows} for name in names}
    across = max(
        names,
        key=lambda n: (len(distinct[n]) > 1, all(map(_is_finite, distinct[n])), len(distinct[n])),
    )
    is_numeric = all(map(_is_finite, distinct[across]))
    others = [name for name in names if name != across and len(distinct[name]) > 1]
    for label, own, colour, dash in _series(rows, others, file):
        own = sorted(own, key=lambda row: row[across]) if is_numeric else own
        xs = [row[across] if is_numeric else _text(str(row[across])) for row in own]
        marker, style = "o" * (len(own) <= _MAX_MARKERS), dash if is_numeric else ""
        ys = [row[measure] for row in own]
        axes.plot(xs, ys, color=colour, linestyle=style, marker=marker, label=label)
        if f"{measure}/p05" in result.columns:
            low, high = ([row[f"{measure}/{level}"] for row in own] for level in ("p05", "p95"))
            if is_numeric:
                axes.fill_between(xs, low, high, color=colour, alpha=0.15, linewidth=0)
            else:
                axes.vlines(xs, low, high, color=colour, alpha=0.5)
    if is_numeric and _is_wide(distinct[across]):
        axes.set_xscale("log")
    elif all(isinstance(x, int) for x in distinct[across]):
        axes.locator_params(axis="x", integer=True)
    if _is_wide(values := [row[measure] for row in rows]):
        axes.set_yscale("log")
    elif max(values) < 1 and _is_wide(1 - value for value in values):
        axes.set_yscale("logit")
    axes.set(xlabel=_label(across, result), ylabel=_label(measure, result))


def _distribution(axes: Axes, result: StudyRows, rows: list[dict[str, Any]], file: str) -> None:
    measure = result.measures[0]
    for label, own, colour, dash in _series(rows, ["model"], file):
        axes.ecdf([row[measure] for row in own], color=colour, linestyle=dash, label=label)
    if _is_wide(row[measure] for row in rows):
        axes.set_xscale("log")
    axes.set(xlabel=_label(measure, result), ylabel="share of the samples at or below")


def _series(
    rows: list[dict[str, Any]], names: Sequence[str], file: str
) -> list[tuple[str, list[dict[str, Any]], str, str]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in names)].append(row)
    styles = [(colour, dash) for dash in _DASHES for colour in _COLOURS]
    if len(groups) > len(styles):
        warn(
            f"{file}: the plot has the first {len(styles)} of {len(groups):,} lines. --where "
            "chooses."
        )
    return [
        (_text(", ".join(map(_setting, names, key))) or " ", own, *style)
        for (key, own), style in zip(groups.items(), styles, strict=False)
    ]


def _setting(name: str, value: Any) -> str:
    shown = number(value) if isinstance(value, float) else str(value)
    return shown if name == "model" else f"{name} = {shown}"


def _label(name: str, result: StudyRows) -> str:
    unit = result.time_unit and (
        result.time_unit if name in _TIMES else f"per {result.time_unit}" * (name in _RATES)
    )
    shown = name.replace("_", " ") if name in result.measures else name
    return _text(f"{shown} ({unit})" if unit else shown)


def _text(text: str) -> str:
    """A dollar sign would start a formula."""
    return plain(text).replace("$", r"\$")


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _is_wide(values: Iterable[float]) -> bool:
    known = list(values)
    return 0 < min(known) * _LOG_SPAN < max(known)
