"""The tables and the JSON of `fit`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from weaklink.errors import warn
from weaklink.fitting import LIVES
from weaklink.fitting.fit import Fit, FittedLife
from weaklink.views.data import columns, csv_lines, record
from weaklink.views.frame import omissions
from weaklink.views.layout import bold, section
from weaklink.views.numbers import count, number

_CLOSE_AIC = 2


def fit_table(source: str, result: Fit) -> Iterator[str]:
    yield bold(f"{source}: {count(result.failures, 'failure')}, {result.running:,} still running")
    if len(result.ranking) > 1:
        yield from _ranking(result)
    yield from omissions(result.left_out)
    digits, rows = _digits(result), []
    for name, ends in result.intervals.items():
        value, *bounds = (
            number(x, digits.get(name, 6)) for x in (getattr(result, name), ends.lower, ends.upper)
        )
        rows.append([name, value, *(["(held)", ""] if name in result.fixed else bounds)])
    for key, own in result.b_lives.items():
        rows.append(
            [f"B{key} life", *(number(x, digits["mttf"]) for x in (own.time, own.lower, own.upper))]
        )
    title = f"The {result.life} life, with {result.confidence * 100:g}% confidence intervals:"
    yield from section(title, ("Field", "Estimate", "Lower", "Upper"), rows)
    sides = "two-sided; " if result.failures else ""
    notes = [
        ("Log-likelihood", f"{result.log_likelihood:.3f}"),
        ("Intervals", sides + result.interval_method),
    ]
    if result.time_unit:
        notes.append(("Unit of time", result.time_unit))
    fields = f"life: {result.life}, {_fields(result)}"
    if (share := result.defective_share) is not None:
        notes.append(
            ("Defectives", "the life and its mttf are theirs alone; a B-life is of all units")
        )
        part = number(share)
        fields = (
            f"life: mixture, of: [{{share: {part}, {fields}}}, "
            f"{{share: 1 - {part}, reliability: 1}}]"
        )
    yield from section("", (), notes)
    if result.failures:
        yield from (
            "",
            "For a component of a model with the same unit of time:",
            "",
            f"  {{{fields}}}",
        )


def fit_record(result: Fit) -> dict[str, Any]:
    """The JSON object, without the fields of other lives."""
    return _own(result) | {"ranking": [_own(entry) for entry in result.ranking]}


def _own(fitted: FittedLife) -> dict[str, Any]:
    return {key: value for key, value in record(fitted).items() if value is not None}


def _ranking(result: Fit) -> Iterator[str]:
    rows = [
        (
            entry.life,
            f"{entry.aic:.2f}",
            f"{entry.aic - result.aic:.2f}",
            number(entry.mttf),
            _fields(entry),
        )
        for entry in result.ranking
    ]
    yield from section(
        "By AIC, the best first:", ("Life", "AIC", "Behind", "MTTF", "Fields"), rows, right=(1, 2)
    )
    if close := sum(entry.aic - result.aic < _CLOSE_AIC for entry in result.ranking[1:]):
        yield ""
        yield f"The data cannot tell the first {close + 1} apart; --life chooses one."


def _fields(fitted: FittedLife) -> str:
    digits = _digits(fitted)
    return ", ".join(
        f"{name}: {number(getattr(fitted, name), digits[name])}" for name in LIVES[fitted.life]
    )


def _digits(fitted: FittedLife) -> dict[str, int]:
    """Six, and more for what places a narrow life, which rounding would move off its data."""
    values = [getattr(fitted, name) for name in LIVES[fitted.life]]
    first, last = values[0], values[-1]
    if fitted.life == "weibull":
        sharpness = {"scale": first, "mttf": first}
    elif fitted.life == "gamma":
        sharpness = dict.fromkeys(("shape", "scale", "mttf"), math.sqrt(first))
    elif fitted.life == "lognormal":
        sharpness = {"mu": abs(first) / last, "mttf": 1 / last}
    elif fitted.life == "normal":
        sharpness = dict.fromkeys(("mean", "mttf"), abs(first) / last)
    else:
        sharpness = {}
    return {
        name: min(17, 6 + int(math.log10(max(1, sharpness.get(name, 1)))))
        for name in (*LIVES[fitted.life], "mttf")
    }


def fit_csv(result: Fit) -> Iterator[str]:
    without = ("defective_share",) if result.defective_share is None else ()
    rows = (record(entry, without).values() for entry in result.ranking)
    yield from csv_lines(columns(result.ranking[0], without), rows)
    for name, reason in result.left_out.items():
        warn(f"the {name} life is left out: {reason}.")
