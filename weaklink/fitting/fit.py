"""`fit`, and what it returns. docs/fit.md defines the fields."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from difflib import get_close_matches
from numbers import Real
from typing import TYPE_CHECKING

from weaklink.api.options import FilePath
from weaklink.errors import InputError, some, suggestion, warn
from weaklink.fitting import LIVES, Unfit
from weaklink.fitting.sample import FLAGS, Sample, check_sample
from weaklink.formats.tables.cells import without_unit
from weaklink.formats.tables.field_columns import column_of
from weaklink.formats.tables.table import Table, read_table
from weaklink.model.draft import Faults
from weaklink.model.units import unit_of

if TYPE_CHECKING:
    from weaklink.fitting.estimates import Estimate

_COLUMNS = ("time", "failed", "count")
_LIKE_FAILED = re.compile(
    r"fail|cens|susp|stat(us|e\b)|event|runn|surviv|alive|dead|died|broke|outcome|observed|delta"
)
_LIKE_COUNT = re.compile(r"\b(n|counts?|qty|quantity|amount|freq|frequency|units|weights?)\b")
_STATES = {*FLAGS, "1.0", "0.0", "f", "s", "c", "x", "+", "ok"}
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|mean|average):?", re.IGNORECASE)
_FAR_BEYOND = 2
_NOTABLE_MASS = 1e-3


@dataclass(frozen=True, kw_only=True)
class ConfidenceInterval:
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class FittedLife:
    """The fields of other lives are None."""

    life: str
    rate: float | None = None
    shape: float | None = None
    scale: float | None = None
    mu: float | None = None
    sigma: float | None = None
    mean: float | None = None
    std: float | None = None
    mttf: float
    log_likelihood: float
    aic: float


@dataclass(frozen=True, kw_only=True)
class Fit(FittedLife):
    """The first life of `ranking`, with an interval for each of its fields and for `mttf`."""

    failures: int
    running: int
    confidence: float
    interval_method: str
    intervals: Mapping[str, ConfidenceInterval]
    ranking: Sequence[FittedLife]
    left_out: Mapping[str, str]


def fit(
    data: FilePath | Iterable[float],
    life: str | None = None,
    *,
    confidence: float = 0.95,
    failed: Iterable[object] | None = None,
    count: Iterable[int] | None = None,
) -> Fit:
    """The maximum-likelihood `life` for test data; by default, the best of five by AIC.

    `data` is a CSV file or a workbook, or the times. With times, `failed` is false for each unit
    that is still running, and `count` says how many units each time stands for.

    >>> fit([100, 300, 400], "exponential", failed=[True, True, False]).mttf
    400.0
    """
    lives = _lives(life)
    if not (isinstance(confidence, Real) and 0.5 <= confidence <= 0.999999):
        raise InputError(
            f"the confidence is {confidence!r}; it must be from 0.5 to 0.999999, as in 0.95."
        )
    if not isinstance(data, str | os.PathLike):
        return _fit(_given_sample(data, failed, count), lives, float(confidence), "")
    if failed is not None or count is not None:
        raise InputError(
            "`failed` and `count` go with a list of times; a file has them as columns."
        )
    path = os.fspath(data)
    return _fit(_read_sample(path), lives, float(confidence), f"{path}: ")


def _lives(life: str | None) -> list[str]:
    if life is None:
        return list(LIVES)
    if (kind := str(life).lower()) in LIVES:
        return [kind]
    hint = suggestion(kind, LIVES) or f" Use one of {some(LIVES)}."
    raise InputError(f"the life {life!r} cannot be fitted.{hint}")


def _fit(sample: Sample, lives: list[str], confidence: float, place: str) -> Fit:
    from weaklink.fitting.estimates import estimate

    _check_evidence(sample, confidence, place)
    found, left_out = [], {}
    for life in lives:
        try:
            found.append(estimate(life, sample))
        except Unfit as reason:
            left_out[life] = str(reason)
    if not found:
        raise InputError(f"{place}a {lives[0]} life cannot be fitted: {left_out[lives[0]]}.")
    found.sort(key=lambda one: one.aic)
    best = found[0]
    try:
        intervals = best.intervals(confidence)
    except Unfit:
        raise InputError(
            f"{place}the intervals of the {best.life} life are too wide to compute. "
            "Try a lower confidence."
        ) from None
    _caution(best, sample, place)
    ranking = [
        FittedLife(life=one.life, **one.values, log_likelihood=one.log_likelihood, aic=one.aic)
        for one in found
    ]
    return Fit(
        **vars(ranking[0]),
        failures=sample.failed.units,
        running=sample.running.units,
        confidence=confidence,
        interval_method=best.method,
        intervals={k: ConfidenceInterval(lower=a, upper=b) for k, (a, b) in intervals.items()},
        ranking=ranking,
        left_out=left_out,
    )


def _check_evidence(sample: Sample, confidence: float, place: str) -> None:
    from weaklink.fitting.estimates import rate_bound

    if not (sample.failed.units or sample.running.units):
        raise InputError(f"{place}there are no units to fit a life to.")
    if not sample.time_on_test:
        raise InputError(f"{place}every time is 0, so no life can be fitted.")
    if not sample.failed.units:
        rate = rate_bound(sample, confidence)
        raise InputError(
            f"{place}no unit has failed, so no life can be fitted. If the rate is constant, a "
            f"total time of {sample.time_on_test:,.12g} with no failure puts it below {rate:.6g}, "
            f"and the mean life above {1 / rate:.6g}, with {confidence * 100:g}% confidence "
            "(one-sided)."
        )


def _caution(best: Estimate, sample: Sample, place: str) -> None:
    values = best.values
    if (ratio := values["mttf"] / sample.longest) > _FAR_BEYOND:
        warn(
            f"{place}the mean life is {ratio:.3g} times the longest time in the data, so it and "
            f"its interval hold only if the life stays {best.life} far beyond the test."
        )
    if best.life == "normal":
        below = math.erfc(values["mean"] / values["std"] / math.sqrt(2)) / 2
        if below > _NOTABLE_MASS:
            warn(
                f"{place}this normal life puts {below:.1%} of units below time 0. They count as "
                "failed at time 0, so its mttf is above its mean."
            )


def _given_sample(times: object, failed: object, count: object) -> Sample:
    texts = _texts("data", times)
    flags = None if failed is None else _texts("failed", failed)
    counts = None if count is None else _texts("count", count)
    for name, column in (("failed", flags), ("count", counts)):
        if column is not None and len(column) != len(texts):
            raise InputError(f"`{name}` has {len(column):,} values, for {len(texts):,} times.")
    return check_sample(texts, flags, counts, lambda row: f"index {row}", Faults())


def _texts(name: str, values: object) -> list[str]:
    """Values go through the same check as a file's cells; a float's text keeps every digit."""
    is_flat = getattr(values, "ndim", 1) == 1 and not isinstance(
        values, str | bytes | Mapping | Set
    )
    if not (is_flat and isinstance(values, Iterable)):
        raise InputError(f"`{name}` must be a flat sequence, with a value for each unit.")
    return [str(value).strip() for value in values]


def _read_sample(path: str) -> Sample:
    table, faults = read_table(path, ["time"]), Faults()
    table = _without_time_unit(table)
    _check_other_columns(table, faults)
    times = table.numerals("time", faults)
    failed, counts = (
        table.numerals(name, faults) if name in table.columns else None for name in _COLUMNS[1:]
    )
    return check_sample(times, failed, counts, table.place, faults)


def _without_time_unit(table: Table) -> Table:
    """'Time (h)' is the time too. The results are in its unit, whatever that is."""
    if "time" in table.columns:
        return table
    own, *others = (name for name in table.columns if without_unit(name) == "time")
    column = column_of(table.headings[own], {"time": "time"})
    if others or not (column and column.is_understood()):
        raise InputError(
            f"{table.place(None, own)}: it is not clear that this is the time on test, in a plain "
            "unit of time. Head the column that is 'time'."
        )
    columns = ["time" if name == own else name for name in table.columns]
    return replace(table, columns=columns, headings=table.headings | {"time": table.headings[own]})


def _check_other_columns(table: Table, faults: Faults) -> None:
    """To overlook a flag or a count would change the answer, so no column is dropped unsaid."""
    ignored = []
    for position, name in enumerate(table.columns):
        cells = [row.cells[position] for row in table.rows]
        if name in _COLUMNS or not any(cells):
            continue
        label = repr(name) if name else f"number {position + 1}"
        words = name.replace("_", " ")
        if "unit" in words and len(units := _units_of_time(cells)) > 1:
            faults.add(table.place(), f"column {label} mixes {some(units)}. Give all times in one.")
        elif "failed" not in table.columns and _is_like_failed(words, cells):
            faults.add(
                table.place(),
                f"column {label} may say which units failed. Make it a column 'failed', with 1 "
                "for a failure and 0 for a unit still running, or add one.",
            )
        elif "count" not in table.columns and _is_like_count(words, cells):
            faults.add(
                table.place(),
                f"column {label} may say how many units a row stands for. If so, name it 'count'; "
                "if not, remove it.",
            )
        else:
            ignored.append(label)
        for row, cell in enumerate(cells):
            if _SUMMARY.fullmatch(cell):
                faults.add(
                    table.place(row), f"{cell!r} marks a summary, not a unit. Remove the row."
                )
    if ignored and not faults.messages:
        assumed = "" if "failed" in table.columns else ", and every row counts as a failure"
        noun, verb = ("column", "is") if len(ignored) == 1 else ("columns", "are")
        warn(f"{table.place()}: {noun} {', '.join(ignored)} {verb} not used{assumed}.")


def _units_of_time(cells: list[str]) -> list[str]:
    """None unless every cell is one, since a column 'unit' may well name the units on test."""
    units = [unit_of("time", cell) for cell in set(cells) if cell]
    return sorted({unit.time for unit in units if unit and unit.time}) if all(units) else []


def _is_like_failed(heading: str, cells: list[str]) -> bool:
    if _LIKE_FAILED.search(heading) or _is_misspelt(heading, "failed", "censored"):
        return True
    values = {cell.lower() for cell in cells if cell}
    return values <= _STATES or any(map(_LIKE_FAILED.search, values))


def _is_like_count(heading: str, cells: list[str]) -> bool:
    is_named = bool(_LIKE_COUNT.search(heading) or _is_misspelt(heading, "count"))
    return is_named and any(cell[:1].isdigit() for cell in cells)


def _is_misspelt(heading: str, *words: str) -> bool:
    return bool(get_close_matches(heading, words, cutoff=0.75))  # lower, and 'unit' is 'count'
